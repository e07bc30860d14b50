//! Moves a track's bands to the tone that the controller wants, or to the user's own.

use super::{Bands, ToneStage};
use crate::dsp::smoothing::slew;
use crate::measure::timbre::{BANDS, band_hz, k_weights};
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::settings::OwnEq;
use crate::status::TrackStatus;
use crate::units::power_to_db;

/// How far a gain moves in a hop, and a frequency or a Q, as a factor. Faster would be heard to zip.
const GAIN_STEP_DB: f32 = 0.4;
const TUNING_STEP: f32 = 1.04;
/// At full amount, the correction is this much deeper than the fault's excess.
const MOST_SCALE: f32 = 1.4;

#[derive(Clone, Copy, Debug)]
pub struct ToneRule {
    bands: Bands,
    /// The K-weighting of each octave, without the bands and with them.
    weights: [[f32; 2]; BANDS],
    /// The loudness that they take of the timbre, as it stood when they last moved or the round began.
    loss_db: f32,
}

impl Default for ToneRule {
    fn default() -> Self {
        Self {
            bands: Bands::default(),
            weights: k_weights().map(|weight| [weight; 2]),
            loss_db: 0.0,
        }
    }
}

impl ToneRule {
    fn has_gain(&self) -> bool {
        self.bands.iter().any(|band| band.gain_db != 0.0)
    }
}

fn wanted(context: &Context) -> Bands {
    if context.settings.eq.has_bands() {
        return context.settings.eq.bands();
    }
    let mut bands = OwnEq::default().bands();
    if context.stages().tone && context.features.is_music() {
        let amount = context.conditions.mix.tone_amount;
        let scale = (2.0 * amount).min(1.0 + (2.0 * amount - 1.0).max(0.0) * (MOST_SCALE - 1.0));
        for (band, gain_db) in bands.iter_mut().zip(context.targets.tone_db) {
            band.gain_db = scale * gain_db;
        }
    }
    bands
}

impl InsertRule for ToneRule {
    type Stage = ToneStage;

    fn learn(&mut self, context: &Context) {
        let shares = context.features.character.timbre.shares();
        let [before, after] = (shares.into_iter().zip(self.weights))
            .fold([0.0; 2], |sums, (share, weights)| {
                [0, 1].map(|side| sums[side] + share * weights[side])
            });
        self.loss_db = power_to_db(before) - power_to_db(after);
    }

    fn is_in(&self, context: &Context) -> bool {
        context.stages().tone || context.settings.eq.has_bands() || self.has_gain()
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let wanted = wanted(context);
        if wanted == self.bands && !at_once {
            return;
        }
        let towards = |from: f32, to: f32| to.max(from / TUNING_STEP).min(from * TUNING_STEP);
        for (band, wanted) in self.bands.iter_mut().zip(wanted) {
            let mut next = wanted;
            if !at_once {
                next.gain_db = band.gain_db;
                slew(&mut next.gain_db, wanted.gain_db, GAIN_STEP_DB);
            }
            if !at_once && band.gain_db != 0.0 {
                next.frequency_hz = towards(band.frequency_hz, wanted.frequency_hz);
                next.q = towards(band.q, wanted.q);
            }
            *band = next;
        }
        self.weights = self.weights.map(|[without, _]| [without; 2]);
        let rate_hz = context.conditions.sample_rate_hz;
        for band in self.bands.iter().filter(|band| band.gain_db != 0.0) {
            let power_gain = band.power_gain(rate_hz);
            for (octave, [_, with]) in self.weights.iter_mut().enumerate() {
                *with *= power_gain(band_hz(octave));
            }
        }
        self.learn(context);
    }

    fn loss_db(&self, context: &Context) -> Option<f32> {
        (self.has_gain() && context.features.has_timbre()).then_some(self.loss_db)
    }

    fn controls(&self, _: &Context) -> Bands {
        self.bands
    }

    fn describe(&self, _: &Context, _: &ToneStage, _: usize, status: &mut TrackStatus) {
        status.eq.bands = self.bands;
    }
}
