//! All that is known of one track's sound.

use super::activity::ActivityDetector;
use super::contrast::Contrast;
use super::dynamics::Dynamics;
use super::floor::Floor;
use super::image::Image;
use super::offset::Offset;
use super::phrasing::Phrasing;
use super::timbre::Timbre;
use super::voicing::Voicing;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};

/// A level that moves this far at once is that of another sound.
pub const NEW_LEVEL_DB: f32 = 7.0;

/// A level counts as learned after this much playing.
pub const LEARNING_S: f32 = 30.0;

/// What has been learned about the sound of one track.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Character {
    /// The loudness that it played at while this was learned.
    pub usual_lufs: f32,
    /// Whether the whole recording was heard, which leaves nothing to learn.
    pub is_final: bool,
    pub image: Image,
    pub dynamics: Dynamics,
    pub timbre: Timbre,
    /// The share of the time that it plays.
    pub presence: Average,
    pub highest_peak: f32,
    pub offset: Offset,
    pub contrast: Contrast,
    pub floor: Floor,
    pub phrasing: Phrasing,
    pub voicing: Voicing,
}

stored_as!(Character => v2::Character {
    usual_lufs, is_final, image, dynamics, timbre, presence, highest_peak, offset, contrast, floor,
    phrasing, voicing,
});

/// The level that a track was last judged to have, which says what of its sound is playing.
#[derive(Clone, Copy, Debug, Default)]
pub struct KnownLevel {
    pub is_music: bool,
    pub is_proven: bool,
    /// Its K-weighted power when it plays, or 0, and how much sound that rests on.
    pub power: f32,
    pub heard_s: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub character: Character,
    pub level: KnownLevel,
    pub activity: ActivityDetector,
    /// Whether the input has ever carried anything, however faint.
    pub has_signal: bool,
    /// Whether the last hop was music to learn from. While it is not, the track takes no part in any
    /// decision and its controls stand still.
    pub is_learnable: bool,
    pub is_faulty: bool,
    /// The power of all the other tracks, dying away as it would in a room.
    pub others_envelope: f32,
    /// The input's K-weighted power in the last 100 ms, and in the last 400.
    pub fast_power: f32,
    pub momentary_power: f32,
    /// The same in the last hop, and what compression and EQ left of it.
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
        self.level.is_music
    }

    pub fn heard_s(&self) -> f32 {
        self.level.heard_s
    }

    pub fn is_learning(&self) -> bool {
        !self.character.is_final && (self.heard_s() < LEARNING_S || !self.is_music())
    }

    pub fn presence(&self) -> f32 {
        self.character.presence.value().clamp(0.0, 1.0)
    }

    /// Whether it is music, and enough of its spectrum has been seen to act on.
    pub fn has_timbre(&self) -> bool {
        self.is_music() && self.character.timbre.is_known()
    }

    /// Takes in the other tracks' power in the last hop.
    pub fn hear_others(&mut self, power: f32) {
        /// A time constant of 50 ms.
        const KEPT_PER_HOP: f32 = 0.82;
        const SILENCE: f32 = 1e-12;
        let envelope = (self.others_envelope * KEPT_PER_HOP).max(power);
        self.others_envelope = if envelope < SILENCE { 0.0 } else { envelope };
    }
}
