//! Long-term spectra, from which gains, EQ curves and noise levels are read.

use std::f64::consts::PI;
use std::ops::Range;

use super::numeric::excerpt_as;
use super::numeric::fft::{Complex, Fft};
use super::strip::Strip;

/// The energy in each bin, for each pair of a signal's channels. The bins sum to the whole energy.
pub struct Spectrum {
    pairs: Vec<Vec<Complex>>,
    channels: usize,
    fft: Fft,
}

impl Spectrum {
    /// Measures `span` of the channels, finely enough to resolve a filter of `taps`.
    pub fn new(channels: &[&[f32]], span: Range<isize>, taps: usize) -> Self {
        let fft = Fft::for_convolving(taps.max(2048));
        let (size, single) = (fft.size(), Fft::<f32>::new(fft.size()));
        // The squares of this window sum to a constant at half overlap, so every sample counts
        // equally, and its skirts fall fast enough to measure a band 100 dB down.
        let scale = (2.0 / size as f64).sqrt();
        let shape = |phase: f64| scale * (0.5 * PI * (PI * phase).sin().powi(2)).sin();
        let window =
            Vec::from_iter((0..size).map(|n| shape((n as f64 + 0.5) / size as f64) as f32));
        let mut pairs = vec![fft.zeros(); channels.len().pow(2)];
        let half = size as isize / 2;
        let first = span.start.min(span.end - 2 * half);
        for start in (first..=span.end - 2 * half).step_by(size / 2) {
            let spectrum = |channel: &&[f32]| {
                let mut frame = excerpt_as::<f32>(channel, start, size);
                frame.iter_mut().zip(&window).for_each(|(x, w)| *x *= w);
                single.forward(frame)
            };
            let spectra: Vec<_> = channels.iter().map(spectrum).collect();
            for (index, pair) in pairs.iter_mut().enumerate() {
                let (a, b) = (index / spectra.len(), index % spectra.len());
                let wide = |bin: &Complex<f32>| Complex::new(f64::from(bin.re), f64::from(bin.im));
                for (sum, (a, b)) in pair.iter_mut().zip(spectra[a].iter().zip(&spectra[b])) {
                    *sum += wide(a).conj() * wide(b);
                }
            }
        }
        Self {
            pairs,
            channels: channels.len(),
            fft,
        }
    }

    /// The spectrum of the part of a track that falls in a span of the mix.
    pub fn of_track(strip: &Strip, span: &Range<usize>) -> Self {
        let span = span.start as isize - strip.lag..span.end as isize - strip.lag;
        Self::new(&strip.inputs, span, strip.taps())
    }

    /// The spectrum of a span of the mix, or of what is left of it.
    pub fn of_mix(sides: &[&[f32]], span: &Range<usize>, taps: usize) -> Self {
        Self::new(sides, span.start as isize..span.end as isize, taps)
    }

    /// The energy of one channel in each bin.
    pub fn channel(&self, channel: usize) -> impl Iterator<Item = f64> {
        let pair = &self.pairs[channel * (self.channels + 1)];
        pair.iter().map(|bin| bin.re)
    }

    /// The energy in each bin, averaged over the channels.
    pub fn mean(&self) -> Vec<f64> {
        let mut mean = vec![0.0; self.fft.bins()];
        for channel in 0..self.channels {
            for (mean, energy) in mean.iter_mut().zip(self.channel(channel)) {
                *mean += energy / self.channels as f64;
            }
        }
        mean
    }

    /// The energy in each bin of each side, once this track has passed through the strip's filters.
    pub fn through(&self, strip: &Strip) -> Vec<Vec<f64>> {
        let side = |responses: Vec<Vec<Complex>>| {
            let mut energies = vec![0.0; self.fft.bins()];
            for (index, pair) in self.pairs.iter().enumerate() {
                let a = &responses[index / self.channels];
                let b = &responses[index % self.channels];
                for (bin, energy) in energies.iter_mut().enumerate() {
                    *energy += (a[bin].conj() * b[bin] * pair[bin]).re;
                }
            }
            energies.iter().map(|energy| energy.max(0.0)).collect()
        };
        strip.responses(&self.fft).into_iter().map(side).collect()
    }

    /// The energy that this track puts into the mix through the strip's filters.
    pub fn energy_through(&self, strip: &Strip) -> f64 {
        self.through(strip).iter().flatten().sum()
    }

    /// The mean channel's correlation with itself, tapered to end within `lags`. Parzen's taper
    /// keeps it positive definite.
    pub fn correlation(&self, lags: usize) -> Vec<f64> {
        let bins = self.mean().into_iter().map(Complex::from).collect();
        let mut correlation = self.fft.inverse(bins, lags);
        for (lag, value) in correlation.iter_mut().enumerate() {
            let u = lag as f64 / lags as f64;
            let taper = 2.0 * (1.0 - u).powi(3) - (1.0 - 2.0 * u).max(0.0).powi(3);
            *value *= taper * 0.5 * self.fft.size() as f64;
        }
        correlation
    }
}
