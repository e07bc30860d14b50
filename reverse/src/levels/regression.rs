//! One band of the leftover's power as a sum of causes, none of them negative.
//!
//! The error is Itakura and Saito's, in which a quiet moment counts as much as a loud one. It is in
//! the quiet ones that a reverb shows, and that one track's part can be told from another's.

use crate::numeric::matrix::Matrix;
use crate::numeric::{add_scaled, positive};

/// Of a long song, only so many frames are fitted.
const MAX_FRAMES: usize = 1_500;
/// Power this far under the band's mean says nothing.
const FLOOR: f64 = 1e-3;
const REWEIGHTINGS: usize = 4;
const RIDGE: f64 = 1e-6;

pub struct Regression {
    /// One for each cause.
    pub coefficients: Vec<f64>,
    /// The mean error of a frame: 0 is a perfect fit.
    pub deviance: f64,
}

pub fn fit(causes: &[&[f32]], powers: &[f32]) -> Regression {
    let stride = powers.len().div_ceil(MAX_FRAMES).max(1);
    let sampled = |values: &[f32]| {
        Vec::from_iter(values.iter().step_by(stride).map(|&value| f64::from(value)))
    };
    let (causes, powers) = (
        Vec::from_iter(causes.iter().map(|cause| sampled(cause))),
        sampled(powers),
    );
    let mean = powers.iter().sum::<f64>() / powers.len() as f64;
    let floor = FLOOR * mean + f64::MIN_POSITIVE.sqrt();
    let (mut expected, mut model) = (vec![mean + floor; powers.len()], Vec::new());
    let mut coefficients = Vec::new();
    for _ in 0..REWEIGHTINGS {
        coefficients = weighted_fit(&causes, &powers, &expected);
        model = vec![floor; powers.len()];
        (causes.iter().zip(&coefficients))
            .for_each(|(cause, &factor)| add_scaled(&mut model, factor, cause));
        // Going only half way keeps the weights from swinging.
        (expected.iter_mut().zip(&model))
            .for_each(|(expected, model)| *expected = (*expected * model).sqrt());
    }
    let ratios = powers
        .iter()
        .zip(&model)
        .map(|(power, model)| (power + floor) / model);
    let deviance = ratios.map(|ratio| ratio - ratio.ln() - 1.0).sum::<f64>() / powers.len() as f64;
    Regression {
        coefficients,
        deviance,
    }
}

/// Least squares in which each frame's error is relative to its `expected` power.
fn weighted_fit(causes: &[Vec<f64>], powers: &[f64], expected: &[f64]) -> Vec<f64> {
    let weights = Vec::from_iter(expected.iter().map(|power| power.recip()));
    let mut rows = Vec::with_capacity((causes.len() + 1) * powers.len());
    for values in causes.iter().map(Vec::as_slice).chain([powers]) {
        rows.extend(
            values
                .iter()
                .zip(&weights)
                .map(|(value, weight)| value * weight),
        );
    }
    let rows = Matrix::new(&rows, powers.len());
    let (products, size) = (rows.times(rows.transposed()), causes.len());
    let product = |row: usize, column: usize| products[row * (size + 1) + column];
    let scale = |row| Some(product(row, row).sqrt().recip()).filter(|scale| scale.is_finite());
    let scales = Vec::from_iter((0..size).map(|row| scale(row).unwrap_or(0.0)));
    let entry = |at: usize| {
        let (row, column) = (at / size, at % size);
        scales[row] * product(row, column) * scales[column]
            + if row == column { RIDGE } else { 0.0 }
    };
    let target = Vec::from_iter((0..size).map(|row| scales[row] * product(row, size)));
    let solution = positive::solve(&Vec::from_iter((0..size * size).map(entry)), &target);
    solution
        .iter()
        .zip(scales)
        .map(|(value, scale)| value * scale)
        .collect()
}
