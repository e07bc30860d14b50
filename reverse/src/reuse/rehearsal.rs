//! Tries saved settings on the tracks that they came from, and corrects what they miss.
//!
//! The mixer's compressor is not the one that made the mix. It catches other peaks, which moves a
//! stem's spectrum and its gated loudness by a decibel or two.

use mixwright::{MixSettings, TrackSettings};
use mixwright_offline::input::Recording;
use mixwright_offline::mix::rehearse;
use mixwright_offline::{MixError, Progress};
use rayon::prelude::*;

use super::{bands, rounded};
use crate::meter::{Meter, OCTAVES, Octaves, octave_of};
use crate::numeric::ratio_db;
use crate::{EqPoint, RecoveredTrack, Recovery};

/// An octave that holds less than this of a stem is not corrected,
const FILLED_DB: f32 = -30.0;
/// and none by more than this.
const MOST_CORRECTION_DB: f32 = 4.0;
/// A stem that misses no octave by this much keeps its EQ.
const TOLERANCE_DB: f32 = 0.4;

impl Recovery {
    /// [`settings`](Self::settings), corrected by mixing with them once. `recording` is the one
    /// that was reversed.
    #[doc(hidden)]
    pub fn rehearsed_settings(
        &self,
        recording: &Recording,
        progress: Progress,
    ) -> Result<(MixSettings, Vec<TrackSettings>), MixError> {
        let (mix, mut tracks) = self.settings();
        let stems = dry_stems(recording, mix, &tracks, progress)?;
        let excess_lu =
            |settings: &TrackSettings, lufs: Option<f32>| Some(lufs? - settings.level_lu?);
        let excesses = Vec::from_iter(
            tracks
                .iter()
                .zip(&stems)
                .filter_map(|(settings, stem)| excess_lu(settings, stem.0)),
        );
        let mean_lu = excesses.iter().sum::<f32>() / excesses.len() as f32;
        for ((settings, (lufs, octaves)), track) in tracks.iter_mut().zip(stems).zip(&self.tracks) {
            let Some(excess_lu) = excess_lu(settings, lufs) else {
                continue;
            };
            settings.level_lu = settings
                .level_lu
                .map(|level_lu| rounded(level_lu + mean_lu - excess_lu));
            if let Some(curve) = corrected(track, &octaves) {
                settings.eq = bands::imitate(&curve, &self.master.eq);
            }
        }
        Ok((mix, tracks))
    }
}

/// What two passes make of each track, before the reverb.
fn dry_stems(
    recording: &Recording,
    mix: MixSettings,
    tracks: &[TrackSettings],
    progress: Progress,
) -> Result<Vec<(Option<f32>, Octaves)>, MixError> {
    let meter = |_| Meter::new(2, recording.sample_rate_hz().into());
    let mut meters = Vec::from_iter(recording.tracks.iter().map(meter));
    rehearse(recording, mix, tracks, progress, |stems| {
        let pairs = meters.par_iter_mut().zip(stems);
        pairs.for_each(|(meter, stem)| meter.add(stem));
    })?;
    Ok(meters.into_iter().map(Meter::finish).collect())
}

/// The track's curve, moved by what the `played` stem lacks in each octave.
fn corrected(track: &RecoveredTrack, played: &Octaves) -> Option<Vec<EqPoint>> {
    let [wanted_db, played_db] = [&track.octaves, played]
        .map(|octaves| octaves.map(|energy| ratio_db(energy, octaves.iter().sum())));
    let lacks_db: [f32; OCTAVES] =
        std::array::from_fn(
            |octave| match wanted_db[octave].min(played_db[octave]) > FILLED_DB {
                true => (wanted_db[octave] - played_db[octave])
                    .clamp(-MOST_CORRECTION_DB, MOST_CORRECTION_DB),
                false => 0.0,
            },
        );
    let point = |point: &EqPoint| {
        let place = octave_of(point.frequency_hz.into()) as f32;
        let near = (0_u8..)
            .zip(lacks_db)
            .map(|(octave, db)| (1.0 - (place - f32::from(octave)).abs()).max(0.0) * db);
        EqPoint {
            gain_db: point.gain_db + near.sum::<f32>(),
            ..*point
        }
    };
    lacks_db
        .iter()
        .any(|db| db.abs() > TOLERANCE_DB)
        .then(|| track.eq.iter().map(point).collect())
}
