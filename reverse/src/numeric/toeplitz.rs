//! Symmetric block Toeplitz matrices: products by FFT, and the inverse by Levinson's recursion.
//!
//! With K signals and P lags, the inverse takes 3·K³·P² operations and K²·P numbers, where
//! a dense factor would take K³·P³/3 and K²·P². A vector holds P values for each signal in turn.

use super::fft::{Complex, Fft, add_convolution, add_correlation};
use super::matrix::Matrix;

/// The first block column of the matrix. Block `d` holds `Σ row[n] · column[n + d]` for each pair
/// of signals.
#[derive(Clone)]
pub struct Toeplitz {
    pub blocks: Vec<f64>,
    pub signals: usize,
}

impl Toeplitz {
    pub fn lags(&self) -> usize {
        self.blocks.len() / self.signals.pow(2)
    }

    /// Adds to a signal's correlation with itself, from lag 0 on.
    pub fn add_to_diagonal(&mut self, signal: usize, correlation: &[f64]) {
        let blocks = self.blocks.chunks_exact_mut(self.signals.pow(2));
        for (block, value) in blocks.zip(correlation) {
            block[signal * (self.signals + 1)] += value;
        }
    }

    /// The matrix in the form that multiplies quickly.
    pub fn product(&self) -> Product {
        let mut lower = self.blocks.clone();
        let diagonal = &mut lower[..self.signals.pow(2)];
        diagonal.iter_mut().for_each(|value| *value *= 0.5);
        Product(Triangle::new(&lower, self.signals))
    }

    /// `None` if the matrix is not positive definite, to working precision.
    pub fn inverse(&self) -> Option<Inverse> {
        let (size, area) = (self.signals, self.signals.pow(2));
        let matrix = |values| Matrix::new(values, size);
        let transpose = |block: &[f64]| -> Vec<f64> {
            let entries = (0..area).map(|index| block[index % size * size + index / size]);
            entries.collect()
        };
        let blocks = self.blocks.chunks_exact(area);
        let reversed: Vec<f64> = blocks.rev().flat_map(transpose).collect();

        // The forward predictor grows from the top of its buffer, the backward from the bottom.
        let end = self.blocks.len();
        let mut forward = Predictor::new(self, 0);
        let mut backward = Predictor::new(self, end - area);
        for known in (area..end).step_by(area) {
            let mismatch = matrix(&reversed[end - area - known..end - area])
                .transposed()
                .times(Matrix::new(&forward.taps[..known], size));
            let mismatch = Matrix::new(&mismatch, size);
            let to_forward = backward.reflect(mismatch, &mut forward.error)?;
            let to_backward = forward.reflect(mismatch.transposed(), &mut backward.error)?;
            let old_forward = forward.taps[..known].to_vec();
            Matrix::new(&backward.taps[end - known..], size).add_product_to(
                &mut forward.taps[area..area + known],
                -1.0,
                Matrix::new(&to_forward, size),
            );
            Matrix::new(&old_forward, size).add_product_to(
                &mut backward.taps[end - known - area..end - area],
                -1.0,
                Matrix::new(&to_backward, size),
            );
            forward.settle();
            backward.settle();
        }
        backward.taps.rotate_right(area);
        backward.taps[..area].fill(0.0);
        Some(Inverse {
            forward: forward.whitened()?,
            backward: backward.whitened()?,
        })
    }
}

/// A filter that predicts all signals from their past, or from their future.
struct Predictor {
    taps: Vec<f64>,
    /// The covariance of what it fails to predict, as the step in progress will leave it.
    error: Vec<f64>,
    /// The same, as the last step left it.
    settled_error: Vec<f64>,
    size: usize,
}

impl Predictor {
    fn new(matrix: &Toeplitz, identity_at: usize) -> Self {
        let size = matrix.signals;
        let mut taps = vec![0.0; matrix.blocks.len()];
        (0..size).for_each(|signal| taps[identity_at + signal * (size + 1)] = 1.0);
        let error = matrix.blocks[..size * size].to_vec();
        Self {
            taps,
            settled_error: error.clone(),
            error,
            size,
        }
    }

    /// How much of this predictor cancels the other's `mismatch`. Lowers the other's error.
    fn reflect(&self, mismatch: Matrix, other_error: &mut [f64]) -> Option<Vec<f64>> {
        let root = Matrix::new(&self.settled_error, self.size).inverse_root()?;
        let root = Matrix::new(&root, self.size);
        let whitened = root.transposed().times(mismatch);
        let whitened = Matrix::new(&whitened, self.size);
        (whitened.transposed()).add_product_to(other_error, -1.0, whitened);
        Some(root.times(whitened))
    }

