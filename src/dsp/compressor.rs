//! A feed-forward compressor with a soft knee and linked channels, four at a time.
//!
//! The gain reduction is smoothed in decibels by the decoupled peak detector of Giannoulis, Massberg
//! and Reiss (2012), so the timing does not depend on the level.

use std::array::from_fn;

use fearless_simd::{f32x4, prelude::*};

use super::frame::{CHUNK_FRAMES, Frame, PAIRS};
use super::lanes::{Lanes, Vector, exp2, log2};
use super::smoothing::share_per_step;

/// The width of the knee, centred on the threshold.
const KNEE_DB: f32 = 6.0;
/// Levels are kept as the base-2 logarithm of power, which is what the lanes compute cheaply.
const DB_PER_UNIT: f32 = crate::units::DB_PER_POWER_DOUBLING;
const KNEE: f32 = KNEE_DB / DB_PER_UNIT;
/// A gain whose logarithm is this small is let go of, so that an idle compressor can be skipped.
const NEGLIGIBLE: f32 = 5e-6;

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

/// One value for each compressor. Two of these fill a vector.
type Each = [f32; PAIRS];

/// Room for the reductions wanted in a chunk. Compressors can share one.
pub struct SideChain([Lanes; CHUNK_FRAMES / 2]);

impl Default for SideChain {
    fn default() -> Self {
        Self([Lanes::default(); CHUNK_FRAMES / 2])
    }
}

#[derive(Clone, Default)]
pub struct Compressor {
    knee_start: Each,
    /// The curve's slope in the units of `held`, over the width of the knee.
    slope: Each,
    /// How much of the distance to its target each smoother keeps in one frame.
    attack_factor: Each,
    release_factor: Each,
    /// The wanted `log_gain`, with instant attack, times the share that the attack takes in a frame.
    held: Each,
    /// The base-2 logarithm of the gain.
    log_gain: Each,
}

impl Compressor {
    pub fn set(&mut self, pair: usize, curve: Curve, sample_rate_hz: f32) {
        let (step_s, last_share) = (1.0 / sample_rate_hz, self.attack_share(pair));
        self.knee_start[pair] = (curve.threshold_db - 0.5 * KNEE_DB) / DB_PER_UNIT;
        self.attack_factor[pair] = 1.0 - share_per_step(step_s, curve.attack_s);
        self.release_factor[pair] = 1.0 - share_per_step(step_s, curve.release_s);
        self.slope[pair] = curve.slope * self.attack_share(pair) * (-0.5 / KNEE);
        self.held[pair] *= self.attack_share(pair) / last_share;
    }

    fn attack_share(&self, pair: usize) -> f32 {
        1.0 - self.attack_factor[pair]
    }

