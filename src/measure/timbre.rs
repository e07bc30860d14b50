//! The long-term shape of a track's spectrum.

use super::image::Image;
use crate::dsp::k_weighting;
use crate::dsp::smoothing::{Average, fraction};
use crate::saved::{stored_as, v2};
use crate::time::ROUND_S;

/// Octave bands, from 31 Hz to 16 kHz.
pub const BANDS: usize = 10;
/// Positions and EQ rest on the timbre, and must not follow the melody.
pub const HORIZON_S: f32 = 40.0;
/// Fewer spectra than this may have caught only an attack, or only a gap.
const KNOWN_S: f32 = 2.5 * ROUND_S;

/// The centre of an octave band.
pub fn band_hz(band: usize) -> f32 {
    31.25 * (1u32 << band) as f32
}

/// The K-weighting of each band, as a power gain.
pub fn k_weights() -> [f32; BANDS] {
    std::array::from_fn(|band| k_weighting::power_gain(band_hz(band)))
}

/// One spectrum, summed up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Snapshot {
    pub band_powers: [f32; BANDS],
    /// The sums of power × kHz, and of power × kHz².
    pub moments: [f32; 2],
    /// The share of the magnitude that is new since the last spectrum.
    pub flux: f32,
    /// How far the partials stand out between 200 Hz and 3 kHz. Noise gives about 2.5 dB.
    pub tonality_db: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timbre {
    /// Each channel's power in each band. The channels are analysed in turn.
    bands: [[Average; BANDS]; 2],
    power: Average,
    moments: [Average; 2],
    flux: Average,
    /// The magnitude, and the magnitude times the tonality, so that spill between notes has no say.
    magnitude: Average,
    tonal_magnitude: Average,
}

stored_as!(Timbre => v2::Timbre {
   bands, power, moments, flux, magnitude, tonal_magnitude,
});

impl Timbre {
    pub fn add(&mut self, snapshot: &Snapshot, side: usize, horizon_s: f32) {
        for (band, power) in self.bands[side].iter_mut().zip(snapshot.band_powers) {
            band.add(power, 2.0 * ROUND_S, horizon_s);
        }
        for (moment, value) in self.moments.iter_mut().zip(snapshot.moments) {
            moment.add(value, ROUND_S, horizon_s);
        }
        let power: f32 = snapshot.band_powers.iter().sum();
        self.power.add(power, ROUND_S, horizon_s);
        self.magnitude.add(power.sqrt(), ROUND_S, horizon_s);
        self.tonal_magnitude
            .add(power.sqrt() * snapshot.tonality_db, ROUND_S, horizon_s);
        self.flux.add(snapshot.flux, ROUND_S, horizon_s);
    }

    pub fn is_known(&self) -> bool {
        self.power.weight_s() >= KNOWN_S && self.power.value() > 0.0
    }

    /// The power-weighted mean frequency. Weighted by magnitude, hiss would make a bass look bright.
    pub fn centroid_hz(&self) -> f32 {
        (1e3 * self.moment(0)).clamp(20.0, 20e3)
    }

    /// The power-weighted standard deviation of frequency.
    pub fn spread_hz(&self) -> f32 {
        1e3 * (self.moment(1) - self.moment(0).powi(2)).max(0.0).sqrt()
    }

    /// From 0 for a steady tone to about 0.5 for a string of hits.
    pub fn flux(&self) -> f32 {
        self.flux.value()
    }

    /// About 2.5 dB for noise, and 5 dB or more for sung or played notes.
    pub fn tonality_db(&self) -> f32 {
        self.tonal_magnitude.value() / self.magnitude.value().max(1e-12)
    }

    /// Each band's share of the power.
    pub fn shares(&self) -> [f32; BANDS] {
        let [left, right] = &self.bands;
        normalised(std::array::from_fn(|band| {
            left[band].value() + right[band].value()
        }))
    }

    /// Each band's mean power while the track plays.
    pub fn band_powers(&self) -> [f32; BANDS] {
        self.shares().map(|share| share * self.power.value())
    }

    /// Each band's share of the power, split between left and right.
    pub fn shares_by_side(&self, image: &Image) -> [[f32; BANDS]; 2] {
        // The channels were analysed at different moments. Where they are nearly the same signal,
        // any difference between their spectra is chance.
        let difference = fraction(image.correlation(), 0.95, 0.8);
        let common = self.shares();
        let side_shares = [1.0 - image.right_share(), image.right_share()];
        std::array::from_fn(|side| {
            let own = normalised(self.bands[side].map(|band| band.value()));
            let share = |band: usize| common[band] + difference * (own[band] - common[band]);
            std::array::from_fn(|band| side_shares[side] * share(band))
        })
    }

    fn moment(&self, order: usize) -> f32 {
        (self.moments[order].value() / self.power.value().max(1e-24)).clamp(0.0, 400.0)
    }
}

/// `powers` scaled to sum to one, or all zero.
pub fn normalised(powers: [f32; BANDS]) -> [f32; BANDS] {
    let powers = powers.map(|power| power.max(0.0));
    let scale = 1.0 / powers.iter().sum::<f32>().max(1e-24);
    powers.map(|power| power * scale)
}

/// How much two sets of shares have in common, from 0 to 1.
pub fn overlap(a: [f32; BANDS], b: [f32; BANDS]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a.min(b)).sum()
}
