//! How alike two mono tracks sound.

use std::ops::Range;

use crate::input::measure::{SILENCE, db};
use crate::input::spectra::{Moments, Peak, Spectra};
use crate::input::{InputError, Track};

const EXCERPT_S: f64 = 0.08;
const EXCERPTS: usize = 128;
const GLANCED_EXCERPTS: usize = 10;
/// Fewer excerpts with sound in them agree by chance.
const MIN_SOUNDING: usize = 16;
/// An excerpt 30 dB under the loud ones is a rest, and an octave 45 dB under the whole is empty.
const REST: f64 = 1e-3;
const EMPTY: f64 = 3e-5;

const WHOLE_HZ: Range<f64> = 62.5..16_000.0;
const OCTAVES: i32 = 8;
/// Waves this long reach both microphones of a spaced pair in phase.
const BASS_HZ: Range<f64> = 62.5..250.0;
const DELAY_RATE_HZ: f64 = 48_000.0;
/// Far enough to find the spill from across a stage.
const DELAY_REACH_FRAMES: usize = 1_440;

/// An amplifier is this coherent with its DI, or less if it is driven, when it adds a colour too.
const CLEAN_COHERENCE: f64 = 0.97;
const DRIVEN_COHERENCE: f64 = 0.65;
const DRIVEN_COLOUR_DB: f64 = 1.0;
/// A lower peak says nothing of a delay.
pub(super) const CLEAR_PEAK: f32 = 0.1;
/// A clear delay of more than half a metre makes one the near microphone and one the far.
pub(super) const MAX_PAIR_DELAY_S: f64 = 0.001_5;

/// Measures of two tracks, over the excerpts in which either sounds.
pub(super) struct Likeness {
    /// How far the second's level is under the first's.
    pub second_weaker_db: f64,
    /// The median size of the difference in level, excerpt by excerpt. It is large if they take turns.
    pub swing_db: f64,
    /// The root mean square difference between their octaves, once levelled.
    pub colour_db: f64,
    /// The correlation of their octaves' levels over time.
    pub envelope: f64,
    /// The share of one's power that a filter could make from the other.
    pub coherence: f64,
    /// The correlation of their waveforms in the bass.
    pub bass_correlation: f64,
    pub peak: Peak,
}

pub(super) fn moments<'a>(tracks: impl IntoIterator<Item = &'a Track>) -> Moments {
    Moments::shared_by(tracks, EXCERPT_S, EXCERPTS)
}

pub(super) fn spectra(track: &Track, moments: &Moments) -> Result<Spectra, InputError> {
    Spectra::take(track, moments, WHOLE_HZ.end, |_| ())
}

impl Likeness {
    /// Returns `None` if there is too little sound to tell.
    pub fn of(one: &Track, other: &Track) -> Result<Option<Self>, InputError> {
        Self::over(one, other, EXCERPTS, MIN_SOUNDING)
    }

    /// A rough idea, at a small part of the cost.
    pub fn at_a_glance(one: &Track, other: &Track) -> Result<Option<Self>, InputError> {
        Self::over(one, other, GLANCED_EXCERPTS, GLANCED_EXCERPTS / 2)
    }

    fn over(
        one: &Track,
        other: &Track,
        excerpts: usize,
        least: usize,
    ) -> Result<Option<Self>, InputError> {
        let moments = Moments::shared_by([one, other], EXCERPT_S, excerpts);
        let mut both = [spectra(one, &moments)?, spectra(other, &moments)?];
        drop_rests(&mut both);
        Ok((both[0].excerpts.len() >= least).then(|| Self::measure(&both)))
    }

    /// Whether one is the other again, as from a DI and its amplifier.
    pub fn is_one_signal(&self) -> bool {
        self.coherence > CLEAN_COHERENCE
            || self.coherence > DRIVEN_COHERENCE && self.colour_db > DRIVEN_COLOUR_DB
    }

