//! A long-term spectrum.

use std::f32::consts::PI;
use std::sync::Arc;

use mixwright::units::power_to_db;
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// The bands from 25 Hz to 20 kHz, counted in thirds of an octave from 1 kHz.
const BANDS: std::ops::RangeInclusive<i8> = -16..=13;

/// Averages the power spectra of blocks.
pub(crate) struct Spectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    power: Vec<f64>,
    blocks: u64,
    bin_hz: f32,
}

impl Spectrum {
    pub fn new(sample_rate_hz: u32, block_frames: usize) -> Self {
        let size = block_frames.next_power_of_two();
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let hann = |n: usize| (PI * (n as f32 + 0.5) / block_frames as f32).sin().powi(2);
        Self {
            window: (0..block_frames).map(hann).collect(),
            samples: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            power: vec![0.0; size / 2 + 1],
            blocks: 0,
            bin_hz: sample_rate_hz as f32 / size as f32,
            fft,
        }
    }

    pub fn add(&mut self, channels: &[&[f32]]) {
        self.blocks += 1;
        for channel in channels {
            self.samples.fill(0.0);
            for ((to, from), weight) in self.samples.iter_mut().zip(*channel).zip(&self.window) {
                *to = from * weight;
            }
            let outcome = self.fft.process(&mut self.samples, &mut self.bins);
            outcome.expect("the transform made both buffers itself");
            for (power, bin) in self.power.iter_mut().zip(&self.bins) {
                *power += f64::from(bin.norm_sqr());
            }
        }
    }

    /// Each bin's frequency in hertz and its power, on no particular scale.
    pub fn bins(&self) -> impl Iterator<Item = (f32, f32)> {
        let scale = (self.blocks.max(1) as f64 * (self.samples.len() as f64).powi(2)).recip();
        let bins = self.power.iter().enumerate();
        bins.map(move |(bin, power)| (bin as f32 * self.bin_hz, (power * scale) as f32))
    }

    /// Each band's centre in hertz and its mean square in decibels.
    pub fn bands(&self) -> Vec<(f32, f32)> {
        let window_energy: f32 = self.window.iter().map(|weight| weight * weight).sum();
        let scale = 2.0 / (window_energy * self.samples.len() as f32 * self.blocks.max(1) as f32);
        let band = |band: i8| {
            let hz = |offset: f32| 1000.0 * ((f32::from(band) + offset) / 3.0).exp2();
            let (low, high) = (hz(-0.5) / self.bin_hz, hz(0.5) / self.bin_hz);
            // The lowest bands are narrower than a bin, and take their share of it.
            let share = |bin: usize| high.min(bin as f32 + 0.5) - low.max(bin as f32 - 0.5);
            let bins = self.power.iter().enumerate();
            let power: f32 = bins
                .map(|(bin, &power)| share(bin).max(0.0) * power as f32)
                .sum();
            (hz(0.0), power_to_db(scale * power))
        };
        BANDS.map(band).collect()
    }
}
