//! The long-term spectrum of a song's mid and of its side.

use std::f32::consts::SQRT_2;
use std::ops::{Range, RangeInclusive};

use crate::document::OCTAVES;
use crate::dsp::k_weighting;
use crate::measure::band_hz;
use crate::units::{db_to_power, power_to_db};

/// Width is judged here. Under it a mix is mono, and over it there is little.
const WIDTH_HZ: Range<f32> = 150.0..10_000.0;
/// How far the side is moved. More would bring up only reverb, or fold the mix to mono.
const WIDTH_DB: RangeInclusive<f32> = -9.0..=6.0;
/// No mix is widened past this side against mid, where it would start to suffer in mono.
const WIDEST_DB: f32 = -4.0;
/// With less side than this against its mid, a reference is mono, and has no width to give.
const MONO_DB: f32 = -40.0;

/// A figure for each octave.
pub type Octaves = [f32; OCTAVES];

#[derive(Clone)]
pub struct Profile {
    pub sample_rate_hz: u32,
    /// Each bin's frequency, and its power in the mid and in the side.
    pub bins: Vec<(f32, [f32; 2])>,
}

impl Profile {
    /// The power of the mid and of the side between two frequencies.
    fn powers(&self, hz: Range<f32>) -> [f32; 2] {
        let inside = self.bins.iter().filter(|(bin_hz, _)| hz.contains(bin_hz));
        inside.fold([0.0; 2], |sums, (_, powers)| {
            [sums[0] + powers[0], sums[1] + powers[1]]
        })
    }

    /// The K-weighted power of the mid and of the side.
    pub fn weighted_powers(&self) -> [f32; 2] {
        let weighted = |(hz, powers): &(f32, [f32; 2]), which: usize| {
            powers[which] * k_weighting::power_gain(*hz)
        };
        [0, 1].map(|which| self.bins.iter().map(|bin| weighted(bin, which)).sum())
    }

    pub fn levels_db(&self) -> Octaves {
        let powers = |octave| self.powers(band_hz(octave) / SQRT_2..band_hz(octave) * SQRT_2);
        std::array::from_fn(|octave| power_to_db(powers(octave).iter().sum()))
    }

    /// Its side against its mid, where width is heard.
    pub fn side_db(&self) -> f32 {
        let [mid, side] = self.powers(WIDTH_HZ);
        power_to_db(side / mid.max(f32::MIN_POSITIVE))
    }

    pub fn widened(mut self, side_db: f32) -> Self {
        let gain = db_to_power(side_db);
        (self.bins.iter_mut()).for_each(|(_, [_, side])| *side *= gain);
        self
    }
}

/// The gain for the side of a mix that has it at `now_db` against its mid, where a reference has `wanted_db`.
pub fn width_db(now_db: f32, wanted_db: f32) -> f32 {
    if now_db.min(wanted_db) < MONO_DB {
        return 0.0;
    }
    (wanted_db.min(WIDEST_DB.max(now_db)) - now_db).clamp(*WIDTH_DB.start(), *WIDTH_DB.end())
}
