//! Turns a recovered mix into settings that give other takes the same balance.

use mixwright::settings::Preset;
use mixwright::{MixSettings, TrackSettings};

use super::{Presence, RecoveredTrack, Recovery};

impl Recovery {
    /// Settings that give other takes of these tracks the same loudness against each other, the same
    /// positions and the same polarities. Compression and EQ are off, and tracks that were left out
    /// of the mix are muted.
    pub fn settings(&self) -> (MixSettings, Vec<TrackSettings>) {
        let mut mix = MixSettings::default();
        mix.preset = Preset::Equal;
        mix.stages.compress = false;
        mix.stages.eq = false;

        let levels = || self.tracks.iter().filter_map(|track| track.loudness_lufs);
        let mean_lufs = levels().sum::<f32>() / levels().count().max(1) as f32;
        let settings = |track: &RecoveredTrack| {
            let mut settings = TrackSettings::default();
            settings.mute = track.presence == Presence::Absent;
            if track.presence == Presence::Present {
                settings.level_lu = track.loudness_lufs.map(|lufs| rounded(lufs - mean_lufs));
                settings.pan = Some(rounded(track.pan));
                settings.invert = Some(track.inverted);
            }
            settings
        };
        (mix, self.tracks.iter().map(settings).collect())
    }
}

/// To two decimal places, since people read and edit the file.
fn rounded(value: f32) -> f32 {
    (value * 100.0).round() / 100.0 + 0.0
}
