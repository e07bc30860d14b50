//! The normal equations of the filters, and their solution.
//!
//! Correlations give the block Toeplitz matrix of a fit in which the mix is silent beyond both ends.
//! It is not, so the rows that overhang the ends are taken off again, exactly. The result is no
//! longer Toeplitz, but close enough that the Toeplitz inverse makes conjugate gradients converge
//! quickly. A vector holds the taps of each input in turn.

use std::ops::Range;

use rayon::prelude::*;

use super::correlate::correlate;
use crate::numeric::banded::Banded;
use crate::numeric::fft::{Complex, Fft, add_convolution, add_correlation};
use crate::numeric::toeplitz::{Inverse, Product, Toeplitz};
use crate::numeric::{add_scaled, dot, excerpt};
use crate::strip::Strip;

/// The least penalty on a tap, relative to its input's energy. It picks the solution of least norm
/// when tracks are dependent, and touches only bands 120 dB down.
const RIDGE: f64 = 1e-12;
/// Conjugate gradients stop once a step explains less than this share of the target.
const TOLERANCE: f64 = 1e-15;
const MAX_ITERATIONS: usize = 200;

/// The least-squares problem of fitting `rows` of a target with the strips' filters.
pub struct Equations {
    toeplitz: Toeplitz,
    product: Product,
    overhangs: [Overhang; 2],
    /// For each side, each input's correlation with the target.
    targets: Vec<Vec<f64>>,
    target_energy: f64,
    ridges: Vec<f64>,
    main_taps: Vec<usize>,
}

impl Equations {
    /// Envelopes are applied to the inputs: they move so slowly that they all but commute with the
    /// filters.
    pub fn new(strips: &[Strip], target: &[&[f32]], rows: &Range<usize>) -> Self {
        let taps = strips[0].taps();
        let inputs = strips.iter();
        let inputs = inputs.flat_map(|strip| strip.inputs.iter().map(move |input| (strip, *input)));
        let inputs: Vec<_> = inputs.collect();
        let (count, signals) = (inputs.len(), inputs.len() + target.len());
        let length = rows.len() + taps - 1;
        let read = |signal: usize, start: usize, wanted: usize| {
            let start_in_rows = start as isize - (taps - 1) as isize;
            let Some(&(strip, input)) = inputs.get(signal) else {
                return excerpt(&target[signal - count][rows.clone()], start_in_rows, wanted);
            };
            let from = rows.start as isize + start_in_rows - strip.first_tap;
            let mut samples = excerpt(input, from, wanted.min(length.saturating_sub(start)));
            strip.ride(&mut samples, from + strip.lag);
            samples.resize(wanted, 0.0);
            samples
        };

        let pairs = correlate(signals, length, taps, &read);
        let pair = |a: usize, b: usize| &pairs[a * signals + b];
        let entry = |at: usize| pair(at / count % count, at % count)[at / count / count];
        let toeplitz = Toeplitz {
            blocks: (0..taps * count * count).map(entry).collect(),
            signals: count,
        };
        let overhang = |start, rows| {
            let edges = (0..count).map(|input| read(input, start, taps - 1));
            Overhang::new(edges, taps, rows)
        };
        let with_side = |side| (0..count).flat_map(|a| pair(a, side).clone()).collect();
        let energies = strips.iter().flat_map(|strip| &strip.energies);
        Self {
            product: toeplitz.product(),
            toeplitz,
            overhangs: [
                overhang(0, 0..taps - 1),
                overhang(rows.len(), taps - 1..2 * taps - 2),
            ],
            targets: (count..signals).map(with_side).collect(),
            target_energy: (count..signals).map(|side| pair(side, side)[0]).sum(),
            ridges: energies.map(|energy| RIDGE * energy).collect(),
            main_taps: inputs.iter().map(|(strip, _)| strip.main_tap()).collect(),
        }
    }

    /// The energy of an input within the rows.
    pub fn energy(&self, input: usize) -> f64 {
        self.toeplitz.blocks[input * (self.toeplitz.signals + 1)]
    }

    /// Follows lags that have moved within their taps.
    pub fn set_main_taps(&mut self, strips: &[Strip]) {
        let each_input = |strip: &Strip| vec![strip.main_tap(); strip.inputs.len()];
        self.main_taps = strips.iter().flat_map(each_input).collect();
    }

    /// Multiplies by the exact normal matrix.
    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = self.product.times(vector);
        for overhang in &self.overhangs {
            add_scaled(&mut product, -1.0, &overhang.times(vector));
        }
        product
    }

    /// For each side, the best filters that are only a gain on the main tap.
    pub fn plain_gains(&self) -> Vec<Vec<f64>> {
        let taps = self.toeplitz.lags();
        let places = self.main_taps.iter().enumerate();
        let places: Vec<_> = places.map(|(input, tap)| input * taps + tap).collect();
        let pick = |vector: &[f64]| Vec::from_iter(places.iter().map(|&place| vector[place]));
        let spread = |gains: &[f64], places: &[usize]| {
            let mut vector = vec![0.0; self.ridges.len() * taps];
            (places.iter().zip(gains)).for_each(|(&place, &gain)| vector[place] = gain);
            vector
        };
        let column = |&place: &usize| pick(&self.times(&spread(&[1.0], &[place])));
        let columns: Vec<_> = places.par_iter().map(column).collect();
        let mut matrix = Banded::dense(places.len(), |row, column| columns[column][row]);
        for (input, &ridge) in self.ridges.iter().enumerate() {
            matrix.add(input, input, ridge);
        }
        let factor = matrix.factor();
        let side = |target: &Vec<f64>| match &factor {
            Some(factor) => spread(&factor.solve(pick(target)), &places),
            None => spread(&[], &[]),
        };
        self.targets.iter().map(side).collect()
    }

    /// Prepares to solve with a penalty on each input's taps, given as a correlation from lag 0 on.
    /// `None` if the matrix cannot be inverted, which takes values that are not finite.
    pub fn solver(&self, penalties: &[Vec<f64>]) -> Option<Solver<'_>> {
        let taps = self.toeplitz.lags();
        let mut penalties = penalties.to_vec();
        penalties.resize(self.ridges.len(), vec![0.0]);
        let mut toeplitz = self.toeplitz.clone();
        for (input, (penalty, ridge)) in penalties.iter_mut().zip(&self.ridges).enumerate() {
            penalty[0] += ridge;
            penalty.resize(taps, 0.0);
            toeplitz.add_to_diagonal(input, penalty);
        }
        // Levinson's recursion needs more margin than the equations do. Margin in the
        // preconditioner costs iterations and leaves the answer alone.
        let inverse = [1e2, 1e4, 1e7, 1e10].into_iter().find_map(|margin| {
            for (input, ridge) in self.ridges.iter().enumerate() {
                toeplitz.add_to_diagonal(input, &[margin * ridge]);
            }
            toeplitz.inverse()
        })?;
        let product = |blocks| Toeplitz { blocks, signals: 1 }.product();
        Some(Solver {
            equations: self,
            penalties: penalties.into_iter().map(product).collect(),
            inverse,
        })
    }
}

