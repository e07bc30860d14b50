//! The auditory filters, which turn a spectrum into a pattern of excitation along the cochlea.
//!
//! A spectrum has one [`Lanes`] for each component, and so holds eight unrelated sounds: successive
//! frames of a recording, or eight tracks at one moment.

use std::f32::consts::{LN_2, LOG2_E, LOG10_2};

use fearless_simd::prelude::*;

use super::scale::erb_hz;
use crate::dsp::lanes::{Lanes, Vector, exp2, log2};

/// The level per ERB at which a filter is symmetrical.
const SYMMETRY_DB: f32 = 51.0;
/// How much the lower skirt's slope falls for each dB above that, at 1 kHz.
const FLATTENING_PER_DB: f32 = 0.35;
const LEAST_SLOPE: f32 = 0.1;
/// A filter ends this many times its centre frequency above that frequency.
const WIDEST_DEVIATION: f32 = 2.0;
/// Beyond this the rounded exponential is under −130 dB. Going on would only reach denormals.
const FARTHEST: f32 = 34.0;

/// The slope of a filter's skirts at a moderate level.
fn slope(centre_hz: f32) -> f32 {
    4.0 * centre_hz / erb_hz(centre_hz)
}

/// How far down the skirt a frequency lies, at a moderate level.
fn distance(centre_hz: f32, frequency_hz: f32) -> f32 {
    slope(centre_hz) * (frequency_hz / centre_hz - 1.0).abs()
}

/// A filter's weights for a run of components.
struct Skirt {
    first: usize,
    weights: Vec<f32>,
}

impl Skirt {
    /// The part of the filter at `centre_hz` that lies at or above `from_hz`, at a moderate level.
    fn new(centre_hz: f32, from_hz: f32, components_hz: &[f32]) -> Self {
        let is_inside = |hz: f32| {
            let reach_hz = from_hz..=centre_hz * (1.0 + WIDEST_DEVIATION);
            reach_hz.contains(&hz) && distance(centre_hz, hz) < FARTHEST
        };
        let inside = components_hz.iter().filter(|&&hz| is_inside(hz));
        let distances = inside.map(|&hz| distance(centre_hz, hz));
        Self {
            first: components_hz
                .iter()
                .position(|&hz| is_inside(hz))
                .unwrap_or(0),
            weights: distances.map(|u| (1.0 + u) * (-u).exp()).collect(),
        }
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, spectrum: &[Lanes]) -> Vector<S> {
        let (weights, last_weights) = self.weights.as_chunks::<4>();
        let (powers, last_powers) = spectrum[self.first..][..self.weights.len()].as_chunks::<4>();
        // Four sums, so that each addition need not wait for the one before.
        let mut sums = [Vector::splat(simd, 0.0); 4];
        for (weights, powers) in weights.iter().zip(powers) {
            for ((sum, weight), power) in sums.iter_mut().zip(weights).zip(powers) {
                *sum = power.load(simd).mul_add(*weight, *sum);
            }
        }
        let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (weight, power) in last_weights.iter().zip(last_powers) {
            sum = power.load(simd).mul_add(*weight, sum);
        }
        sum
    }
}

/// One channel's filter.
struct Filter {
    upper: Skirt,
    /// For each component under the centre, minus its distance in halvings. Its weight depends on
    /// its level.
    lower_exponents: Vec<f32>,
    least_steepness: f32,
}

/// Every channel's filter, for spectra with given components.
pub struct FilterBank {
    /// For each component, the filter that measures the level per ERB around it.
    surroundings: Vec<Skirt>,
    filters: Vec<Filter>,
}

impl FilterBank {
    /// The components' frequencies must rise.
    pub fn new(components_hz: &[f32], channels_hz: &[f32]) -> Self {
        let surrounding = |&hz: &f32| Skirt::new(hz, 0.0, components_hz);
        let filter = |&centre_hz: &f32| {
            let under = components_hz.iter().take_while(|&&hz| hz < centre_hz);
            Filter {
                upper: Skirt::new(centre_hz, centre_hz, components_hz),
                lower_exponents: under.map(|&hz| -LOG2_E * distance(centre_hz, hz)).collect(),
                least_steepness: LEAST_SLOPE / slope(centre_hz),
            }
        };
        Self {
            surroundings: components_hz.iter().map(surrounding).collect(),
            filters: channels_hz.iter().map(filter).collect(),
        }
    }

    /// How steep the lower skirts are for each component of `total`, relative to a moderate level.
    /// Loud components flatten them, and so masking spreads upwards.
    #[inline(always)]
    pub fn steepness<S: Simd>(&self, simd: S, total: &[Lanes], steepness: &mut [Lanes]) {
        let per_db = FLATTENING_PER_DB / slope(1_000.0);
        for (surrounding, steepness) in self.surroundings.iter().zip(steepness) {
            let level_db = log2(surrounding.apply(simd, total)) * (10.0 * LOG10_2);
            steepness.store((level_db - SYMMETRY_DB).mul_add(-per_db, 1.0));
        }
    }

    /// The excitation in one channel from each of several spectra that are heard together.
    #[inline(always)]
    pub fn excite<S: Simd, const N: usize>(
        &self,
        simd: S,
        channel: usize,
        steepness: &[Lanes],
        spectra: [&[Lanes]; N],
    ) -> [Vector<S>; N] {
        let filter = &self.filters[channel];
        let mut sums = [Vector::splat(simd, 0.0); N];
        for (sum, spectrum) in sums.iter_mut().zip(spectra) {
            *sum = filter.upper.apply(simd, spectrum);
        }
        let count = filter.lower_exponents.len();
        let (steepness, spectra) = (
            &steepness[..count],
            spectra.map(|spectrum| &spectrum[..count]),
        );
        for component in 0..count {
            let steepness = steepness[component].load(simd).max(filter.least_steepness);
            let exponent = (steepness * filter.lower_exponents[component]).max(-LOG2_E * FARTHEST);
            let weight = exponent.mul_add(-LN_2, 1.0) * exp2(exponent);
            for (sum, spectrum) in sums.iter_mut().zip(spectra) {
                *sum = spectrum[component].load(simd).mul_add(weight, *sum);
            }
        }
        sums
    }
}
