//! A ceiling for each track, far above anything that it has played.
//!
//! It takes a hop or two to notice a surge and cut the gain. Until then the guard holds the track
//! back by itself, where the master's limiter would let it blast, and duck the whole band.

use super::Context;
use crate::settings::Learning;
use crate::track::targets::WORKING_LUFS;
use crate::units::db_to_gain;

/// 9 dB over the highest peak so far, since panning and the filters can add 3 dB each.
const OVER_HIGHEST_PEAK: f32 = 2.8;
/// The ceiling is at least this far over the track's loudness, however smooth it has been.
const LEAST_CREST_DB: f32 = 14.0;

/// The ceiling as a level at the track's input, unless its gain is not ours to guess.
pub fn input_ceiling(context: &Context) -> Option<f32> {
    let (settings, stages) = (context.settings, context.stages());
    let character = &context.features.character;
    let is_set = settings.manual || settings.fixed_gain_db.is_some();
    let is_held = context.conditions.mix.learning == Learning::Freeze || character.level.is_final();
    ((stages.preamp || stages.fader) && !is_set && !is_held).then(|| {
        let least = db_to_gain(WORKING_LUFS + LEAST_CREST_DB - context.fader.gain_db());
        least.max(OVER_HIGHEST_PEAK * character.highest_peak)
    })
}
