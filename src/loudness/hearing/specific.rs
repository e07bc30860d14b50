//! Specific loudness: what the excitation in one channel adds to loudness, in sones per Cam.

use fearless_simd::prelude::*;

use super::curve::{Spline, straight};
use super::power::pow;
use super::tables::{DETECTION_RATIO, EXPONENT, OFFSET, THRESHOLD_EXCITATION};
use crate::dsp::lanes::Vector;
use crate::units::db_to_power;

// These four are from ANSI S3.4-2007.
const SCALE: f32 = 0.046_871;
const INTENSE_EXCITATION: f32 = 1e10;
const INTENSE_GAIN: f32 = 1.0 / 1.070_7;
const INTENSE_EXPONENT: f32 = 0.2;
/// How fast a masker loses its hold on a signal that rises above it.
const RECOVERY_EXPONENT: f32 = 0.3;
/// A signal 100 dB under its threshold is as silent as any, and its loudness is not yet denormal.
const LEAST_SHARE: f32 = 1e-10;

/// One place on the cochlea.
#[derive(Clone, Copy)]
pub struct Channel {
    /// The excitation at the threshold in quiet.
    threshold: f32,
    /// The cochlea compresses an excitation E to (gain × E + offset)^exponent − at_rest.
    gain: f32,
    offset: f32,
    exponent: f32,
    at_rest: f32,
    /// The threshold, compressed.
    at_threshold: f32,
    /// The signal-to-masker ratio at which a signal is just heard.
    detection_ratio: f32,
}

impl Channel {
    /// A channel at each frequency.
    pub fn at(frequencies_hz: &[f32]) -> Vec<Self> {
        let threshold_db = Spline::through(THRESHOLD_EXCITATION);
        let detection_db = Spline::through(DETECTION_RATIO);
        let channel = |&hz: &f32| {
            let gain_db = threshold_db.at(f32::INFINITY) - threshold_db.at(hz);
            let (threshold, gain) = (db_to_power(threshold_db.at(hz)), db_to_power(gain_db));
            let (offset, exponent) = (straight(&OFFSET, gain_db), straight(&EXPONENT, gain_db));
            let at_rest = offset.powf(exponent);
            Self {
                threshold,
                gain,
                offset,
                exponent,
                at_rest,
                at_threshold: (gain * threshold + offset).powf(exponent) - at_rest,
                detection_ratio: db_to_power(detection_db.at(hz)),
            }
        };
        frequencies_hz.iter().map(channel).collect()
    }

    /// The specific loudness of a signal by itself.
    #[inline(always)]
    pub fn in_quiet<S: Simd>(&self, simd: S, signal: Vector<S>) -> Vector<S> {
        let threshold = Vector::splat(simd, self.threshold);
        let compressed = self.compress(simd, signal, signal).max(0.0);
        compressed * faintness(signal, threshold) * SCALE
    }

    /// The specific loudness of a signal that is heard together with a masker.
    #[inline(always)]
    pub fn masked<S: Simd>(&self, simd: S, signal: Vector<S>, masker: Vector<S>) -> Vector<S> {
        let total = signal + masker;
        let threshold = masker.mul_add(self.detection_ratio, self.threshold);
        let of_total = self.compress(simd, total, total);
        let of_masker = self.compress(simd, masker, total);
        let of_threshold = self.compress(simd, masker + threshold, total);

        let hold = pow(
            threshold / signal.max(threshold),
            Vector::splat(simd, RECOVERY_EXPONENT),
        );
        let above = of_total - (of_threshold - self.at_threshold) * hold;
        let growth = (of_total - of_masker) / (of_threshold - of_masker);
        let under = faintness(signal, threshold) * growth * self.at_threshold;
        signal.simd_ge(threshold).select(above, under).max(0.0) * SCALE
    }

    /// The cochlea's compression, which follows another law once the `total` passes 100 dB.
    #[inline(always)]
    fn compress<S: Simd>(&self, simd: S, excitation: Vector<S>, total: Vector<S>) -> Vector<S> {
        let is_intense = total.simd_gt(INTENSE_EXCITATION);
        let base = is_intense.select(
            excitation * INTENSE_GAIN,
            excitation.mul_add(self.gain, self.offset),
        );
        let exponent = is_intense.select(
            Vector::splat(simd, INTENSE_EXPONENT),
            Vector::splat(simd, self.exponent),
        );
        let raised = pow(base, exponent);
        is_intense.select(raised, raised - self.at_rest)
    }
}

/// 1 at and above the threshold. Under it, loudness falls away this much faster.
#[inline(always)]
fn faintness<S: Simd>(signal: Vector<S>, threshold: Vector<S>) -> Vector<S> {
    let share = (signal * 2.0 / (signal + threshold))
        .max(LEAST_SHARE)
        .min(1.0);
    share * share.sqrt()
}

#[cfg(test)]
mod tests {
    use crate::dsp::dispatch::{Instructions, dispatch};

    use super::*;

    fn in_quiet(channel: &Channel, signal: f32) -> f32 {
        dispatch!(Instructions::best(), simd => channel.in_quiet(simd, Vector::splat(simd, signal))[0])
    }

    fn masked(channel: &Channel, signal: f32, masker: f32) -> f32 {
        dispatch!(Instructions::best(), simd =>
            channel.masked(simd, Vector::splat(simd, signal), Vector::splat(simd, masker))[0])
    }

    #[test]
    fn every_branch_gives_its_worked_value() {
        let channel = Channel::at(&[2_000.0])[0];
        let pairs = [
            (in_quiet(&channel, 1.0), 0.001_149_84),
            (in_quiet(&channel, 1e4), 0.231_833),
            (in_quiet(&channel, 1e11), 7.327_75),
            (masked(&channel, 1e6, 1e6), 0.190_815),
            (masked(&channel, 1e5, 1e6), 0.000_235_597),
            (masked(&channel, 1e11, 1e11), 1.961_39),
            (masked(&channel, 1e10, 1e11), 0.000_235_599),
        ];
        for (got, wanted) in pairs {
            assert!((got / wanted - 1.0).abs() < 2e-4, "{got} for {wanted}");
        }
    }

    #[test]
    fn a_sound_at_its_masked_threshold_is_as_loud_as_one_at_the_threshold_in_quiet() {
        for channel in Channel::at(&[50.0, 100.0, 400.0, 5_000.0]) {
            for masker in [1e-10, 1e2, 1e6, 1e12] {
                let threshold = masker * channel.detection_ratio + channel.threshold;
                for signal in [threshold * 0.999_99, threshold * 1.000_01] {
                    let sones = masked(&channel, signal, masker);
                    assert!((sones - 0.005_41).abs() < 2e-4, "{sones} under {masker}");
                }
            }
        }
    }

    #[test]
    fn without_a_masker_partial_loudness_is_loudness() {
        for channel in Channel::at(&[50.0, 300.0, 5_000.0]) {
            for signal in [0.5, 10.0, 1e3, 1e7, 1e11] {
                let (partial, whole) =
                    (masked(&channel, signal, 1e-10), in_quiet(&channel, signal));
                assert!(
                    (partial - whole).abs() < 1e-6 + 1e-4 * whole,
                    "{partial} for {whole}"
                );
            }
        }
    }
}
