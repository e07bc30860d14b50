//! Spectra of excerpts, taken at the same moments from tracks that are to be compared.

use std::f32::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::excerpts::{Excerpts, length_s, spread};
use super::{InputError, Track};

/// A whole number of frames at every usual rate, so that excerpts at two rates start together.
const GRID_S: f64 = 0.04;
/// Below this is rumble, and above it little that two microphones agree on.
const CORRELATED_HZ: Range<f64> = 40.0..8_000.0;

/// Where to listen.
pub(super) struct Moments {
    starts_s: Vec<f64>,
    length_s: f64,
}

impl Moments {
    /// Up to `count` excerpts, spread over the time that all of `tracks` last.
    pub fn shared_by<'a>(
        tracks: impl IntoIterator<Item = &'a Track>,
        excerpt_s: f64,
        count: usize,
    ) -> Self {
        let total_s = tracks.into_iter().map(length_s).reduce(f64::min);
        let starts_s = spread(total_s.unwrap_or(0.0), excerpt_s, count);
        let on_grid = |start_s: &f64| (start_s / GRID_S).floor() * GRID_S;
        Self {
            starts_s: starts_s.iter().map(on_grid).collect(),
            length_s: excerpt_s,
        }
    }
}

/// One spectrum for each moment. A bin has the same frequency whatever the track's rate.
pub(super) struct Spectra {
    pub excerpts: Vec<Vec<Complex32>>,
    length_s: f64,
}

impl Spectra {
    /// Keeps the bins below `top_hz`. `inspect` is shown the samples of each excerpt.
    pub fn take(
        track: &Track,
        moments: &Moments,
        top_hz: f64,
        mut inspect: impl FnMut(&[f32]),
    ) -> Result<Self, InputError> {
        let length_s = moments.length_s;
        let frames = (length_s * f64::from(track.sample_rate_hz())).round() as usize;
        let (mut reader, mut transform) = (Excerpts::open(track)?, Transform::new(frames));
        let mut excerpts = Vec::new();
        for &start_s in &moments.starts_s {
            let samples = reader.mono(start_s, length_s)?;
            inspect(samples);
            let bins = transform
                .of(samples)
                .iter()
                .copied()
                .chain([Complex32::ZERO].into_iter().cycle());
            excerpts.push(bins.take((top_hz * length_s).round() as usize).collect());
        }
        Ok(Self { excerpts, length_s })
    }

    /// From pieces of `length_s` each, end to end.
    pub fn of_pieces(samples: &[f32], piece_samples: usize, length_s: f64) -> Self {
        let mut transform = Transform::new(piece_samples);
        let pieces = samples.chunks_exact(piece_samples);
        Self {
            excerpts: pieces.map(|it| transform.of(it).to_vec()).collect(),
            length_s,
        }
    }

    pub fn bins(&self, band_hz: Range<f64>) -> Range<usize> {
        let bin = |hz: f64| (hz * self.length_s).round() as usize;
        bin(band_hz.start)..bin(band_hz.end)
    }

    /// The power in a band, for each excerpt.
    pub fn powers(&self, band_hz: Range<f64>) -> Vec<f64> {
        let bins = self.bins(band_hz);
        let power = |spectrum: &Vec<Complex32>| {
            let bins = spectrum[bins.clone()].iter();
            bins.map(|bin| f64::from(bin.norm_sqr())).sum()
        };
        self.excerpts.iter().map(power).collect()
    }

    /// For each bin, how firmly the two keep one difference of phase, from 0 to 1, and that difference.
    pub fn coherency(&self, other: &Self) -> Vec<Complex32> {
        let mut sums = vec![(Complex32::ZERO, 0.0, 0.0); self.excerpts[0].len()];
        for (ours, theirs) in self.excerpts.iter().zip(&other.excerpts) {
            for (sum, (ours, theirs)) in sums.iter_mut().zip(ours.iter().zip(theirs)) {
                sum.0 += ours.conj() * theirs;
                sum.1 += ours.norm_sqr();
                sum.2 += theirs.norm_sqr();
            }
        }
        let whiten = |(cross, ours, theirs): (Complex32, f32, f32)| {
            cross / (ours.sqrt() * theirs.sqrt()).max(f32::MIN_POSITIVE.sqrt())
        };
        sums.into_iter().map(whiten).collect()
    }

    /// The generalised cross-correlation, for delays of `other` from `-reach` to `reach` frames.
    /// It is whitened, so that a note's period makes no peak, and a copy reaches 1.
    pub fn correlation(&self, other: &Self, rate_hz: f64, reach: usize) -> Vec<f32> {
        let frames = (self.length_s * rate_hz).round() as usize;
        let fft = RealFftPlanner::new().plan_fft_inverse(frames);
        let (mut spectrum, mut circle) = (fft.make_input_vec(), fft.make_output_vec());
        let bins = self.bins(CORRELATED_HZ);
        let bins = bins.start..bins.end.min(spectrum.len().min(self.excerpts[0].len()) - 1);
        spectrum[bins.clone()].copy_from_slice(&self.coherency(other)[bins.clone()]);
        fft.process(&mut spectrum, &mut circle)
            .expect("the lengths are the plan's, and the outer bins are zero");
        circle.rotate_right(reach);
        let scale = 0.5 / bins.len() as f32;
        circle[..=2 * reach].iter().map(|sum| sum * scale).collect()
    }
}

/// A Fourier transform under a Hann window.
struct Transform {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    spectrum: Vec<Complex32>,
}

impl Transform {
    fn new(frames: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(frames);
        let hann = |frame: usize| (PI * frame as f32 / frames as f32).sin().powi(2);
        Self {
            window: (0..frames).map(|it| hann(it) / frames as f32).collect(),
            spectrum: fft.make_output_vec(),
            fft,
        }
    }

    fn of(&mut self, samples: &[f32]) -> &[Complex32] {
        let mut windowed = Vec::from_iter(samples.iter().zip(&self.window).map(|(a, b)| a * b));
        (self.fft.process(&mut windowed, &mut self.spectrum)).expect("the lengths are the plan's");
        &self.spectrum
    }
}

/// The strongest point of a correlation that is centred on no delay.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub delay_s: f64,
    /// Negative if one track is inverted.
    pub height: f32,
    /// The strongest point away from this one, as a share of it.
    pub rival: f32,
}

impl Peak {
    /// Whatever is within `width_s` belongs to the peak, and is no rival.
    pub fn of(correlation: &[f32], rate_hz: f64, width_s: f64) -> Self {
        let size = |index: usize| correlation[index].abs();
        let top = (0..correlation.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let top = top.unwrap_or(0);
        let is_apart = |index: &usize| index.abs_diff(top) as f64 > width_s * rate_hz;
        let rivals = (0..correlation.len()).filter(is_apart).map(size);
        Self {
            delay_s: (top as f64 - (correlation.len() / 2) as f64) / rate_hz,
            height: correlation[top],
            rival: rivals.fold(f32::MIN_POSITIVE, f32::max) / size(top).max(f32::MIN_POSITIVE),
        }
    }
}
