//! Turns a recovered mix into settings that give other takes the same sound.

mod bands;
mod rehearsal;

use mixwright::settings::{OwnCompressor, Preset};
use mixwright::{MixSettings, TrackSettings};

use super::{Basis, Compressor, Confidence, Presence, RecoveredTrack, Recovery};

/// The level to which the mixer brings a track before its compressor.
const WORKING_LUFS: f32 = -18.0;
/// The mixer's compressor follows peaks, and the one that was fitted a mean square.
const PEAK_OVER_DETECTOR_DB: f32 = 3.0;

impl Recovery {
    /// Settings that give other takes of these tracks the same loudness against each other, and the
    /// same positions, polarities, EQ, compression and reverb. Tracks that were left out of the mix
    /// are muted. A track of [`Confidence::Low`] gets no rule.
    pub fn settings(&self) -> (MixSettings, Vec<TrackSettings>) {
        let mut mix = MixSettings::default();
        mix.preset = Preset::Equal;
        if let Some(reverb) = self.reverb {
            mix.reverb_decay_s = rounded(reverb.decay_s.clamp(0.5, 4.0));
        }
        let is_trusted = |track: &&RecoveredTrack| track.confidence > Confidence::Low;
        let levels = || {
            self.tracks
                .iter()
                .filter(is_trusted)
                .filter_map(|track| track.loudness_lufs)
        };
        let mean_lufs = levels().sum::<f32>() / levels().count().max(1) as f32;
        let settings = |track: &RecoveredTrack| {
            let mut settings = TrackSettings::default();
            settings.mute = is_trusted(&track) && track.presence == Presence::Absent;
            if is_trusted(&track) && track.presence == Presence::Present {
                settings.level_lu = track.loudness_lufs.map(|lufs| rounded(lufs - mean_lufs));
                settings.pan = Some(rounded(track.pan));
                settings.invert = (track.basis != Basis::Levels).then_some(track.inverted);
                settings.eq = bands::imitate(&track.eq, &self.master.eq);
                settings.compressor = compressor(track).unwrap_or_default();
                settings.reverb_send_db = track
                    .reverb_send_db
                    .map(|send_db| rounded(send_db.min(6.0)));
            }
            settings
        };
        (mix, self.tracks.iter().map(settings).collect())
    }
}

fn compressor(track: &RecoveredTrack) -> Option<OwnCompressor> {
    let found = track.compressor.filter(Compressor::is_plausible)?;
    let input_lufs = track.loudness_lufs? - track.gain_db;
    let threshold_db = found.threshold_db + PEAK_OVER_DETECTOR_DB + WORKING_LUFS - input_lufs;
    let mut own = OwnCompressor::default();
    own.threshold_db = Some(rounded(threshold_db.clamp(-60.0, 0.0)));
    own.ratio = Some(rounded(found.ratio.min(20.0)));
    own.attack_ms = found.attack_ms.clamp(1.0, 200.0).round();
    own.release_ms = found.release_ms.clamp(10.0, 2_000.0).round();
    Some(own)
}

/// To two decimal places, since people read and edit the file.
fn rounded(value: f32) -> f32 {
    (value * 100.0).round() / 100.0 + 0.0
}
