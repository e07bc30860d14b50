//! Listens to one track and describes it. Nothing here decides anything.

pub mod analyser;
pub mod input;
pub mod low_spectrum;
pub mod meter;
pub mod timbre;

mod activity;
mod dynamics;
mod histogram;
mod image;
mod level;
mod surge;
mod survey;

pub use dynamics::Dynamics;
pub use image::Image;

use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v1};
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
}

stored_as!(Character => v1::Character { level, image, dynamics, timbre, presence, highest_peak });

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
    pub usual_lufs: f32,
    pub recent_lufs: f32,
    /// The input's K-weighted power in the last hop, and what compression and EQ left of it.
    pub hop_power: f32,
    pub processed_power: f32,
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
            has_signal: character.level.heard_s() > 0.0,
            is_learnable: false,
            is_faulty: false,
            usual_lufs: 0.0,
            recent_lufs: 0.0,
            hop_power: 0.0,
            processed_power: 0.0,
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
