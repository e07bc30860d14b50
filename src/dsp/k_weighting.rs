//! The K-weighting of ITU-R BS.1770, designed for any sample rate.

use fearless_simd::prelude::*;

use super::filter::{Design, Filter};
use super::lanes::{Frame, LANES, Lanes};
use crate::units::db_to_gain;

const SHELF_HZ: f32 = 1_681.974;
const SHELF_DB: f32 = 3.999_84;
const SHELF_Q: f32 = 0.707_18;
const HIGH_PASS_HZ: f32 = 38.135_5;
const HIGH_PASS_Q: f32 = 0.500_33;
/// The standard's high-pass, which it gives for 48 kHz, has this much gain in its pass band.
const HIGH_PASS_DB: f32 = 0.043_3;

/// The two filters, and the power gain that follows them.
fn design(sample_rate_hz: f32) -> ([Design; 2], f32) {
    let filters = [
        Design::low_shelf(SHELF_HZ, SHELF_Q, db_to_gain(-SHELF_DB), sample_rate_hz),
        Design::high_pass(HIGH_PASS_HZ, HIGH_PASS_Q, sample_rate_hz),
    ];
    (filters, db_to_gain(SHELF_DB + HIGH_PASS_DB).powi(2))
}

/// The weighting's power gain at one frequency.
pub fn power_gain(frequency_hz: f32) -> f32 {
    const REFERENCE_RATE_HZ: f32 = 48_000.0;
    let (filters, gain) = design(REFERENCE_RATE_HZ);
    let gains = filters.map(|filter| filter.power_gain(1.0, frequency_hz, REFERENCE_RATE_HZ));
    gain * gains[0] * gains[1]
}

/// Mean products of a stereo signal's K-weighted channels.
#[derive(Clone, Copy, Debug, Default)]
pub struct StereoPower {
    pub left: f32,
    pub right: f32,
    /// The mean of left times right.
    pub cross: f32,
}

impl StereoPower {
    pub fn total(&self) -> f32 {
        self.left + self.right
    }
}

/// Measures the K-weighted power of eight stereo signals.
#[derive(Clone)]
pub struct PowerMeter {
    filters: [Filter; 2],
    power_gain: f32,
    /// Sums of left², right² and left × right.
    sums: [Lanes; 3],
}

impl PowerMeter {
    pub fn new(sample_rate_hz: f32) -> Self {
        let (designs, power_gain) = design(sample_rate_hz);
        let filters = designs.map(|design| {
            let mut filter = Filter::default();
            (0..LANES).for_each(|lane| filter.set(lane, design));
            filter
        });
        Self {
            filters,
            power_gain,
            sums: Default::default(),
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, frames: &[Frame]) {
        let mut shelf = self.filters[0].start(simd);
        let mut high_pass = self.filters[1].start(simd);
        let [left_sum, right_sum, cross_sum] = &mut self.sums;
        let mut sums = [
            left_sum.load(simd),
            right_sum.load(simd),
            cross_sum.load(simd),
        ];
        for [left, right] in frames {
            let left = high_pass.tick(0, shelf.tick(0, left.load(simd)));
            let right = high_pass.tick(1, shelf.tick(1, right.load(simd)));
            sums = [
                left.mul_add(left, sums[0]),
                right.mul_add(right, sums[1]),
                left.mul_add(right, sums[2]),
            ];
        }
        left_sum.store(sums[0]);
        right_sum.store(sums[1]);
        cross_sum.store(sums[2]);
        self.filters[0].finish(shelf);
        self.filters[1].finish(high_pass);
    }

    /// Each lane's power over the `frames` frames since the last call.
    pub fn take(&mut self, frames: usize) -> [StereoPower; LANES] {
        self.filters.iter_mut().for_each(Filter::flush);
        let [left, right, cross] = std::mem::take(&mut self.sums);
        let scale = self.power_gain / frames as f32;
        std::array::from_fn(|lane| StereoPower {
            left: left[lane] * scale,
            right: right[lane] * scale,
            cross: cross[lane] * scale,
        })
    }

    pub fn clear(&mut self) {
        self.filters.iter_mut().for_each(Filter::clear);
        self.sums = Default::default();
    }

    pub fn is_at_rest(&self) -> bool {
        self.filters.iter().all(Filter::is_at_rest)
    }
}
