//! The model: each track passes through a filter to each side, and then a gain that moves in time.

use std::ops::Range;

use rayon::prelude::*;

use super::numeric::fft::{Complex, Fft, Precision, add_convolution};
use super::numeric::spline::Spline;
use super::numeric::{add_scaled, energy, excerpt, excerpt_as};

/// Samples rendered at a time: few enough to stay in the cache.
pub const CHUNK: usize = 1 << 15;

/// What was done to one track, as far as it is known.
#[derive(Clone)]
pub struct Strip<'a> {
    /// The track's place among those given.
    pub track: usize,
    /// Its distinct channels: one if it is mono, or the same on both sides.
    pub inputs: Vec<&'a [f32]>,
    /// The energy of each input.
    pub energies: Vec<f64>,
    /// Whether it is stereo, even if the same on both sides.
    pub stereo: bool,
    /// How many samples later it comes in the mix.
    pub lag: isize,
    /// The delay of the filters' first tap.
    pub first_tap: isize,
    /// For each side of the mix, the taps for each input in turn.
    pub filters: Vec<Vec<f64>>,
    /// A gain after the filters, on the mix's clock.
    pub envelope: Option<Spline>,
}

impl<'a> Strip<'a> {
    /// A strip that passes nothing yet, or `None` for a silent track.
    pub fn new(track: usize, channels: &[&'a [f32]], sides: usize, taps: usize) -> Option<Self> {
        let mut inputs = channels.to_vec();
        inputs.retain(|channel| channel.iter().any(|&sample| sample != 0.0));
        let stereo = inputs.len() > 1;
        inputs.dedup();
        (!inputs.is_empty()).then(|| Self {
            track,
            energies: inputs.iter().map(|input| energy(input)).collect(),
            stereo,
            lag: 0,
            first_tap: 0,
            filters: vec![vec![0.0; inputs.len() * taps]; sides],
            envelope: None,
            inputs,
        })
    }

    /// The same filters on other `inputs`, which come `later` in their mix. It has no envelope.
    pub fn on<'b>(&self, inputs: Vec<&'b [f32]>, later: isize) -> Strip<'b> {
        Strip {
            track: self.track,
            inputs,
            energies: self.energies.clone(),
            stereo: self.stereo,
            lag: self.lag + later,
            first_tap: self.first_tap + later,
            filters: self.filters.clone(),
            envelope: None,
        }
    }

    pub fn taps(&self) -> usize {
        self.filters[0].len() / self.inputs.len()
    }

    /// The tap that lies on the lag.
    pub fn main_tap(&self) -> usize {
        (self.lag - self.first_tap) as usize
    }

    /// How many numbers were fitted.
    pub fn unknowns(&self) -> usize {
        let envelope = self.envelope.iter().map(|spline| spline.coefficients.len());
        self.filters.iter().map(Vec::len).chain(envelope).sum()
    }

    /// The track's length in samples.
    pub fn length(&self) -> usize {
        let lengths = self.inputs.iter().map(|input| input.len());
        lengths.max().unwrap_or(0)
    }

    /// The spectrum of each filter, by side and then by input.
    pub fn responses<T: Precision>(&self, fft: &Fft<T>) -> Vec<Vec<Vec<Complex<T>>>> {
        let converted =
            |taps: &[f64]| Vec::from_iter(taps.iter().filter_map(|&tap| T::from_f64(tap)));
        let side = |filters: &Vec<f64>| {
            let filters = filters.chunks_exact(self.taps());
            filters.map(|taps| fft.forward(converted(taps))).collect()
        };
        self.filters.iter().map(side).collect()
    }

    /// Each side after the filters and before the envelope, over a span of the mix.
    pub fn filtered(&self, span: Range<usize>) -> Vec<Vec<f64>> {
        let history = self.taps() - 1;
        if history == 0 {
            return self.scaled(span);
        }
        // Its rounding, 130 dB down, is that of the audio itself.
        let fft = Fft::<f32>::new((8 * self.taps()).next_power_of_two().max(1024));
        let responses = self.responses(&fft);
        let mut sides = Vec::from_iter(responses.iter().map(|_| Vec::with_capacity(span.len())));
        for start in span.clone().step_by(fft.size() - history) {
            let from = start as isize - self.first_tap - history as isize;
            let spectrum = |input: &&[f32]| fft.forward(excerpt_as::<f32>(input, from, fft.size()));
            let spectra: Vec<_> = self.inputs.iter().map(spectrum).collect();
            for (side, responses) in sides.iter_mut().zip(&responses) {
                let mut sum = fft.zeros();
                for (response, spectrum) in responses.iter().zip(&spectra) {
                    add_convolution(&mut sum, response, spectrum);
                }
                let block = fft.inverse(sum, history + span.end - start);
                side.extend(block[history..].iter().map(|&sample| f64::from(sample)));
            }
        }
        sides
    }

    /// [`Self::filtered`] for filters of one tap.
    fn scaled(&self, span: Range<usize>) -> Vec<Vec<f64>> {
        let mut sides = vec![vec![0.0; span.len()]; self.filters.len()];
        for (index, input) in self.inputs.iter().enumerate() {
            let input = excerpt(input, span.start as isize - self.first_tap, span.len());
            for (side, gains) in sides.iter_mut().zip(&self.filters) {
                add_scaled(side, gains[index], &input);
            }
        }
        sides
    }

    /// The sum of its inputs, unfiltered, from `start` in the mix.
    pub fn mono(&self, start: isize, count: usize) -> Vec<f64> {
        let mut sum = excerpt(self.inputs[0], start - self.lag, count);
        for input in &self.inputs[1..] {
            add_scaled(&mut sum, 1.0, &excerpt(input, start - self.lag, count));
        }
        sum
    }

    /// Applies the envelope to samples that begin at `start` in the mix.
    pub fn ride(&self, samples: &mut [f64], start: isize) {
        if let Some(envelope) = &self.envelope {
            envelope.apply(samples, start);
        }
    }

    /// What the track adds to each side, over a span of the mix.
    pub fn output(&self, span: Range<usize>) -> Vec<Vec<f64>> {
        let mut sides = self.filtered(span.clone());
        for side in &mut sides {
            self.ride(side, span.start as isize);
        }
        sides
    }
}

