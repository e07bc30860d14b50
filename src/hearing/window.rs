//! One window of the running spectrum: samples in, the power of some components out.

use std::f32::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::resolution::{Grid, Span};
use crate::dsp::lanes::Lanes;

/// The part of a component's power that comes from a run of bins.
#[derive(Clone)]
struct Share {
    component: usize,
    first_bin: usize,
    weights: Vec<f32>,
}

/// A Hann window and an FFT. Only [`Window::new`] and cloning allocate.
#[derive(Clone)]
pub struct Window {
    fft: Arc<dyn RealToComplex<f32>>,
    hann: Vec<f32>,
    shares: Vec<Share>,
    padded: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Window {
    /// The components of a sine will add up to its mean square, times `power_gain` at its frequency.
    pub fn new(
        span: &Span,
        grid: &Grid,
        sample_rate_hz: f32,
        fft_size: usize,
        power_gain: impl Fn(f32) -> f32,
    ) -> Self {
        let frames = span.frames(sample_rate_hz);
        let hann: Vec<_> = (0..frames)
            .map(|n| (PI * n as f32 / frames as f32).sin().powi(2))
            .collect();
        let scale = 2.0 / (fft_size as f32 * hann.iter().map(|w| w * w).sum::<f32>());
        let bin_hz = sample_rate_hz / fft_size as f32;
        let mut shares = shares(&span.band_hz, grid, bin_hz, fft_size / 2);
        for share in &mut shares {
            for (bin, weight) in (share.first_bin..).zip(&mut share.weights) {
                *weight *= scale * power_gain(bin as f32 * bin_hz);
            }
        }
        let fft = RealFftPlanner::new().plan_fft_forward(fft_size);
        Self {
            hann,
            shares,
            padded: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    pub fn frames(&self) -> usize {
        self.hann.len()
    }

    /// Adds the powers in one window's worth of `samples` to a lane of `spectrum`.
    pub fn add(&mut self, samples: &[f32], spectrum: &mut [Lanes], lane: usize) {
        let (windowed, padding) = self.padded.split_at_mut(self.hann.len());
        for ((out, sample), weight) in windowed.iter_mut().zip(samples).zip(&self.hann) {
            *out = sample * weight;
        }
        padding.fill(0.0);
        let outcome =
            self.fft
                .process_with_scratch(&mut self.padded, &mut self.bins, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the plan made these buffers");
        for share in &self.shares {
            let bins = self.bins[share.first_bin..].iter().zip(&share.weights);
            spectrum[share.component][lane] += bins
                .map(|(bin, weight)| bin.norm_sqr() * weight)
                .sum::<f32>();
        }
    }
}

/// How the bins within `band_hz` make up the grid's components.
fn shares(band_hz: &Range<f32>, grid: &Grid, bin_hz: f32, last_bin: usize) -> Vec<Share> {
    match grid {
        Grid::Bins { heard, .. } => (heard.clone().enumerate())
            .filter(|&(_, bin)| band_hz.contains(&(bin as f32 * bin_hz)))
            .map(|(component, first_bin)| Share {
                component,
                first_bin,
                weights: vec![1.0],
            })
            .collect(),
        Grid::Bands { edges_hz } => (edges_hz.windows(2).enumerate())
            .filter_map(|(component, edges_hz)| {
                // On this scale, bin n covers n to n + 1.
                let from = edges_hz[0].max(band_hz.start) / bin_hz + 0.5;
                let to = (edges_hz[1].min(band_hz.end) / bin_hz).min(last_bin as f32) + 0.5;
                let overlap = |bin| to.min(bin as f32 + 1.0) - from.max(bin as f32);
                (from < to).then(|| Share {
                    component,
                    first_bin: from as usize,
                    weights: (from as usize..to.ceil() as usize).map(overlap).collect(),
                })
            })
            .collect(),
    }
}
