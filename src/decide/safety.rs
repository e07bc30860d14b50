//! Feedback-safe: keeps the total gain from the inputs to the output under a bound.
//!
//! A loop through loudspeakers and microphones is stable while its gain stays under one at every
//! frequency. Compression, EQ and the limiter only ever cut, so it is enough to bound the sum of the
//! strips' gains, which hold the pre-amp, fader, makeup, pan law and master.

use crate::controls::{MasterControls, StripControls};
use crate::measure::Features;
use crate::time::HOP_S;
use crate::units::{db_to_gain, gain_to_db};

/// The cut deepens at once, as it must, and lets go at this rate.
const RELEASE_DB_PER_S: f32 = 12.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Safety {
    pub cut_db: f32,
    /// Whether it changed any control in the last hop.
    pub is_at_work: bool,
}

impl Safety {
    pub fn enforce(
        &mut self,
        bound_db: Option<f32>,
        features: &[Features],
        strips: &mut [StripControls],
        master: &mut MasterControls,
    ) {
        self.cut_db = (self.cut_db - RELEASE_DB_PER_S * HOP_S).max(0.0);
        if let Some(bound_db) = bound_db {
            let (mut total, mut plain_total) = (0.0, 0.0);
            for (strip, features) in strips.iter_mut().zip(features) {
                // An input with nothing on it is closed, so that it takes no share of the gain.
                if !features.has_signal {
                    strip.matrix = Default::default();
                }
                let [to_left, to_right] = strip.matrix.map(|[a, b]| a.abs() + b.abs());
                total += to_left.max(to_right);
                plain_total += f32::from(features.has_signal) * strip.plain_gain;
            }
            self.cut_db = self.cut_db.max(gain_to_db(total) - bound_db);
            if master.limiter_depth == 1.0 {
                let room = db_to_gain(bound_db) * (1.0 - master.mix_gain);
                master.plain_gain = master.plain_gain.min(room / plain_total.max(1.0));
            }
        }
        self.is_at_work = bound_db.is_some() || self.cut_db > 0.0;
        if self.cut_db > 0.0 {
            let scale = db_to_gain(-self.cut_db);
            for strip in strips {
                strip
                    .matrix
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|gain| *gain *= scale);
            }
        }
    }
}