/// Consecutive spans of at most `length` that cover `span`.
pub fn pieces(span: Range<usize>, length: usize) -> Vec<Range<usize>> {
    let starts = span.clone().step_by(length);
    Vec::from_iter(starts.map(|start| start..span.end.min(start + length)))
}

/// What the strips leave unexplained on each side, over a span of the mix.
pub fn leftover(strips: &[Strip], mix: &[&[f32]], span: Range<usize>) -> Vec<Vec<f32>> {
    let mut sides = vec![vec![0.0; span.len()]; mix.len()];
    let mut parts = Vec::from_iter(sides.iter_mut().map(|side| side.chunks_mut(2 * CHUNK)));
    let with_parts = |piece| {
        (
            piece,
            Vec::from_iter(parts.iter_mut().flat_map(Iterator::next)),
        )
    };
    let pieces = Vec::from_iter(pieces(span, 2 * CHUNK).into_iter().map(with_parts));
    pieces.into_par_iter().for_each(|(piece, parts)| {
        let side = |side: &&[f32]| excerpt(side, piece.start as isize, piece.len());
        let mut sums: Vec<_> = mix.iter().map(side).collect();
        for strip in strips {
            for (sum, output) in sums.iter_mut().zip(strip.output(piece.clone())) {
                add_scaled(sum, -1.0, &output);
            }
        }
        for (part, sum) in parts.into_iter().zip(sums) {
            (part.iter_mut().zip(sum)).for_each(|(sample, sum)| *sample = sum as f32);
        }
    });
    sides
}

/// Borrows each side.
pub fn slices(sides: &[Vec<f32>]) -> Vec<&[f32]> {
    sides.iter().map(Vec::as_slice).collect()
}

/// The energy of all sides together, over a span.
pub fn total_energy(sides: &[impl AsRef<[f32]>], span: Range<usize>) -> f64 {
    let energies = sides
        .iter()
        .map(|side| energy(&side.as_ref()[span.clone()]));
    energies.sum()
}
