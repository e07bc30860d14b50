//! The settings that are one of a list, and their words in files and flags.

use serde::{Deserialize, Serialize};

use super::value::{Kind, SettingType, Value, choice, setting_type};
use crate::role::{Placement, Role};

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
    /// Talkers levelled, sharing the gain of one microphone, with music ducked under them.
    Speech,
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
    /// The plain sum, but no louder than the automatic mix, and with its mutes, limiter and feedback bound.
    SafeBypass,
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

choice!(Preset: [(Self::Band, "band"), (Self::Equal, "equal"), (Self::Speech, "speech")]);
choice!(Learning: [(Self::SoundCheck, "sound-check"), (Self::Ride, "ride"), (Self::Freeze, "freeze")]);
choice!(Monitor: [(Self::Mix, "mix"), (Self::Compare, "compare"), (Self::Bypass, "bypass"), (Self::SafeBypass, "safe-bypass")]);
choice!(LoudnessModel: [(Self::R128, "r128"), (Self::Iso226, "iso226"), (Self::Hearing, "hearing")]);
choice!(Field: [(Self::Free, "free"), (Self::Diffuse, "diffuse")]);
choice!(LoudnessWindow: [(Self::Average, "average"), (Self::Exact, "exact")]);
choice!(Gating: [(Self::Adaptive, "adaptive"), (Self::Fixed, "fixed")]);
choice!(Role: Self::ALL.iter().map(|role| (*role, role.id())));

choice!(Placement: Self::ALL.iter().map(|placement| (*placement, placement.id())));
