//! Sets a track's expander between its spill and its playing, if there is spill and room between.

use super::{Expander, Expansion};
use crate::dsp::key_filter::VOICE_KEY_HZ;
use crate::dsp::smoothing::{approach, fraction};
use crate::preset::ExpanderStyle;
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::render::steady::steadying;
use crate::status::{ExpanderStatus, TrackStatus};
use crate::time::GLIDE_PER_HOP;
use crate::units::{db_to_gain, db_to_power, gain_to_db, lufs_to_power, power_ratio, power_to_db};

/// A drum must be caught in its first cycle. A voice's detector is slower, to ride over the drums
/// in its spill.
const DRUM_DETECTOR_S: f32 = 0.002;
const VOICE_DETECTOR_S: f32 = 0.015;
/// A drum is told from its spill by its own low end.
const DRUM_KEY_HZ: f32 = 5.0;
/// A drum whose rests are quieter than this, against its hardest stroke, is a sample, or as good.
const CLEAN_DRUM_DB: f32 = -56.0;
/// A tom that is played in fills opens at least this far over the usual peak of the rest of the kit.
const OVER_KIT_DB: f32 = 8.5;
const CLOSE_RUN_SHARE: f32 = 0.7;

/// Until that is known, one that has heard only spill opens this far over the loudest of it.
const OVER_UNSTRUCK_DB: f32 = 9.0;
/// A voice's threshold lies 6 dB over the spill that the other tracks lead it to expect. So it rises
/// for a snare stroke, and is low again for a soft consonant.
const OVER_SPILL: f32 = power_ratio(6.0);
/// It is at least this far over the usual rest, and within these distances under the singing.
const OVER_RESTS_DB: f32 = 1.0;
const UNDER_SINGING_DB: [f32; 2] = [18.0, 8.0];
/// How far a voice stands over its rests. The expander comes in between the first two, where it
/// begins to tell them apart, and is left out past the third, where there is no spill to hear.
const CONTRASTS_DB: [f32; 3] = [11.0, 14.0, 40.0];
/// More, and breaths and ghost notes that it misses would be lost.
const DEEPEST_DB: f32 = 20.0;
/// An expander that is told of an entry is open within about 50 ms.
const OPENING_GLIDE: f32 = 0.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct ExpanderRule {
    expansion: Expansion,
    range_db: f32,
}

impl InsertRule for ExpanderRule {
    type Stage = Expander;

    fn is_in(&self, context: &Context) -> bool {
        self.expansion.depth > 0.0
            || context.targets.part.style.expander.is_some() && context.stages().expand
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let style = (context.targets.part.style.expander).filter(|_| context.stages().expand);
        self.range_db = 0.0;
        if let Some((style, (threshold, share))) =
            style.and_then(|style| Some((style, threshold(context, style)?)))
        {
            // Compression raises the rests against the playing, and half of that is taken back too.
            let raised_db = steadying(context).map_or(0.0, |compression| compression.loss_db());
            let full_db = (style.range_db + raised_db) * context.conditions.mix.expander_amount;
            self.range_db = share * full_db.min(DEEPEST_DB);
            let rise_db = context.bounds.map_or(0.0, |bounds| bounds.rise_db);
            self.expansion.threshold = threshold * db_to_power(rise_db);
            (self.expansion.detector_s, self.expansion.key_hz) = match style.under_top_db {
                Some(_) => (DRUM_DETECTOR_S, DRUM_KEY_HZ),
                None => (VOICE_DETECTOR_S, VOICE_KEY_HZ),
            };
        }
        let is_due = context.targets.cue.may_play && self.expansion.detector_s == VOICE_DETECTOR_S;
        let (depth, glide) = match is_due || self.range_db == 0.0 {
            true => (0.0, OPENING_GLIDE),
            false => (1.0 - db_to_gain(-self.range_db), GLIDE_PER_HOP),
        };
        approach(
            &mut self.expansion.depth,
            depth,
            if at_once { 1.0 } else { glide },
        );
    }

    fn controls(&self, _: &Context) -> Expansion {
        self.expansion
    }

    fn describe(&self, _: &Context, stage: &Expander, pair: usize, status: &mut TrackStatus) {
        let closed = (1.0 - stage.opening[pair]).max(0.0);
        status.expander = ExpanderStatus {
            range_db: self.range_db,
            reduction_db: 0.0 - gain_to_db(1.0 - closed * self.expansion.depth),
        };
    }
}

/// The power that should open it, and how much of its range to use, unless it should be out.
fn threshold(context: &Context, style: ExpanderStyle) -> Option<(f32, f32)> {
    let contrast = &context.features.character.contrast;
    let (top, targets) = (contrast.top(), context.targets);
    let is_played_in_fills = targets.part.style.spill && !targets.is_in_groove;
    if let Some((kit, under_top_db)) =
        (contrast.usual_peak().filter(|_| is_played_in_fills)).zip(style.under_top_db)
    {
        let threshold = (kit * db_to_power(OVER_KIT_DB)).max(top * db_to_power(-under_top_db));
        // Strokes that barely stand out may be missed, and would leap out of a deep gate.
        let is_close_run = (threshold..threshold * db_to_power(OVER_KIT_DB)).contains(&top);
        let share = if is_close_run { CLOSE_RUN_SHARE } else { 1.0 };
        return (kit > top * db_to_power(CLEAN_DRUM_DB)).then_some((threshold, share));
    } else if targets.is_unstruck && top > 0.0 {
        return Some((top * db_to_power(OVER_UNSTRUCK_DB), 1.0));
    }
    // Where the track is ridden up, it is playing that much under what was learned.
    let (cue, usual_lufs) = (&context.targets.cue, context.features.character.usual_lufs);
    let ride_db =
        f32::from(context.features.character.is_final) * (usual_lufs - cue.input_lufs()).max(0.0);
    let resting = contrast
        .resting()
        .filter(|_| cue.is_music && !context.targets.is_clean)?;
    if let Some(under_top_db) = style.under_top_db {
        let has_spill = resting > contrast.top() * db_to_power(CLEAN_DRUM_DB);
        return has_spill.then(|| (contrast.top() * db_to_power(-under_top_db - ride_db), 1.0));
    }
    let contrast_db = power_to_db(lufs_to_power(usual_lufs) / resting);
    let singing = contrast.playing() * db_to_power(-ride_db);
    let least = singing * db_to_power((OVER_RESTS_DB - contrast_db).min(-UNDER_SINGING_DB[0]));
    let most = singing * db_to_power(-UNDER_SINGING_DB[1]);
    let expected = OVER_SPILL * contrast.spill(context.features.others_envelope);
    let share = fraction(contrast_db, CONTRASTS_DB[0], CONTRASTS_DB[1]);
    (contrast_db < CONTRASTS_DB[2]).then(|| (expected.max(least).min(most), share))
}
