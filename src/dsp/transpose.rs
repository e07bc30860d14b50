//! Moves audio between one slice for each signal and one [`Frame`] for each instant.

use fearless_simd::{f32x4, prelude::*};

use super::lanes::Frame;

/// Signals move four at a time, in square tiles, which every instruction set transposes well.
pub const TILE: usize = 4;

#[inline(always)]
pub fn transposed<S: Simd>([a, b, c, d]: [f32x4<S>; TILE]) -> [f32x4<S>; TILE] {
    let (ac_low, ac_high) = a.interleave(c);
    let (bd_low, bd_high) = b.interleave(d);
    let (first, second) = ac_low.interleave(bd_low);
    let (third, fourth) = ac_high.interleave(bd_high);
    [first, second, third, fourth]
}

/// Where four signals lie in a [`Frame`].
#[derive(Clone, Copy)]
pub struct Slot {
    /// Left or right.
    pub side: usize,
    /// The lower or upper four lanes.
    pub half: usize,
}

impl Slot {
    pub const ALL: [Self; 4] = [
        Self { side: 0, half: 0 },
        Self { side: 0, half: 1 },
        Self { side: 1, half: 0 },
        Self { side: 1, half: 1 },
    ];

    #[inline(always)]
    fn of(self, frame: &Frame) -> &[f32; TILE] {
        &frame[self.side % 2].0.as_chunks().0[self.half % 2]
    }

    #[inline(always)]
    fn of_mut(self, frame: &mut Frame) -> &mut [f32; TILE] {
        &mut frame[self.side % 2].0.as_chunks_mut().0[self.half % 2]
    }
}

/// Copies four signals into a slot of `frames`. What a signal lacks of that length is silence.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, signals: [&[f32]; TILE], slot: Slot, frames: &mut [Frame]) {
    let [a, b, c, d] = signals;
    let rows = (a.as_chunks().0.iter().zip(b.as_chunks().0))
        .zip(c.as_chunks().0.iter().zip(d.as_chunks().0));
    let mut done = 0;
    for (tile, ((a, b), (c, d))) in frames.as_chunks_mut::<TILE>().0.iter_mut().zip(rows) {
        let [first, second, third, fourth] = transposed([
            f32x4::load_array_ref(simd, a),
            f32x4::load_array_ref(simd, b),
            f32x4::load_array_ref(simd, c),
            f32x4::load_array_ref(simd, d),
        ]);
        // Spelled out, because a loop over an array of vectors takes them through memory.
        first.store_array(slot.of_mut(&mut tile[0]));
        second.store_array(slot.of_mut(&mut tile[1]));
        third.store_array(slot.of_mut(&mut tile[2]));
        fourth.store_array(slot.of_mut(&mut tile[3]));
        done += TILE;
    }
    for (index, frame) in frames.iter_mut().enumerate().skip(done) {
        for (value, signal) in slot.of_mut(frame).iter_mut().zip(&signals) {
            *value = signal.get(index).copied().unwrap_or(0.0);
        }
    }
}

/// Copies a slot of `frames` into four signals. A short signal receives as much as fits.
#[inline(always)]
pub fn scatter<S: Simd>(simd: S, frames: &[Frame], slot: Slot, mut signals: [&mut [f32]; TILE]) {
    let [a, b, c, d] = &mut signals;
    let rows = (a.as_chunks_mut().0.iter_mut().zip(b.as_chunks_mut().0))
        .zip(c.as_chunks_mut().0.iter_mut().zip(d.as_chunks_mut().0));
    let mut done = 0;
    for (tile, ((a, b), (c, d))) in frames.as_chunks::<TILE>().0.iter().zip(rows) {
        let [first, second, third, fourth] = transposed([
            f32x4::load_array_ref(simd, slot.of(&tile[0])),
            f32x4::load_array_ref(simd, slot.of(&tile[1])),
            f32x4::load_array_ref(simd, slot.of(&tile[2])),
            f32x4::load_array_ref(simd, slot.of(&tile[3])),
        ]);
        first.store_array(a);
        second.store_array(b);
        third.store_array(c);
        fourth.store_array(d);
        done += TILE;
    }
    if done == frames.len() {
        return;
    }
    for (lane, signal) in signals.iter_mut().enumerate() {
        for (sample, frame) in signal.iter_mut().zip(frames).skip(done) {
            *sample = slot.of(frame)[lane];
        }
    }
}
