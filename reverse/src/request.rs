//! What is asked for, and why it can be refused.

use mixwright_offline::input::InputError;
use serde::Serialize;

use super::numeric::energy;

/// The length of each filter unless another is asked for: the paper's, and 12 ms at 44.1 kHz.
pub const DEFAULT_TAPS: usize = 512;
/// The longest delay that can be searched for.
const LONGEST_DELAY_SECONDS: f64 = 600.0;

/// A track, or the mix.
#[derive(Clone, Debug)]
pub struct Signal<'a> {
    pub(super) name: &'a str,
    pub(super) channels: Vec<&'a [f32]>,
}

impl<'a> Signal<'a> {
    /// One channel.
    pub fn mono(name: &'a str, samples: &'a [f32]) -> Self {
        let channels = vec![samples];
        Self { name, channels }
    }

    /// Two channels. The longer is cut to the length of the shorter.
    pub fn stereo(name: &'a str, left: &'a [f32], right: &'a [f32]) -> Self {
        let length = left.len().min(right.len());
        let channels = vec![&left[..length], &right[..length]];
        Self { name, channels }
    }

    pub(super) fn length(&self) -> usize {
        self.channels[0].len()
    }
}

/// What is taken to have been done to each track, besides a delay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// A fixed filter to each side: fader, pan, polarity and EQ.
    #[default]
    Linear,
    /// A fader and a pan, and a gain that moves: compression or automation.
    Dynamics,
    /// The filters, and then a gain that moves.
    Both,
}

/// How to recover a mix. Start from `default()` and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// What is taken to have been done to each track.
    pub model: Model,
    /// The length of each filter. 0 and 1 both give plain gains, as [`Model::Dynamics`] always does.
    /// `None` is [`DEFAULT_TAPS`], or as many as fit.
    pub taps: Option<usize>,
    /// Fit the filters anew for each frame of this length. For [`Model::Linear`] only.
    pub frame_seconds: Option<f64>,
    /// How early or late a track may come in the mix.
    pub max_delay_seconds: f64,
    /// The memory that may be used, the audio included.
    pub memory_bytes: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            model: Model::default(),
            taps: None,
            frame_seconds: None,
            max_delay_seconds: 5.0,
            memory_bytes: 8 << 30,
        }
    }
}

impl Options {
    pub(super) fn max_lag(&self, sample_rate_hz: u32) -> usize {
        let seconds = self.max_delay_seconds.clamp(0.0, LONGEST_DELAY_SECONDS);
        (seconds * f64::from(sample_rate_hz)) as usize
    }

    pub(super) fn frame_length(&self, sample_rate_hz: u32) -> Option<usize> {
        let samples = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as usize;
        self.frame_seconds.map(samples)
    }
}

/// Why a mix cannot be recovered.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReverseError {
    /// A file cannot be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// There is nothing to explain.
    #[error("the mix, {0}, is silent")]
    SilentMix(String),
    /// There is nothing to explain it with.
    #[error("no track has any sound")]
    SilentTracks,
    /// The signal of this name holds NaN or infinity.
    #[error("{0} has samples that are not finite numbers")]
    NotFinite(String),
    /// The filters are too long.
    #[error("{asked} taps {reason}: --taps {fits} would fit")]
    TooManyTaps {
        /// The taps that were asked for.
        asked: usize,
        /// The most that can be fitted.
        fits: usize,
        /// What they run out of.
        reason: String,
    },
    /// Not even plain gains can be fitted.
    #[error("even plain gains {0}")]
    TooLarge(String),
    /// Frames were asked for together with envelopes.
    #[error("--frame works with --model linear only: the other models follow changes themselves")]
    FramesWithEnvelopes,
    /// The equations could not be solved to working precision.
    #[error("the equations for these tracks cannot be solved: try fewer --taps")]
    Unsolvable,
    /// The caller's [`Progress`](mixwright_offline::Progress) asked for a stop.
    #[error("interrupted")]
    Cancelled,
}

pub(super) fn check(tracks: &[Signal], mix: &Signal) -> Result<(), ReverseError> {
    for signal in tracks.iter().chain([mix]) {
        let mut energies = signal.channels.iter().map(|channel| energy(channel));
        if !energies.all(f64::is_finite) {
            return Err(ReverseError::NotFinite(signal.name.to_owned()));
        }
    }
    if mix.channels.iter().all(|side| energy(side) == 0.0) {
        return Err(ReverseError::SilentMix(mix.name.to_owned()));
    }
    Ok(())
}
