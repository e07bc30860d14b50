//! Real transforms in double precision, which normal equations need: they square the dynamic range.

use std::cell::RefCell;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// One bin of a spectrum.
pub type Complex = realfft::num_complex::Complex<f64>;

/// A transform of one even size, and its inverse.
pub struct Fft {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fft {
    /// Plans are cached, so this is cheap after the first call.
    pub fn new(size: usize) -> Self {
        thread_local! {
            static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
        }
        PLANNER.with_borrow_mut(|planner| Self {
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
        })
    }

    /// A transform in which two sequences of `length` convolve without wrapping round.
    pub fn for_convolving(length: usize) -> Self {
        Self::new(2 * length.next_power_of_two())
    }

    pub fn size(&self) -> usize {
        self.forward.len()
    }

    pub fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The spectrum of silence.
    pub fn zeros(&self) -> Vec<Complex> {
        self.forward.make_output_vec()
    }

    /// The spectrum of `samples`, padded with silence.
    pub fn forward(&self, samples: impl Into<Vec<f64>>) -> Vec<Complex> {
        let mut samples = samples.into();
        samples.resize(self.size(), 0.0);
        let mut spectrum = self.zeros();
        self.forward
            .process(&mut samples, &mut spectrum)
            .expect("the buffers have the plan's size");
        spectrum
    }

    /// The first `length` samples of the signal that has this spectrum.
    pub fn inverse(&self, mut spectrum: Vec<Complex>, length: usize) -> Vec<f64> {
        spectrum[0].im = 0.0;
        spectrum[self.bins() - 1].im = 0.0;
        let mut samples = self.inverse.make_output_vec();
        self.inverse
            .process(&mut spectrum, &mut samples)
            .expect("the buffers have the plan's size");
        samples.truncate(length);
        let scale = 1.0 / self.size() as f64;
        samples.iter_mut().for_each(|sample| *sample *= scale);
        samples
    }
}

/// `sum += a · b`, which convolves the two signals.
pub fn add_convolution(sum: &mut [Complex], a: &[Complex], b: &[Complex]) {
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum += a * b;
    }
}

/// `sum += conj(a) · b`, which peaks at the delay of `b` behind `a`.
pub fn add_correlation(sum: &mut [Complex], a: &[Complex], b: &[Complex]) {
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum += a.conj() * b;
    }
}

/// `sum += |spectrum|²`.
pub fn add_power(sum: &mut [f64], spectrum: &[Complex]) {
    for (sum, bin) in sum.iter_mut().zip(spectrum) {
        *sum += bin.norm_sqr();
    }
}
