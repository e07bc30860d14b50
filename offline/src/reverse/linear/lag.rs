//! Finds how early or late each track comes in the mix.
//!
//! Track and mix are both whitened before they are correlated, so that even a bass gives a peak one
//! sample wide, and a quiet track is heard in whichever band it has to itself.

use rayon::prelude::*;

use crate::reverse::numeric::fft::{Complex, Fft, add_convolution, add_correlation, add_power};
use crate::reverse::numeric::{excerpt, index_of_max};
use crate::reverse::strip::Strip;

/// A peak this far above the correlation around it is seldom chance.
pub const CLEAR: f64 = 10.0;
/// Tracks searched at once. Each takes about 100 MB, which would add up on many cores.
pub const AT_ONCE: usize = 2;
/// Peaks kept for each track. A loop correlates with the mix at every repeat.
const CANDIDATES: usize = 8;
/// Peaks closer than this many samples are one peak.
const PEAK_WIDTH: usize = 64;
/// How many samples to each side of a peak give the level of chance.
const SURROUNDINGS: usize = 1024;
/// A peak at the other tracks' lag wins if it has this share of the highest peak's power.
const GOOD_ENOUGH: f64 = 0.5;
/// Bands of equal width in which the spectra are flattened.
const WHITENING_BANDS: usize = 1024;
/// How a search listens.
#[derive(Clone, Copy)]
pub struct Focus {
    /// Bands this far under the mean are not lifted further.
    floor: f64,
    /// The least clarity at which a peak is believed.
    pub clear: f64,
}

/// The usual search. Below its floor there is nothing but rounding.
pub const SHARP: Focus = Focus {
    floor: 1e-7,
    clear: CLEAR,
};
/// Second opinions, with broader peaks. An edit through all tracks leaves a click in each. In the
/// treble of a dull track that click is all there is, and whitened, it matches any other track's.
pub const DULL: [Focus; 2] = [
    Focus {
        floor: 1e-3,
        clear: CLEAR,
    },
    Focus {
        floor: 0.3,
        clear: 3.0,
    },
];
/// Samples over which a block fades in and out. A hard cut would correlate with any other.
const FADE: usize = 256;

/// A lag at which a track resembles the mix.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub lag: isize,
    /// The peak's height over the correlation around it.
    pub clarity: f64,
    power: f64,
}

/// The likeliest lag of each strip, given what the strips now leave of the mix. A strip with no
/// clear peak gets the lag that most others have.
pub fn find(strips: &[Strip], leftover: &[&[f32]], max_lag: usize, focus: Focus) -> Vec<Peak> {
    let longest = strips.iter().map(Strip::length).max().unwrap_or(0);
    let search = Search::new(leftover, longest, max_lag, strips[0].taps());
    let candidates = |strip| peaks(&search.correlation(strip, focus.floor), search.reach);
    let strips = strips.par_iter().with_min_len(strips.len() / AT_ONCE);
    let candidates: Vec<_> = strips.map(candidates).collect();
    let usual = usual_lag(&candidates);
    let choose = |peaks: &Vec<Peak>| {
        let best = peaks[0];
        let near_usual = |peak: &&Peak| {
            peak.lag.abs_diff(usual) < PEAK_WIDTH && peak.power >= GOOD_ENOUGH * best.power
        };
        match peaks.iter().find(near_usual).unwrap_or(&best) {
            peak if peak.clarity >= focus.clear => *peak,
            peak => Peak {
                lag: usual,
                ..*peak
            },
        }
    };
    candidates.iter().map(choose).collect()
}

/// The size of the transforms that search `max_lag` to each side.
pub fn transform_size(length: usize, max_lag: usize, taps: usize) -> usize {
    let block = length.min((2 * max_lag).max(1 << 16));
    (block + 2 * max_lag + taps).next_power_of_two()
}

/// The lag on which most clear peaks agree, or else none.
fn usual_lag(candidates: &[Vec<Peak>]) -> isize {
    let best = candidates.iter().map(|peaks| peaks[0]);
    let clear: Vec<_> = best.filter(|peak| peak.clarity >= CLEAR).collect();
    let support = |peak: &Peak| -> f64 {
        let agreeing = clear
            .iter()
            .filter(|other| other.lag.abs_diff(peak.lag) < 2);
        agreeing.map(|other| other.clarity.ln()).sum()
    };
    let winner = index_of_max(clear.iter().map(support));
    clear.get(winner).map_or(0, |peak| peak.lag)
}

/// The leftover, in overlapping blocks that each cover every lag of one block of a track.
struct Search {
    blocks: Vec<Vec<Vec<Complex>>>,
    hop: usize,
    reach: usize,
    mix_length: usize,
    fft: Fft,
}

