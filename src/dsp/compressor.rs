//! A feed-forward compressor with a soft knee and linked channels, eight at a time.
//!
//! The gain reduction is smoothed in decibels by the decoupled peak detector of Giannoulis, Massberg
//! and Reiss (2012), so the timing does not depend on the level.

use fearless_simd::prelude::*;

use super::lanes::{Frame, Lanes, exp2, log2};
use super::smoothing::share_per_step;

/// The width of the knee, centred on the threshold.
const KNEE_DB: f32 = 6.0;
/// Levels are kept as the base-2 logarithm of power, which is what the lanes compute cheaply.
const DB_PER_UNIT: f32 = crate::units::DB_PER_POWER_DOUBLING;
/// A reduction this small is let go of, so that an idle compressor can be skipped.
const NEGLIGIBLE_DB: f32 = 1e-5;

/// How one compressor acts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Curve {
    /// The peak level in dBFS at the middle of the knee.
    pub threshold_db: f32,
    /// The reduction for each dB over the threshold: 1 − 1/ratio.
    pub slope: f32,
    pub attack_s: f32,
    pub release_s: f32,
}

#[derive(Clone, Default)]
pub struct Compressor {
    knee_start: Lanes,
    slope: Lanes,
    attack_share: Lanes,
    release_share: Lanes,
    /// The wanted reduction, with instant attack.
    held: Lanes,
    reduction: Lanes,
}

impl Compressor {
    pub fn set(&mut self, lane: usize, curve: Curve, sample_rate_hz: f32) {
        let step_s = 1.0 / sample_rate_hz;
        self.knee_start[lane] = (curve.threshold_db - 0.5 * KNEE_DB) / DB_PER_UNIT;
        self.slope[lane] = curve.slope;
        self.attack_share[lane] = share_per_step(step_s, curve.attack_s);
        self.release_share[lane] = share_per_step(step_s, curve.release_s);
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame]) {
        const KNEE: f32 = KNEE_DB / DB_PER_UNIT;
        let (knee_start, slope) = (self.knee_start.load(simd), self.slope.load(simd));
        let (attack, release) = (self.attack_share.load(simd), self.release_share.load(simd));
        let (mut held, mut reduction) = (self.held.load(simd), self.reduction.load(simd));
        for frame in frames {
            let (left, right) = (frame[0].load(simd), frame[1].load(simd));
            let over = (log2((left * left).max(right * right)) - knee_start).max(0.0);
            let in_knee = over.min(KNEE);
            let wanted = (in_knee * (0.5 / KNEE)).mul_add(in_knee, over - in_knee) * slope;
            held = (wanted - held).mul_add(release, held).max(wanted);
            reduction = (held - reduction).mul_add(attack, reduction);
            let gain = exp2(reduction * -0.5);
            frame[0].store(left * gain);
            frame[1].store(right * gain);
        }
        self.held.store(held);
        self.reduction.store(reduction);
    }

    pub fn reduction_db(&self, lane: usize) -> f32 {
        self.reduction[lane] * DB_PER_UNIT
    }

    /// Lets a finished release reach zero. Call it every few milliseconds.
    pub fn flush(&mut self) {
        self.held.flush_below(NEGLIGIBLE_DB);
        self.reduction.flush_below(NEGLIGIBLE_DB);
    }

    pub fn is_at_rest(&self) -> bool {
        self.held.is_zero() && self.reduction.is_zero()
    }

    /// Whether it would leave any signal as it is.
    pub fn is_idle(&self) -> bool {
        self.slope.is_zero() && self.is_at_rest()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::{Instructions, dispatch};
    use crate::units::{db_to_gain, gain_to_db};

    const FOUR_TO_ONE: Curve = Curve {
        threshold_db: -20.0,
        slope: 0.75,
        attack_s: 0.01,
        release_s: 0.2,
    };

    /// Plays a constant level on the left, and returns the gains in dB that the right receives.
    fn play(compressor: &mut Compressor, level_db: f32, frames: usize) -> Vec<f32> {
        const PROBE: f32 = 1e-4;
        let mut audio = vec![[Lanes::splat(db_to_gain(level_db)), Lanes::splat(PROBE)]; frames];
        dispatch!(Instructions::best(), simd => compressor.process(simd, &mut audio));
        audio
            .iter()
            .map(|frame| gain_to_db(frame[1][0] / PROBE))
            .collect()
    }

    fn compressor(sample_rate_hz: f32) -> Compressor {
        let mut compressor = Compressor::default();
        compressor.set(0, FOUR_TO_ONE, sample_rate_hz);
        compressor
    }

    #[test]
    fn the_static_curve_matches_its_settings() {
        for (input_db, expected_db) in [
            (-40.0, 0.0),
            (-23.0, 0.0),
            (-20.0, -0.5625),
            (-17.0, -2.25),
            (-8.0, -9.0),
            (0.0, -15.0),
        ] {
            let gain_db = play(&mut compressor(48_000.0), input_db, 9_600)[9_599];
            assert!(
                (gain_db - expected_db).abs() < 0.02,
                "{input_db} dB: {gain_db}"
            );
        }
    }

    #[test]
    fn attack_and_release_match_their_settings_at_any_rate() {
        for rate_hz in [8_000.0, 48_000.0, 384_000.0] {
            let mut compressor = compressor(rate_hz);
            let frames = rate_hz as usize / 2;
            let seconds = |frame: Option<usize>| frame.unwrap() as f32 / rate_hz;
            let attack = play(&mut compressor, 0.0, frames);
            let attack_s = seconds(attack.iter().position(|db| *db < -15.0 * 0.632));
            let release = play(&mut compressor, -60.0, frames);
            let release_s = seconds(release.iter().position(|db| *db > -15.0 * 0.368));
            assert!((attack_s / 0.01 - 1.0).abs() < 0.02, "{attack_s}");
            // The release passes through the attack's smoother too.
            assert!((release_s / 0.21 - 1.0).abs() < 0.02, "{release_s}");
        }
    }
}
