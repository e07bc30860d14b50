//! Gains that move in a straight line across a hop, so that no change makes a step.
//!
//! A ramp's value depends only on the position in the hop. It therefore comes out the same however
//! the hop is cut into blocks, and whether or not silent blocks are skipped.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Vector};

/// Eight ramps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramps {
    start: Lanes,
    end: Lanes,
}

impl Ramps {
    /// Starts a new hop, in which `lane` moves on to `value`.
    pub fn aim(&mut self, lane: usize, value: f32) {
        self.start[lane] = self.end[lane];
        self.end[lane] = value;
    }

    /// Skips to the end.
    pub fn arrive(&mut self) {
        self.start = self.end;
    }

    pub fn starts_at_zero(&self, lane: usize) -> bool {
        self.start[lane] == 0.0
    }

    pub fn is_zero(&self) -> bool {
        self.start.is_zero() && self.end.is_zero()
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, hop_frames: usize) -> Line<S> {
        let start = self.start.load(simd);
        Line {
            start,
            step: (self.end.load(simd) - start) * (1.0 / hop_frames as f32),
        }
    }
}

/// [`Ramps`] in registers.
pub struct Line<S: Simd> {
    start: Vector<S>,
    step: Vector<S>,
}

impl<S: Simd> Line<S> {
    /// The values `position` frames into the hop.
    #[inline(always)]
    pub fn at(&self, position: Vector<S>) -> Vector<S> {
        self.step.mul_add(position, self.start)
    }
}

/// Where a run of frames starts within its hop.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub frame: usize,
    pub hop_frames: usize,
}

impl Position {
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S) -> Vector<S> {
        Vector::splat(simd, self.frame as f32)
    }
}
