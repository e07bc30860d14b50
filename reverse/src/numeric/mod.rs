//! Linear algebra and transforms. Nothing here knows of mixing.

pub mod banded;
pub mod fft;
pub mod matrix;
pub mod positive;
pub mod rate;
pub mod spline;
pub mod toeplitz;

/// The inner product, summed in separate lanes so that it vectorises.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    const LANES: usize = 4;
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<LANES>();
    let (b, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}

/// `sum += factor · term`.
pub fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

/// The sum of squares, in lanes as for [`dot`].
pub fn energy(samples: &[f32]) -> f64 {
    let square = |x: &f32| f64::from(*x) * f64::from(*x);
    let (chunks, rest) = samples.as_chunks::<8>();
    let add = |sums: [f64; 8], chunk: &[f32; 8]| {
        std::array::from_fn(|lane| sums[lane] + square(&chunk[lane]))
    };
    let sums = chunks.iter().fold([0.0; 8], add);
    sums.into_iter().chain(rest.iter().map(square)).sum()
}

/// `length` samples from `start` on, with silence wherever that lies outside `samples`.
pub fn excerpt(samples: &[f32], start: isize, length: usize) -> Vec<f64> {
    excerpt_as(samples, start, length)
}

/// [`excerpt`] in either precision.
pub fn excerpt_as<T: Copy + From<f32>>(samples: &[f32], start: isize, length: usize) -> Vec<T> {
    let mut excerpt = Vec::with_capacity(length);
    excerpt.resize(start.min(0).unsigned_abs().min(length), T::from(0.0));
    let available = samples.get(start.max(0) as usize..).unwrap_or_default();
    let wanted = length - excerpt.len();
    excerpt.extend(available.iter().take(wanted).map(|&x| T::from(x)));
    excerpt.resize(length, T::from(0.0));
    excerpt
}

/// `part / whole` for two energies, in decibels. It is finite even if either is zero.
pub fn ratio_db(part: f64, whole: f64) -> f32 {
    let ratio = if whole > 0.0 { part / whole } else { 0.0 };
    mixwright::units::power_to_db(ratio.min(1e30) as f32)
}

/// The index of the largest value, or 0 if there is none.
pub fn index_of_max(values: impl IntoIterator<Item = f64>) -> usize {
    let largest = values.into_iter().enumerate();
    let largest = largest.max_by(|a, b| a.1.total_cmp(&b.1));
    largest.map_or(0, |(index, _)| index)
}
