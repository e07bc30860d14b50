//! What has been decided about a track's level, for one moment.

use crate::saved::{stored_as, v2};
use crate::status::Noise;

/// The loudness that every trim aims for, and that levels are given from.
pub const WORKING_LUFS: f32 = -18.0;

/// A quieter track is taken for noise, and is never raised.
pub const MUSIC_LUFS: f32 = -55.0;

/// A level that rests on this much playing is no longer in doubt.
pub const PROVEN_S: f32 = 5.0;

/// Live it is decided as the audio passes. In a second pass it is read from the plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cue {
    /// Whether the track has been heard to play.
    pub is_music: bool,
    /// The loudness that it usually plays at, and how much sound that rests on.
    pub level_lufs: f32,
    pub heard_s: f32,
    /// The gain that brings that to the working level.
    pub trim_db: f32,
    /// The gain that keeps it with the band from there.
    pub ride_db: f32,
    /// How far it has come forward to take the tune, from 0 to 1, and the gain that it has for that.
    pub forward: f32,
    pub feature_db: f32,
    /// What is withheld from a sound that may be no performance, or taken off one that is none.
    pub screen_db: f32,
    /// What it holds, if that is why it is screened.
    pub noise: Option<Noise>,
    /// How far the band as a whole is playing above its usual level.
    pub band_db: f32,
    /// How far its level has been found to fall, and has been followed.
    pub turned_down_db: f32,
    /// Whether it is about to play, or may be playing far under its level. Its expander then opens.
    pub may_play: bool,
}

stored_as!(Cue => v2::Cue {
    is_music, level_lufs, heard_s, trim_db, ride_db, screen_db, noise, band_db, forward, feature_db,
});

impl Cue {
    /// The loudness that it usually plays at, if it has made any sound.
    pub fn level(&self) -> Option<f32> {
        (self.heard_s > 0.0).then_some(self.level_lufs)
    }

    pub fn is_proven(&self) -> bool {
        self.is_music && self.heard_s >= PROVEN_S
    }

    /// The loudness that the track is taken to have at its input now.
    pub fn input_lufs(&self) -> f32 {
        WORKING_LUFS - (self.trim_db + self.ride_db)
    }
}
