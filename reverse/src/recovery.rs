//! What was found out about a mix.

use mixwright::units::SILENCE_DB;
use serde::Serialize;

use super::Signal;
use super::meter::Octaves;

/// What was done to the tracks of a mix, and how much that explains.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovery {
    /// Each track, in the order given.
    pub tracks: Vec<RecoveredTrack>,
    /// The reverb, if there is one.
    pub reverb: Option<Reverb>,
    /// What was done to the sum. It is left out of the tracks' curves and envelopes.
    pub master: Master,
    /// The leftover's level relative to the mix, averaged over the sides. 0 explains nothing.
    pub residual_db: f32,
    /// The length of each filter.
    pub taps: usize,
    /// How many numbers were fitted: taps, and coefficients of envelopes.
    pub unknowns: usize,
    /// How far the envelopes lower the residual of bands that they were not fitted to. `None` if
    /// there are no envelopes.
    pub envelopes_predict_db: Option<f32>,
    /// How far the long filters for echoes and reverb lower the residual of stretches that they
    /// were not fitted to. `None` if there are none.
    pub tails_predict_db: Option<f32>,
    /// The mix and the leftover by frequency. With frames, this is the whole song's fit.
    pub bands: Vec<Band>,
    /// The mix less the rebuilt mix, for each of its channels.
    pub leftover: Vec<Vec<f32>>,
    /// What a user should know before trusting the figures.
    pub warnings: Vec<String>,
}

/// All the reverb in a mix, taken as one.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Reverb {
    /// Its loudness relative to the mix's.
    pub level_lu: f32,
    /// The time in which it falls by 60 dB, in the middle of the spectrum.
    pub decay_s: f32,
}

/// What nearly all the tracks have in common, and so was likely done to their sum.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Master {
    /// Relative to its own median. Empty if there is none.
    pub eq: Vec<EqPoint>,
    /// Its threshold is at the level of the mix as given.
    pub compressor: Option<Compressor>,
}

/// How far a track's presence, level and position can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Confidence {
    /// They may be far out, and [`Recovery::settings`] makes no rule of them.
    Low,
    /// The track was altered, lies among much that is unexplained, or shares its gain with a copy.
    Medium,
    /// Its waveform was found, and stands clear.
    High,
}

/// What a track's figures rest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// Its waveform, at one lag.
    Waveform,
    /// Its waveform, at a lag that moves: it was tuned or edited.
    MovingLag,
    /// Mostly its levels by moment and band. Its delay and its polarity are not known.
    Levels,
}

/// Whether a track plays a part in the mix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Presence {
    /// It is in the mix.
    Present,
    /// It explains no more of the mix than chance would.
    Absent,
    /// It has no sound.
    Silent,
}

/// What was done to one track.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecoveredTrack {
    /// The track's name.
    pub name: String,
    /// Whether it is in the mix. If not, its gain is [`SILENCE_DB`] and its lists are empty.
    pub presence: Presence,
    /// How far that, and its level and position, can be trusted.
    pub confidence: Confidence,
    /// What its figures rest on.
    pub basis: Basis,
    /// How far apart its early and its late moments are, if its lag moves.
    pub lag_range_ms: Option<f32>,
    /// Its reverb against its dry sound, if it can be told to feed the reverb.
    pub reverb_send_db: Option<f32>,
    /// The level out over the level in, EQ and compression included. A mono track is taken to be
    /// panned by the equal-power law, and a stereo track that passes untouched has 0 dB.
    pub gain_db: f32,
    /// From −1 (left) to 1 (right), by the equal-power law.
    pub pan: f32,
    /// How much later it comes in the mix, on its louder side. Negative is earlier.
    pub delay_samples: i64,
    /// Whether its polarity is inverted, on its louder side.
    pub inverted: bool,
    /// The same for each channel of the mix. Empty if no waveform was found at all.
    pub sides: Vec<Side>,
    /// The gain at each frequency, relative to `gain_db`. Empty for plain gains.
    pub eq: Vec<EqPoint>,
    /// The gain through time.
    pub envelope: Option<Envelope>,
    /// The compressor that best imitates the envelope, if any does.
    pub compressor: Option<Compressor>,
    /// The settings of each frame, if frames were asked for.
    pub frames: Vec<Frame>,
    /// Its integrated loudness in the rebuilt mix.
    pub loudness_lufs: Option<f32>,
    /// The indices of tracks that could stand in for this one. How the gain is shared between them
    /// is arbitrary.
    pub confused_with: Vec<usize>,
    /// The shape of its spectrum in the mix, at no particular level.
    pub(super) octaves: Octaves,
}

