//! What each octave of a track holds besides the performance: noise, and spill.

use super::timbre::BANDS;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};
use crate::time::ROUND_S;

/// The floor falls to a lower spectrum by up to 3 dB, and else creeps up by 0.13 dB. So it settles
/// under all but a few in a hundred, and a moment of silence does not take it far.
const FASTEST_FALL: f32 = 0.5;
const RISE: f32 = 1.03;
/// Less rest than this may be only a breath.
const KNOWN_S: f32 = 3.0 * ROUND_S;
const HORIZON_S: f32 = 10.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Floor {
    /// The least that each band holds while the track plays. Steady noise never goes under it.
    playing: [f32; BANDS],
    /// What each band holds in the rests.
    resting: [Average; BANDS],
}

stored_as!(Floor => v2::Floor { playing, resting });

impl Floor {
    pub fn add_playing(&mut self, band_powers: [f32; BANDS]) {
        for (floor, power) in self.playing.iter_mut().zip(band_powers) {
            *floor = match *floor > f32::MIN_POSITIVE {
                true => power.max(*floor * FASTEST_FALL).min(*floor * RISE),
                false => power,
            };
        }
    }

    pub fn add_resting(&mut self, band_powers: [f32; BANDS]) {
        for (rest, power) in self.resting.iter_mut().zip(band_powers) {
            rest.add(power, ROUND_S, HORIZON_S);
        }
    }

    pub fn band_powers(&self) -> [f32; BANDS] {
        let is_known = f32::from(self.resting[0].weight_s() >= KNOWN_S);
        std::array::from_fn(|band| self.playing[band].max(is_known * self.resting[band].value()))
    }
}
