//! Four filter sections that follow an inverted equal-loudness contour.
//!
//! They are fitted when the mixer is made, for its own sample rate. Fixed designs would not do: the
//! contours bend most above 6 kHz, where the bilinear transform distorts them differently at each
//! rate.

use std::f64::consts::{LN_10, PI};
use std::ops::RangeInclusive;

use crate::dsp::filter::Design;
use crate::loudness::hearing::{Edition, equal_loudness_contour};

pub const SECTIONS: usize = 4;
/// The standard has contours from 20 to 90 phon. Outside, the nearest of them serves.
const PHONS: [f32; 8] = [90.0, 80.0, 70.0, 60.0, 50.0, 40.0, 30.0, 20.0];
const FITTED_HZ: RangeInclusive<f32> = 31.5..=12_500.0;
/// Just under half the sample rate, all filters flatten out and cannot follow a contour.
const HIGHEST_SHARE_OF_RATE: f32 = 0.46;

/// For each section the logarithms of its poles' tuning and Q and of its zeros' tuning and Q, and
/// last the logarithm of the overall power gain.
type Parameters = [f64; COUNT];
const COUNT: usize = 4 * SECTIONS + 1;

/// Where the fit to the loudest contour starts: poles and zeros, each as Hz and Q. The sections make
/// the slope of the bass, the dip at 1.5 kHz, the peak at 3.5 kHz and the trough at 9 kHz.
const FIRST_GUESS: [[(f64, f64); 2]; SECTIONS] = [
    [(120.0, 0.3), (10.0, 0.5)],
    [(1_400.0, 1.2), (1_500.0, 2.0)],
    [(3_600.0, 0.8), (3_600.0, 0.5)],
    [(12_000.0, 0.6), (9_500.0, 1.5)],
];
const STEPS: usize = 12;
/// Keeps the fit from trading a sharp resonance between two of the points for a closer match.
const HIGHEST_Q: f64 = 4.0;

/// One contour's filter.
#[derive(Clone, Copy)]
pub struct Weighting {
    pub sections: [Design; SECTIONS],
    /// The amplitude gain that follows them.
    pub gain: f32,
}

/// A weighting for every tenth phon.
pub struct Weightings([Weighting; PHONS.len()]);

impl Weightings {
    pub fn new(sample_rate_hz: f32) -> Self {
        let tuning = |hz: f64| (PI * (hz / f64::from(sample_rate_hz)).min(0.48)).tan();
        let mut parameters = [0.0; COUNT];
        for (pair, (hz, q)) in parameters
            .chunks_exact_mut(2)
            .zip(FIRST_GUESS.as_flattened())
        {
            pair.copy_from_slice(&[tuning(*hz).ln(), q.ln()]);
        }
        // Each fit starts from the one before.
        Self(PHONS.map(|phons| {
            let is_fitted =
                |hz| FITTED_HZ.contains(&hz) && hz < HIGHEST_SHARE_OF_RATE * sample_rate_hz;
            let points: Vec<_> = (equal_loudness_contour(Edition::Of2023, phons).iter())
                .filter(|(hz, _)| is_fitted(*hz))
                .map(|&(hz, spl_db)| (tuning(hz.into()), f64::from(phons - spl_db) * LN_10 / 10.0))
                .collect();
            parameters = fit(parameters, &points);
            weighting(&parameters)
        }))
    }

    /// The index of the contour nearest to a listening level.
    pub fn index(listening_phons: f32) -> usize {
        (((PHONS[0] - listening_phons) / 10.0).round() as usize).min(PHONS.len() - 1)
    }

    pub fn get(&self, index: usize) -> &Weighting {
        &self.0[index]
    }
}

fn weighting(parameters: &Parameters) -> Weighting {
    let values = parameters.map(|logarithm| logarithm.exp() as f32);
    let section = |index: usize| {
        let [tuning, pole_q, zero_tuning, zero_q] = values.as_chunks().0[index];
        Design::section(tuning, pole_q, zero_tuning / tuning, zero_q)
    };
    Weighting {
        sections: std::array::from_fn(section),
        gain: values[COUNT - 1].sqrt(),
    }
}

/// Levenberg–Marquardt, through points that each give a tuning and the logarithm of a power gain.
fn fit(mut best: Parameters, points: &[(f64, f64)]) -> Parameters {
    let (mut least_cost, mut equations) = linearise(&best, points);
    let mut damping = 1.0;
    for _ in 0..STEPS {
        let step = solve(equations, damping);
        let mut trial: Parameters = std::array::from_fn(|index| best[index] + step[index]);
        for log_q in trial.iter_mut().skip(1).step_by(2) {
            *log_q = log_q.min(HIGHEST_Q.ln());
        }
        let (cost, next_equations) = linearise(&trial, points);
        if cost < least_cost {
            (best, least_cost, equations) = (trial, cost, next_equations);
            damping *= 0.3;
        } else {
            damping *= 8.0;
        }
    }
    best
}

/// The normal equations, each with its right-hand side last.
type Equations = [[f64; COUNT + 1]; COUNT];

/// The sum of squared errors, and the equations for the step that would remove them.
fn linearise(parameters: &Parameters, points: &[(f64, f64)]) -> (f64, Equations) {
    let squares = parameters.map(|logarithm| (2.0 * logarithm).exp());
    let (mut cost, mut equations) = (0.0, [[0.0; COUNT + 1]; COUNT]);
    for (tuning, wanted) in points {
        let (x, mut power_gain) = (tuning * tuning, 1.0);
        let mut row = [1.0; COUNT + 1];
        for (pair, &[corner, q_squared]) in squares.as_chunks().0.iter().enumerate() {
            let damped = x * corner / q_squared;
            let size = (corner - x).powi(2) + damped;
            let sign = if pair % 2 == 0 { -1 } else { 1 };
            power_gain *= size.powi(sign);
            row[2 * pair] = f64::from(sign) * (4.0 * corner * (corner - x) + 2.0 * damped) / size;
            row[2 * pair + 1] = f64::from(sign) * -2.0 * damped / size;
        }
        row[COUNT] = wanted - power_gain.ln() - parameters[COUNT - 1];
        cost += row[COUNT].powi(2);
        for (equation, slope) in equations.iter_mut().zip(row) {
            equation
                .iter_mut()
                .zip(row)
                .for_each(|(sum, other)| *sum += slope * other);
        }
    }
    (cost, equations)
}

/// Gauss–Jordan elimination. With damping the equations are positive definite, so it needs no pivots.
fn solve(mut equations: Equations, damping: f64) -> Parameters {
    for index in 0..COUNT {
        equations[index][index] += damping;
        let pivot = equations[index].map(|value| value / equations[index][index]);
        for equation in &mut equations {
            let factor = equation[index];
            equation
                .iter_mut()
                .zip(pivot)
                .for_each(|(value, pivot)| *value -= factor * pivot);
        }
        equations[index] = pivot;
    }
    equations.map(|equation| equation[COUNT])
}
