//! Chooses how freely each envelope may move, by how well it predicts bands that were left out.
//!
//! Counting unknowns is no guard: music is mostly low frequencies, and a quick enough envelope
//! turns one bass note into any other.

use rayon::prelude::*;

use super::stretch::{Equations, Penalty};
use crate::numeric::{add_scaled, index_of_max};

/// The penalties on steps that are tried first, as powers of ten of the mix's energy in a window.
const FIRST_TRIES: [f64; 6] = [-4.0, -2.5, -1.0, 0.5, 2.0, 3.5];
/// The penalty on distance starts this many powers of ten lower, so that an envelope drifts back to
/// unity some tens of windows after its track stops.
const DISTANCE_BELOW_STEP: f64 = 3.0;
/// The bounds of either penalty, in the same powers of ten.
const BOUNDS: (f64, f64) = (-7.0, 6.0);
/// The first move of a search, in powers of ten.
const FIRST_STRIDE: f64 = 0.5;
/// Moves in one search. The next round of filters and envelopes carries on from there.
const MOVES: usize = 5;
/// The most by which the penalties are lowered for the whole spectrum.
const LEAST_NOISE_RATIO: f64 = 1e-3;
/// The first measure of that noise is taken with envelopes that are too stiff, which hides some.
const NOISE_PASSES: usize = 2;

/// A stretch on which smoothness is tried: its whole spectrum, and the alternate octaves.
pub struct Trial {
    pub whole: Equations,
    pub halves: [Equations; 2],
}

/// The penalties of all envelopes.
#[derive(Clone)]
pub struct Smoothness {
    /// For each envelope, the penalty on steps and then on distance, as powers of ten of `unit`.
    exponents: Vec<f64>,
    unit: f64,
}

/// How well envelopes of some smoothness predict what was left out.
struct Score {
    error: f64,
    /// The error's derivative by each exponent, to a common factor.
    slopes: Vec<f64>,
}

impl Smoothness {
    /// The best smoothness that is the same for every envelope.
    pub fn common(trials: &[Trial], envelopes: usize, window_energy: f64) -> Self {
        let candidates = FIRST_TRIES.map(|step| Self {
            exponents: [step, step - DISTANCE_BELOW_STEP].repeat(envelopes),
            unit: window_energy,
        });
        let merits = candidates.iter().map(|each| -each.score(trials).error);
        candidates[index_of_max(merits)].clone()
    }

    /// The penalties for the whole spectrum. A moving gain spreads sound across the edges of the
    /// octaves, which is noise to the halves but not to the whole. The best penalty is in proportion
    /// to the noise, so it is lowered by as much as that noise is.
    pub fn for_whole(&self, trials: &[Trial]) -> Vec<Penalty> {
        let mut penalties = self.penalties(1.0);
        for _ in 0..NOISE_PASSES {
            penalties = self.penalties(noise_ratio(trials, &penalties));
        }
        penalties
    }

    fn penalties(&self, scale: f64) -> Vec<Penalty> {
        let weight = |exponent| scale * self.unit * 10f64.powf(exponent);
        let pairs = self.exponents.as_chunks().0.iter();
        Vec::from_iter(pairs.map(|&[step, distance]| Penalty {
            step: weight(step),
            distance: weight(distance),
        }))
    }

    /// Moves every penalty downhill, by strides that halve when they overshoot. Returns the share
    /// of the left-out bands' energy that the envelopes fail to predict.
    pub fn improve(&mut self, trials: &[Trial]) -> f64 {
        let mut next = self.clone();
        let mut strides = vec![0.0; self.exponents.len()];
        let mut least_error = f64::INFINITY;
        for _ in 0..MOVES {
            let score = next.score(trials);
            if score.error < least_error {
                (*self, least_error) = (next.clone(), score.error);
            }
            let moves = next.exponents.iter_mut().zip(&mut strides);
            for ((exponent, stride), slope) in moves.zip(score.slopes) {
                if *stride == 0.0 && slope != 0.0 {
                    *stride = -FIRST_STRIDE.copysign(slope);
                } else if *stride * slope > 0.0 {
                    *stride *= -0.5;
                }
                *exponent = (*exponent + *stride).clamp(BOUNDS.0, BOUNDS.1);
            }
        }
        let energy: f64 = trials.iter().map(|trial| trial.whole.energy).sum();
        least_error / energy
    }

    fn score(&self, trials: &[Trial]) -> Score {
        let penalties = self.penalties(1.0);
        let halves = trials.par_iter().map(|trial| &trial.halves);
        let turns = halves.flat_map_iter(|[a, b]| [(a, b), (b, a)]);
        let scores = turns.map(|(fitted, left_out)| predict(fitted, left_out, &penalties));
        let mut total = Score {
            error: 0.0,
            slopes: vec![0.0; self.exponents.len()],
        };
        for score in scores.collect::<Vec<_>>() {
            total.error += score.error;
            add_scaled(&mut total.slopes, 1.0, &score.slopes);
        }
        total
    }
}

/// Fits one half and scores on the other. One more solve with the same factor gives all slopes.
fn predict(fitted: &Equations, left_out: &Equations, penalties: &[Penalty]) -> Score {
    let envelopes = penalties.len();
    let mut slopes = vec![0.0; 2 * envelopes];
    let Some(factor) = fitted.factor(penalties) else {
        let error = f64::INFINITY;
        return Score { error, slopes };
    };
    let departures = factor.solve(fitted.target.clone());
    let (error, gradient) = left_out.error(&departures);
    let adjoint = factor.solve(gradient);
    for row in envelopes..departures.len() {
        let envelope = row % envelopes;
        let step = |values: &[f64]| values[row] - values[row - envelopes];
        slopes[2 * envelope] -= penalties[envelope].step * step(&adjoint) * step(&departures);
        slopes[2 * envelope + 1] -= penalties[envelope].distance * adjoint[row] * departures[row];
    }
    Score { error, slopes }
}

/// What the best envelopes leave of the whole spectrum, over what they leave of its halves.
fn noise_ratio(trials: &[Trial], penalties: &[Penalty]) -> f64 {
    let errors = |trial: &Trial| {
        let departures = trial.whole.solve(penalties);
        let halves = trial.halves.iter().map(|half| half.error(&departures).0);
        (trial.whole.error(&departures).0, halves.sum::<f64>())
    };
    let (whole, halves): (Vec<_>, Vec<_>) = trials.par_iter().map(errors).unzip();
    let noise_ratio = whole.iter().sum::<f64>() / halves.iter().sum::<f64>();
    noise_ratio.clamp(LEAST_NOISE_RATIO, 1.0)
}
