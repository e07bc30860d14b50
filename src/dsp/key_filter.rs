//! A one-pole high-pass for what a detector listens to. Nobody hears its output.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::frame::Frame;
use super::lanes::Vector;
use super::smoothing::share_per_step;

/// Bass and kick carry most of the power that spills into a voice's microphone, and lie under this.
pub const VOICE_KEY_HZ: f32 = 300.0;
/// What is left of this after a hop can still be squared without becoming a denormal.
const SILENCE: f32 = 1e-9;

/// Four tracks' filters.
#[derive(Clone, Default)]
pub struct KeyFilter {
    share: Frame,
    lows: Frame,
}

impl KeyFilter {
    pub fn set(&mut self, pair: usize, cutoff_hz: f32, step_s: f32) {
        let share = share_per_step(step_s, (TAU * cutoff_hz).recip());
        self.share.set_pair(pair, [share; 2]);
    }

    /// Takes the filter into registers for one loop.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Key<S> {
        let share = self.share.load(simd);
        Key {
            share,
            keep: -share + 1.0,
            lows: self.lows.load(simd),
        }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, key: Key<S>) {
        self.lows.store(key.lows);
    }

    /// Call it once a hop.
    pub fn flush(&mut self) {
        self.lows.flush_below(SILENCE);
    }

    pub fn is_at_rest(&self) -> bool {
        self.lows.is_zero()
    }

    pub fn clear(&mut self, pair: usize) {
        self.lows.set_pair(pair, [0.0; 2]);
    }
}

/// A [`KeyFilter`] while it runs.
pub struct Key<S: Simd> {
    share: Vector<S>,
    keep: Vector<S>,
    lows: Vector<S>,
}

impl<S: Simd> Key<S> {
    /// The next filtered sample.
    #[inline(always)]
    pub fn highs(&mut self, input: Vector<S>) -> Vector<S> {
        let highs = input - self.lows;
        self.lows = self.lows.mul_add(self.keep, input * self.share);
        highs
    }
}
