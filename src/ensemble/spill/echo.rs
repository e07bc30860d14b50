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

/// A room can make one bin 8 dB louder than its neighbours, and keeps a tenth of the usual sound going.
const ROOM_SCATTER: f32 = 6.0;
const RINGING: f32 = 0.1;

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
    /// Means of the power that the other spectrum leaves unexplained, and of all of it.
    excess: [f32; 2],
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
        let excess = self.excess_in(simd, own, other);
        for (mean, power) in self.excess.iter_mut().zip(excess) {
            *mean += (power - *mean) * share;
        }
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
            let weight = (self.own.powers[group].load(simd) * scale).sqrt().sqrt();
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

    /// How much of `own` stands far over what `other` would give in the usual way, and all of it.
    #[inline(always)]
    fn excess_in<S: Simd>(&self, simd: S, own: &Powers, other: &Powers) -> [f32; 2] {
        let mut totals = [[0.0; 2]; WAVE_GROUPS];
        for (group, totals) in totals.iter_mut().enumerate() {
            totals[0] = self.own.powers[group].load(simd).reduce_sum();
            totals[1] = self.other.powers[group].load(simd).reduce_sum();
        }
        let (mut excess, mut all) = (Vector::splat(simd, 0.0), Vector::splat(simd, 0.0));
        for group in 0..WAVE_GROUPS {
            // A room's gain is smooth over frequency, and a player's partials are not.
            let around = &totals[group.saturating_sub(1)..WAVE_GROUPS.min(group + 2)];
            let sum = |side: usize| around.iter().map(|totals| totals[side]).sum::<f32>();
            let gain = ROOM_SCATTER * sum(0) / sum(1).max(1e-30);
            let heard = self.other.powers[group]
                .load(simd)
                .mul_add(RINGING, other[group].load(simd));
            excess += (own[group].load(simd) - heard * gain).max(0.0);
            all += own[group].load(simd);
        }
        [excess.reduce_sum(), all.reduce_sum()]
    }

    /// The share of the power that is unexplained: under 0.1 for spill, and 0.4 or more for a singer
    /// with spill on the microphone.
    pub fn excess(&self) -> f32 {
        self.excess[0] / self.excess[1].max(1e-30)
    }

    /// About 0.1 or less between players, and 0.3 to 0.9 between spill and its sources.
    pub fn correlation(&self) -> f32 {
        self.means[0] / (self.means[1] * self.means[2]).sqrt().max(1e-9)
    }
}
