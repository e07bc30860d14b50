//! How closely one spectrum's changes follow another's.
//!
//! A room scrambles phases, but every partial that comes and goes in a source still comes and goes in
//! its spill. Players share the beat and the chords, and little of that fine pattern. So each bin's
//! usual level and each moment's overall level are taken out, and what is left is correlated.

use fearless_simd::prelude::*;

use crate::dsp::lanes::{LANES, Lanes, Vector, log2};
use crate::track::WAVE_GROUPS;

/// The power in each bin, up to about 3 kHz.
pub type Powers = [Lanes; WAVE_GROUPS];

/// What lies 13 dB under a bin's usual level is mostly other things, and is flattened.
const FLOOR: f32 = 0.05;

/// What is usual in one of the two spectra.
#[derive(Clone, Copy, Default)]
struct Usual {
    powers: Powers,
    logs: Powers,
}

impl Usual {
    /// Takes in `powers` by `share`, and returns how they depart from what was usual.
    #[inline(always)]
    fn departures<S: Simd>(&mut self, simd: S, powers: &Powers, share: f32) -> Powers {
        let (mut departures, mut sum) = (Powers::default(), Vector::splat(simd, 0.0));
        for group in 0..WAVE_GROUPS {
            let (power, usual) = (powers[group].load(simd), self.powers[group].load(simd));
            let usual = (power - usual).mul_add(share, usual);
            self.powers[group].store(usual);
            let departure = log2(usual.mul_add(FLOOR, power) + 1e-30) - self.logs[group].load(simd);
            self.logs[group].add(departure * share);
            departures[group].store(departure);
            sum += departure;
        }
        let overall = sum.reduce_sum() / (WAVE_GROUPS * LANES) as f32;
        for departure in &mut departures {
            departure.add(Vector::splat(simd, -overall));
        }
        departures
    }
}

#[derive(Clone, Copy, Default)]
pub struct Echo {
    own: Usual,
    other: Usual,
    /// Means of the departures' product, and of each one's square.
    means: [f32; 3],
    pub spectra: f32,
}

impl Echo {
    /// Takes in one round, and remembers about `horizon` of them.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, own: &Powers, other: &Powers, horizon: f32) {
        self.spectra += 1.0;
        let share = self.spectra.min(horizon).recip();
        let ours = self.own.departures(simd, own, share);
        let theirs = self.other.departures(simd, other, share);
        if self.spectra == 1.0 {
            return;
        }
        let zero = Vector::splat(simd, 0.0);
        let mut strongest = zero;
        for usual in &self.own.powers {
            strongest = strongest.max(usual.load(simd));
        }
        let (scale, mut sums) = (strongest.reduce_max().max(1e-30).recip(), [zero; 3]);
        for group in 0..WAVE_GROUPS {
            // The bins where the track lives count somewhat more.
            let weight = (self.own.powers[group].load(simd) * scale)
                .sqrt()
                .sqrt()
                .sqrt();
            let (a, b) = (ours[group].load(simd), theirs[group].load(simd));
            sums = [
                sums[0] + weight * a * b,
                sums[1] + weight * a * a,
                sums[2] + weight * b * b,
            ];
        }
        for (mean, sum) in self.means.iter_mut().zip(sums) {
            *mean += (sum.reduce_sum() - *mean) * share;
        }
    }

    /// About 0.1 or less between players, and 0.3 to 0.9 between spill and its sources.
    pub fn correlation(&self) -> f32 {
        self.means[0] / (self.means[1] * self.means[2]).sqrt().max(1e-9)
    }
}
