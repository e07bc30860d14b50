//! A ceiling for each track, far above anything that it has played.
//!
//! It takes a hop or two to notice a surge and cut the gain. Until then the guard holds the track
//! back by itself, where the master's limiter would let it blast, and duck the whole band.

use super::fader::WORKING_LUFS;
use super::{Scene, Track};
use crate::units::db_to_gain;

/// 9 dB over the highest peak so far, since panning and the filters can add 3 dB each.
const OVER_HIGHEST_PEAK: f32 = 2.8;
/// The ceiling is at least this far over the track's loudness, however smooth it has been.
const LEAST_CREST_DB: f32 = 14.0;

/// The ceiling as a level at the track's input, unless its gain is not ours to guess.
pub fn input_ceiling(scene: &Scene, index: usize, track: &Track) -> Option<f32> {
    let (settings, stages) = (&scene.tracks[index], scene.stages(index));
    let character = &scene.features[index].character;
    let is_automatic =
        (stages.preamp || stages.fader) && !settings.manual && settings.fixed_gain_db.is_none();
    (is_automatic && !scene.is_frozen() && !character.level.is_final()).then(|| {
        let least = db_to_gain(WORKING_LUFS + LEAST_CREST_DB - track.plan.fader.gain_db());
        least.max(OVER_HIGHEST_PEAK * character.highest_peak)
    })
}
