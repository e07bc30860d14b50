//! How a track's level rises, a hundred times a second.
//!
//! Rises are counted in decibels, so a faint copy of a sound has the contour of the sound itself.
//! Nor does a contour mind a filter, a room, a change of pitch or a drifting clock.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::{RATE_HZ, SILENCE, Sketch, correlation, db, power, quantile};
use crate::input::InputError;
use crate::input::excerpts::dot;

const STEP_S: f64 = 0.01;
const STEP_SAMPLES: usize = (STEP_S * RATE_HZ) as usize;
/// What lies 55 dB under the loud moments is taken as silence.
const DEPTH: f64 = 3e-6;
/// A sound that starts from digital silence counts no more than one that starts from noise.
const MAX_RISE_DB: f64 = 12.0;
/// Unrelated contours reach about four standard deviations at their best lag.
const MIN_DEVIATIONS: f64 = 4.5;
/// Lags this close are one peak.
const PEAK_STEPS: usize = 30;

pub struct Contour {
    /// Less their mean.
    rises_db: Vec<f32>,
}

impl Contour {
    pub fn take(sketch: &mut Sketch, start_s: f64, length_s: f64) -> Result<Self, InputError> {
        Ok(Self::of(&sketch.piece(start_s, length_s)?))
    }

    /// From a piece of a [`Sketch`].
    pub fn of(samples: &[f32]) -> Self {
        let treble = Vec::from_iter(samples.windows(2).map(|pair| pair[1] - pair[0]));
        let mut rises_db = vec![0.0; samples.len() / STEP_SAMPLES];
        for band in [samples, &treble] {
            let steps = Vec::from_iter(band.chunks_exact(STEP_SAMPLES).map(power));
            let floor = DEPTH * quantile(steps.iter().copied(), 0.95);
            // Two steps bridge the period of a low voice.
            let level_db = |pair: &[f64]| db(pair[0] + pair[1] + floor);
            let levels_db = Vec::from_iter(steps.windows(2).map(level_db));
            for (rise_db, three) in rises_db.iter_mut().zip(levels_db.windows(3)) {
                *rise_db += (three[2] - three[0]).clamp(0.0, MAX_RISE_DB) as f32;
            }
        }
        let mean_db = rises_db.iter().sum::<f32>() / rises_db.len().max(1) as f32;
        rises_db.iter_mut().for_each(|rise_db| *rise_db -= mean_db);
        Self { rises_db }
    }

    /// The best correlation at any lag within `reach_s`.
    pub fn likeness(&self, other: &Self, reach_s: f64) -> f64 {
        let lags_s = 0.0..reach_s;
        (self.best_at(other, &lags_s)).max(other.best_at(self, &lags_s))
    }

    /// Its best correlation with itself, at a period within `periods_s`.
    pub fn regularity(&self, periods_s: Range<f64>) -> f64 {
        self.best_at(self, &periods_s)
    }

    fn best_at(&self, late: &Self, lags_s: &Range<f64>) -> f64 {
        let at = |lag: usize| {
            let count = (self.rises_db.len()).min(late.rises_db.len().saturating_sub(lag));
            let late = late.rises_db.get(lag..lag + count).unwrap_or_default();
            correlation(&self.rises_db[..count], late)
        };
        let lags = (lags_s.start / STEP_S) as usize..=(lags_s.end / STEP_S) as usize;
        lags.map(at).fold(0.0, f64::max)
    }

    /// Up to `count` lags of `other` at which the two may hold one sound, the likeliest first.
    /// Any that is close to no lag at all comes before the rest.
    pub fn lags_s(&self, other: &Self, reach_s: f64, count: usize) -> Vec<f64> {
        let longest = self.rises_db.len().max(other.rises_db.len());
        let reach = ((reach_s / STEP_S) as usize).min(longest);
        let mut sums = self.cross_correlation(other, (longest + reach + 2).next_power_of_two());
        sums.rotate_right(reach);
        sums.truncate(2 * reach + 1);
        let deviation = (dot(&sums, &sums) / sums.len() as f64).sqrt();
        let least = (MIN_DEVIATIONS * deviation).max(SILENCE) as f32;

        let mut places = Vec::from_iter((0..sums.len()).filter(|&place| sums[place] > least));
        places.sort_by(|&a, &b| sums[b].total_cmp(&sums[a]));
        let mut peaks: Vec<usize> = Vec::new();
        for place in places {
            if peaks.iter().all(|peak| peak.abs_diff(place) > PEAK_STEPS) {
                peaks.push(place);
            }
        }
        peaks.sort_by_key(|peak| peak.abs_diff(reach) > PEAK_STEPS / 6);
        let lag_s = |&peak: &usize| (peak as f64 - reach as f64) * STEP_S;
        peaks.iter().take(count).map(lag_s).collect()
    }

    /// For each lag round a circle of `size` steps.
    fn cross_correlation(&self, other: &Self, size: usize) -> Vec<f32> {
        const FITS: &str = "the lengths are the plan's, and the outer bins are real";
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let [ours, mut cross] = [self, other].map(|contour| {
            let (mut padded, mut spectrum) = (contour.rises_db.clone(), forward.make_output_vec());
            padded.resize(size, 0.0);
            forward.process(&mut padded, &mut spectrum).expect(FITS);
            spectrum
        });
        (cross.iter_mut().zip(ours)).for_each(|(theirs, ours)| {
            *theirs *= ours.conj();
            // Half whitened, so that a steady beat makes lower peaks than the performance itself.
            *theirs /= theirs.norm().sqrt().max(f32::MIN_POSITIVE.sqrt());
        });
        let (inverse, mut sums) = (planner.plan_fft_inverse(size), vec![0.0; size]);
        inverse.process(&mut cross, &mut sums).expect(FITS);
        sums
    }
}