impl RecoveredTrack {
    pub(super) fn silent(track: &Signal) -> Self {
        Self {
            name: track.name.to_owned(),
            presence: Presence::Silent,
            confidence: Confidence::High,
            basis: Basis::Waveform,
            lag_range_ms: None,
            reverb_send_db: None,
            gain_db: SILENCE_DB,
            pan: 0.0,
            delay_samples: 0,
            inverted: false,
            sides: Vec::new(),
            eq: Vec::new(),
            envelope: None,
            compressor: None,
            frames: Vec::new(),
            loudness_lufs: None,
            confused_with: Vec::new(),
            octaves: Octaves::default(),
        }
    }
}

/// A track's way to one channel of the mix.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Side {
    /// The level on this side over the level in.
    pub gain_db: f32,
    /// Where the response begins, or its middle if it is linear in phase.
    pub delay_samples: i64,
    /// Whether the response's peak is negative.
    pub inverted: bool,
    /// The delay of the responses' first tap.
    pub first_tap_samples: i64,
    /// The impulse response from each distinct channel of the track.
    pub responses: Vec<Vec<f32>>,
}

/// A point on an EQ curve.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct EqPoint {
    /// The middle of a band a sixth of an octave wide.
    pub frequency_hz: f32,
    /// The gain in that band, relative to the track's.
    pub gain_db: f32,
    /// Whether the track stands far enough above the leftover here to fix the gain to a decibel.
    pub known: bool,
    /// How much of the track's sound in the mix lies in that band, relative to all of it. 0 for a master.
    pub share_db: f32,
}

/// A track's gain through time, on the mix's clock.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Envelope {
    /// The length of a window.
    pub window_samples: usize,
    /// The whole gain in the middle of each window. `None` where the track is too quiet to tell.
    pub gains_db: Vec<Option<f32>>,
}

/// A compressor with a hard knee, whose detector smooths the square of the equalised track.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Compressor {
    /// In decibels of full scale, at the level of the track as given.
    pub threshold_db: f32,
    /// Whether the track hardly ever falls below the threshold, so that any lower one fits as well.
    pub threshold_may_be_lower: bool,
    /// Decibels in for each decibel out, above the threshold.
    pub ratio: f32,
    /// The detector's time constant while it rises.
    pub attack_ms: f32,
    /// The detector's time constant while it falls.
    pub release_ms: f32,
    /// The share of the envelope's variance that this compressor accounts for, from 0 to 1.
    pub explained: f32,
    /// The RMS difference between its gain and the envelope.
    pub error_db: f32,
}

impl Compressor {
    /// One that accounts for less than half of an envelope would mislead.
    #[doc(hidden)]
    pub fn is_plausible(&self) -> bool {
        self.explained >= 0.5
    }
}

/// A track's settings during one frame.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Frame {
    /// Where the frame begins in the mix.
    pub start_seconds: f64,
    /// As for the whole track. `None` if it is silent in this frame.
    pub gain_db: Option<f32>,
    /// As for the whole track. `None` if it is silent in this frame.
    pub pan: Option<f32>,
    /// As for the whole track.
    pub delay_samples: i64,
    /// As for the whole track.
    pub inverted: bool,
    /// As for the whole track.
    pub eq: Vec<EqPoint>,
}

/// The levels in a band a sixth of an octave wide, in decibels relative to the whole mix.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// The band's middle.
    pub frequency_hz: f32,
    /// The mix's level.
    pub mix_db: f32,
    /// The leftover's level.
    pub leftover_db: f32,
}
