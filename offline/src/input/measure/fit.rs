//! How well a weighted sum of some signals makes another.

use faer::Mat;
use rayon::prelude::*;

use crate::input::excerpts::dot;

/// Keeps copies from making the products singular, and is the least residual that can be told.
const RIDGE: f64 = 1e-5;
/// A part must explain this share of the whole, and the second of what is left without it.
const MIN_SHARES: [f64; 2] = [2e-4, 0.04];
/// Bounds the work. The loudest so many parts explain nearly all of any sum.
const MAX_PARTS: usize = 48;

/// The correlation of each signal with each other.
#[derive(Clone)]
pub struct Products(Mat<f64>);

/// One signal as a sum of others, with no weight under zero.
#[derive(Debug)]
pub struct Fit {
    /// The share of its energy that is not explained.
    pub residual: f64,
    /// Each part's index, and the share of the energy that it alone explains.
    pub parts: Vec<(usize, f64)>,
    /// Whether taking away some other signal would explain much of the rest. Then this one is a
    /// part of a sum, and not the sum.
    pub needs_subtraction: bool,
}

impl Products {
    pub fn of(signals: &[&[f32]]) -> Self {
        let row =
            |row: usize| Vec::from_iter(signals[..=row].iter().map(|it| dot(signals[row], it)));
        let lower: Vec<Vec<f64>> = (0..signals.len()).into_par_iter().map(row).collect();
        let scale = |index: usize| lower[index][index].sqrt().max(super::SILENCE);
        Self(Mat::from_fn(signals.len(), signals.len(), |a, b| {
            match a == b {
                true => 1.0 + RIDGE,
                false => lower[a.max(b)][a.min(b)] / (scale(a) * scale(b)),
            }
        }))
    }

    /// The same with another signal, of unit energy as they all are, in place of one.
    pub fn replacing(&self, index: usize, signal: &[f32], signals: &[&[f32]]) -> Self {
        let mut products = self.clone();
        for other in (0..signals.len()).filter(|&other| other != index) {
            products.0[(index, other)] = dot(signal, signals[other]);
            products.0[(other, index)] = products.0[(index, other)];
        }
        products
    }

    pub fn between(&self, one: usize, other: usize) -> f64 {
        self.0[(one, other)]
    }

    /// Stepwise regression of `target` on those of `allowed` that add to it.
    pub fn fit(&self, target: usize, allowed: &[usize]) -> Fit {
        let (mut table, mut parts) = (self.0.clone(), Vec::<usize>::new());
        // For a part, the energy that would be lost without it. For another, that which it would add.
        let worth = |table: &Mat<f64>, index: usize| {
            table[(index, target)].powi(2) / table[(index, index)].abs().max(RIDGE)
        };
        let counts = |table: &Mat<f64>, index: usize| {
            worth(table, index) > MIN_SHARES[0].max(MIN_SHARES[1] * table[(target, target)])
        };
        for _ in 0..MAX_PARTS {
            let helps = |index: &usize| {
                !parts.contains(index)
                    && table[(*index, target)] > 0.0
                    && worth(&table, *index) > MIN_SHARES[0].max(0.01 * table[(target, target)])
            };
            let helpers = allowed.iter().copied().filter(helps);
            let best = helpers.max_by(|&a, &b| worth(&table, a).total_cmp(&worth(&table, b)));
            let Some(best) = best else { break };
            sweep(&mut table, best, 1.0);
            parts.push(best);
            while let Some(at) = parts.iter().position(|&it| table[(it, target)] <= 0.0) {
                sweep(&mut table, parts.remove(at), -1.0);
            }
        }
        let is_subtracted = |&index: &usize| table[(index, target)] < 0.0 && counts(&table, index);
        let counted = parts.iter().filter(|&&part| counts(&table, part));
        Fit {
            residual: table[(target, target)].max(RIDGE),
            parts: counted.map(|&part| (part, worth(&table, part))).collect(),
            needs_subtraction: allowed.iter().any(is_subtracted),
        }
    }
}

/// The sweep operator: takes `pivot` into the regression, or with a `sign` of −1 out of it again.
fn sweep(table: &mut Mat<f64>, pivot: usize, sign: f64) {
    let column = Vec::from_iter(table.col(pivot).iter().copied());
    let diagonal = column[pivot];
    for (b, factor) in column.iter().map(|it| it / diagonal).enumerate() {
        let cells = table.col_as_slice_mut(b).iter_mut().zip(&column);
        cells.for_each(|(cell, value)| *cell -= value * factor);
    }
    for (index, value) in column.iter().enumerate() {
        table[(index, pivot)] = sign * value / diagonal;
        table[(pivot, index)] = sign * value / diagonal;
    }
    table[(pivot, pivot)] = -1.0 / diagonal;
}