impl Search {
    fn new(leftover: &[&[f32]], length: usize, max_lag: usize, taps: usize) -> Self {
        let reach = max_lag.min(length.max(leftover[0].len()));
        let length = length.min(leftover[0].len() + reach);
        let fft = Fft::new(transform_size(length, reach, taps));
        let hop = fft.size() - 2 * reach;
        let block = |index: usize| {
            let start = (index * hop) as isize - reach as isize;
            let side = |side: &&[f32]| fft.forward(faded(side, start, fft.size()));
            leftover.iter().map(side).collect()
        };
        let blocks = (0..length.div_ceil(hop)).into_par_iter().map(block);
        Self {
            blocks: blocks.collect(),
            hop,
            reach,
            mix_length: leftover[0].len(),
            fft,
        }
    }

    /// The power of the whitened correlation at each lag, from the earliest to the latest, between
    /// a track and the leftover with that track's part put back.
    fn correlation(&self, strip: &Strip, floor: f64) -> Vec<f64> {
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
        let mut mix_power = track_power.clone();
        for (index, block) in self.blocks.iter().enumerate() {
            let start = (index * self.hop) as isize - heard.start as isize;
            let samples = |input: &&[f32]| faded(&input[heard.clone()], start, self.hop);
            let blocks = strip.inputs.iter().map(samples);
            let spectra: Vec<_> = blocks.map(|block| self.fft.forward(block)).collect();
            (spectra.iter()).for_each(|spectrum| add_power(&mut track_power, spectrum));
            for (side, crosses) in crosses.chunks_exact_mut(inputs).enumerate() {
                let mut target = block[side].clone();
                for (response, spectrum) in responses.iter().skip(side * inputs).zip(&spectra) {
                    add_convolution(&mut target, response, spectrum);
                }
                add_power(&mut mix_power, &target);
                for (cross, spectrum) in crosses.iter_mut().zip(&spectra) {
                    add_correlation(cross, spectrum, &target);
                }
            }
        }
        let weights = whitening(&track_power, floor).zip(whitening(&mix_power, floor));
        let weights: Vec<_> = weights.map(|(track, mix)| track * mix).collect();
        let mut power = vec![0.0; 2 * self.reach + 1];
        for mut cross in crosses {
            (cross.iter_mut().zip(&weights)).for_each(|(bin, weight)| *bin *= weight);
            let correlation = self.fft.inverse(cross, power.len());
            (power.iter_mut().zip(correlation)).for_each(|(power, value)| *power += value * value);
        }
        power
    }

    /// The strip's filters, delayed to where the blocks of the leftover have them.
    fn responses(&self, strip: &Strip) -> Vec<Vec<Complex>> {
        if strip.filters.iter().flatten().all(|&tap| tap == 0.0) {
            return Vec::new();
        }
        let size = self.fft.size();
        let delay = (strip.first_tap + self.reach as isize).rem_euclid(size as isize);
        let filters = strip.filters.iter();
        let filters = filters.flat_map(|side| side.chunks_exact(strip.taps()));
        let response = |taps: &[f64]| {
            let mut delayed = taps.to_vec();
            delayed.resize(size, 0.0);
            delayed.rotate_right(delay as usize);
            self.fft.forward(delayed)
        };
        filters.map(response).collect()
    }
}

/// An excerpt that fades in and out, where it ends or where the samples do.
fn faded(samples: &[f32], start: isize, length: usize) -> Vec<f64> {
    let mut block = excerpt(samples, start, length);
    let place = |sample: isize| (sample - start).clamp(0, length as isize) as usize;
    let sound = &mut block[place(0)..place(samples.len() as isize)];
    let fade = FADE.min(sound.len() / 4);
    for n in 0..fade {
        let u = n as f64 / fade as f64;
        let gain = u * u * (3.0 - 2.0 * u);
        sound[n] *= gain;
        sound[sound.len() - 1 - n] *= gain;
    }
    block
}

/// The gain for each bin that makes a spectrum flat.
fn whitening(power: &[f64], floor: f64) -> impl Iterator<Item = f64> {
    let mean = |bins: &[f64]| bins.iter().sum::<f64>() / bins.len() as f64;
    let floor = floor * mean(power) + 1e-100;
    let bands = power.chunks((power.len() / WHITENING_BANDS).max(16));
    bands.flat_map(move |band| std::iter::repeat_n((mean(band) + floor).powf(-0.5), band.len()))
}

/// The highest peaks of a correlation that starts at a lag of `-reach`, the highest first.
fn peaks(power: &[f64], reach: usize) -> Vec<Peak> {
    let around = |at: usize, width| at.saturating_sub(width)..power.len().min(at + width + 1);
    let mut remaining = power.to_vec();
    let next = |_| {
        let at = index_of_max(remaining.iter().copied());
        let height = remaining[at];
        remaining[around(at, PEAK_WIDTH)].fill(0.0);
        let nearby = &remaining[around(at, SURROUNDINGS)];
        let chance = nearby.iter().sum::<f64>() / nearby.len() as f64;
        Peak {
            lag: at as isize - reach as isize,
            clarity: (height / chance.max(1e-12 * height + 1e-300)).sqrt(),
            power: height,
        }
    };
    (0..CANDIDATES).map(next).collect()
}
