//! Correlates each track with the mix over seconds of lag.
//!
//! Track and mix are both whitened, so that even a bass gives a peak one sample wide, and a quiet
//! track is heard in whichever band it has to itself. Transforms this long wait on memory, so they
//! are in single precision, which is ample for finding a peak.

use rayon::prelude::*;

use crate::numeric::excerpt_as;
use crate::numeric::fft::{Complex, Fft, add_convolution, add_correlation, add_power};
use crate::strip::Strip;

/// Bands of equal width in which the spectra are flattened.
const WHITENING_BANDS: usize = 1024;
/// Samples over which a block fades in and out. A hard cut would correlate with any other.
const FADE: usize = 256;

type Spectrum = Vec<Complex<f32>>;

/// The size of the transforms that search `max_lag` to each side.
pub fn transform_size(length: usize, max_lag: usize, taps: usize) -> usize {
    let block = length.min((2 * max_lag).max(1 << 16));
    (block + 2 * max_lag + taps).next_power_of_two()
}

/// One track beside the mix, summed over the song.
pub struct CrossSpectrum {
    /// The cross-spectrum of each side with each input.
    crosses: Vec<Spectrum>,
    /// The track's mean power in each band, and the mix's.
    band_powers: [Vec<f64>; 2],
}

/// The leftover, in overlapping blocks that each cover every lag of one block of a track.
pub struct Search {
    /// Each with its place in the song.
    blocks: Vec<(usize, Vec<Spectrum>)>,
    hop: usize,
    /// The greatest lag to either side.
    pub reach: usize,
    mix_length: usize,
    fft: Fft<f32>,
}

impl Search {
    /// It takes every block, or as many as make `most_samples`, spread over the song.
    pub fn new(
        leftover: &[&[f32]],
        length: usize,
        max_lag: usize,
        taps: usize,
        most_samples: usize,
    ) -> Self {
        let reach = max_lag.min(length.max(leftover[0].len()));
        let length = length.min(leftover[0].len() + reach);
        let fft = Fft::new(transform_size(length, reach, taps));
        let hop = fft.size() - 2 * reach;
        let block = |index: usize| {
            let start = (index * hop) as isize - reach as isize;
            let side = |side: &&[f32]| fft.forward(faded(side, start, fft.size()));
            (index, leftover.iter().map(side).collect())
        };
        let [all, taken] = [length, length.min(most_samples)].map(|length| length.div_ceil(hop));
        let blocks = (0..taken)
            .into_par_iter()
            .map(|index| block(index * all / taken));
        Self {
            blocks: blocks.collect(),
            hop,
            reach,
            mix_length: leftover[0].len(),
            fft,
        }
    }

    /// Compares a track with the leftover, with that track's part put back.
    pub fn compare(&self, strip: &Strip) -> CrossSpectrum {
        let (inputs, sides) = (strip.inputs.len(), strip.filters.len());
        let responses = self.responses(strip);
        // What is put back must end where the mix does, or the track would only find itself.
        let in_track = |time: isize| (time - strip.lag).clamp(0, strip.length() as isize) as usize;
        let heard = if responses.is_empty() {
            0..strip.length()
        } else {
            in_track(0)..in_track(self.mix_length as isize)
        };
        let mut crosses = vec![self.fft.zeros(); inputs * sides];
        let mut track_power = vec![0.0; self.fft.bins()];
        let (mut mix_power, mut target) = (track_power.clone(), self.fft.zeros());
        for (index, block) in &self.blocks {
            let start = (index * self.hop) as isize - heard.start as isize;
            let samples = |input: &&[f32]| faded(&input[heard.clone()], start, self.hop);
            let blocks = strip.inputs.iter().map(samples);
            let spectra: Vec<_> = blocks.map(|block| self.fft.forward(block)).collect();
            (spectra.iter()).for_each(|spectrum| add_power(&mut track_power, spectrum));
            for (side, crosses) in crosses.chunks_exact_mut(inputs).enumerate() {
                target.copy_from_slice(&block[side]);
                for (response, spectrum) in responses.iter().skip(side * inputs).zip(&spectra) {
                    add_convolution(&mut target, response, spectrum);
                }
                add_power(&mut mix_power, &target);
                for (cross, spectrum) in crosses.iter_mut().zip(&spectra) {
                    add_correlation(cross, spectrum, &target);
                }
            }
        }
        CrossSpectrum {
            crosses,
            band_powers: [&track_power, &mix_power].map(|power| band_means(power)),
        }
    }

    /// The power of the whitened correlation at each lag, from the earliest to the latest. Bands
    /// more than `floor` under the mean are not lifted further.
    pub fn correlation(&self, comparison: &CrossSpectrum, floor: f64) -> Vec<f32> {
        let [track, mix] = comparison
            .band_powers
            .each_ref()
            .map(|bands| whitening(bands, floor));
        let weights = Vec::from_iter(track.zip(mix).map(|(track, mix)| (track * mix) as f32));
        let mut power = vec![0.0; 2 * self.reach + 1];
        for mut cross in comparison.crosses.iter().cloned() {
            for (band, weight) in cross.chunks_mut(band_bins(self.fft.bins())).zip(&weights) {
                band.iter_mut().for_each(|bin| *bin *= weight);
            }
            let correlation = self.fft.inverse(cross, power.len());
            (power.iter_mut().zip(correlation)).for_each(|(power, value)| *power += value * value);
        }
        power
    }

    /// The strip's filters, delayed to where the blocks of the leftover have them.
    fn responses(&self, strip: &Strip) -> Vec<Spectrum> {
        if strip.filters.iter().flatten().all(|&tap| tap == 0.0) {
            return Vec::new();
        }
        let size = self.fft.size();
        let delay = (strip.first_tap + self.reach as isize).rem_euclid(size as isize);
        let filters = strip.filters.iter();
        let filters = filters.flat_map(|side| side.chunks_exact(strip.taps()));
        let response = |taps: &[f64]| {
            let mut delayed = Vec::from_iter(taps.iter().map(|&tap| tap as f32));
            delayed.resize(size, 0.0);
            delayed.rotate_right(delay as usize);
            self.fft.forward(delayed)
        };
        filters.map(response).collect()
    }
}

/// An excerpt that fades in and out, where it ends or where the samples do.
fn faded(samples: &[f32], start: isize, length: usize) -> Vec<f32> {
    let mut block = excerpt_as(samples, start, length);
    let place = |sample: isize| (sample - start).clamp(0, length as isize) as usize;
    let sound = &mut block[place(0)..place(samples.len() as isize)];
    let fade = FADE.min(sound.len() / 4);
    for n in 0..fade {
        let u = n as f32 / fade as f32;
        let gain = u * u * (3.0 - 2.0 * u);
        sound[n] *= gain;
        sound[sound.len() - 1 - n] *= gain;
    }
    block
}

fn band_bins(bins: usize) -> usize {
    (bins / WHITENING_BANDS).max(16)
}

fn band_means(power: &[f32]) -> Vec<f64> {
    let mean = |band: &[f32]| band.iter().map(|&x| f64::from(x)).sum::<f64>() / band.len() as f64;
    power.chunks(band_bins(power.len())).map(mean).collect()
}

/// The gain for each band that makes a spectrum flat. Even for silence, the product of two
/// such gains fits an `f32`.
fn whitening(bands: &[f64], floor: f64) -> impl Iterator<Item = f64> {
    let floor = floor * bands.iter().sum::<f64>() / bands.len() as f64 + 1e-36;
    bands.iter().map(move |band| (band + floor).powf(-0.5))
}
