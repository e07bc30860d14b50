//! The mix reduced to a true peak and a power for each millisecond.
//!
//! That is all a limiter and a loudness meter need, so a master can be tried without the audio.

use std::path::Path;

use ebur128::{EbuR128, Mode};
use mixwright::mastering::{Oversampler, REACH, Slice, larger};
use mixwright::units::lufs_to_power;

use crate::MixError;
use crate::error::meter_error;
use crate::spool::Spool;

const SLICES_PER_READ: u64 = 1 << 14;

/// Every slice of a mix.
pub(in crate::mix) struct Envelope {
    spool: Spool,
    pub(super) slice_frames: usize,
}

impl Envelope {
    pub(super) fn for_each(&self, mut visit: impl FnMut(Slice)) -> Result<(), MixError> {
        let mut values = Vec::new();
        for start in (0..self.spool.len()).step_by(2 * SLICES_PER_READ as usize) {
            let count = (self.spool.len() - start).min(2 * SLICES_PER_READ);
            values.resize(count as usize, 0.0);
            self.spool.read(start, &mut values)?;
            for &[true_peak, power] in values.as_chunks().0 {
                visit(Slice { true_peak, power });
            }
        }
        Ok(())
    }
}

/// Makes an [`Envelope`] from blocks of any size.
pub(in crate::mix) struct EnvelopeMeter {
    envelope: Envelope,
    meter: EbuR128,
    oversampler: Oversampler,
    /// For each channel, [`REACH`] samples that are done with, and then those still to be sliced.
    pending: [Vec<f32>; 2],
    peaks: Vec<f32>,
    values: Vec<f32>,
}

impl EnvelopeMeter {
    pub fn new(sample_rate_hz: u32, folder: &Path) -> Result<Self, MixError> {
        Ok(Self {
            envelope: Envelope {
                spool: Spool::new(folder)?,
                slice_frames: sample_rate_hz as usize / 1000,
            },
            meter: EbuR128::new(2, sample_rate_hz, Mode::M).map_err(meter_error)?,
            oversampler: Oversampler::default(),
            pending: [vec![0.0; REACH], vec![0.0; REACH]],
            peaks: Vec::new(),
            values: Vec::new(),
        })
    }

    pub fn add(&mut self, left: &[f32], right: &[f32]) -> Result<(), MixError> {
        self.pending[0].extend_from_slice(left);
        self.pending[1].extend_from_slice(right);
        let slice_frames = self.envelope.slice_frames;
        let ready = self.pending[0].len().saturating_sub(2 * REACH);
        let frames = ready - ready % slice_frames;

        self.peaks.clear();
        self.peaks.resize(frames, 0.0);
        for channel in &self.pending {
            self.oversampler.raise(channel, &mut self.peaks);
        }
        self.values.clear();
        for start in (0..frames).step_by(slice_frames) {
            let peaks = self.peaks[start..][..slice_frames].iter().copied();
            let values = [peaks.fold(0.0, larger), self.power(REACH + start)?];
            self.values.extend(values);
        }
        for channel in &mut self.pending {
            channel.drain(..frames);
        }
        self.envelope.spool.append(&self.values)
    }

    /// The last slice is filled out with silence.
    pub fn finish(mut self) -> Result<Envelope, MixError> {
        let silence = vec![0.0; REACH + self.envelope.slice_frames - 1];
        self.add(&silence, &silence)?;
        Ok(self.envelope)
    }

    fn power(&mut self, start: usize) -> Result<f32, MixError> {
        let frames = start..start + self.envelope.slice_frames;
        let slice = [&self.pending[0][frames.clone()], &self.pending[1][frames]];
        self.meter
            .add_frames_planar_f32(&slice)
            .map_err(meter_error)?;
        let lufs = self.meter.loudness_window(1).map_err(meter_error)?;
        Ok(lufs_to_power(lufs as f32))
    }
}
