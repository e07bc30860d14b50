//! Compresses the tracks with the widest loudness ranges, to bring them nearer the narrowest.

use serde::{Deserialize, Serialize};

use super::{Scene, Track};
use crate::dsp::compressor::Curve;
use crate::dsp::smoothing::approach;
use crate::measure::Features;
use crate::memory::stored;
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
/// How much of a change is made in one round.
const GLIDE: f32 = 0.05;

/// How one track is to be compressed, whatever the amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Squeeze {
    /// From 0 for the narrowest track to 1 for the widest.
    #[serde(deserialize_with = "stored::unit")]
    rank: f32,
    /// How much wider it is than the narrowest.
    #[serde(deserialize_with = "stored::decibels")]
    excess_lu: f32,
    #[serde(deserialize_with = "stored::decibels")]
    range_lu: f32,
    /// The level that the detector usually reads, in dB over the track's usual loudness.
    #[serde(deserialize_with = "stored::decibels")]
    detector_db: f32,
    #[serde(deserialize_with = "stored::unit")]
    attack_s: f32,
    #[serde(deserialize_with = "stored::unit")]
    release_s: f32,
}

impl Squeeze {
    /// The slope that narrows this track by its share of `widest_narrowing_lu`.
    pub fn slope(&self, widest_narrowing_lu: f32) -> f32 {
        let narrowing_lu = (self.rank * widest_narrowing_lu).min(self.excess_lu);
        (narrowing_lu / self.range_lu.max(NARROWEST_RANGE_LU)).clamp(0.0, STEEPEST_SLOPE)
    }

    /// How far over the threshold the track usually is.
    pub fn depth_db(&self) -> f32 {
        0.5 * self.range_lu.clamp(0.0, 16.0) + KNEE_MARGIN_DB
    }

    /// The curve for a track whose fader is set for an input of `input_lufs`.
    pub fn curve(&self, slope: f32, input_lufs: f32) -> Curve {
        Curve {
            threshold_db: input_lufs + self.detector_db - self.depth_db(),
            slope,
            attack_s: self.attack_s.max(SHORTEST_ATTACK_S),
            release_s: self.release_s.max(SHORTEST_RELEASE_S),
        }
    }
}

pub fn update(scene: &Scene, tracks: &mut [Track]) {
    let range_lu = |features: &Features, track: &Track| {
        let takes_part = features.is_music() && !track.part.style.rare;
        features
            .character
            .dynamics
            .range_lu()
            .filter(|_| takes_part)
    };
    let ranges = scene
        .features
        .iter()
        .zip(&*tracks)
        .filter_map(|(f, track)| range_lu(f, track));
    let (narrowest, widest) = ranges.fold((f32::MAX, 0.0f32), |(low, high), range| {
        (low.min(range), high.max(range))
    });
    let glide = if scene.is_concluding { 1.0 } else { GLIDE };
    for (index, (track, features)) in tracks.iter_mut().zip(scene.features).enumerate() {
        if !scene.is_learning(index) && !scene.is_concluding {
            continue;
        }
        let range_lu = range_lu(features, track);
        let excess_lu = range_lu.map_or(0.0, |range_lu| range_lu - narrowest);
        let squeeze = &mut track.plan.squeeze;
        approach(
            &mut squeeze.rank,
            excess_lu / (widest - narrowest).max(1e-3),
            glide,
        );
        approach(&mut squeeze.excess_lu, excess_lu, glide);
        approach(&mut squeeze.range_lu, range_lu.unwrap_or(0.0), glide);

        let character = &features.character;
        let crest_squared = character.dynamics.crest_squared();
        squeeze.detector_db =
            character.dynamics.unweighting_db() + power_to_db(crest_squared) - DETECTOR_LAG_DB;
        (squeeze.attack_s, squeeze.release_s) = timing_s(crest_squared, character.timbre.flux());
    }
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
        for (rank, excess_lu, range_lu, slope) in [
            (1.0, 8.0, 12.0, 0.25),
            (0.5, 4.0, 6.0, 0.25),
            (1.0, 1.0, 5.0, 0.2),
            (0.0, 0.0, 4.0, 0.0),
        ] {
            let squeeze = Squeeze {
                rank,
                excess_lu,
                range_lu,
                ..Squeeze::default()
            };
            assert!((squeeze.slope(3.0) - slope).abs() < 1e-6, "{squeeze:?}");
        }
    }
}