    fn settle(&mut self) {
        self.settled_error.copy_from_slice(&self.error);
    }

    fn whitened(&self) -> Option<Triangle> {
        let root = Matrix::new(&self.error, self.size).inverse_root()?;
        let taps = Matrix::new(&self.taps, self.size).times(Matrix::new(&root, self.size));
        Some(Triangle::new(&taps, self.size))
    }
}

/// A lower triangular block Toeplitz matrix: a causal filter from each signal to each other.
struct Triangle {
    spectra: Vec<Vec<Complex>>,
    signals: usize,
    lags: usize,
    fft: Fft,
}

impl Triangle {
    fn new(blocks: &[f64], signals: usize) -> Self {
        let area = signals * signals;
        let lags = blocks.len() / area;
        let fft = Fft::for_convolving(lags);
        let filter = |entry| Vec::from_iter(blocks[entry..].iter().step_by(area).copied());
        Self {
            spectra: (0..area).map(|entry| fft.forward(filter(entry))).collect(),
            signals,
            lags,
            fft,
        }
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.filter(vector, |sum, to, from, input| {
            add_convolution(sum, &self.spectra[to * self.signals + from], input);
        })
    }

    fn transposed_times(&self, vector: &[f64]) -> Vec<f64> {
        self.filter(vector, |sum, to, from, input| {
            add_correlation(sum, &self.spectra[from * self.signals + to], input);
        })
    }

    fn filter(
        &self,
        vector: &[f64],
        add: impl Fn(&mut [Complex], usize, usize, &[Complex]),
    ) -> Vec<f64> {
        let inputs = vector.chunks_exact(self.lags);
        let inputs: Vec<_> = inputs.map(|input| self.fft.forward(input)).collect();
        let output = |to| {
            let mut sum = self.fft.zeros();
            for (from, input) in inputs.iter().enumerate() {
                add(&mut sum, to, from, input);
            }
            self.fft.inverse(sum, self.lags)
        };
        (0..self.signals).flat_map(output).collect()
    }
}

/// A block Toeplitz matrix as `L + Lᵀ`.
pub struct Product(Triangle);

impl Product {
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = self.0.times(vector);
        super::add_scaled(&mut product, 1.0, &self.0.transposed_times(vector));
        product
    }
}

/// The inverse of a block Toeplitz matrix, in Gohberg and Heinig's form `F·Fᵀ − B·Bᵀ`.
pub struct Inverse {
    forward: Triangle,
    backward: Triangle,
}

impl Inverse {
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let square = |factor: &Triangle| factor.times(&factor.transposed_times(vector));
        let mut product = square(&self.forward);
        super::add_scaled(&mut product, -1.0, &square(&self.backward));
        product
    }

    /// At each frequency, one entry of the inverse of the signals' cross-spectral matrix.
    pub fn spectrum(&self, row: usize, column: usize) -> Vec<Complex> {
        let rows = || self.forward.spectra.chunks_exact(self.forward.signals);
        let mut sum = self.forward.fft.zeros();
        let pairs = rows().nth(row).zip(rows().nth(column));
        for (a, b) in pairs.into_iter().flat_map(|(a, b)| a.iter().zip(b)) {
            add_correlation(&mut sum, a, b);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::super::dot;
    use super::*;

    #[test]
    fn the_inverse_undoes_the_product() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut noise = |length| Vec::from_iter((0..length).map(|_| random.f64() - 0.3));
        for (signals, lags) in [(1, 1), (3, 1), (1, 8), (4, 13)] {
            let data: Vec<_> = (0..signals).map(|_| noise(200)).collect();
            let entry = |index: usize| {
                let (row, lag) = (index / signals % signals, index / signals / signals);
                dot(&data[row], &data[index % signals][lag..])
            };
            let blocks = (0..signals * signals * lags).map(entry).collect();
            let matrix = Toeplitz { blocks, signals };
            let vector = noise(signals * lags);
            let product = matrix.product().times(&vector);
            let restored = matrix.inverse().unwrap().times(&product);
            for (restored, expected) in restored.iter().zip(vector) {
                assert!((restored - expected).abs() < 1e-10, "{signals} × {lags}");
            }
        }
    }
}
