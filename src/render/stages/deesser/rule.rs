//! Sets a voice's de-esser against the voice's own loudness.

use super::{CORNER_HZ, Deesser, Deessing};
use crate::dsp::smoothing::approach;
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::status::TrackStatus;
use crate::time::GLIDE_PER_HOP;
use crate::units::db_to_power;

/// A sibilant stands out if the detector hears it this near the voice's loudness. Those of finished
/// vocals lie just about there.
const THRESHOLD_LU: f32 = -13.0;
/// The slope at half amount is 5:1. Over it, the threshold comes down by up to this much.
const SLOPE: f32 = 0.8;
const FURTHER_LU: f32 = 6.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct DeesserRule {
    slope: f32,
}

impl InsertRule for DeesserRule {
    type Stage = Deesser;

    fn is_in(&self, context: &Context) -> bool {
        self.slope > 0.0 || context.targets.part.role.is_voice() && context.stages().deess
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let conditions = context.conditions;
        let has_sibilants = context.targets.part.role.is_voice()
            && context.features.is_music()
            && conditions.sample_rate_hz > 4.0 * CORNER_HZ;
        let slope = match has_sibilants && context.stages().deess {
            true => SLOPE * (2.0 * conditions.mix.deess_amount).min(1.0),
            false => 0.0,
        };
        approach(
            &mut self.slope,
            slope,
            if at_once { 1.0 } else { GLIDE_PER_HOP },
        );
    }

    fn controls(&self, context: &Context) -> Deessing {
        if self.slope == 0.0 {
            return Deessing::default();
        }
        let further_lu = FURTHER_LU * (2.0 * context.conditions.mix.deess_amount - 1.0).max(0.0);
        let voice_lufs = context.input_lufs() - context.makeup_db;
        Deessing {
            threshold: db_to_power(voice_lufs + THRESHOLD_LU - further_lu),
            slope: self.slope,
        }
    }

    fn describe(&self, _: &Context, stage: &Deesser, pair: usize, status: &mut TrackStatus) {
        status.deessed_db = stage.recent_db[pair];
    }
}
