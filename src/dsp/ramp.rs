//! Gains that move in a straight line across a hop, so that no change makes a step.
//!
//! A ramp's value depends only on the position in the hop. It therefore comes out the same however
//! the hop is cut into blocks, and whether or not silent blocks are skipped.

use fearless_simd::{mask32x8, prelude::*};

use super::frame::Frame;
use super::lanes::Vector;

/// The longest hop that can be ramped over.
pub const MOST_HOP_FRAMES: usize = 3_840;

/// A ramp for each channel of a frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramps {
    start: Frame,
    end: Frame,
}

impl Ramps {
    /// Starts a new hop, in which a pair's left and right move on to `values`.
    pub fn aim(&mut self, pair: usize, values: [f32; 2]) {
        self.start.set_pair(pair, self.end.pair(pair));
        self.end.set_pair(pair, values);
    }

    /// Starts a new hop, in which both sides of a pair go `from` one value `to` another.
    pub fn span(&mut self, pair: usize, from: f32, to: f32) {
        self.start.set_pair(pair, [from; 2]);
        self.end.set_pair(pair, [to; 2]);
    }

    /// Skips to the end.
    pub fn arrive(&mut self) {
        self.start = self.end;
    }

    pub fn starts_at_zero(&self, pair: usize) -> bool {
        self.start.pair(pair) == [0.0; 2]
    }

    /// Whether the values stand still throughout the hop.
    #[inline(always)]
    pub fn is_still(&self) -> bool {
        let lanes = self.start.0.iter().zip(self.end.0);
        lanes.fold(true, |all, (start, end)| all & (*start == end))
    }

    /// The lanes that are above zero at some time in the hop.
    #[inline(always)]
    pub fn is_in<S: Simd>(&self, simd: S) -> mask32x8<S> {
        self.start.load(simd).max(self.end.load(simd)).simd_gt(0.0)
    }

    /// The largest magnitudes in the hop.
    #[inline(always)]
    pub fn greatest<S: Simd>(&self, simd: S) -> Vector<S> {
        self.start.load(simd).abs().max(self.end.load(simd).abs())
    }

    pub fn is_zero(&self) -> bool {
        self.start.is_zero() && self.end.is_zero()
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, position: Position) -> Line<S> {
        let start = self.start.load(simd);
        Line {
            start,
            step: (self.end.load(simd) - start) * (1.0 / position.hop_frames as f32),
        }
    }
}

/// [`Ramps`] in registers.
pub struct Line<S: Simd> {
    start: Vector<S>,
    step: Vector<S>,
}

impl<S: Simd> Line<S> {
    /// The values in the hop's frame of this number.
    #[inline(always)]
    pub fn at(&self, number: f32) -> Vector<S> {
        self.step.mul_add(number, self.start)
    }

    /// The same, for a loop that is compiled both ways. Unless it `moves`, it costs nothing.
    #[inline(always)]
    pub fn at_if(&self, moves: bool, number: f32) -> Vector<S> {
        if moves { self.at(number) } else { self.start }
    }
}

/// Where a run of frames starts within its hop.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub frame: usize,
    pub hop_frames: usize,
}

impl Position {
    /// The number of each frame from here on. A counter would make each frame wait for the last.
    #[inline(always)]
    pub fn numbers(self) -> &'static [f32] {
        static NUMBERS: [f32; MOST_HOP_FRAMES] = {
            let (mut numbers, mut frame) = ([0.0; MOST_HOP_FRAMES], 0);
            while frame < MOST_HOP_FRAMES {
                numbers[frame] = frame as f32;
                frame += 1;
            }
            numbers
        };
        &NUMBERS[self.frame..]
    }
}
