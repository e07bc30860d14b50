//! Takes a spectrum of a playing track, once a round.
//!
//! All tracks are recorded over the same 40 ms, so their phases can be compared. The FFTs are then
//! done one at a time over the rest of the round, so no block is much heavier than another.

use std::f32::consts::{PI, SQRT_2};
use std::ops::Range;

use fearless_simd::prelude::*;

use super::low_spectrum::LowSpectrum;
use super::timbre::{BANDS, Snapshot, band_hz};
use crate::dsp::k_weighting;
use crate::dsp::lanes::{LANES, Lanes, Vector, log2};
use crate::dsp::spectrum::{Group, Spectrum};
use crate::units::DB_PER_POWER_DOUBLING;

/// What lies above is not heard, and would make the result depend on the sample rate.
const HIGHEST_HZ: f32 = 20_000.0;
/// Flux is measured on groups of this many bins, up to about 6 kHz.
const FLUX_GROUPS: usize = 32;
pub type Magnitudes = [f32; FLUX_GROUPS];

/// Tonality is measured on this many groups, from about 200 Hz to 3 kHz.
const TONALITY_GROUPS: usize = 16;

/// The strongest partial of a spectrum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peak {
    pub hz: f32,
    /// Its share of the power.
    pub share: f32,
}

/// Keeps nothing of any track, so tracks can share one.
pub struct Analyser {
    spectrum: Spectrum,
    /// The fine detail of the latest analysis.
    pub low: LowSpectrum,
    band_bins: [Range<usize>; BANDS],
    /// The frequency of each bin that is heard.
    bin_khz: Vec<Lanes>,
    /// The K-weighting of each bin of a [`LowSpectrum`], as an amplitude.
    low_weights: [f32; LowSpectrum::BINS],
}

impl Analyser {
    pub fn new(sample_rate_hz: f32, window_frames: usize) -> Self {
        let size = window_frames.next_power_of_two();
        let bin_hz = sample_rate_hz / size as f32;
        let groups = ((HIGHEST_HZ / bin_hz) as usize).min(size / 2) / LANES;
        let hann = |frame| {
            (PI * (frame as f32 + 0.5) / window_frames as f32)
                .sin()
                .powi(2)
        };
        let window: Vec<_> = (0..window_frames).map(hann).collect();
        let first_bin = |band| match band {
            0 => 1,
            _ => ((band_hz(band) / SQRT_2 / bin_hz).ceil() as usize).min(groups * LANES),
        };
        let khz = |group| std::array::from_fn(|lane| (group * LANES + lane) as f32 * bin_hz / 1e3);
        Self {
            low: LowSpectrum {
                bin_hz,
                ..LowSpectrum::default()
            },
            band_bins: std::array::from_fn(|band| first_bin(band)..first_bin(band + 1)),
            bin_khz: (0..groups).map(|group| Lanes(khz(group))).collect(),
            low_weights: std::array::from_fn(|bin| {
                k_weighting::power_gain(bin as f32 * bin_hz).sqrt()
            }),
            spectrum: Spectrum::new(&window, size, groups * LANES),
        }
    }

    #[inline(always)]
    pub fn analyse<S: Simd>(
        &mut self,
        simd: S,
        samples: &[f32],
        last_magnitudes: &mut Magnitudes,
    ) -> Snapshot {
        let bins = self.spectrum.of(simd, samples);
        self.low.take(simd, bins, &self.low_weights);
        let powers = &bins.powers[..];
        let mut moments = [Vector::splat(simd, 0.0); 2];
        for (power, khz) in powers.iter().zip(&self.bin_khz) {
            let first = load(simd, power) * khz.load(simd);
            moments = [
                moments[0] + first,
                first.mul_add(khz.load(simd), moments[1]),
            ];
        }
        let mut band_powers = [0.0; BANDS];
        for (power, bins) in band_powers.iter_mut().zip(&self.band_bins) {
            *power = sum(simd, powers, bins.clone());
        }
        self.low.normalise(simd, band_powers.iter().sum());
        Snapshot {
            band_powers,
            moments: [moments[0].reduce_sum(), moments[1].reduce_sum()],
            tonality_db: tonality_db(simd, &powers[1..=TONALITY_GROUPS]),
            flux: flux(simd, powers, last_magnitudes),
        }
    }

    /// The strongest partial of the latest analysis.
    pub fn peak(&self) -> Peak {
        /// A sine fills this many bins to each side.
        const REACH: usize = 3;
        let powers = self.spectrum.bins().powers.as_flattened();
        let top = (1..powers.len()).max_by(|a, b| powers[*a].total_cmp(&powers[*b]));
        let around = top.map_or(0..0, |top| {
            top.saturating_sub(REACH)..powers.len().min(top + REACH + 1)
        });
        let power = powers[around.clone()]
            .iter()
            .sum::<f32>()
            .max(f32::MIN_POSITIVE);
        let moment: f32 = around.map(|bin| bin as f32 * powers[bin]).sum();
        Peak {
            hz: moment / power * self.low.bin_hz,
            share: power / powers.iter().sum::<f32>().max(power),
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, group: &Group) -> Vector<S> {
    Vector::load_array_ref(simd, group)
}

/// The sum of a range of bins.
#[inline(always)]
fn sum<S: Simd>(simd: S, powers: &[Group], bins: Range<usize>) -> f32 {
    let groups = bins.start / LANES..bins.end.div_ceil(LANES);
    let zero = Vector::splat(simd, 0.0);
    let mut bin = Lanes(std::array::from_fn(|lane| {
        (groups.start * LANES + lane) as f32
    }))
    .load(simd);
    let mut total = zero;
    for power in &powers[groups] {
        let inside = bin.simd_ge(bins.start as f32) & bin.simd_lt(bins.end as f32);
        total += inside.select(load(simd, power), zero);
        bin += LANES as f32;
    }
    total.reduce_sum()
}

/// The share of the magnitude that was not in `last`, which it then replaces.
#[inline(always)]
fn flux<S: Simd>(simd: S, powers: &[Group], last: &mut Magnitudes) -> f32 {
    let (mut risen, mut total) = (0.0, f32::MIN_POSITIVE);
    for (power, last) in powers.iter().zip(last) {
        let magnitude = load(simd, power).reduce_sum().sqrt();
        risen += (magnitude - *last).max(0.0);
        total += magnitude;
        *last = magnitude;
    }
    risen / total
}

/// The mean power over the geometric mean, in stretches of 16 bins, the stronger counting more.
#[inline(always)]
fn tonality_db<S: Simd>(simd: S, powers: &[Group]) -> f32 {
    let (mut means, mut mean_logs) = (Lanes::default(), Lanes::default());
    for (stretch, [low, high]) in powers.as_chunks().0.iter().enumerate().take(LANES) {
        let (low, high) = (load(simd, low), load(simd, high));
        means[stretch] = (low + high).reduce_sum() / 16.0;
        mean_logs[stretch] = (log2(low) + log2(high)).reduce_sum() / 16.0;
    }
    let weights = means.load(simd).sqrt();
    let contrasts = log2(means.load(simd)) - mean_logs.load(simd);
    DB_PER_POWER_DOUBLING * (contrasts * weights).reduce_sum() / weights.reduce_sum().max(1e-12)
}
