//! Gives back the loudness that compression and EQ take, so that the balance holds after them.
//!
//! The loss is predicted from the settings, which is right from the first sample. Feedback then
//! checks the prediction against the processed track, and corrects what it missed.

use super::Context;
use crate::dsp::smoothing::{Average, approach};
use crate::saved::{stored_as, v2};
use crate::time::HOP_S;
use crate::units::{db_to_power, power_ratio, power_to_db};

/// Much faster, and the feedback would undo the compression.
const HORIZON_S: f32 = 15.0;
/// The prediction counts for this much evidence, so the first note cannot overrule it.
const TRUST_S: f32 = 1.0;
/// One hop counts for at most this many of ordinary loudness, so no accident dominates.
const MOST_WEIGHT: f32 = 20.0;
/// No drum has a hop this far over its usual level. A level that rests on less playing has just been replaced.
const ACCIDENT: f32 = power_ratio(18.0);
const NEW_S: f32 = 0.1;
const TOLERANCE_DB: f32 = 0.1;
/// A track that the filters all but remove was rumble, and is not brought back.
const MOST_CORRECTION_DB: f32 = 6.0;
/// What is given back raises the rests too, so no more is learned than this.
const MOST_RAISE_DB: f32 = 4.0;

const GLIDE: f32 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Makeup {
    /// The processed power with the predicted loss made up, over the input's power.
    kept: Average,
    correction_db: f32,
}

stored_as!(Makeup => v2::Makeup { kept, correction_db });

impl Makeup {
    /// Checks one hop of playing, during which a loss of `predicted_db` was expected.
    pub fn check(&mut self, context: &Context, predicted_db: f32) {
        let features = context.features;
        let usual_power = features.level.power;
        // Most of what a tom loses is the rest of the kit, which is not to be given back.
        if features.hop_power <= 0.0 || usual_power <= 0.0 || context.targets.part.style.spill {
            return;
        }
        let mut most_weight = MOST_WEIGHT;
        // What the tamer takes off an accident says nothing of what it takes off the playing.
        if context.stages().tame {
            if features.heard_s() < NEW_S {
                *self = Self::default();
                return;
            } else if features.hop_power > ACCIDENT * usual_power {
                return;
            }
            most_weight = ACCIDENT;
        }
        if self.kept.get().is_none() {
            self.kept = Average::of(1.0, TRUST_S);
        }
        let kept = features.processed_power / features.hop_power * db_to_power(predicted_db);
        // A hop counts as it is heard, which is after the ride.
        let heard_power = features.hop_power * db_to_power(context.targets.cue.ride_db);
        let weight_s = HOP_S * (heard_power / usual_power).min(most_weight);
        self.kept.add(kept.min(100.0), weight_s, HORIZON_S);
        let missed_db = -power_to_db(self.kept.value());
        let target_db = missed_db - missed_db.clamp(-TOLERANCE_DB, TOLERANCE_DB);
        approach(&mut self.correction_db, target_db.min(MOST_RAISE_DB), GLIDE);
    }

    pub fn correction_db(&self) -> f32 {
        self.correction_db
            .clamp(-MOST_CORRECTION_DB, MOST_CORRECTION_DB)
    }
}
