//! Whether a track sits on DC.

use super::input::Reading;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};
use crate::time::HOP_S;

const HORIZON_S: f32 = 4.0;
/// Less than −80 dBFS is harmless at any gain that the mixer gives.
const LEAST: f32 = 1e-4;
/// Part of a cycle of bass leaves a mean too, which shrinks with time. Over one second, DC is what
/// exceeds this share of the RMS.
const SHARE_OVER_A_SECOND: f32 = 0.04;
const SOONEST_S: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    means: [Average; 2],
    mean_square: Average,
    /// Its size, or 0 if none was found. A fault that has shown itself is not forgotten.
    found: f32,
}

stored_as!(Offset => v2::Offset { means, mean_square, found });

impl Offset {
    pub fn add(&mut self, reading: &Reading) {
        self.mean_square.add(reading.mean_square, HOP_S, HORIZON_S);
        for (mean, value) in self.means.iter_mut().zip(reading.means) {
            mean.add(value, HOP_S, HORIZON_S);
        }
        let size = |side: usize| self.means[side].value().abs();
        let (size, heard_s) = (size(0).max(size(1)), self.mean_square.weight_s());
        let bound = SHARE_OVER_A_SECOND / heard_s;
        let is_evident = heard_s >= SOONEST_S
            && size > LEAST
            && size * size > bound * bound * self.mean_square.value();
        if is_evident || self.found > 0.0 {
            self.found = size.clamp(LEAST, 1.0);
        }
    }

    pub fn found(&self) -> f32 {
        self.found
    }
}
