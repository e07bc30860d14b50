//! Sets a track's compressor from its rank among the others and from its role, or as the user says.

use super::CompressorStage;
use crate::conditions::Phase;
use crate::dsp::compressor::Curve;
use crate::dsp::smoothing::approach;
use crate::messages::{CompressionTarget, WORKING_LUFS};
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::render::steady::{Compression, steadying};
use crate::saved::{Stored, v2};
use crate::status::{CompressorStatus, TrackStatus};
use crate::time::SLOW_GLIDE_PER_HOP;
use crate::units::power_to_db;

/// 2:1. Listeners preferred light compression to heavy, and to none (Maddams et al., 2012).
const STEEPEST_SLOPE: f32 = 0.5;
/// A narrower range is mostly the spacing of the notes, and a steep ratio would only squash them.
const NARROWEST_RANGE_LU: f32 = 5.0;
/// Attack and release for a sine, whose crest factor is the lowest (Giannoulis et al., 2013).
const LONGEST_ATTACK_S: f32 = 0.08;
const LONGEST_RELEASE_S: f32 = 1.0;
/// A faster attack takes the stick off a drum, and a faster release distorts low notes.
const SHORTEST_ATTACK_S: f32 = 0.005;
const SHORTEST_RELEASE_S: f32 = 0.06;
/// The threshold lies this far under the quiet end of the range, so that the knee is behind it.
const KNEE_MARGIN_DB: f32 = 2.0;
/// The detector reads this far under the peaks, which it follows with a lag.
const DETECTOR_LAG_DB: f32 = 3.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct CompressorRule {
    /// The level that the detector usually reads, in dB over the track's usual loudness.
    detector_db: f32,
    attack_s: f32,
    release_s: f32,
    /// The slope that its rank calls for.
    slope: f32,
    steady: Compression,
    own: Compression,
}

impl CompressorRule {
    fn compression(&self, context: &Context) -> Compression {
        let by_rank = Compression {
            slope: self.slope,
            depth_db: depth_db(&context.targets.compression),
            attack_s: self.attack_s.max(SHORTEST_ATTACK_S),
            release_s: self.release_s.max(SHORTEST_RELEASE_S),
        };
        by_rank.with(self.steady).with(self.own)
    }

    fn own_compression(&self, context: &Context) -> Option<Compression> {
        let own = &context.settings.compressor;
        own.curve().map(|(threshold_db, ratio)| Compression {
            slope: 1.0 - ratio.recip(),
            depth_db: WORKING_LUFS + self.detector_db - threshold_db,
            attack_s: 1e-3 * own.attack_ms,
            release_s: 1e-3 * own.release_ms,
        })
    }
}

impl InsertRule for CompressorRule {
    type Stage = CompressorStage;

    fn learn(&mut self, context: &Context) {
        let is_due = context.is_learning() || context.conditions.phase == Phase::Concluding;
        if is_due {
            let character = &context.features.character;
            let crest_squared = character.dynamics.crest_squared();
            self.detector_db =
                character.dynamics.unweighting_db() + power_to_db(crest_squared) - DETECTOR_LAG_DB;
            (self.attack_s, self.release_s) = timing_s(crest_squared, character.timbre.flux());
        }
    }

    fn is_in(&self, context: &Context) -> bool {
        let stages = context.stages();
        let is_automatic =
            stages.steady || stages.compress && context.conditions.style.compression_lu > 0.0;
        is_automatic
            || context.settings.compressor.curve().is_some()
            || self.compression(context).slope > 0.0
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let (conditions, is_music) = (context.conditions, context.features.is_music());
        let own = self.own_compression(context).filter(|_| is_music);
        let narrowing_lu = conditions.style.compression_lu * conditions.mix.compression_amount;
        let target = match is_music && context.stages().compress && own.is_none() {
            true => slope(&context.targets.compression, narrowing_lu),
            false => 0.0,
        };
        let glide = if at_once { 1.0 } else { SLOW_GLIDE_PER_HOP };
        approach(&mut self.slope, target, glide);
        (self.steady).approach(steadying(context).filter(|_| own.is_none()), glide);
        self.own.approach(own, glide);
    }

