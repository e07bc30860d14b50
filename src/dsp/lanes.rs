//! Eight numbers at a time.

use std::ops::{Index, IndexMut};

use fearless_simd::{f32x8, i32x8, prelude::*};

/// How many numbers lie side by side.
pub const LANES: usize = 8;

/// One value for each lane, in registers.
pub type Vector<S> = f32x8<S>;

/// One value for each lane, in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vector<S> {
        Vector::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: Vector<S>) {
        vector.store_array(&mut self.0);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, vector: Vector<S>) {
        self.store(self.load(vector.simd) + vector);
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().fold(true, |all, x| all & (*x == 0.0))
    }

    /// Zeroes values smaller than `floor`, before they decay into denormals, which are slow.
    pub fn flush_below(&mut self, floor: f32) {
        self.0 = self.0.map(|x| if x.abs() < floor { 0.0 } else { x });
    }
}

impl Index<usize> for Lanes {
    type Output = f32;

    fn index(&self, lane: usize) -> &f32 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    fn index_mut(&mut self, lane: usize) -> &mut f32 {
        &mut self.0[lane]
    }
}

const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// The base-2 logarithm of a positive number, within 0.001. Zero gives −127.
#[inline(always)]
pub fn log2<S: Simd>(x: Vector<S>) -> Vector<S> {
    let bits: i32x8<S> = x.bitcast();
    let exponent: Vector<S> = ((bits >> MANTISSA_BITS) - EXPONENT_BIAS).to_float();
    let mantissa = (bits & ((1 << MANTISSA_BITS) - 1)) | (EXPONENT_BIAS << MANTISSA_BITS);
    let t = mantissa.bitcast::<Vector<S>>() - 1.0;
    // A cubic through both ends of the octave, so the result has no steps.
    let slope = t.mul_add(0.156_39, -0.577_25).mul_add(t, 1.420_86);
    t.mul_add(slope, exponent)
}

/// Two to the power of `x`, within 0.02%, for `x` from −125 to 125. Zero gives exactly one.
#[inline(always)]
pub fn exp2<S: Simd>(x: Vector<S>) -> Vector<S> {
    /// Adding this rounds to a whole number, and leaves that number in the lowest bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let rounded = x + ROUNDER;
    let t = x - (rounded - ROUNDER);
    // A cubic that doubles from −½ to ½, so the result has no steps.
    let slope = t.mul_add(0.055_009, 0.242_211).mul_add(t, 0.693_283);
    let octaves = rounded.bitcast::<i32x8<S>>() << MANTISSA_BITS;
    (t.mul_add(slope, 1.0).bitcast::<i32x8<S>>() + octaves).bitcast()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::{Instructions, dispatch};

    #[test]
    fn the_approximations_are_as_close_as_they_claim() {
        for step in -4000..4000 {
            let x = step as f32 * 0.0101;
            let (power, log) = dispatch!(Instructions::best(), simd => (
                exp2(Vector::splat(simd, x))[0],
                log2(Vector::splat(simd, x.exp2()))[0],
            ));
            assert!((power / x.exp2() - 1.0).abs() < 2e-4, "exp2({x}) = {power}");
            assert!((log - x).abs() < 1.1e-3, "log2(2^{x}) = {log}");
        }
    }
}
