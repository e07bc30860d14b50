//! A section of a stream, brought to the rate and the channels of the whole.

use std::sync::Arc;

use super::section::Section;
use super::{AudioFile, Pick};
use crate::input::InputError;
use crate::input::error::Fault;
use crate::resample::Resampler;

/// After a jump, the resampler runs for at least this long before its output is used.
const SETTLING_S: f64 = 0.1;

pub(super) struct Fitted {
    pub section: Section,
    sample_rate_hz: u32,
    /// The section lacks the channel that is asked for.
    is_silent: bool,
    resampling: Option<Resampling>,
}

struct Resampling {
    resampler: Resampler,
    /// The next frame to take from the section, at its rate.
    source_frame: u64,
    /// The next frame that comes out, at the rate of the whole.
    frame: u64,
}

impl Fitted {
    /// `pick` counts the channels of the whole. A mono section is heard on the first two of them.
    pub fn open(
        file: &Arc<AudioFile>,
        pick: Pick,
        sample_rate_hz: u32,
    ) -> Result<Self, InputError> {
        let own_pick = match (pick, file.channels) {
            (Pick::Both | Pick::One(0 | 1), 1) => Some(Pick::One(0)),
            (Pick::One(channel), channels) if channel >= channels => None,
            _ => Some(pick),
        };
        Ok(Self {
            section: Section::open(file, own_pick.unwrap_or(Pick::One(0)))?,
            sample_rate_hz,
            is_silent: own_pick.is_none(),
            resampling: None,
        })
    }

    /// `right` is empty for one channel.
    pub fn fill(
        &mut self,
        from: u64,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Result<(), InputError> {
        if self.is_silent {
            left.fill(0.0);
        } else if self.section.file.channels == 1 && !right.is_empty() {
            self.fill_resampled(from, left, &mut [])?;
            right.copy_from_slice(left);
        } else {
            self.fill_resampled(from, left, right)?;
        }
        Ok(())
    }

    fn fill_resampled(
        &mut self,
        from: u64,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Result<(), InputError> {
        if self.resampling.as_ref().is_none_or(|it| it.frame != from) {
            self.resampling = self.resampling_from(from, !right.is_empty())?;
        }
        match &mut self.resampling {
            Some(resampling) => resampling.pull(&mut self.section, left, right),
            None => self.section.fill(from, left, right),
        }
    }

    /// A resampler whose next frame is `frame`, unless the section has the right rate already.
    fn resampling_from(
        &mut self,
        frame: u64,
        is_stereo: bool,
    ) -> Result<Option<Resampling>, InputError> {
        let (from_hz, to_hz) = (self.section.file.sample_rate_hz, self.sample_rate_hz);
        let resampler = Resampler::between(from_hz, to_hz, 1 + usize::from(is_stereo))
            .map_err(|cause| Fault::Invalid(cause).at(&self.section.file.path))?;
        let Some(resampler) = resampler else {
            return Ok(None);
        };
        // A whole second is a whole number of frames at both rates.
        let second = (frame as f64 / f64::from(to_hz) - SETTLING_S).max(0.0) as u64;
        let mut resampling = Resampling {
            resampler,
            source_frame: second * u64::from(from_hz),
            frame: second * u64::from(to_hz),
        };
        let mut left = vec![0.0; (frame - resampling.frame) as usize];
        let mut right = if is_stereo { left.clone() } else { Vec::new() };
        resampling.pull(&mut self.section, &mut left, &mut right)?;
        Ok(Some(resampling))
    }
}

impl Resampling {
    fn pull(
        &mut self,
        section: &mut Section,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Result<(), InputError> {
        self.frame += left.len() as u64;
        self.resampler.pull(left, right, |left, right| {
            let from = self.source_frame;
            self.source_frame += left.len() as u64;
            section.fill(from, left, right)
        })
    }
}

#[cfg(test)]
mod tests {
    use mixwright::Channels;

    use super::*;
    use crate::input::file::Videos;
    use crate::output::{AudioSpec, AudioWriter};

    #[test]
    fn a_jump_gives_what_reading_straight_on_does() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wav");
        let noise = Vec::from_iter((0..32_000).map(|_| fastrand::f32() - 0.5));
        let mut writer = AudioWriter::create(&path, AudioSpec::new(8_000, Channels::Mono)).unwrap();
        writer.write(&noise, &[]).unwrap();
        writer.finish().unwrap();
        let file = Arc::new(AudioFile::probe(&path, Videos::Read).unwrap().remove(0));

        let mut fitted = Fitted::open(&file, Pick::One(0), 11_025).unwrap();
        let mut whole = vec![0.0; 44_100];
        fitted.fill(0, &mut whole, &mut []).unwrap();
        for from in [33_333, 22_050, 7] {
            let mut piece = [0.0; 500];
            fitted.fill(from as u64, &mut piece, &mut []).unwrap();
            let is_near = |(a, b): (&f32, &f32)| (a - b).abs() < 1e-3;
            assert!(piece.iter().zip(&whole[from..]).all(is_near), "{from}");
        }
    }
}
