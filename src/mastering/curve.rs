//! A filter for each octave, set so that one spectrum comes out like another.
//!
//! They are of minimum phase, so nothing rings ahead of a drum.

use std::f32::consts::SQRT_2;
use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use crate::units::power_to_db;
use biquad::{Biquad, Coefficients, DirectForm2Transposed, ToHertz, Type};
use num_complex::Complex64;

use super::profile::{Octaves, Profile};
use crate::document::OCTAVES;
use crate::measure::band_hz as centre_hz;

/// From 63 Hz to 8 kHz, where both spectra are brought to one level.
const MIDDLE: Range<usize> = 1..9;
/// How far an octave is moved from that level. A cut brings up no noise, and so may be deeper.
const GAIN_DB: RangeInclusive<f32> = -18.0..=12.0;
/// A mix's octave that lies this far under its strongest holds nothing to raise.
const EMPTY_DB: f32 = -60.0;
/// An octave that has to go this far from its neighbour is missing from one of the two, as the top
/// of a lossy file is. It follows that neighbour instead.
const CLIFF_DB: f32 = 12.0;
const BELL_Q: f64 = 1.1;
const SHELF_Q: f64 = 0.8;
/// Neighbours overlap, so each round corrects only this share of what is still missing.
const ROUNDS: usize = 30;
const STEP: f32 = 0.6;
/// A larger shortfall than this is worth a word.
const NOTABLE_DB: f32 = 1.5;
/// Far under anything audible, and enough to keep the filters' states clear of the denormals.
const OFFSET: f64 = 1e-30;

pub struct Curve {
    sample_rate_hz: u32,
    sections: [Option<Coefficients<f64>>; OCTAVES],
    /// The gain that each filter is set to.
    pub gains_db: Octaves,
    pub is_limited: bool,
}

/// A [`Curve`] at work on one signal.
#[derive(Clone)]
pub struct Filter([Option<DirectForm2Transposed<f64>>; OCTAVES]);

impl Filter {
    #[inline]
    pub fn run(&mut self, sample: f32) -> f32 {
        let input = f64::from(sample) + OFFSET;
        (self.0.iter_mut().flatten()).fold(input, |sample, section| section.run(sample)) as f32
    }

    /// Takes up another `curve` of the same rate, and goes on with the signal.
    pub fn retune(&mut self, curve: &Curve) {
        for (section, new) in self
            .0
            .iter_mut()
            .flatten()
            .zip(curve.sections.iter().flatten())
        {
            section.update_coefficients(*new);
        }
    }
}

impl Curve {
    /// The curve that takes `mix` a share `amount` of the way to the tone of `reference`.
    pub fn fit(mix: &Profile, reference_db: Octaves, amount: f32) -> Self {
        let before_db = mix.levels_db();
        let (wanted_db, is_limited) = wanted_db(before_db, reference_db);
        let mut gains_db = Octaves::default();
        for _ in 0..ROUNDS {
            let curve = Self::new(gains_db, mix.sample_rate_hz);
            let after_db = curve.applied_to(mix).levels_db();
            for (octave, gain_db) in gains_db.iter_mut().enumerate() {
                let missing_db =
                    amount * wanted_db[octave] - (after_db[octave] - before_db[octave]);
                let room_db = GAIN_DB.end() - power_to_db(curve.power_gain(centre_hz(octave)));
                *gain_db = (*gain_db + STEP * missing_db.min(room_db))
                    .clamp(*GAIN_DB.start(), *GAIN_DB.end());
            }
        }
        Self {
            is_limited,
            ..Self::new(gains_db, mix.sample_rate_hz)
        }
    }

    /// An octave that lies over half the sample rate gets no filter.
    pub fn new(gains_db: Octaves, sample_rate_hz: u32) -> Self {
        let section = |octave: usize| {
            let (gain_db, centre_hz) = (f64::from(gains_db[octave]), centre_hz(octave));
            let (kind, hz, q) = match octave {
                0 => (Type::LowShelf(gain_db), centre_hz * SQRT_2, SHELF_Q),
                _ if octave + 1 == OCTAVES => {
                    (Type::HighShelf(gain_db), centre_hz / SQRT_2, SHELF_Q)
                }
                _ => (Type::PeakingEQ(gain_db), centre_hz, BELL_Q),
            };
            let fits = hz < 0.45 * sample_rate_hz as f32;
            Coefficients::from_params(kind, f64::from(sample_rate_hz).hz(), f64::from(hz).hz(), q)
                .ok()
                .filter(|_| fits)
        };
        Self {
            sample_rate_hz,
            sections: std::array::from_fn(section),
            gains_db,
            is_limited: false,
        }
    }

    pub fn filter(&self) -> Filter {
        Filter(
            self.sections
                .map(|section| section.map(DirectForm2Transposed::new)),
        )
    }

    pub fn applied_to(&self, profile: &Profile) -> Profile {
        let mut filtered = profile.clone();
        for (hz, powers) in &mut filtered.bins {
            let gain = self.power_gain(*hz);
            *powers = powers.map(|power| power * gain);
        }
        filtered
    }

    /// Each octave's centre, and the gain there in decibels.
    pub fn octaves(&self) -> Vec<(f32, f32)> {
        let centres = (0..OCTAVES).map(centre_hz);
        let heard = centres.filter(|hz| *hz < 0.5 * self.sample_rate_hz as f32);
        heard
            .map(|hz| (hz, power_to_db(self.power_gain(hz))))
            .collect()
    }

    /// The peak of the response, on a grid that is far finer than any of the filters.
    pub fn greatest_gain_db(&self) -> f32 {
        let grid =
            (0..400).map(|step| 0.5 * self.sample_rate_hz as f32 * (step as f32 / -24.0).exp2());
        power_to_db(grid.map(|hz| self.power_gain(hz)).fold(0.0, f32::max))
    }

    fn power_gain(&self, hz: f32) -> f32 {
        let z = Complex64::cis(-TAU * f64::from(hz) / f64::from(self.sample_rate_hz));
        let gain = |it: &Coefficients<f64>| {
            (it.b0 + z * (it.b1 + z * it.b2)).norm_sqr()
                / (1.0 + z * (it.a1 + z * it.a2)).norm_sqr()
        };
        self.sections.iter().flatten().map(gain).product::<f64>() as f32
    }
}

/// How far each octave of a mix should move, and whether the limits keep any from going all the way.
fn wanted_db(mix_db: Octaves, reference_db: Octaves) -> (Octaves, bool) {
    let mut wanted_db: Octaves =
        std::array::from_fn(|octave| reference_db[octave] - mix_db[octave]);
    let least_db = mix_db.into_iter().fold(f32::MIN, f32::max) + EMPTY_DB;
    let middle = OCTAVES / 2;
    let outwards = (middle..OCTAVES).map(|octave| (octave, octave - 1));
    for (octave, inner) in outwards.chain((0..middle - 1).rev().map(|octave| (octave, octave + 1)))
    {
        if mix_db[octave] < least_db || (wanted_db[octave] - wanted_db[inner]).abs() > CLIFF_DB {
            wanted_db[octave] = wanted_db[inner];
        }
    }
    let level_db = wanted_db[MIDDLE].iter().sum::<f32>() / MIDDLE.len() as f32;
    let limited_db = wanted_db.map(|db| (db - level_db).clamp(*GAIN_DB.start(), *GAIN_DB.end()));
    let is_limited = MIDDLE
        .into_iter()
        .any(|octave| (wanted_db[octave] - level_db - limited_db[octave]).abs() > NOTABLE_DB);
    (limited_db, is_limited)
}
