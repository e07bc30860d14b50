//! The spectrum of a short stretch of signal.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// A Hann-windowed FFT, padded to a power of two.
pub struct Spectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    padded: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Spectrum {
    /// The bins' squared magnitudes will sum to the signal's mean square.
    pub fn new(window_frames: usize) -> Self {
        let size = window_frames.next_power_of_two();
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let hann_energy = 0.375 * window_frames as f32;
        let scale = (2.0 / (size as f32 * hann_energy)).sqrt();
        let hann = |frame| {
            (PI * (frame as f32 + 0.5) / window_frames as f32)
                .sin()
                .powi(2)
        };
        Self {
            window: (0..window_frames)
                .map(|frame| scale * hann(frame))
                .collect(),
            padded: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    pub fn bin_hz(&self, sample_rate_hz: f32) -> f32 {
        sample_rate_hz / self.padded.len() as f32
    }

    pub fn bin_count(&self) -> usize {
        self.bins.len()
    }

    /// The bins from 0 Hz to half the sample rate, for one window's worth of samples.
    #[inline(always)]
    pub fn of(&mut self, samples: &[f32]) -> &[Complex32] {
        let (windowed, padding) = self.padded.split_at_mut(self.window.len());
        for ((out, sample), weight) in windowed.iter_mut().zip(samples).zip(&self.window) {
            *out = sample * weight;
        }
        padding.fill(0.0);
        let outcome =
            self.fft
                .process_with_scratch(&mut self.padded, &mut self.bins, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the plan made these buffers");
        &self.bins
    }
}
