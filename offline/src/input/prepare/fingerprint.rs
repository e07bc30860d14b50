//! A few seconds of a track, taken at the same moments as the others' so that they can be compared.

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::input::excerpts::{Excerpts, dot, spread};
use crate::input::{InputError, Track};

/// Every instrument leaves a trace below half of this.
const RATE_HZ: f64 = 6_000.0;
/// Much longer than the delay of an equaliser or of a microphone across the room.
const PIECE_SAMPLES: usize = 512;
const PIECE_S: f64 = PIECE_SAMPLES as f64 / RATE_HZ;
const PIECES: usize = 48;
const BINS: usize = PIECE_SAMPLES / 2 + 1;
/// Unrelated phases reach this value of Rayleigh's statistic in one bin out of a thousand.
const LOCKED: f32 = 7.0;

/// The moments at which to fingerprint a song.
pub(super) fn moments_s(song_s: f64) -> Vec<f64> {
    spread(song_s, PIECE_S, PIECES)
}

/// Pieces of a track in mono at a low rate, end to end, with a total energy of 1.
pub(super) struct Fingerprint {
    samples: Vec<f32>,
}

impl Fingerprint {
    /// Returns `None` if the track is silent at all those moments.
    pub fn take(track: &Track, moments_s: &[f64]) -> Result<Option<Self>, InputError> {
        let step = f64::from(track.sample_rate_hz()) / RATE_HZ;
        let mut excerpts = Excerpts::open(track)?;
        let mut samples = Vec::with_capacity(moments_s.len() * PIECE_SAMPLES);
        for &start_s in moments_s {
            // The margin gives the last sample all of its span.
            let piece = excerpts.mono(start_s, PIECE_S + 2.0 / RATE_HZ)?;
            let width = step.ceil() as usize;
            let sum_at = |index: usize| {
                piece[(index as f64 * step + 0.5) as usize..]
                    .iter()
                    .take(width)
                    .sum::<f32>()
            };
            samples.extend((0..PIECE_SAMPLES).map(sum_at));
        }
        let scale = dot(&samples, &samples).sqrt().recip() as f32;
        samples.iter_mut().for_each(|sample| *sample *= scale);
        Ok(scale.is_finite().then_some(Self { samples }))
    }

    pub fn len(&self) -> usize {
        self.samples.len()
    }

    pub fn correlation(&self, other: &Self) -> f64 {
        dot(&self.samples, &other.samples)
    }

    pub fn phases(&self) -> Phases {
        let fft = RealFftPlanner::new().plan_fft_forward(PIECE_SAMPLES);
        let window: Vec<f32> = (0..PIECE_SAMPLES)
            .map(|index| (PI * index as f32 / PIECE_SAMPLES as f32).sin().powi(2))
            .collect();
        let mut bins = vec![Complex32::ZERO; self.len() / PIECE_SAMPLES * BINS];
        for (piece, spectrum) in self
            .samples
            .chunks(PIECE_SAMPLES)
            .zip(bins.chunks_mut(BINS))
        {
            let mut piece: Vec<f32> = piece
                .iter()
                .zip(&window)
                .map(|(sample, weight)| sample * weight)
                .collect();
            fft.process(&mut piece, spectrum)
                .expect("the lengths are the plan's");
        }
        bins.iter_mut()
            .for_each(|bin| *bin /= bin.norm_sqr().sqrt().max(f32::MIN_POSITIVE.sqrt()));
        Phases { bins }
    }
}

/// The spectrum of each piece, with every bin scaled to 1, or 0 in silence.
pub(super) struct Phases {
    bins: Vec<Complex32>,
}

impl Phases {
    /// The frequencies at which the two keep one difference of phase from piece to piece. They do
    /// where one is heard in the other, whatever its gain, equaliser or compressor.
    pub fn locked_to(&self, other: &Self) -> Bins {
        let mut sums = [(Complex32::ZERO, 0.0); BINS];
        for (ours, theirs) in self.bins.chunks(BINS).zip(other.bins.chunks(BINS)) {
            for ((sum, count), (ours, theirs)) in sums.iter_mut().zip(ours.iter().zip(theirs)) {
                let turn = ours * theirs.conj();
                *sum += turn;
                *count += turn.norm_sqr();
            }
        }
        Bins(sums.map(|(sum, count)| sum.norm_sqr() > LOCKED * count))
    }
}

/// A set of frequencies.
pub(super) struct Bins([bool; BINS]);

impl Bins {
    pub fn count(&self) -> usize {
        self.0.iter().filter(|&&is_in| is_in).count()
    }

    /// The share of all frequencies that are in any of these sets.
    pub fn coverage<'a>(sets: impl Iterator<Item = &'a Self> + Clone) -> f64 {
        (0..BINS)
            .filter(|&bin| sets.clone().any(|set| set.0[bin]))
            .count() as f64
            / BINS as f64
    }
}
