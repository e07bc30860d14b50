//! The least-squares problem of the envelopes over a stretch of a second or two.
//!
//! There is one envelope for each track and one for their sum, which stands for a compressor on the
//! master. The unknowns are their departures from unity, coefficient by coefficient.

use crate::Job;
use crate::numeric::banded::{Banded, Cholesky};
use crate::numeric::fft::Fft;
use crate::numeric::matrix::Matrix;
use crate::numeric::spline::{ORDER, basis};
use crate::numeric::{add_scaled, dot, excerpt};
use crate::strip::Strip;

/// Windows in a stretch.
pub const WINDOWS: usize = 512;
/// The top of the lowest band that is left out.
const LOWEST_EDGE_HZ: f64 = 100.0;

/// The audio of a stretch: each envelope's signal, and last what they are to explain.
pub struct Stretch {
    /// By signal, then by side.
    signals: Vec<Vec<Vec<f64>>>,
    window: usize,
}

impl Stretch {
    pub fn new(job: &Job, strips: &[Strip], first_window: usize, window: usize) -> Self {
        let (start, length) = (first_window * window, WINDOWS * window);
        let span = start..job.span().end.min(start + length);
        let mut signals = Vec::from_iter(strips.iter().map(|strip| strip.filtered(span.clone())));
        let mut sum = vec![vec![0.0; length]; job.mix.len()];
        for signal in &mut signals {
            for (side, sum) in signal.iter_mut().zip(&mut sum) {
                side.resize(length, 0.0);
                add_scaled(sum, 1.0, side);
            }
        }
        let target = job.mix.iter().zip(&sum).map(|(side, sum)| {
            let mut target = excerpt(side, start as isize, length);
            add_scaled(&mut target, -1.0, sum);
            target
        });
        let target = target.collect();
        signals.extend([sum, target]);
        Self { signals, window }
    }

    /// Splits the audio into alternate octaves. A real gain acts on both halves alike, so each half
    /// predicts the other. A gain that only makes one note imitate another does not.
    pub fn split(mut self, sample_rate_hz: f64) -> [Self; 2] {
        let fft = Fft::new(WINDOWS * self.window);
        let is_odd_octave = |bin: usize| {
            let frequency_hz = bin as f64 * sample_rate_hz / fft.size() as f64;
            let ratio = (frequency_hz / LOWEST_EDGE_HZ) as usize;
            ratio.checked_ilog2().is_some_and(|octave| octave % 2 == 0)
        };
        let mask = Vec::from_iter((0..fft.bins()).map(|bin| f64::from(is_odd_octave(bin))));
        let take_odd = |side: &mut Vec<f64>| {
            let mut spectrum = fft.forward(side.as_slice());
            (spectrum.iter_mut().zip(&mask)).for_each(|(bin, keep)| *bin *= keep);
            let odd = fft.inverse(spectrum, side.len());
            add_scaled(side, -1.0, &odd);
            odd
        };
        let signals = self.signals.iter_mut();
        let odd = Self {
            signals: Vec::from_iter(signals.map(|sides| sides.iter_mut().map(take_odd).collect())),
            window: self.window,
        };
        [self, odd]
    }

    pub fn equations(&self) -> Equations {
        let (target, signals) = self.signals.split_last().expect("there is a target");
        let (envelopes, window) = (signals.len(), self.window);
        let width = ORDER * envelopes;
        let size = (WINDOWS + ORDER - 1) * envelopes;
        let weights = |order| Vec::from_iter((0..window).map(|n| basis(n, window)[order]));
        let weights: [_; ORDER] = std::array::from_fn(weights);
        let mut equations = Equations {
            matrix: Banded::zeros(size, width),
            target: vec![0.0; size],
            energy: target.iter().map(|side| dot(side, side)).sum(),
            envelopes,
        };
        let mut rows = Vec::new();
        for index in 0..WINDOWS {
            let span = index * window..(index + 1) * window;
            rows.clear();
            for weights in &weights {
                for side in signals.iter().flatten() {
                    rows.extend(side[span.clone()].iter().zip(weights).map(|(x, w)| x * w));
                }
            }
            (target.iter()).for_each(|side| rows.extend_from_slice(&side[span.clone()]));
            let rows = Matrix::new(&rows, target.len() * window);
            let products = rows.times(rows.transposed());
            for (offset, products) in products.chunks_exact(width + 1).take(width).enumerate() {
                let row = index * envelopes + offset;
                equations.matrix.add_to_row(row, &products[..=offset]);
                equations.target[row] += products[width];
            }
        }
        equations
    }
}

/// What one envelope pays for moving, in units of the mix's energy.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    /// For the square of each step from one coefficient to the next.
    pub step: f64,
    /// For the square of each coefficient's distance from unity.
    pub distance: f64,
}

/// The normal equations of a [`Stretch`].
pub struct Equations {
    matrix: Banded,
    pub target: Vec<f64>,
    /// What is left unexplained with no envelopes.
    pub energy: f64,
    envelopes: usize,
}

impl Equations {
    pub fn factor(&self, penalties: &[Penalty]) -> Option<Cholesky> {
        let mut matrix = self.matrix.clone();
        for (row, penalty) in (0..self.target.len()).zip(penalties.iter().cycle()) {
            matrix.add(row, row, penalty.distance);
            if let Some(previous) = row.checked_sub(self.envelopes) {
                matrix.add(row, row, penalty.step);
                matrix.add(previous, previous, penalty.step);
                matrix.add(row, previous, -penalty.step);
            }
        }
        matrix.factor()
    }

    /// The best departures from unity.
    pub fn solve(&self, penalties: &[Penalty]) -> Vec<f64> {
        match self.factor(penalties) {
            Some(factor) => factor.solve(self.target.clone()),
            None => vec![0.0; self.target.len()],
        }
    }

    /// The energy that these envelopes leave, and half its gradient.
    pub fn error(&self, departures: &[f64]) -> (f64, Vec<f64>) {
        let mut gradient = self.matrix.times(departures);
        add_scaled(&mut gradient, -1.0, &self.target);
        let change = dot(departures, &gradient) - dot(departures, &self.target);
        (self.energy + change, gradient)
    }
}
