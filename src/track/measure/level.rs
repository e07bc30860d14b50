//! How loud a track is when it plays: usually, and lately.

use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v1};
use crate::time::HOP_S;
use crate::units::{lufs_to_power, power_to_lufs};

/// How much playing the pre-amp learns from before it holds.
const LEARNING_S: f32 = 30.0;
/// How far back a long sound check remembers.
const SOUND_CHECK_S: f32 = 120.0;
/// A quieter track is hiss or hum, and raising it would put that in the mix.
pub const MUSIC_LUFS: f32 = -55.0;
/// A track must fall this much lower to lose its standing, or one on the line would flap.
const MUSIC_MARGIN_LU: f32 = 2.5;
/// The loudest moment fades by 1 dB for each minute of playing, so no accident counts for ever.
const LOUDEST_FADE_PER_HOP: f32 = 0.999_961_6;

/// What has been learned of a track's loudness, as K-weighted powers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Level {
    usual: Average,
    recent: Average,
    /// The loudest 400 ms.
    loudest: f32,
    is_music: bool,
    /// Whether it has been far quieter for a while, as a microphone is that hears only spill.
    has_risen: bool,
    /// Whether the whole recording was heard, which leaves nothing to learn.
    is_final: bool,
}

stored_as!(Level => v1::Level { usual, recent, loudest, is_music, has_risen, is_final });

impl Level {
    /// The level of a whole recording.
    pub fn surveyed(usual: f32, loudest: f32, is_music: bool, has_risen: bool) -> Self {
        Self {
            usual: Average::of(usual, LEARNING_S),
            recent: Average::of(usual, LEARNING_S),
            loudest,
            is_music,
            has_risen,
            is_final: true,
        }
    }

    /// A fresh start from `seed`, for a track that has proved far louder than this.
    pub fn outgrown(&self, seed: Average, had_settled: bool) -> Self {
        Self {
            usual: seed,
            recent: seed,
            has_risen: self.has_risen || had_settled,
            ..Self::default()
        }
    }

    /// The same track, taken to have played at `power` for `heard_s`.
    pub fn moved_to(&self, power: f32, heard_s: f32) -> Self {
        Self {
            usual: Average::of(power, heard_s),
            recent: Average::of(power, heard_s),
            loudest: self.loudest * power / self.usual_power(),
            is_final: false,
            ..*self
        }
    }

    /// Takes in one hop of playing.
    pub fn add(
        &mut self,
        hop_power: f32,
        momentary_power: f32,
        recent_s: f32,
        keep_learning: bool,
    ) {
        self.recent.add(hop_power, HOP_S, recent_s);
        self.loudest = (self.loudest * LOUDEST_FADE_PER_HOP).max(momentary_power);
        if self.is_learning() || keep_learning {
            self.usual.add(hop_power, HOP_S, SOUND_CHECK_S);
            let margin_lu = if self.is_music { MUSIC_MARGIN_LU } else { 0.0 };
            self.is_music = self.usual_power() > lufs_to_power(MUSIC_LUFS - margin_lu);
        }
    }

    pub fn recent(&self) -> Average {
        self.recent
    }

    pub fn restore_recent(&mut self, recent: Average) {
        self.recent = recent;
    }

    /// How much playing the usual level rests on.
    pub fn heard_s(&self) -> f32 {
        self.usual.weight_s()
    }

    /// Noise is listened to for ever, since someone may yet turn it up.
    pub fn is_learning(&self) -> bool {
        !self.is_final && (self.heard_s() < LEARNING_S || !self.is_music)
    }

    pub fn is_music(&self) -> bool {
        self.is_music
    }

    pub fn has_risen(&self) -> bool {
        self.has_risen
    }

    pub fn is_final(&self) -> bool {
        self.is_final
    }

    pub fn usual_power(&self) -> f32 {
        self.usual.value()
    }

    pub fn usual_lufs(&self) -> f32 {
        power_to_lufs(self.usual_power())
    }

    pub fn loudest_power(&self) -> f32 {
        self.loudest
    }
}
