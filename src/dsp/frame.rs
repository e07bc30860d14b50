//! Four stereo signals side by side.
//!
//! A recursive filter cannot be vectorised along time, since each sample needs the one before. It
//! can be vectorised across signals, so audio is laid out with one channel in each SIMD lane:
//!
//! ```text
//! lane    0  1  2  3    4  5  6  7
//! holds   L0 L1 L2 L3   R0 R1 R2 R3
//! ```

use fearless_simd::{prelude::*, u32x8};

use super::lanes::{LANES, Lanes, Vector};

/// How many stereo pairs lie side by side.
pub const PAIRS: usize = LANES / 2;

/// The most frames processed at a time: few enough that a bank's buffers stay in the nearest cache.
pub const CHUNK_FRAMES: usize = 256;

/// One sample of every pair.
pub type Frame = Lanes;

/// A chunk of one channel.
pub type Channel = [f32; CHUNK_FRAMES];

impl Frame {
    /// The left channels, then the right.
    #[inline(always)]
    pub fn sides(&self) -> [&[f32; PAIRS]; 2] {
        let sides = self.0.as_chunks().0;
        [&sides[0], &sides[1]]
    }

    /// One pair's left and right.
    #[inline(always)]
    pub fn pair(&self, pair: usize) -> [f32; 2] {
        [self[pair], self[pair + PAIRS]]
    }

    /// The larger of one pair's values.
    pub fn louder(&self, pair: usize) -> f32 {
        self[pair].max(self[pair + PAIRS])
    }

    #[inline(always)]
    pub fn set_pair(&mut self, pair: usize, [left, right]: [f32; 2]) {
        (self[pair], self[pair + PAIRS]) = (left, right);
    }
}

/// Gives each channel the value of the other channel of its pair.
#[inline(always)]
pub fn other_side<S: Simd>(frame: Vector<S>) -> Vector<S> {
    let (left, right) = frame.split();
    right.combine(left)
}

/// The larger magnitude in each lane, or NaN if either is. `peak` is itself a magnitude.
#[inline(always)]
pub fn raise_peak<S: Simd>(peak: Vector<S>, samples: Vector<S>) -> Vector<S> {
    // Magnitudes sort as their bits do, with NaN last.
    let bits: u32x8<S> = samples.abs().bitcast();
    bits.max(peak.bitcast::<u32x8<S>>()).bitcast()
}

/// Each channel's largest magnitude in `frames`.
#[inline(always)]
pub fn peak_of<S: Simd>(simd: S, frames: &[Frame]) -> Vector<S> {
    let mut peak = Vector::splat(simd, 0.0);
    for frame in frames {
        peak = raise_peak(peak, frame.load(simd));
    }
    peak
}
