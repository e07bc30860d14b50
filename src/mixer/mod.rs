//! The mixer's interface. For now it sums its inputs; the stages follow.
#![allow(unused_variables, dead_code)]

use std::ops::RangeInclusive;

use crate::{Channels, Input, Memory, MixSettings, MixStatus, Output, TrackSettings, TrackStatus};

/// The sample rates the mixer runs at.
pub const SAMPLE_RATES_HZ: RangeInclusive<f32> = 8_000.0..=384_000.0;
/// How often the mixer decides. Settings take effect, and status changes, only between hops.
pub const HOPS_PER_SECOND: usize = 100;
/// No sample of the mix exceeds this level, in dBFS.
pub const CEILING_DB: f32 = -1.0;

/// Why a [`Mixer`] could not be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The sample rate is outside [`SAMPLE_RATES_HZ`].
    #[error("a sample rate of {0} Hz is outside the supported 8,000 to 384,000 Hz")]
    SampleRate(f32),
}

/// Mixes any number of tracks into stereo. Only [`Mixer::new`] allocates.
pub struct Mixer {
    settings: MixSettings,
    tracks: Vec<TrackSettings>,
    channels: Vec<Channels>,
    sample_rate_hz: f32,
}

impl Mixer {
    /// A mixer for the given tracks.
    pub fn new(sample_rate_hz: f32, tracks: &[Channels]) -> Result<Self, SetupError> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(SetupError::SampleRate(sample_rate_hz));
        }
        Ok(Self {
            settings: MixSettings::default(),
            tracks: vec![TrackSettings::default(); tracks.len()],
            channels: tracks.to_vec(),
            sample_rate_hz,
        })
    }

    /// The number of frames in a hop.
    pub fn hop_frames(&self) -> usize {
        (self.sample_rate_hz / HOPS_PER_SECOND as f32).round() as usize
    }

    /// The mix's settings. Changes take effect at the next hop, or at once before the first block.
    pub fn settings_mut(&mut self) -> &mut MixSettings {
        &mut self.settings
    }

    /// Each track's settings.
    pub fn track_settings_mut(&mut self) -> &mut [TrackSettings] {
        &mut self.tracks
    }

    /// Mixes one block, as long as `mix`. `direct` may be empty; its outputs sum to the mix.
    pub fn process(&mut self, inputs: &[Input], mix: Output, direct: &mut [Output]) {
        mix.left.fill(0.0);
        mix.right.fill(0.0);
        for (index, (input, channels)) in inputs.iter().zip(&self.channels).enumerate() {
            let right = if *channels == Channels::Mono {
                input.left
            } else {
                input.right
            };
            for frame in 0..mix.left.len() {
                let [l, r] =
                    [input.left, right].map(|side| side.get(frame).map_or(0.0, |x| x * 0.25));
                mix.left[frame] += l;
                mix.right[frame] += r;
                if let Some(out) = direct
                    .get_mut(index)
                    .filter(|out| frame < out.left.len().min(out.right.len()))
                {
                    (out.left[frame], out.right[frame]) = (l, r);
                }
            }
        }
    }

    /// The first of two passes: learns from `frames` frames and makes no sound.
    pub fn listen(&mut self, inputs: &[Input], frames: usize) {}

    /// Ends the first pass: sets every control from all that was heard, and rewinds, so that the
    /// second pass is right from its first sample.
    pub fn conclude(&mut self) {}

    /// Switches the limiter off, for a caller that masters the mix afterwards.
    pub fn disable_limiter(&mut self) {}

    /// Clears the filters and restarts the hop, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {}

    /// Starts learning one track again.
    pub fn forget_track(&mut self, track: usize) {}

    /// Starts learning everything again.
    pub fn forget(&mut self) {}

    /// Copies what was learned into `memory`, for as many tracks as it has room for.
    pub fn remember(&self, memory: &mut Memory) {}

    /// Takes up what was learned before. Values that make no sense are repaired.
    pub fn recall(&mut self, memory: &Memory) {}

    /// The mix's measurements and controls.
    pub fn status(&self) -> MixStatus {
        MixStatus::default()
    }

    /// Each track's measurements and controls.
    pub fn track_statuses(&self) -> impl ExactSizeIterator<Item = TrackStatus> {
        self.tracks.iter().map(|_| TrackStatus::default())
    }
}
