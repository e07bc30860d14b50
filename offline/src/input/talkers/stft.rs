//! Short-time spectra of a stream, and the stream again from them.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub(super) const HOP_S: f64 = 0.008;
/// A window is so many hops long.
pub(super) const OVERLAP: usize = 4;
const FITS: &str = "the lengths are the plan's, and the outer bins are real";

/// About [`HOP_S`], and a size that transforms quickly.
pub(super) fn hop_frames(sample_rate_hz: u32) -> usize {
    let frames = HOP_S * f64::from(sample_rate_hz);
    let octave = frames.log2().floor().exp2();
    (octave * (2.0 * frames / octave).round() / 2.0) as usize
}

pub(super) fn bin_hz(sample_rate_hz: u32) -> f64 {
    f64::from(sample_rate_hz) / (OVERLAP * hop_frames(sample_rate_hz)) as f64
}

/// The root of a Hann window, scaled so that using it on the way in and out changes nothing.
fn window(size: usize) -> Vec<f32> {
    let scale = (2.0 / (OVERLAP * size) as f32).sqrt();
    Vec::from_iter((0..size).map(|frame| scale * (PI * frame as f32 / size as f32).sin()))
}

pub(super) struct Analysis {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    latest: Vec<f32>,
    windowed: Vec<f32>,
    scratch: Vec<Complex32>,
    spectrum: Vec<Complex32>,
}

impl Analysis {
    pub fn new(hop_frames: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(OVERLAP * hop_frames);
        Self {
            window: window(fft.len()),
            latest: fft.make_input_vec(),
            windowed: fft.make_input_vec(),
            scratch: fft.make_scratch_vec(),
            spectrum: fft.make_output_vec(),
            fft,
        }
    }

    /// The spectrum of the window that ends with `samples`, which are at most a window long.
    pub fn push(&mut self, samples: &[f32]) -> &mut [Complex32] {
        self.latest.drain(..samples.len());
        self.latest.extend_from_slice(samples);
        for ((to, from), weight) in self.windowed.iter_mut().zip(&self.latest).zip(&self.window) {
            *to = from * weight;
        }
        let (input, output) = (&mut self.windowed, &mut self.spectrum);
        (self
            .fft
            .process_with_scratch(input, output, &mut self.scratch))
        .expect(FITS);
        &mut self.spectrum
    }
}

/// Its output is `OVERLAP - 1` hops behind the input of an [`Analysis`].
pub(super) struct Synthesis {
    fft: Arc<dyn ComplexToReal<f32>>,
    window: Vec<f32>,
    samples: Vec<f32>,
    scratch: Vec<Complex32>,
    sums: Vec<f32>,
}

impl Synthesis {
    pub fn new(hop_frames: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_inverse(OVERLAP * hop_frames);
        Self {
            window: window(fft.len()),
            samples: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            sums: fft.make_output_vec(),
            fft,
        }
    }

    /// Uses `spectrum` up.
    pub fn push(&mut self, spectrum: &mut [Complex32], hop: &mut [f32]) {
        (spectrum[0].im, spectrum[spectrum.len() - 1].im) = (0.0, 0.0);
        (self
            .fft
            .process_with_scratch(spectrum, &mut self.samples, &mut self.scratch))
        .expect(FITS);
        for ((sum, sample), weight) in self.sums.iter_mut().zip(&self.samples).zip(&self.window) {
            *sum += sample * weight;
        }
        hop.copy_from_slice(&self.sums[..hop.len()]);
        self.sums.drain(..hop.len());
        self.sums.resize(self.samples.len(), 0.0);
    }
}

/// The mean of each value and those within `reach` of it.
pub(super) fn smooth(values: &[f32], reach: usize, means: &mut [f32]) {
    let count = values.len();
    means.copy_from_slice(values);
    for shift in 1..=reach.min(count) {
        // The edges stand in for what lies beyond them.
        (means[shift..].iter_mut().zip(values)).for_each(|(sum, value)| *sum += value);
        (means.iter_mut().zip(&values[shift..])).for_each(|(sum, value)| *sum += value);
        means[..shift].iter_mut().for_each(|sum| *sum += values[0]);
        (means[count - shift..].iter_mut()).for_each(|sum| *sum += values[count - 1]);
    }
    let scale = ((2 * reach + 1) as f32).recip();
    means.iter_mut().for_each(|sum| *sum *= scale);
}
