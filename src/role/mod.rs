//! What a track does in the band.

mod names;

pub use names::{ACCOMPANIMENT_WORDS, NameHints, SIDE_WORDS, Side, name_words, read_names};

use serde::{Deserialize, Serialize};

/// The part a track plays, which sets its level, its place and its group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// The main voice, and its doubles.
    LeadVocal,
    /// Harmonies and choirs.
    BackingVocal,
    /// Bass guitar, double bass or synth bass.
    Bass,
    /// The bass drum.
    Kick,
    /// The snare drum.
    Snare,
    /// Toms, which play rarely and hear much spill.
    Toms,
    /// The hi-hat.
    Hats,
    /// Overheads, cymbals and room microphones.
    Overheads,
    /// A whole kit, or a loop, on one track.
    Drums,
    /// Tambourines, shakers, claps and hand drums.
    Percussion,
    /// Electric and acoustic guitars.
    Guitar,
    /// Pianos, organs and synthesisers.
    Keys,
    /// Risers, noises and effect returns.
    Effects,
    /// Anything else.
    #[default]
    Other,
}

impl Role {
    /// Every role.
    pub const ALL: &[Self] = &[
        Self::LeadVocal,
        Self::BackingVocal,
        Self::Bass,
        Self::Kick,
        Self::Snare,
        Self::Toms,
        Self::Hats,
        Self::Overheads,
        Self::Drums,
        Self::Percussion,
        Self::Guitar,
        Self::Keys,
        Self::Effects,
        Self::Other,
    ];

    /// The role's name in settings files and JSON, such as `lead-vocal`.
    pub fn id(self) -> &'static str {
        match self {
            Self::LeadVocal => "lead-vocal",
            Self::BackingVocal => "backing-vocal",
            Self::Bass => "bass",
            Self::Kick => "kick",
            Self::Snare => "snare",
            Self::Toms => "toms",
            Self::Hats => "hats",
            Self::Overheads => "overheads",
            Self::Drums => "drums",
            Self::Percussion => "percussion",
            Self::Guitar => "guitar",
            Self::Keys => "keys",
            Self::Effects => "effects",
            Self::Other => "other",
        }
    }

    /// Whether it is the kit, or a piece of it.
    pub(crate) fn is_drum(self) -> bool {
        matches!(
            self,
            Self::Kick | Self::Snare | Self::Toms | Self::Hats | Self::Overheads | Self::Drums
        )
    }

    pub(crate) fn is_voice(self) -> bool {
        matches!(self, Self::LeadVocal | Self::BackingVocal)
    }
}

/// What a name says of how much a part is meant to be heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prominence {
    /// A solo or a melody.
    Tune,
    /// A pad, a background or a shaker.
    Background,
}

/// How a track stands behind the others, whatever its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Placement {
    /// A second close microphone, such as a snare's bottom. It shares the main one's source.
    Under,
    /// A room or ambience microphone.
    Room,
    /// A second performance of a part that is there too.
    Double,
    /// The return of a reverb, a delay or another effect.
    Return,
    /// A passing decoration, such as a sweep, a fill, a crash or an ad-lib.
    Ornament,
}

impl Placement {
    /// Every placement.
    pub const ALL: &[Self] = &[
        Self::Under,
        Self::Room,
        Self::Double,
        Self::Return,
        Self::Ornament,
    ];

    /// The placement's name in settings files and JSON, such as `return`.
    pub fn id(self) -> &'static str {
        match self {
            Self::Under => "under",
            Self::Room => "room",
            Self::Double => "double",
            Self::Return => "return",
            Self::Ornament => "ornament",
        }
    }

    /// Whether it is meant to hear other tracks, and to ring on after them.
    pub(crate) fn is_echo(self) -> bool {
        matches!(self, Self::Room | Self::Return)
    }
}