    fn loss_db(&self, context: &Context) -> Option<f32> {
        let compression = self.compression(context);
        (compression.slope > 0.0).then(|| compression.loss_db())
    }

    fn controls(&self, context: &Context) -> Curve {
        let compression = self.compression(context);
        // A voice is held steady within the band, and still swells and fades with it.
        let share = self.steady.slope / compression.slope.max(f32::MIN_POSITIVE);
        let swell_db = share * context.targets.cue.band_db;
        // The strip applies all gains last, in one multiplication. Moving the threshold against the
        // fader gives the same sound as a compressor that comes after it.
        Curve {
            threshold_db: context.input_lufs() + self.detector_db - compression.depth_db + swell_db,
            slope: compression.slope,
            attack_s: compression.attack_s,
            release_s: compression.release_s,
        }
    }

    fn describe(
        &self,
        context: &Context,
        stage: &CompressorStage,
        pair: usize,
        status: &mut TrackStatus,
    ) {
        let curve = self.controls(context);
        status.compressor = CompressorStatus {
            threshold_db: curve.threshold_db + status.gain_db,
            ratio: 1.0 / (1.0 - curve.slope),
            attack_ms: curve.attack_s * 1e3,
            release_ms: curve.release_s * 1e3,
            reduction_db: stage.compressor.reduction_db(pair),
        };
    }

    fn remember(&self, record: &mut v2::Plan) {
        record.compression.detector_db = self.detector_db.save();
        record.compression.attack_s = self.attack_s.save();
        record.compression.release_s = self.release_s.save();
    }

    fn recall(&mut self, record: &v2::Plan) {
        self.detector_db = record.compression.detector_db.0;
        self.attack_s = record.compression.attack_s.0;
        self.release_s = record.compression.release_s.0;
    }
}

/// The slope that narrows a track by its share of `widest_narrowing_lu`.
fn slope(target: &CompressionTarget, widest_narrowing_lu: f32) -> f32 {
    let narrowing_lu = (target.rank * widest_narrowing_lu).min(target.excess_lu);
    (narrowing_lu / target.range_lu.max(NARROWEST_RANGE_LU)).clamp(0.0, STEEPEST_SLOPE)
}

/// How far over the threshold a track usually is.
fn depth_db(target: &CompressionTarget) -> f32 {
    0.5 * target.range_lu.clamp(0.0, 16.0) + KNEE_MARGIN_DB
}

/// Attack and release: shorter for a spiky sound, and up to half as long again for a changing one.
fn timing_s(crest_squared: f32, flux: f32) -> (f32, f32) {
    let scale = 2.0 / crest_squared * (1.0 - flux.clamp(0.0, 0.5));
    let attack_s = LONGEST_ATTACK_S * scale;
    (attack_s, LONGEST_RELEASE_S * scale - attack_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timing_follows_crest_factor_and_flux() {
        for (crest_squared, flux, attack_s, release_s) in [
            (2.0, 0.0, 0.08, 0.92),
            (16.0, 0.0, 0.01, 0.115),
            (16.0, 0.5, 0.005, 0.0575),
        ] {
            let timing = timing_s(crest_squared, flux);
            assert!((timing.0 - attack_s).abs() < 1e-6 && (timing.1 - release_s).abs() < 1e-6);
        }
    }

    #[test]
    fn a_track_is_narrowed_by_its_rank_and_never_past_the_narrowest() {
        for (rank, excess_lu, range_lu, expected) in [
            (1.0, 8.0, 12.0, 0.25),
            (0.5, 4.0, 6.0, 0.25),
            (1.0, 1.0, 5.0, 0.2),
            (0.0, 0.0, 4.0, 0.0),
        ] {
            let target = CompressionTarget {
                rank,
                excess_lu,
                range_lu,
            };
            assert!((slope(&target, 3.0) - expected).abs() < 1e-6, "{target:?}");
        }
    }
}
