//! Listens to one track and describes it. Nothing here decides anything.

pub mod analyser;
pub mod capture;
pub mod input;
pub mod low_spectrum;
pub mod meter;
pub mod screening;
pub mod timbre;
pub mod voicing;

mod activity;
mod contrast;
mod dynamics;
mod fall;
mod floor;
mod histogram;
mod image;
mod level;
mod offset;
mod phrasing;
mod steady;
mod surge;
mod survey;
mod talk;

pub use dynamics::Dynamics;
pub use image::Image;
pub use level::MUSIC_LUFS;
pub use phrasing::Phrasing;

use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v1};
use crate::status::Noise;
use crate::units::power_to_lufs;

/// What has been learned about the sound of one track.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Character {
    pub level: level::Level,
    pub image: Image,
    pub dynamics: Dynamics,
    pub timbre: timbre::Timbre,
    /// The share of the time that it plays.
    pub presence: Average,
    pub highest_peak: f32,
    /// The latest sound that was found to be no performance, and its power at its loudest.
    pub noise: Option<Noise>,
    pub noise_power: f32,
    pub offset: offset::Offset,
    pub contrast: contrast::Contrast,
    pub floor: floor::Floor,
    pub phrasing: Phrasing,
    pub voicing: voicing::Voicing,
}

stored_as!(Character => v1::Character {
    level, image, dynamics, timbre, presence, highest_peak, noise, noise_power, offset, contrast,
    floor, phrasing, voicing,
});

/// All that a track's own rules know of its sound.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    pub character: Character,
    pub activity: activity::ActivityDetector,
    /// Whether the input has ever carried anything, however faint.
    pub has_signal: bool,
    /// Whether the last hop was music to learn from. While it is not, the track takes no part in any
    /// decision and its controls stand still.
    pub is_learnable: bool,
    pub is_faulty: bool,
    /// Whether its sound may yet prove to be steady noise, and whether it may prove to be spill.
    pub may_be_noise: bool,
    pub may_be_spill: bool,
    /// Whether it holds a line-up tone or time code now.
    pub holds_signal: bool,
    /// Whether it may be playing far under its level.
    pub may_have_fallen: bool,
    /// The power of all the other tracks, dying away as it would in a room.
    pub others_envelope: f32,
    /// How far it has been found to fall, and has been followed.
    pub fallen_db: f32,
    pub usual_lufs: f32,
    pub recent_lufs: f32,
    /// The input's K-weighted power in the last hop, and what compression and EQ left of it.
    pub hop_power: f32,
    pub processed_power: f32,
    /// Its power in the last hop, without the lows.
    pub key_power: f32,
    /// The share of `hop_power` that was on the right.
    pub hop_right_share: f32,
    /// Its largest magnitude in the last hop.
    pub hop_peak: f32,
}

impl Features {
    pub fn is_music(&self) -> bool {
        self.character.level.is_music()
    }

    pub fn heard_s(&self) -> f32 {
        self.character.level.heard_s()
    }

    pub fn presence(&self) -> f32 {
        self.character.presence.value().clamp(0.0, 1.0)
    }

    /// Whether it is music, and enough of its spectrum has been seen to act on.
    pub fn has_timbre(&self) -> bool {
        self.is_music() && self.character.timbre.is_known()
    }

    /// Whether its level rests on enough playing to be beyond doubt.
    pub fn is_proven(&self) -> bool {
        self.is_music() && self.heard_s() >= screening::PROVEN_S
    }

    /// What it holds, if it has held nothing but noise.
    pub fn noise(&self) -> Option<Noise> {
        self.character.noise.filter(|_| !self.is_music())
    }

    /// Takes in the other tracks' power in the last hop.
    pub fn hear_others(&mut self, power: f32) {
        /// A time constant of 50 ms.
        const KEPT_PER_HOP: f32 = 0.82;
        const SILENCE: f32 = 1e-12;
        let envelope = (self.others_envelope * KEPT_PER_HOP).max(power);
        self.others_envelope = if envelope < SILENCE { 0.0 } else { envelope };
    }

    fn refresh_levels(&mut self) {
        self.usual_lufs = self.character.level.usual_lufs();
        self.recent_lufs = power_to_lufs(self.character.level.recent().value());
    }
}

impl From<Character> for Features {
    fn from(character: Character) -> Self {
        let mut features = Self {
            character,
            activity: Default::default(),
            has_signal: character.level.heard_s() > 0.0 || character.noise.is_some(),
            is_learnable: false,
            is_faulty: false,
            may_be_noise: false,
            may_be_spill: false,
            holds_signal: false,
            may_have_fallen: false,
            others_envelope: 0.0,
            fallen_db: 0.0,
            usual_lufs: 0.0,
            recent_lufs: 0.0,
            hop_power: 0.0,
            key_power: 0.0,
            processed_power: 0.0,
            hop_right_share: 0.5,
            hop_peak: 0.0,
        };
        features.refresh_levels();
        features
    }
}

impl Default for Features {
    fn default() -> Self {
        Character::default().into()
    }
}
