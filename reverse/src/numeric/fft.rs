//! Real transforms. They are in double precision unless asked otherwise, since normal equations
//! square the dynamic range.

use std::cell::RefCell;
use std::sync::Arc;
use std::thread::LocalKey;

use realfft::num_traits::{Float, NumAssign};
use realfft::{ComplexToReal, FftNum, RealFftPlanner, RealToComplex};

/// One bin of a spectrum.
pub type Complex<T = f64> = realfft::num_complex::Complex<T>;

/// `f32` or `f64`.
pub trait Precision: FftNum + Float + NumAssign {
    fn planner() -> &'static LocalKey<RefCell<RealFftPlanner<Self>>>;
}

macro_rules! precision {
    ($($float:ty)*) => {$(
        impl Precision for $float {
            fn planner() -> &'static LocalKey<RefCell<RealFftPlanner<Self>>> {
                thread_local!(static PLANNER: RefCell<RealFftPlanner<$float>> = RefCell::default());
                &PLANNER
            }
        }
    )*};
}
precision!(f32 f64);

/// A transform of one even size, and its inverse.
pub struct Fft<T = f64> {
    forward: Arc<dyn RealToComplex<T>>,
    inverse: Arc<dyn ComplexToReal<T>>,
}

impl<T: Precision> Fft<T> {
    /// Plans are cached, so this is cheap after the first call.
    pub fn new(size: usize) -> Self {
        T::planner().with_borrow_mut(|planner| Self {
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
    pub fn zeros(&self) -> Vec<Complex<T>> {
        self.forward.make_output_vec()
    }

    /// The spectrum of `samples`, padded with silence.
    pub fn forward(&self, samples: impl Into<Vec<T>>) -> Vec<Complex<T>> {
        let mut samples = samples.into();
        samples.resize(self.size(), T::zero());
        let mut spectrum = self.zeros();
        self.forward
            .process(&mut samples, &mut spectrum)
            .expect("the buffers have the plan's size");
        spectrum
    }

    /// The first `length` samples of the signal that has this spectrum.
    pub fn inverse(&self, mut spectrum: Vec<Complex<T>>, length: usize) -> Vec<T> {
        spectrum[0].im = T::zero();
        spectrum[self.bins() - 1].im = T::zero();
        let mut samples = self.inverse.make_output_vec();
        self.inverse
            .process(&mut spectrum, &mut samples)
            .expect("the buffers have the plan's size");
        samples.truncate(length);
        let scale = T::from_usize(self.size()).map_or(T::zero(), T::recip);
        samples.iter_mut().for_each(|sample| *sample *= scale);
        samples
    }
}

/// `sum += a · b`, which convolves the two signals.
pub fn add_convolution<T: Precision>(sum: &mut [Complex<T>], a: &[Complex<T>], b: &[Complex<T>]) {
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum += a * b;
    }
}

/// `sum += conj(a) · b`, which peaks at the delay of `b` behind `a`.
pub fn add_correlation<T: Precision>(sum: &mut [Complex<T>], a: &[Complex<T>], b: &[Complex<T>]) {
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum += a.conj() * b;
    }
}

/// `sum += |spectrum|²`.
pub fn add_power<T: Precision>(sum: &mut [T], spectrum: &[Complex<T>]) {
    for (sum, bin) in sum.iter_mut().zip(spectrum) {
        *sum += bin.norm_sqr();
    }
}
