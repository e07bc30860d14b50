//! Settings for the mix as a whole.

use serde::{Deserialize, Serialize};

use super::{
    AMOUNT, FULL_SCALE_SPL_DB, GAIN_DB, LEAD_BOOST_DB, LISTENING_PHONS, OUTPUT_DB, SPEED,
    USUAL_FULL_SCALE_SPL_DB, optional_within, within,
};

/// A style of mix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Preset {
    /// Levels and places by role, with groups, compression and EQ.
    #[default]
    Band,
    /// Every track equally loud, and panned by its spectrum. No roles, compression or EQ.
    Equal,
}

/// How much the mixer may change its mind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Learning {
    /// Learn for as long as the band plays: the pre-amps and positions do not lock.
    SoundCheck,
    /// Learn each track during its first half minute, then ride the faders.
    #[default]
    Ride,
    /// Hold every automatic control still. The user's own controls go on working.
    Freeze,
}

/// What the outputs carry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Monitor {
    /// The automatic mix.
    #[default]
    Mix,
    /// The plain sum of the inputs, as loud as the automatic mix.
    Compare,
    /// The plain sum of the inputs, untouched and unlimited.
    Bypass,
}

/// What "equally loud" means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LoudnessModel {
    /// K-weighted power, as in EBU R 128.
    #[default]
    R128,
    /// The most probable level under an ISO 226 weighting, with faders that add up to 1.
    Iso226,
    /// Loudness in sones, from a model of the ear.
    Hearing,
}

/// For the model of hearing: where the sound comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Field {
    /// Straight ahead, as from monitors in a dry room.
    #[default]
    Free,
    /// All directions, as in a hall.
    Diffuse,
}

/// Which loudness estimate the faders follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LoudnessWindow {
    /// An exponential moving average of energy.
    #[default]
    Average,
    /// The exact three-second window of EBU R 128.
    Exact,
}

/// Where the gates' thresholds lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Gating {
    /// They rise and fall with the band, so a quiet verse is still mixed.
    #[default]
    Adaptive,
    /// Open at −25 LUFS and closed at −30 LUFS, after the pre-amp.
    Fixed,
}

/// A switch for each stage of a track's chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stages {
    /// Bring each track to the working level.
    pub preamp: bool,
    /// Balance the tracks against each other.
    pub fader: bool,
    /// Even out differences in loudness range.
    pub compress: bool,
    /// Filter rumble and reduce masking.
    pub eq: bool,
    /// Spread the tracks across the stereo field.
    pub pan: bool,
}

impl Stages {
    /// Every stage on, or every stage off.
    pub const fn all(on: bool) -> Self {
        Self {
            preamp: on,
            fader: on,
            compress: on,
            eq: on,
            pan: on,
        }
    }

    /// The stages that are on in both sets.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            preamp: self.preamp && other.preamp,
            fader: self.fader && other.fader,
            compress: self.compress && other.compress,
            eq: self.eq && other.eq,
            pan: self.pan && other.pan,
        }
    }
}

/// Settings for the mix as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixSettings {
    /// The style of mix.
    pub preset: Preset,
    /// Sound check, ride or freeze.
    pub learning: Learning,
    /// What the outputs carry.
    pub monitor: Monitor,
    /// The stages in use. A track can switch more of them off.
    pub stages: Stages,
    /// Whether the master gain makes headroom. The limiter stays on either way.
    pub auto_master: bool,
    /// How far lead tracks stand above the rest. Under `band`, the default of 2 dB gives the level
    /// that engineers choose, and other values move the lead from there.
    pub lead_boost_db: f32,
    /// How far the highest track is panned, from 0 to 1. `None` follows the size of the band.
    pub width: Option<f32>,
    /// How fast the faders ride, as a multiple of the usual speed.
    pub speed: f32,
    /// How much compression, from 0 to 1.
    pub compression_amount: f32,
    /// How much EQ, from 0 to 1.
    pub eq_amount: f32,
    /// A gain after the master gain and before the limiter.
    pub output_db: f32,
    /// Which loudness estimate the faders follow.
    pub window: LoudnessWindow,
    /// Where the gates' thresholds lie.
    pub gating: Gating,
    /// Feedback-safe: the sum of all gains from the inputs to either output stays under this.
    pub max_total_gain_db: Option<f32>,
    /// What "equally loud" means.
    pub loudness: LoudnessModel,
    /// How far tracks that mask the lead give way to it, from 0 to 1, under any loudness model.
    pub unmask_amount: f32,
    /// Measure each track's audibility even when nothing else needs the model of hearing.
    pub meter_audibility: bool,
    /// For the model of hearing: the sound level at which a full-scale sine is played.
    pub full_scale_spl_db: f32,
    /// For the model of hearing: how the sound reaches the ear.
    pub field: Field,
    /// For ISO 226: the listening level, which picks the contour.
    pub listening_phons: f32,
    /// For ISO 226: a track that measures the room's noise, and is never mixed.
    pub ambient_track: Option<usize>,
}

impl Default for MixSettings {
    fn default() -> Self {
        Self {
            preset: Preset::default(),
            learning: Learning::default(),
            monitor: Monitor::default(),
            stages: Stages::all(true),
            auto_master: true,
            lead_boost_db: 2.0,
            width: None,
            speed: 1.0,
            compression_amount: 0.5,
            eq_amount: 0.5,
            output_db: 0.0,
            window: LoudnessWindow::default(),
            gating: Gating::default(),
            max_total_gain_db: None,
            loudness: LoudnessModel::default(),
            unmask_amount: 0.0,
            meter_audibility: false,
            full_scale_spl_db: USUAL_FULL_SCALE_SPL_DB,
            field: Field::default(),
            listening_phons: 80.0,
            ambient_track: None,
        }
    }
}

impl MixSettings {
    /// These settings with every number inside its range.
    pub(crate) fn clamped(self) -> Self {
        let usual = Self::default();
        Self {
            lead_boost_db: within(self.lead_boost_db, LEAD_BOOST_DB, usual.lead_boost_db),
            width: optional_within(self.width, AMOUNT),
            speed: within(self.speed, SPEED, usual.speed),
            compression_amount: within(self.compression_amount, AMOUNT, usual.compression_amount),
            eq_amount: within(self.eq_amount, AMOUNT, usual.eq_amount),
            output_db: within(self.output_db, OUTPUT_DB, usual.output_db),
            max_total_gain_db: optional_within(self.max_total_gain_db, GAIN_DB),
            unmask_amount: within(self.unmask_amount, AMOUNT, usual.unmask_amount),
            full_scale_spl_db: within(
                self.full_scale_spl_db,
                FULL_SCALE_SPL_DB,
                usual.full_scale_spl_db,
            ),
            listening_phons: within(self.listening_phons, LISTENING_PHONS, usual.listening_phons),
            ambient_track: self
                .ambient_track
                .filter(|_| self.loudness == LoudnessModel::Iso226),
            ..self
        }
    }
}
