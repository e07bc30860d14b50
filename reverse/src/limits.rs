//! How long the filters can be, given the memory, the samples and a user's patience.

use super::linear::{correlate, lag, search};
use super::{DEFAULT_TAPS, Model, Options, ReverseError, Signal, dynamics, tails};

/// The most operations for one inversion: a few minutes of one core.
const MAX_OPERATIONS: f64 = 2e12;
/// Blocks smaller than this cost as much as if they were this large.
const EFFICIENT_BLOCK: f64 = 12.0;
/// With fewer samples than this for each unknown, any tracks would explain much of any mix.
const SAMPLES_PER_UNKNOWN: usize = 2;
/// Numbers held at once for each tap and pair of inputs: correlations, predictors and their spectra,
/// for the best fit and for a trial.
const NUMBERS_PER_TAP: f64 = 28.0;
const BYTES_PER_GB: f64 = 1e9;

/// The dimensions of a recovery, which can be known before any audio is read.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    tracks: usize,
    channels: usize,
    samples: usize,
    mix_length: usize,
    sample_rate_hz: u32,
}

impl Size {
    /// For a mix of `mix_length` frames, and tracks given as their channels and frames.
    pub fn new(
        tracks: impl IntoIterator<Item = (usize, usize)>,
        mix_length: usize,
        sample_rate_hz: u32,
    ) -> Self {
        let tracks: Vec<_> = tracks.into_iter().collect();
        Self {
            tracks: tracks.len(),
            channels: tracks.iter().map(|(channels, _)| channels).sum(),
            samples: Iterator::sum(tracks.iter().map(|(channels, frames)| channels * frames)),
            mix_length,
            sample_rate_hz,
        }
    }

    pub fn of(tracks: &[Signal], mix: &Signal, sample_rate_hz: u32) -> Self {
        let shape = |track: &Signal| (track.channels.len(), track.length());
        Self::new(tracks.iter().map(shape), mix.length(), sample_rate_hz)
    }

    /// The number of taps that a recovery would use, or why it would be refused.
    pub fn taps(&self, options: &Options) -> Result<usize, ReverseError> {
        if options.frame_seconds.is_some() && options.model != Model::Linear {
            return Err(ReverseError::FramesWithEnvelopes);
        }
        let asked = match options.model {
            Model::Dynamics => 1,
            _ => options.taps.unwrap_or(DEFAULT_TAPS).max(1),
        };
        let Some(reason) = self.obstacle(asked, options) else {
            return Ok(asked);
        };
        if let Some(reason) = self.obstacle(1, options) {
            return Err(ReverseError::TooLarge(reason));
        }
        let powers_of_two = (0..=asked.ilog2()).rev().map(|exponent| 1 << exponent);
        let mut fitting = powers_of_two.filter(|&taps| self.obstacle(taps, options).is_none());
        let fits = fitting.next().unwrap_or(1);
        match options.taps {
            None => Ok(fits),
            Some(_) => Err(ReverseError::TooManyTaps {
                asked,
                fits,
                reason,
            }),
        }
    }

    /// Why filters of this length cannot be fitted.
    fn obstacle(&self, taps: usize, options: &Options) -> Option<String> {
        let channels = self.channels as f64;
        let needed = self.bytes(taps, options);
        let frame = options.frame_length(self.sample_rate_hz);
        let samples = frame.unwrap_or(usize::MAX).min(self.mix_length);
        let operations = 3.0 * channels * (channels.max(EFFICIENT_BLOCK) * taps as f64).powi(2);
        if needed > options.memory_bytes as f64 {
            Some(format!(
                "would need {:.1} GB of memory, and {:.1} GB is free",
                needed / BYTES_PER_GB,
                options.memory_bytes as f64 / BYTES_PER_GB
            ))
        } else if taps.saturating_mul(self.channels * SAMPLES_PER_UNKNOWN) > samples {
            let part = if frame.is_some() { "frame" } else { "mix" };
            Some(format!("would be too many unknowns for so short a {part}"))
        } else if operations > MAX_OPERATIONS {
            Some("would take too long for this many tracks".to_owned())
        } else {
            None
        }
    }

    /// An estimate, from above, of the most memory in use at once.
    fn bytes(&self, taps: usize, options: &Options) -> f64 {
        let threads = lag::AT_ONCE as f64;
        let signals = self.channels as f64 + 2.0;
        let length = self.mix_length as f64;
        // The mix, the leftover and a trial's, each in stereo, and a track that was followed.
        let audio = 4.0 * (self.samples as f64 + 8.0 * length);
        let reach = options.max_lag(self.sample_rate_hz).min(self.mix_length);
        let transform = search::transform_size(self.mix_length, reach, taps.min(self.mix_length));
        let search = 4.0 * (4.0 * length + (16.0 + 16.0 * threads) * transform as f64);
        let per_tap = NUMBERS_PER_TAP * signals + 4.0 * correlate::BATCH as f64;
        let filters = 8.0 * signals * per_tap * taps.max(128) as f64;
        let envelopes = match options.model {
            Model::Linear => 0,
            _ => dynamics::bytes(self.tracks, dynamics::window(self.sample_rate_hz.into())),
        };
        let tails = tails::bytes(self.tracks, self.mix_length, self.sample_rate_hz.into());
        let later = if options.model == Model::Both {
            envelopes.max(tails)
        } else {
            envelopes
        };
        audio + filters + search.max(later as f64)
    }
}