    /// Compresses up to a chunk. The steps that have no memory take two frames at a time.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], side_chain: &mut SideChain) {
        const TRAIL: usize = 6;
        let (twos, rest) = frames.as_chunks_mut();
        let (mut detector, chain) = (Detector::of(simd, self), &mut side_chain.0[..twos.len()]);
        // The detector trails, so that it never waits for a logarithm, and they fill its own waits.
        let trail = TRAIL.min(twos.len());
        for ([first, second], wanted) in twos.iter().zip(&mut chain[..trail]) {
            wanted.store(self.wanted(simd, first, second));
        }
        for turn in TRAIL..twos.len() {
            let [first, second] = &twos[turn];
            chain[turn].store(self.wanted(simd, first, second));
            detector.follow_two(simd, &mut chain[turn - TRAIL]);
        }
        for wanted in &mut chain[twos.len() - trail..] {
            detector.follow_two(simd, wanted);
        }
        for ([first, second], log_gain) in twos.iter_mut().zip(&side_chain.0) {
            let (early, late) = exp2(log_gain.load(simd)).split();
            first.store(first.load(simd) * early.combine(early));
            second.store(second.load(simd) * late.combine(late));
        }
        if let [last] = rest {
            let log_gain = detector.follow(self.wanted(simd, last, last).split().0);
            last.store(last.load(simd) * exp2(log_gain.combine(log_gain)));
        }
        detector.held.store_array(&mut self.held);
        detector.log_gain.store_array(&mut self.log_gain);
    }

    /// What the curves ask for in one frame, and then in another, in the units of `held`.
    #[inline(always)]
    fn wanted<S: Simd>(&self, simd: S, first: &Frame, second: &Frame) -> Vector<S> {
        let (first, second) = (first.sides(), second.sides());
        let left = load(simd, first[0]).combine(load(simd, second[0]));
        let right = load(simd, first[1]).combine(load(simd, second[1]));
        let over = log2((left * left).max(right * right)) - twice(simd, &self.knee_start);
        let in_knee = over.max(0.0).min(KNEE);
        in_knee.mul_add(-0.5, over) * (in_knee * twice(simd, &self.slope))
    }

    /// Whether it would leave frames as they are, given each channel's largest magnitude in them.
    #[inline(always)]
    pub fn would_pass<S: Simd>(&self, peak: Vector<S>) -> bool {
        /// The logarithm may err by this much, and so make a lower sample seem higher.
        const MARGIN: f32 = 0.01;
        let over = log2(peak * peak) + MARGIN - twice(peak.simd, &self.knee_start);
        let acts = (over * twice(peak.simd, &self.slope)).simd_lt(0.0);
        !acts.any_true() && self.is_at_rest()
    }

    pub fn reduction_db(&self, pair: usize) -> f32 {
        self.log_gain[pair].abs() * 2.0 * DB_PER_UNIT
    }

    /// Lets a finished release reach zero. Call it every few milliseconds.
    pub fn flush(&mut self) {
        let flushed = |value: f32, floor: f32| if value > -floor { 0.0 } else { value };
        self.held = from_fn(|pair| flushed(self.held[pair], NEGLIGIBLE * self.attack_share(pair)));
        self.log_gain = self.log_gain.map(|value| flushed(value, NEGLIGIBLE));
    }

    pub fn is_at_rest(&self) -> bool {
        self.held == Each::default() && self.log_gain == Each::default()
    }

    /// Whether it would leave any signal as it is.
    pub fn is_idle(&self) -> bool {
        self.slope == Each::default() && self.is_at_rest()
    }
}

/// A [`Compressor`]'s smoothers, in registers.
struct Detector<S: Simd> {
    attack: f32x4<S>,
    release: f32x4<S>,
    held: f32x4<S>,
    log_gain: f32x4<S>,
}

impl<S: Simd> Detector<S> {
    #[inline(always)]
    fn of(simd: S, compressor: &Compressor) -> Self {
        Self {
            attack: load(simd, &compressor.attack_factor),
            release: load(simd, &compressor.release_factor),
            held: load(simd, &compressor.held),
            log_gain: load(simd, &compressor.log_gain),
        }
    }

    /// Replaces what two frames want with what they get.
    #[inline(always)]
    fn follow_two(&mut self, simd: S, wanted: &mut Lanes) {
        for each in wanted.0.as_chunks_mut().0 {
            self.follow(load(simd, each)).store_array(each);
        }
    }

    /// The logarithm of the gain in a frame that wants `wanted`.
    #[inline(always)]
    fn follow(&mut self, wanted: f32x4<S>) -> f32x4<S> {
        // This form of a one-pole smoother waits least for the step before.
        let released = (self.held).mul_add(self.release, wanted * (-self.release + 1.0));
        self.held = released.min(wanted);
        self.log_gain = self.log_gain.mul_add(self.attack, self.held);
        self.log_gain
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &Each) -> f32x4<S> {
    f32x4::load_array_ref(simd, values)
}

#[inline(always)]
fn twice<S: Simd>(simd: S, values: &Each) -> Vector<S> {
    load(simd, values).combine(load(simd, values))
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
        let mut frame = Frame::default();
        frame.set_pair(0, [db_to_gain(level_db), PROBE]);
        let (mut audio, mut side_chain) = (vec![frame; frames], SideChain::default());
        for chunk in audio.chunks_mut(CHUNK_FRAMES - 1) {
            dispatch!(Instructions::best(), simd => compressor.process(simd, chunk, &mut side_chain));
        }
        audio
            .iter()
            .map(|frame| gain_to_db(frame.pair(0)[1] / PROBE))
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
