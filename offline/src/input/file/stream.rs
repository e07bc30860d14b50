//! One or two channels of any file, at its own rate.

use std::sync::Arc;

use super::{AudioFile, Pick, Storage, decoder, pcm};
use crate::input::InputError;
use crate::input::error::Fault;

/// 140 dB over full scale. No recording reaches it, and squaring much more would overflow.
const MAX_SAMPLE: f32 = 1e7;

/// Reads a file from any position. Reading straight on is the cheapest.
pub(in crate::input) struct Stream {
    file: Arc<AudioFile>,
    pick: Pick,
    decoder: Decoder,
    bad_samples: u64,
}

enum Decoder {
    Pcm(Arc<pcm::Decoder>),
    Coded(Box<decoder::Decoder>),
}

impl Stream {
    pub fn open(file: &Arc<AudioFile>, pick: Pick) -> Result<Self, InputError> {
        let decoder = match &file.storage {
            Storage::Pcm(layout) => layout
                .open(&file.path)
                .map(Decoder::Pcm)
                .map_err(Fault::from),
            Storage::Coded(layout) => decoder::Decoder::open(layout, &file.path)
                .map(Box::new)
                .map(Decoder::Coded),
        };
        let decoder = decoder.map_err(|fault| fault.at(&file.path))?;
        Ok(Self {
            file: Arc::clone(file),
            pick,
            decoder,
            bad_samples: 0,
        })
    }

    /// Gives the frames from `from` on, and silence past the end. `right` is empty for one channel.
    pub fn fill(
        &mut self,
        from: u64,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Result<(), InputError> {
        let frames = self.file.frames.saturating_sub(from).min(left.len() as u64) as usize;
        let (left, right) = (silence_after(left, frames), silence_after(right, frames));
        let (result, holds_floats) = match &mut self.decoder {
            Decoder::Pcm(decoder) => (
                decoder
                    .fill(from, self.pick, left, right)
                    .map_err(Fault::from),
                decoder.holds_floats(),
            ),
            Decoder::Coded(decoder) => (decoder.fill(from, self.pick, left, right), true),
        };
        if holds_floats {
            self.bad_samples += silence_bad_samples(left) + silence_bad_samples(right);
        }
        result.map_err(|fault| fault.at(&self.file.path))
    }

    /// The damage met so far, if any.
    pub fn warning(&self) -> Option<String> {
        let name = self.file.path.file_name().unwrap_or_default().display();
        let lost_frames = match &self.decoder {
            Decoder::Pcm(_) => 0,
            Decoder::Coded(decoder) => decoder.lost_frames,
        };
        if lost_frames > 0 {
            let seconds = lost_frames as f64 / f64::from(self.file.sample_rate_hz);
            return Some(format!(
                "{name} is damaged: {seconds:.2} s that cannot be decoded became silence"
            ));
        }
        let count = self.bad_samples;
        (count > 0).then(|| format!("{name} has samples that are NaN, infinite or absurdly large ({count}); they became silence"))
    }
}

/// Returns the part before `frames`.
fn silence_after(samples: &mut [f32], frames: usize) -> &mut [f32] {
    let (before, after) = samples.split_at_mut(frames.min(samples.len()));
    after.fill(0.0);
    before
}

fn silence_bad_samples(samples: &mut [f32]) -> u64 {
    let is_good = |sample: f32| sample.abs() <= MAX_SAMPLE;
    // With no early exit, this vectorises.
    if samples
        .iter()
        .fold(true, |all, &sample| all & is_good(sample))
    {
        return 0;
    }
    let bad = samples.iter_mut().filter(|sample| !is_good(**sample));
    bad.fold(0, |count, sample| {
        *sample = 0.0;
        count + 1
    })
}
