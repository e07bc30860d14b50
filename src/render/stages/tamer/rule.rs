//! Sets the highest peak that a track may have, from how far under the mix it sits.

use std::f32::consts::FRAC_PI_2;

use super::Tamer;
use crate::dsp::compressor::Curve;
use crate::dsp::smoothing::approach;
use crate::messages::blended_lu;
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::status::TrackStatus;
use crate::time::{GLIDE_PER_HOP, SLOW_GLIDE_PER_HOP};
use crate::units::power_to_db;

/// A mix at −14 LUFS has 13 dB of room for its peaks, and the rest of the band needs some of that.
const OVER_MIX_DB: f32 = 10.5;
/// Over half amount, the ceiling comes down by up to this much.
const FURTHER_DB: f32 = 4.0;
/// A track that is most of the mix keeps peaks this far over its own loudness.
const LEAST_CREST_DB: f32 = 12.0;
/// The ceiling of a track whose level is not known.
const OUT_OF_REACH_DB: f32 = 100.0;
/// With no look-ahead, the knee rounds off the first cycle. The stroke's body is back at once.
const ATTACK_S: f32 = 0.0;
const RELEASE_S: f32 = 0.025;

#[derive(Clone, Copy, Debug, Default)]
pub struct TamerRule {
    slope: f32,
    /// The ceiling, over the track's own loudness.
    crest_db: f32,
}

impl InsertRule for TamerRule {
    type Stage = Tamer;

    fn is_in(&self, context: &Context) -> bool {
        self.slope > 0.0 || context.stages().tame
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let (targets, amount) = (context.targets, context.conditions.mix.tame_amount);
        let is_on = context.stages().tame;
        let usual_lufs = context.features.character.usual_lufs;
        let level_lu = blended_lu(
            targets.level_lu,
            usual_lufs,
            context.conditions.mix.own_balance,
        ) + context.settings.offset_db;
        // Live, the master gain makes room for a band that plays up.
        let played_up_db = match context.features.character.is_final {
            true => 0.0,
            false => targets.cue.band_db.max(0.0),
        };
        // Panning raises the nearer side.
        let panned_db = power_to_db(1.0 + (FRAC_PI_2 * targets.position().abs()).sin());
        let crest_db = (targets.mix_lu + OVER_MIX_DB - level_lu - panned_db).max(LEAST_CREST_DB)
            + played_up_db
            - FURTHER_DB * (2.0 * amount - 1.0).max(0.0);
        let glide = |share| if at_once { 1.0 } else { share };
        let is_out = self.slope == 0.0 || !context.features.is_music();
        approach(
            &mut self.crest_db,
            crest_db,
            if is_out { 1.0 } else { glide(GLIDE_PER_HOP) },
        );
        let slope = f32::from(is_on) * (2.0 * amount).min(1.0);
        approach(&mut self.slope, slope, glide(SLOW_GLIDE_PER_HOP));
    }

    /// What it takes cannot be foreseen, and is left to the makeup's feedback.
    fn loss_db(&self, context: &Context) -> Option<f32> {
        (self.slope > 0.0 && context.features.is_music()).then_some(0.0)
    }

    fn controls(&self, context: &Context) -> Curve {
        Curve {
            threshold_db: match context.features.is_music() {
                true => context.input_lufs() - context.makeup_db + self.crest_db,
                false => OUT_OF_REACH_DB,
            },
            slope: self.slope,
            attack_s: ATTACK_S,
            release_s: RELEASE_S,
        }
    }

    fn describe(&self, _: &Context, stage: &Tamer, pair: usize, status: &mut TrackStatus) {
        status.tamed_db = stage.recent_db[pair];
    }
}
