//! A few seconds of a track, taken at the same moments as the others' so that they can be compared.

use realfft::num_complex::Complex32;

use crate::input::excerpts::{Excerpts, dot, spread};
use crate::input::measure::{RATE_HZ, decimated};
use crate::input::spectra::{Peak, Spectra};
use crate::input::{InputError, Track};

/// Much longer than the delay of an equaliser or of a microphone across the room.
const PIECE_SAMPLES: usize = 512;
const PIECE_S: f64 = PIECE_SAMPLES as f64 / RATE_HZ;
/// A plain sum shows in few pieces. A mix that has been processed needs more.
const PIECES: [usize; 2] = [16, 48];
const BINS: usize = PIECE_SAMPLES / 2 + 1;
/// Unrelated phases reach this value of Rayleigh's statistic in one bin out of a thousand.
const LOCKED: f32 = 7.0;

/// A lag is found to a frame at this rate, if it is under half a piece and its peak is clear.
const LAG_RATE_HZ: f64 = 48_000.0;
const LAG_REACH_FRAMES: usize = 1_920;
const PEAK_WIDTH_S: f64 = 0.002;
const MIN_PEAK: f32 = 0.12;
const MAX_RIVAL: f32 = 0.7;

/// The moments at which to fingerprint a song.
pub(super) fn moments_s(song_s: f64, is_thorough: bool) -> Vec<f64> {
    spread(song_s, PIECE_S, PIECES[usize::from(is_thorough)])
}

/// Pieces of a track in mono at a low rate, end to end, with a total energy of 1.
pub(super) struct Fingerprint {
    samples: Vec<f32>,
}

impl Fingerprint {
    /// Takes the track as if it were `advance_s` earlier. Returns `None` if it is silent at all those moments.
    pub fn take(
        track: &Track,
        moments_s: &[f64],
        advance_s: f64,
    ) -> Result<Option<Self>, InputError> {
        let rate_hz = f64::from(track.sample_rate_hz());
        let mut excerpts = Excerpts::open(track)?;
        let mut samples = Vec::with_capacity(moments_s.len() * PIECE_SAMPLES);
        for &start_s in moments_s {
            // Each is rounded by itself, so that every piece is moved by the same number of frames.
            let frame = (start_s * rate_hz).round() + (advance_s * rate_hz).round();
            let piece = excerpts.mono(frame / rate_hz, PIECE_S)?;
            samples.extend(decimated(piece, rate_hz / RATE_HZ, PIECE_SAMPLES));
        }
        let scale = dot(&samples, &samples).sqrt().recip() as f32;
        samples.iter_mut().for_each(|sample| *sample *= scale);
        Ok(scale.is_finite().then_some(Self { samples }))
    }

    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The sum of some fingerprints.
    pub fn total<'a>(all: impl Iterator<Item = &'a Self>) -> Vec<f32> {
        let mut total = Vec::new();
        for one in all {
            total.resize(one.samples.len(), 0.0);
            (total.iter_mut().zip(&one.samples)).for_each(|(sum, sample)| *sum += sample);
        }
        total
    }

    /// How far it is behind the rest of a `total` that it is in, if it is plainly heard there.
    pub fn lag_s(&self, total: &[f32]) -> Option<f64> {
        let rest = Vec::from_iter(total.iter().zip(&self.samples).map(|(sum, own)| sum - own));
        let [rest, own] =
            [&rest, &self.samples].map(|it| Spectra::of_pieces(it, PIECE_SAMPLES, PIECE_S));
        let correlation = rest.correlation(&own, LAG_RATE_HZ, LAG_REACH_FRAMES);
        let peak = Peak::of(&correlation, LAG_RATE_HZ, PEAK_WIDTH_S);
        (peak.height > MIN_PEAK && peak.rival < MAX_RIVAL).then_some(peak.delay_s)
    }

    pub fn phases(&self) -> Phases {
        let mut bins = Spectra::of_pieces(&self.samples, PIECE_SAMPLES, PIECE_S)
            .excerpts
            .concat();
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
