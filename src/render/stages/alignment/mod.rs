//! Delays the earlier of two microphones on one source, by up to a hop, to match the later.

mod rule;

pub use rule::AlignmentRule;

use fearless_simd::Simd;

use super::shape::{Scratch, Stage};
use crate::dsp::frame::{Frame, PAIRS};
use crate::dsp::ramp::Position;
use crate::time::hop_frames;

/// A delay, or a fade from one to another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Delay {
    from_frames: usize,
    to_frames: usize,
    /// From 0 to 1.
    blend: f32,
}

impl Delay {
    fn is_none(&self) -> bool {
        self.from_frames == 0 && self.to_frames == 0
    }
}

pub struct Alignment {
    /// Each delay, with its blend at the start of the hop.
    delays: [(Delay, f32); PAIRS],
    /// The latest input, in a ring whose length is a power of two.
    past: Vec<Frame>,
    next: usize,
}

impl Stage for Alignment {
    type Controls = Delay;

    /// The source is heard no later than its latest microphone already was.
    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(_: &Delay) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            delays: Default::default(),
            past: vec![Frame::default(); (hop_frames(sample_rate_hz) + 1).next_power_of_two()],
            next: 0,
        }
    }

    fn set(&mut self, pair: usize, delay: &Delay) {
        let (last, _) = self.delays[pair];
        let is_same_fade =
            (last.from_frames, last.to_frames) == (delay.from_frames, delay.to_frames);
        self.delays[pair] = (*delay, if is_same_fade { last.blend } else { 0.0 });
    }

    fn begin_hop(&mut self, _: bool) {}

    fn is_idle(&self) -> bool {
        self.delays.iter().all(|(delay, _)| delay.is_none())
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, _: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
        let mask = self.past.len() - 1;
        for (frame, number) in frames.iter_mut().zip(at.numbers()) {
            self.past[self.next] = *frame;
            for (pair, (delay, start)) in self.delays.iter().enumerate() {
                if !delay.is_none() {
                    let tap =
                        |frames: usize| self.past[self.next.wrapping_sub(frames) & mask].pair(pair);
                    let (from, to) = (tap(delay.from_frames), tap(delay.to_frames));
                    let blend = start + (delay.blend - start) * number / at.hop_frames as f32;
                    frame.set_pair(
                        pair,
                        [0, 1].map(|side| from[side] + (to[side] - from[side]) * blend),
                    );
                }
            }
            self.next = (self.next + 1) & mask;
        }
    }

    /// A bank sleeps only after a hop of silence, which is as far back as this reaches.
    fn is_at_rest(&self) -> bool {
        true
    }

    fn clear(&mut self) {
        self.delays = Default::default();
        self.past.fill(Frame::default());
    }
}
