//! Moves a track's filters to where the controller wants them, never fast enough to click.

use super::{EqControls, EqualiserStage, FilterControl};
use crate::dsp::smoothing::{approach, ease, slew};
use crate::messages::CUTS;
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::status::{EqCut, EqStatus, TrackStatus};
use crate::time::SLOW_GLIDE_PER_HOP;
use crate::units::db_to_gain;

/// With the skirts of the other two, no frequency loses more than 6 dB.
const DEEPEST_CUT_DB: f32 = 5.4;
/// About an octave wide.
const CUT_Q: f32 = 1.4;
/// With the tone stage, the cuts give way to one dip that is twice as wide, and this much as deep.
const DIP_Q: f32 = 0.7;
const DIP_DEPTH: f32 = 0.6;
/// A lower corner of the user's means that there is to be no high-pass.
const LOWEST_CORNER_HZ: f32 = 10.0;

#[derive(Clone, Copy, Debug, Default)]
struct Bell {
    frequency_hz: f32,
    q: f32,
    depth_db: f32,
}

impl Bell {
    /// How much more loudness it takes than a cut an octave wide.
    fn widening(&self) -> f32 {
        (CUT_Q / self.q.max(DIP_Q)).sqrt()
    }
}

/// Where the filters are, or where they should be.
#[derive(Clone, Copy, Debug, Default)]
pub struct EqualiserRule {
    high_pass: FilterControl,
    cuts: [Bell; CUTS],
}

impl EqualiserRule {
    fn is_filtering(&self) -> bool {
        self.high_pass.depth > 0.0 || self.cuts.iter().any(|cut| cut.depth_db > 0.0)
    }

    fn wanted(context: &Context) -> Self {
        let (mut wanted, own) = (Self::automatic(context), &context.settings.eq);
        if own.has_bands() {
            wanted.cuts = Default::default();
        }
        if let Some(frequency_hz) = own.high_pass_hz {
            wanted.high_pass.frequency_hz = frequency_hz;
            wanted.high_pass.depth = f32::from(frequency_hz >= LOWEST_CORNER_HZ);
        }
        wanted
    }

    fn automatic(context: &Context) -> Self {
        let (conditions, eq) = (context.conditions, &context.targets.eq);
        let full_db = conditions.style.eq_db * conditions.mix.eq_amount;
        let mut wanted = Self::default();
        if !context.features.is_music() || !context.stages().eq || full_db <= 0.0 {
            return wanted;
        }
        let (q, scale) = match context.stages().tone {
            true => (DIP_Q, DIP_DEPTH),
            false => (CUT_Q, 1.0),
        };
        wanted.cuts = eq.cuts.map(|cut| Bell {
            frequency_hz: cut.frequency_hz(),
            q,
            depth_db: match cut.frequency_hz() < 0.4 * conditions.sample_rate_hz {
                true => scale * (cut.demand * full_db).min(DEEPEST_CUT_DB),
                false => 0.0,
            },
        });
        if let Some([lowest_hz, highest_hz]) = context.targets.part.style.high_pass_hz
            && eq.high_pass_hz > 0.0
        {
            wanted.high_pass = FilterControl {
                frequency_hz: eq.high_pass_hz.max(lowest_hz).min(highest_hz),
                depth: 1.0,
                ..FilterControl::default()
            };
        }
        wanted
    }
}

impl InsertRule for EqualiserRule {
    type Stage = EqualiserStage;

    fn is_in(&self, context: &Context) -> bool {
        let is_automatic = context.stages().eq && context.conditions.style.eq_db > 0.0;
        is_automatic || context.settings.eq.high_pass_hz.is_some() || self.is_filtering()
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let wanted = Self::wanted(context);
        if at_once {
            *self = wanted;
            return;
        }
        let high_pass = &mut self.high_pass;
        if wanted.high_pass.depth > 0.0 {
            let is_out = high_pass.depth == 0.0;
            let glide = if is_out { 1.0 } else { SLOW_GLIDE_PER_HOP };
            approach(
                &mut high_pass.frequency_hz,
                wanted.high_pass.frequency_hz,
                glide,
            );
        }
        slew(
            &mut high_pass.depth,
            wanted.high_pass.depth,
            SLOW_GLIDE_PER_HOP,
        );
        for (cut, wanted) in self.cuts.iter_mut().zip(wanted.cuts) {
            if cut.depth_db == 0.0 {
                (cut.frequency_hz, cut.q) = (wanted.frequency_hz, wanted.q);
            }
            let is_tuned = (cut.frequency_hz, cut.q) == (wanted.frequency_hz, wanted.q);
            let depth_db = if is_tuned { wanted.depth_db } else { 0.0 };
            approach(&mut cut.depth_db, depth_db, SLOW_GLIDE_PER_HOP);
        }
    }

    fn loss_db(&self, context: &Context) -> Option<f32> {
        let cuts = self.cuts.iter().zip(&context.targets.eq.cuts);
        self.is_filtering().then(|| {
            cuts.map(|(bell, cut)| bell.depth_db * cut.loss_per_db * bell.widening())
                .sum()
        })
    }

    fn controls(&self, _: &Context) -> EqControls {
        EqControls {
            high_pass: FilterControl {
                depth: ease(self.high_pass.depth),
                ..self.high_pass
            },
            cuts: self.cuts.map(|cut| FilterControl {
                frequency_hz: cut.frequency_hz,
                q: cut.q,
                depth: match cut.depth_db > 0.0 {
                    true => 1.0 - db_to_gain(-cut.depth_db),
                    false => 0.0,
                },
            }),
        }
    }

    fn describe(&self, _: &Context, _: &EqualiserStage, _: usize, status: &mut TrackStatus) {
        status.eq = EqStatus {
            high_pass_hz: (self.high_pass.depth > 0.5).then_some(self.high_pass.frequency_hz),
            cuts: self.cuts.map(|cut| EqCut {
                frequency_hz: cut.frequency_hz,
                gain_db: 0.0 - cut.depth_db,
                q: cut.q,
            }),
            ..status.eq
        };
    }
}