/// The rows of the full convolution that lie beyond one end of the fit.
struct Overhang {
    /// The spectrum of the samples of each input that reach those rows.
    edges: Vec<Vec<Complex>>,
    rows: Range<usize>,
    taps: usize,
    fft: Fft,
}

impl Overhang {
    fn new(edges: impl Iterator<Item = Vec<f64>>, taps: usize, rows: Range<usize>) -> Self {
        let fft = Fft::for_convolving(taps);
        Self {
            edges: edges.map(|edge| fft.forward(edge)).collect(),
            rows,
            taps,
            fft,
        }
    }

    /// Multiplies by these rows' part of the normal matrix.
    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut sum = self.fft.zeros();
        for (edge, taps) in self.edges.iter().zip(vector.chunks_exact(self.taps)) {
            add_convolution(&mut sum, edge, &self.fft.forward(taps));
        }
        let mut output = self.fft.inverse(sum, self.rows.end);
        output[..self.rows.start].fill(0.0);
        let output = self.fft.forward(output);
        let correlation = |edge: &Vec<Complex>| {
            let mut sum = self.fft.zeros();
            add_correlation(&mut sum, edge, &output);
            self.fft.inverse(sum, self.taps)
        };
        self.edges.iter().flat_map(correlation).collect()
    }
}

/// [`Equations`] with a penalty, ready to solve.
pub struct Solver<'a> {
    equations: &'a Equations,
    penalties: Vec<Product>,
    pub inverse: Inverse,
}

impl Solver<'_> {
    /// For each side, the filters that fit the target, with the penalty on their distance from
    /// `priors`.
    pub fn solve(&self, priors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let side = |(prior, target): (&Vec<f64>, &Vec<f64>)| {
            let mut gradient = target.clone();
            add_scaled(&mut gradient, -1.0, &self.equations.times(prior));
            self.descend(prior.clone(), gradient)
        };
        let sides = priors.par_iter().zip(&self.equations.targets);
        sides.map(side).collect()
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let taps = self.equations.toeplitz.lags();
        let mut product = self.equations.times(vector);
        let inputs = product.chunks_mut(taps).zip(vector.chunks(taps));
        for ((product, vector), penalty) in inputs.zip(&self.penalties) {
            add_scaled(product, 1.0, &penalty.times(vector));
        }
        product
    }

    /// Preconditioned conjugate gradients.
    fn descend(&self, mut solution: Vec<f64>, mut gradient: Vec<f64>) -> Vec<f64> {
        let mut direction = vec![0.0; solution.len()];
        let mut last_slope = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            let mut next = self.inverse.times(&gradient);
            let slope = dot(&next, &gradient);
            add_scaled(&mut next, slope / last_slope, &direction);
            (direction, last_slope) = (next, slope);
            let change = self.times(&direction);
            let step = slope / dot(&direction, &change);
            if !(slope > 0.0 && step > 0.0 && step.is_finite()) {
                break;
            }
            add_scaled(&mut solution, step, &direction);
            add_scaled(&mut gradient, -step, &change);
            if step * slope < TOLERANCE * self.equations.target_energy {
                break;
            }
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_equations_are_those_of_the_matrix_of_shifted_samples() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut noise = |length| Vec::from_iter((0..length).map(|_| random.f32() - 0.5));
        let (first, second, target) = (noise(9000), noise(8000), noise(9000));
        let (taps, rows) = (7, 20..8600);
        let mut strips = [&first, &second].map(|track| Strip::new(0, &[track], 1, taps).unwrap());
        (strips[0].lag, strips[0].first_tap) = (-3, -5);
        (strips[1].lag, strips[1].first_tap) = (40, 40);
        let column = |index: usize| {
            let strip = &strips[index / taps];
            let start = rows.start as isize - strip.first_tap - (index % taps) as isize;
            excerpt(strip.inputs[0], start, rows.len())
        };

        let equations = Equations::new(&strips, &[&target], &rows);
        let target = excerpt(&target, rows.start as isize, rows.len());
        for a in 0..2 * taps {
            assert!((equations.targets[0][a] - dot(&column(a), &target)).abs() < 1e-9);
            let unit = Vec::from_iter((0..2 * taps).map(|b| f64::from(a == b)));
            for (b, entry) in equations.times(&unit).into_iter().enumerate() {
                assert!((entry - dot(&column(a), &column(b))).abs() < 1e-9);
            }
        }
    }
}
