//! Correlations between every pair of many long signals, at a few hundred lags.
//!
//! The signals are cut into blocks. In each bin of the blocks' spectra, the sum over blocks for all
//! pairs at once is a matrix product, which runs at the processor's full speed.

use rayon::prelude::*;

use crate::numeric::fft::{Complex, Fft};
use crate::numeric::matrix::Matrix;

/// Blocks transformed at a time: enough for an efficient product, in little memory.
pub const BATCH: usize = 64;
/// Shorter transforms cost more in overhead than they save.
const SHORTEST_BLOCK: usize = 128;

/// `Σ a[n] · b[n + lag]` for every pair of `signals`, by `a`, then `b`, then lag.
///
/// `read(signal, start, count)` gives samples, and silence beyond `length`.
pub fn correlate(
    signals: usize,
    length: usize,
    lags: usize,
    read: &(dyn Fn(usize, usize, usize) -> Vec<f64> + Sync),
) -> Vec<Vec<f64>> {
    let fft = Fft::for_convolving(lags.max(SHORTEST_BLOCK));
    let block = fft.size() / 2;
    let parts = 2 * signals;
    let mut sums = vec![0.0; fft.bins() * parts * parts];
    for start in (0..length).step_by(BATCH * block) {
        let blocks = BATCH.min((length - start).div_ceil(block)) + 1;
        let transform = |signal| by_bin(&fft, &read(signal, start, blocks * block));
        let spectra: Vec<_> = (0..signals).into_par_iter().map(transform).collect();
        let bins = sums.par_chunks_exact_mut(parts * parts).enumerate();
        bins.for_each(|(bin, sum)| add_batch(sum, &spectra, bin, blocks));
    }
    let pair = |pair: usize| {
        let at = 2 * (pair / signals * parts + pair % signals);
        let bins = sums.chunks_exact(parts * parts).map(|sum| {
            let (real, imaginary) = (&sum[at..], &sum[at + parts..]);
            Complex::new(real[0] + imaginary[1], real[1] - imaginary[0])
        });
        fft.inverse(bins.collect(), lags)
    };
    (0..signals * signals).into_par_iter().map(pair).collect()
}

/// The spectra of consecutive blocks: for each bin, their real parts and then their imaginary parts.
fn by_bin(fft: &Fft, samples: &[f64]) -> Vec<f64> {
    let blocks = samples.chunks_exact(fft.size() / 2);
    let spectra: Vec<_> = blocks.map(|block| fft.forward(block)).collect();
    let mut parts = Vec::with_capacity(2 * fft.bins() * spectra.len());
    for bin in 0..fft.bins() {
        parts.extend(spectra.iter().map(|spectrum| spectrum[bin].re));
        parts.extend(spectra.iter().map(|spectrum| spectrum[bin].im));
    }
    parts
}

/// Adds, in one bin, the product of each block with the same block and the next of every signal.
fn add_batch(sum: &mut [f64], spectra: &[Vec<f64>], bin: usize, blocks: usize) {
    // A delay of half the transform turns every other bin over.
    let delay = if bin.is_multiple_of(2) { 1.0 } else { -1.0 };
    let mut single = Vec::with_capacity(2 * spectra.len() * blocks);
    let mut double = Vec::with_capacity(single.capacity());
    for spectrum in spectra {
        for part in spectrum[2 * bin * blocks..].chunks_exact(blocks).take(2) {
            single.extend_from_slice(&part[..blocks - 1]);
            let neighbours = part.iter().zip(&part[1..]);
            double.extend(neighbours.map(|(this, next)| this + delay * next));
        }
    }
    let double = Matrix::new(&double, blocks - 1).transposed();
    Matrix::new(&single, blocks - 1).add_product_to(sum, 1.0, double);
}
