//! EQ curves, and where they can be known.

use std::ops::{Range, RangeInclusive};

use crate::numeric::ratio_db;
use crate::spectrum::Spectrum;
use crate::strip::Strip;
use crate::{Band, EqPoint, Job};

const POINTS_PER_OCTAVE: f64 = 6.0;
/// The points of a curve, counted from 1 kHz: 20 Hz to 20 kHz.
const POINTS: RangeInclusive<i32> = -34..=26;
/// The most variance in a known gain, as a share of its square: two standard errors make 1 dB.
const KNOWN_VARIANCE: f64 = 0.06 * 0.06;
/// A band this far under a track's mean is beyond the solver's precision, however clean the mix.
const EMPTY_BAND: f64 = 1e-8;
/// Where a filter holds this many cycles, any EQ has rung out before the outer taps.
const TREBLE_CYCLES: usize = 24;
/// Where the outer taps add more than this, the fit has given the band up to serve another.
const SPIKES_DB: f32 = 1.0;

/// What is left of the mix at each frequency, which limits what can be known of a curve.
pub struct Noise {
    bins: Vec<f64>,
    /// The middle and the bins of each point.
    bands: Vec<(f32, RangeInclusive<usize>)>,
    samples: usize,
}

impl Noise {
    pub fn new(job: &Job, leftover: &[&[f32]], rows: &Range<usize>) -> Self {
        let bins = Spectrum::of_mix(leftover, rows, job.taps).mean();
        let last = bins.len() - 1;
        let bin = |point| (2.0 * frequency_hz(point) / job.sample_rate_hz * last as f64).round();
        let band = |point: f64| {
            let (low, high) = (bin(point - 0.5) as usize, bin(point + 0.5) as usize);
            (frequency_hz(point) as f32, low..=high.min(last))
        };
        Self {
            bands: points(job.sample_rate_hz).map(band).collect(),
            bins,
            samples: rows.len(),
        }
    }

    /// The curve that turns the spectrum `input` into those of the sides: `outputs` through the
    /// strip's filters, and `inner_outputs` through their inner taps.
    pub fn curve(
        &self,
        input: &[f64],
        outputs: &[Vec<f64>],
        inner_outputs: &[Vec<f64>],
        strip: &Strip,
    ) -> Vec<EqPoint> {
        if strip.taps() == 1 {
            return Vec::new();
        }
        let unknowns = strip.filters[0].len();
        let treble = TREBLE_CYCLES * 2 * input.len() / strip.taps();
        let total = |sides: &[Vec<f64>], bins: &RangeInclusive<usize>| -> f64 {
            sides.iter().map(|side| sum(side, bins)).sum()
        };
        let all = 0..=input.len() - 1;
        let overall_db = ratio_db(total(outputs, &all), sum(input, &all));
        let empty = EMPTY_BAND * sum(input, &all) / input.len() as f64;
        let point = |(frequency_hz, bins): &(f32, RangeInclusive<usize>)| {
            let is_treble = *bins.start() >= treble;
            let energy_out = total(if is_treble { inner_outputs } else { outputs }, bins);
            let energy_in = sum(input, bins);
            let noise = sum(&self.bins, bins) * unknowns as f64 / self.samples as f64;
            EqPoint {
                frequency_hz: *frequency_hz,
                gain_db: ratio_db(energy_out, energy_in) - overall_db,
                share_db: ratio_db(energy_out, total(outputs, &all)),
                known: noise < KNOWN_VARIANCE * energy_out
                    && energy_in > empty * bins.clone().count() as f64
                    && ratio_db(total(outputs, bins), energy_out) < SPIKES_DB,
            }
        };
        self.bands.iter().map(point).collect()
    }

    /// This leftover and the mix, band by band.
    pub fn beside(&self, mix: &Spectrum) -> Vec<Band> {
        let mix = mix.mean();
        let whole = mix.iter().sum();
        let band = |(frequency_hz, bins): &(f32, RangeInclusive<usize>)| Band {
            frequency_hz: *frequency_hz,
            mix_db: ratio_db(sum(&mix, bins), whole),
            leftover_db: ratio_db(sum(&self.bins, bins), whole),
        };
        self.bands.iter().map(band).collect()
    }
}

/// The frequency of each point of a curve.
pub fn frequencies_hz(sample_rate_hz: f64) -> impl Iterator<Item = f32> {
    points(sample_rate_hz).map(|point| frequency_hz(point) as f32)
}

fn points(sample_rate_hz: f64) -> impl Iterator<Item = f64> {
    POINTS
        .map(f64::from)
        .filter(move |&point| frequency_hz(point) < 0.499_8 * sample_rate_hz)
}

fn frequency_hz(point: f64) -> f64 {
    1000.0 * (point / POINTS_PER_OCTAVE).exp2()
}

fn sum(energies: &[f64], bins: &RangeInclusive<usize>) -> f64 {
    energies[bins.clone()].iter().sum()
}
