//! One or two channels of a stretch of audio that has one format throughout.

use std::sync::Arc;

use super::{AudioFile, Pick, Storage, coded, pcm};
use crate::input::InputError;
use crate::input::error::Fault;

/// 140 dB over full scale. No recording reaches it, and squaring much more would overflow.
const MAX_SAMPLE: f32 = 1e7;

pub(super) struct Section {
    pub file: Arc<AudioFile>,
    pick: Pick,
    decoder: Decoder,
    bad_samples: u64,
}

enum Decoder {
    Pcm(Arc<pcm::Decoder>),
    Coded(Box<coded::Decoder>),
}

impl Section {
    pub fn open(file: &Arc<AudioFile>, pick: Pick) -> Result<Self, InputError> {
        let decoder = match &file.storage {
            Storage::Pcm(layout) => layout
                .open(&file.path)
                .map(Decoder::Pcm)
                .map_err(Fault::from),
            Storage::Coded(layout) => coded::Decoder::open(layout, &file.path)
                .map(Box::new)
                .map(Decoder::Coded),
            Storage::Joined(_) => Err(Fault::invalid("a take cannot be part of another")),
        };
        let decoder = decoder.map_err(|fault| fault.at(&file.path))?;
        Ok(Self {
            file: Arc::clone(file),
            pick,
            decoder,
            bad_samples: 0,
        })
    }

    /// Gives the frames from `from` on, and silence past the end.
    pub fn fill(
        &mut self,
        from: u64,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Result<(), InputError> {
        let frames = self.file.frames.saturating_sub(from).min(left.len() as u64) as usize;
        let (left, past_left) = left.split_at_mut(frames);
        let (right, past_right) = right.split_at_mut(frames.min(right.len()));
        past_left.fill(0.0);
        past_right.fill(0.0);
        if frames == 0 {
            return Ok(());
        }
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

    /// The damage met so far, for a section that starts `start_s` into its file.
    pub fn warning(&self, start_s: f64) -> Option<String> {
        let name = self.file.path.file_name().unwrap_or_default().display();
        if let Decoder::Coded(decoder) = &self.decoder
            && let Some(gaps) = decoder.gaps.warning(self.file.sample_rate_hz, start_s)
        {
            return Some(format!("{name} {gaps}"));
        }
        let count = self.bad_samples;
        (count > 0).then(|| format!("{name} has samples that are NaN, infinite or absurdly large ({count}); they became silence"))
    }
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
