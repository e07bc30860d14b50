//! The low end of a track's spectrum, with its phases: what it takes to compare two tracks.

use fearless_simd::prelude::*;

use crate::dsp::lanes::{LANES, Lanes, Vector};
use crate::dsp::spectrum::Bins;

/// Phases are compared up to about 1.5 kHz, where a metre of distance does not yet scramble them.
pub const PHASE_GROUPS: usize = 8;
/// Waveforms are compared up to about 3 kHz.
pub const WAVE_GROUPS: usize = 16;
/// The phase of a bin 35 dB under the strongest is mostly noise and leakage.
const WEAK_BIN: f32 = 3e-4;

/// The real and imaginary parts of eight bins.
pub type Complex = [Lanes; 2];

/// One round's spectrum.
#[derive(Clone, Default)]
pub struct LowSpectrum {
    /// K-weighted, with unit energy.
    pub wave: [Complex; WAVE_GROUPS],
    /// With unit magnitude where a bin is strong, and zero elsewhere.
    pub phases: [Complex; PHASE_GROUPS],
    /// The distance between bins.
    pub bin_hz: f32,
    /// The energy that `wave` had.
    pub energy: f32,
    /// Whether the rest is from this round, and holds enough to compare.
    pub is_fresh: bool,
}

impl LowSpectrum {
    pub const BINS: usize = WAVE_GROUPS * LANES;

    #[inline(always)]
    pub fn take<S: Simd>(&mut self, simd: S, bins: &Bins, weights: &[f32; Self::BINS]) {
        let groups = bins
            .real
            .iter()
            .zip(&bins.imaginary)
            .zip(weights.as_chunks().0);
        for (wave, ((real, imaginary), weights)) in self.wave.iter_mut().zip(groups) {
            let weights = Vector::load_array_ref(simd, weights);
            wave[0].store(Vector::load_array_ref(simd, real) * weights);
            wave[1].store(Vector::load_array_ref(simd, imaginary) * weights);
        }
    }

    /// Scales the bins just taken, which hold part of a spectrum of `total_power`.
    #[inline(always)]
    pub fn normalise<S: Simd>(&mut self, simd: S, total_power: f32) {
        let zero = Vector::splat(simd, 0.0);
        let (mut energy, mut strongest) = (zero, zero);
        for bins in &self.wave {
            energy += dot(simd, bins, bins);
            strongest = strongest.max(dot(simd, bins, bins));
        }
        let (energy, weak) = (energy.reduce_sum(), strongest.reduce_max() * WEAK_BIN);
        self.energy = energy;
        self.is_fresh = energy > (total_power * WEAK_BIN).max(1e-20);
        if !self.is_fresh {
            return;
        }
        for (phase, bins) in self.phases.iter_mut().zip(&self.wave) {
            let power = dot(simd, bins, bins);
            let scale = power.simd_gt(weak).select(power.sqrt().recip(), zero);
            phase[0].store(bins[0].load(simd) * scale);
            phase[1].store(bins[1].load(simd) * scale);
        }
        let scale = energy.sqrt().recip();
        for part in self.wave.as_flattened_mut() {
            part.store(part.load(simd) * scale);
        }
    }
}

/// The real part of `a` times the conjugate of `b`.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &Complex, b: &Complex) -> Vector<S> {
    a[0].load(simd)
        .mul_add(b[0].load(simd), a[1].load(simd) * b[1].load(simd))
}
