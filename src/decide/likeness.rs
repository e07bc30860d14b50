//! How closely one spectrum's changes follow another's.
//!
//! A room scrambles phases, but every partial that comes and goes in a source still comes and goes in
//! its spill. Players share the beat and the chords, and little of that fine pattern. So each bin's
//! usual level and each moment's overall level are taken out, and what is left is correlated.

use fearless_simd::prelude::*;

use crate::dsp::lanes::{LANES, Lanes, Vector, log2};
use crate::dsp::smoothing::Average;
use crate::measure::WAVE_GROUPS;
use crate::time::ROUND_S;
use crate::units::power_ratio;

/// The power in each bin, up to about 3 kHz.
pub type Powers = [Lanes; WAVE_GROUPS];

/// What lies this far under a bin's usual level is mostly other things, and is flattened.
const FLOOR: f32 = power_ratio(-13.0);

/// How far back the usual levels look, and the correlation.
const HORIZONS_S: [f32; 2] = [1.2, 0.8];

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
        let (mut departures, [mut total, mut sum]) =
            (Powers::default(), [Vector::splat(simd, 0.0); 2]);
        for power in powers {
            total += power.load(simd);
        }
        // As shares of the whole, a rest is not swamped by the playing before it.
        let scale = total.reduce_sum().max(1e-30).recip();
        for group in 0..WAVE_GROUPS {
            let (power, usual) = (
                powers[group].load(simd) * scale,
                self.powers[group].load(simd),
            );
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
pub struct Likeness {
    own: Usual,
    other: Usual,
    seen_s: f32,
    correlation: Average,
}

impl Likeness {
    /// Takes in one round's spectra.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, own: &Powers, other: &Powers) {
        self.seen_s = (self.seen_s + ROUND_S).min(HORIZONS_S[0]);
        let ours = self.own.departures(simd, own, ROUND_S / self.seen_s);
        let theirs = self.other.departures(simd, other, ROUND_S / self.seen_s);
        if self.seen_s == ROUND_S {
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
            let weight = (self.own.powers[group].load(simd) * scale).sqrt().sqrt();
            let (a, b) = (ours[group].load(simd), theirs[group].load(simd));
            sums = [
                sums[0] + weight * a * b,
                sums[1] + weight * a * a,
                sums[2] + weight * b * b,
            ];
        }
        let most = (sums[1].reduce_sum() * sums[2].reduce_sum())
            .sqrt()
            .max(1e-9);
        (self.correlation).add(sums[0].reduce_sum() / most, ROUND_S, HORIZONS_S[1]);
    }

    /// Takes in a round in which there was nothing to follow.
    pub fn add_unlike(&mut self) {
        self.correlation.add(0.0, ROUND_S, HORIZONS_S[1]);
    }

    /// Under 0.2 between players who are apart, up to 0.7 between those in one room, and 0.4 to 0.9
    /// between spill and its sources.
    pub fn correlation(&self) -> f32 {
        self.correlation.value()
    }
}
