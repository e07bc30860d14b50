//! Powers to the full precision of `f32`.
//!
//! Partial loudness is a small difference between large powers, which the engine's quicker
//! approximations would drown.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::{i32x8, prelude::*};

use crate::dsp::lanes::Vector;

const MANTISSA_BITS: u32 = 23;

/// A positive `base` to the power of `exponent`.
#[inline(always)]
pub fn pow<S: Simd>(base: Vector<S>, exponent: Vector<S>) -> Vector<S> {
    // Split the base into 2^octaves × mantissa, with the mantissa within half an octave of 1.
    let bits: i32x8<S> = base.bitcast();
    let octaves = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let mantissa: Vector<S> = (bits - (octaves << MANTISSA_BITS)).bitcast();
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let t2 = t * t;
    let artanh = t * t2
        .mul_add(1.0 / 7.0, 1.0 / 5.0)
        .mul_add(t2, 1.0 / 3.0)
        .mul_add(t2, 1.0);
    let log2 = artanh.mul_add(2.0 * LOG2_E, octaves.to_float::<Vector<S>>()) * exponent;

    let whole = (log2 + 0.5).floor();
    let x = (log2 - whole) * LN_2;
    let tail = x
        .mul_add(1.0 / 720.0, 1.0 / 120.0)
        .mul_add(x, 1.0 / 24.0)
        .mul_add(x, 1.0 / 6.0);
    let exp = tail.mul_add(x, 0.5).mul_add(x, 1.0).mul_add(x, 1.0);
    (exp.bitcast::<i32x8<S>>() + (whole.to_int::<i32x8<S>>() << MANTISSA_BITS)).bitcast()
}

#[cfg(test)]
mod tests {
    use crate::dsp::dispatch::{Instructions, dispatch};

    use super::*;

    #[test]
    fn powers_are_within_two_parts_in_a_million() {
        for step in -1200..2000 {
            let base = 10f32.powf(step as f32 * 0.01);
            for exponent in [0.2, 0.266_92, 0.3] {
                let got = dispatch!(Instructions::best(), simd =>
                    pow(Vector::splat(simd, base), Vector::splat(simd, exponent))[0]);
                let error = f64::from(got) / f64::from(base).powf(exponent.into()) - 1.0;
                assert!(error.abs() < 2e-6, "{base}^{exponent} = {got}");
            }
        }
    }
}
