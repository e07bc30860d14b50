//! Finds tracks that cannot be told apart: copies, filtered copies, and a bus beside its members.

use super::equations::Equations;
use crate::numeric::toeplitz::Inverse;
use crate::strip::Strip;

/// An input is redundant if filtering the others leaves less than this share of its energy. Spill
/// between microphones leaves far more.
const OWN_SHARE: f64 = 1e-3;
/// Two redundant inputs stand in for each other above this mean partial coherence.
const COHERENCE: f64 = 0.03;

/// The pairs of tracks that stand in for each other.
pub fn pairs(strips: &[Strip], equations: &Equations, inverse: &Inverse) -> Vec<(usize, usize)> {
    let tracks = strips.iter();
    let tracks = tracks.flat_map(|strip| vec![strip.track; strip.inputs.len()]);
    let mut redundant = Vec::new();
    for (input, track) in tracks.enumerate() {
        let precision = inverse.spectrum(input, input);
        let own_energy = precision.iter().map(|bin| bin.re.recip()).sum::<f64>();
        if own_energy / (precision.len() as f64) < OWN_SHARE * equations.energy(input) {
            redundant.push((input, track, precision));
        }
    }

    let mut pairs = Vec::new();
    for (index, (a, track_a, precision_a)) in redundant.iter().enumerate() {
        for (b, track_b, precision_b) in &redundant[index + 1..] {
            let bins = inverse.spectrum(*a, *b).into_iter();
            let bins = bins.zip(precision_a.iter().zip(precision_b));
            let coherence = bins.map(|(cross, (a, b))| cross.norm_sqr() / (a.re * b.re));
            if track_a != track_b && coherence.sum::<f64>() > COHERENCE * precision_a.len() as f64 {
                pairs.push((*track_a, *track_b));
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