    fn measure(both: &[Spectra; 2]) -> Self {
        let powers = both.each_ref().map(|spectra| spectra.powers(WHOLE_HZ));
        let totals = powers.each_ref().map(|powers| sum(powers));
        let level_db = mean_db(&powers[0]) - mean_db(&powers[1]);
        let mut swings_db: Vec<f64> = (powers[0].iter().zip(&powers[1]))
            .map(|(&one, &other)| (db(one) - db(other)).abs())
            .collect();
        swings_db.sort_by(f64::total_cmp);

        let octaves = filled_octaves(both, totals);
        let colours =
            (octaves.iter()).map(|[one, other]| (mean_db(one) - mean_db(other) - level_db).powi(2));
        let [ours, theirs] = [0, 1].map(|side| {
            let changes = octaves.iter().flat_map(|octave| changes_db(&octave[side]));
            changes.collect::<Vec<_>>()
        });
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let scale = (product(&ours, &ours) * product(&theirs, &theirs)).sqrt();

        let coherency = both[0].coherency(&both[1]);
        let share = |bin: usize| {
            let power = |spectra: &Spectra| {
                let bins = spectra.excerpts.iter().map(|spectrum| spectrum[bin]);
                bins.map(|bin| f64::from(bin.norm_sqr())).sum::<f64>()
            };
            power(&both[0]) / (totals[0] + SILENCE) + power(&both[1]) / (totals[1] + SILENCE)
        };
        let mean = |band_hz: Range<f64>, value: &dyn Fn(usize) -> f32| {
            let bins = both[0].bins(band_hz);
            let values = bins.clone().map(|bin| share(bin) * f64::from(value(bin)));
            values.sum::<f64>() / (bins.map(share).sum::<f64>() + SILENCE)
        };
        let correlation = both[0].correlation(&both[1], DELAY_RATE_HZ, DELAY_REACH_FRAMES);
        Self {
            second_weaker_db: level_db,
            swing_db: swings_db[swings_db.len() / 2],
            colour_db: (colours.sum::<f64>() / octaves.len().max(1) as f64).sqrt(),
            envelope: product(&ours, &theirs) / (scale + SILENCE),
            coherence: mean(WHOLE_HZ, &|bin| coherency[bin].norm_sqr()),
            bass_correlation: mean(BASS_HZ, &|bin| coherency[bin].re),
            peak: Peak::of(&correlation, DELAY_RATE_HZ, 0.0),
        }
    }
}

fn drop_rests(both: &mut [Spectra; 2]) {
    let [one, other] = both.each_ref().map(|spectra| spectra.powers(WHOLE_HZ));
    let powers: Vec<f64> = one.iter().zip(other).map(|(a, b)| a + b).collect();
    let mut sorted = powers.clone();
    sorted.sort_by(f64::total_cmp);
    let least = SILENCE.max(REST * sorted[sorted.len() * 9 / 10]);
    for spectra in both {
        let mut powers = powers.iter();
        (spectra.excerpts).retain(|_| powers.next().is_some_and(|&power| power > least));
    }
}

/// Each track's powers over time, in the octaves that either has something in.
fn filled_octaves(both: &[Spectra; 2], totals: [f64; 2]) -> Vec<[Vec<f64>; 2]> {
    let octave = |index: i32| {
        let low_hz = WHOLE_HZ.start * 2f64.powi(index);
        both.each_ref()
            .map(|side| side.powers(low_hz..2.0 * low_hz))
    };
    let is_filled =
        |octave: &[Vec<f64>; 2]| (0..2).any(|side| sum(&octave[side]) > EMPTY * totals[side]);
    (0..OCTAVES).map(octave).filter(is_filled).collect()
}

/// Levels against their mean.
fn changes_db(powers: &[f64]) -> impl Iterator<Item = f64> {
    let mean_db = mean_db(powers);
    powers.iter().map(move |&power| db(power) - mean_db)
}

/// A mean of levels, since one of powers would be that of the few loudest strokes.
fn mean_db(powers: &[f64]) -> f64 {
    powers.iter().map(|&power| db(power)).sum::<f64>() / powers.len() as f64
}

fn sum(powers: &[f64]) -> f64 {
    powers.iter().sum()
}
