//! Lowers a voice's highs while they are both loud and all that it holds, as they are in a sibilant.
//!
//! A vowel is left alone however bright it is, since its lows outweigh its highs.

mod rule;

pub use rule::DeesserRule;

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::shape::{SILENCE, Scratch, Stage, fall};
use crate::dsp::filter::{Design, Filter};
use crate::dsp::frame::{Frame, PAIRS, other_side};
use crate::dsp::key_filter::KeyFilter;
use crate::dsp::lanes::{Vector, exp2, log2};
use crate::dsp::ramp::{Line, Position, Ramps};
use crate::dsp::smoothing::share_per_step;
use crate::units::DB_PER_POWER_DOUBLING;

/// The corner of the shelf. A deep cut reaches its full depth two octaves higher.
pub const CORNER_HZ: f32 = 3_200.0;
/// The detector hears less still of a singer's formant, which lies around the corner.
const KEY_HZ: f32 = 3_000.0;
/// Shorter, and the gain would follow the noise that a sibilant is made of.
const DETECTOR_S: f32 = 0.003;
/// It goes by no more than 20 dB over the threshold. More would turn an "s" into a "th".
const MOST_EXCESS: f32 = 100.0;
const BATCH_FRAMES: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Deessing {
    /// The power of the highs, on both sides together, over which it acts.
    threshold: f32,
    /// The reduction for each dB over that.
    slope: f32,
}

/// One frame, as the detector leaves it.
#[derive(Clone, Copy, Default)]
struct Split {
    high: Frame,
    band: Frame,
    /// The power over the corner and under it, on both sides together.
    highs: Frame,
    lows: Frame,
}

#[derive(Default)]
pub struct Deesser {
    sample_rate_hz: f32,
    /// How far the detector moves in a frame.
    share: f32,
    filter: Filter,
    key: KeyFilter,
    threshold: Ramps,
    slope: Ramps,
    /// The power over the corner, and under it. Like the threshold, they are kept divided by `share`.
    powers: [Frame; 2],
    /// The latest reduction, as the base-2 logarithm of a power.
    reduction: Frame,
    recent_db: [f32; PAIRS],
}

impl Deesser {
    /// Splits the `frames`, and tells whether the highs of any voice lead and pass its threshold.
    #[inline(always)]
    fn detect<S: Simd>(
        &mut self,
        simd: S,
        frames: &[Frame],
        threshold: &Line<S>,
        numbers: &[f32],
        splits: &mut [Split],
    ) -> bool {
        let (mut state, mut key) = (self.filter.start(simd), self.key.load(simd));
        let (mut highs, mut lows) = (self.powers[0].load(simd), self.powers[1].load(simd));
        let (keep, mut most_over) = (1.0 - self.share, Vector::splat(simd, 0.0));
        for ((frame, split), &number) in frames.iter().zip(splits).zip(numbers) {
            let input = frame.load(simd);
            let [low, band] = self.filter.split(&mut state, input);
            let high = input - low - band;
            let keyed = key.highs(high);
            highs = keyed.mul_add(keyed, highs * keep);
            lows = low.mul_add(low, lows * keep);
            let [all_highs, all_lows] = [highs + other_side(highs), lows + other_side(lows)];
            most_over = most_over.max(all_highs - all_lows.max(threshold.at(number)));
            split.high.store(high);
            split.band.store(band);
            split.highs.store(all_highs);
            split.lows.store(all_lows);
        }
        self.filter.finish(state);
        self.key.store(key);
        self.powers[0].store(highs);
        self.powers[1].store(lows);
        (most_over.simd_gt(0.0) & self.slope.is_in(simd)).any_true()
    }
}

impl Stage for Deesser {
    type Controls = Deessing;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(_: &Deessing) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        let mut new = Self {
            sample_rate_hz,
            share: share_per_step(sample_rate_hz.recip(), DETECTOR_S),
            ..Self::default()
        };
        for pair in 0..PAIRS {
            (new.filter).set(
                pair,
                Design::notch(CORNER_HZ, FRAC_1_SQRT_2, sample_rate_hz),
            );
            new.key.set(pair, KEY_HZ, sample_rate_hz.recip());
        }
        new
    }

    fn set(&mut self, pair: usize, controls: &Deessing) {
        self.threshold
            .aim(pair, [controls.threshold / self.share; 2]);
        self.slope.aim(pair, [controls.slope; 2]);
        // Otherwise its state would depend on whether other tracks had kept it running.
        if self.slope.starts_at_zero(pair) {
            self.filter.clear_pair(pair);
            self.key.clear(pair);
            for values in self.powers.iter_mut().chain([&mut self.reduction]) {
                values.set_pair(pair, [0.0; 2]);
            }
        }
        fall(
            &mut self.recent_db[pair],
            self.reduction[pair] * DB_PER_POWER_DOUBLING,
        );
    }

    fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.threshold.arrive();
            self.slope.arrive();
        }
        self.filter.flush();
        self.key.flush();
        self.powers
            .iter_mut()
            .for_each(|power| power.flush_below(SILENCE));
    }

    fn is_idle(&self) -> bool {
        self.slope.is_zero()
    }

    /// In one loop, each frame would wait for a long chain of results. So it takes a few at a time
    /// through two, and needs the second only for a sibilant.
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
        let (mut splits, slope) = ([Split::default(); BATCH_FRAMES], self.slope.load(simd, at));
        let threshold = self.threshold.load(simd, at);
        for (frames, numbers) in frames
            .chunks_mut(BATCH_FRAMES)
            .zip(at.numbers().chunks(BATCH_FRAMES))
        {
            self.reduction = Frame::default();
            if !self.detect(simd, frames, &threshold, numbers, &mut splits) {
                continue;
            }
            for ((frame, split), &number) in frames.iter_mut().zip(&splits).zip(numbers) {
                let [both, lows] = [split.highs.load(simd), split.lows.load(simd)];
                let dominance = (both / (lows + SILENCE)).min(MOST_EXCESS);
                let excess = (both / (threshold.at(number) + SILENCE)).min(MOST_EXCESS);
                // The cube lets it act in full once the highs lead by a few decibels.
                let excess = excess.min(dominance * dominance * dominance);
                let reduction = log2(excess.max(1.0)) * slope.at(number);
                // Half the cut in the band between makes a shelf with no dip and no peak.
                let root = exp2(reduction * -0.25);
                let taken = (split.high.load(simd)).mul_add(root + 1.0, split.band.load(simd));
                frame.store(taken.mul_add(root - 1.0, frame.load(simd)));
                self.reduction.store(reduction);
            }
        }
    }

    fn is_at_rest(&self) -> bool {
        self.filter.is_at_rest() && self.key.is_at_rest() && self.powers.iter().all(Frame::is_zero)
    }

    fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
