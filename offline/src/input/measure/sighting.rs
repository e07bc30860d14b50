//! One second of a track, found in another by its waveform.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::{RATE_HZ, SILENCE, Sketch, correlation, db, power};
use crate::input::InputError;
use crate::input::excerpts::dot;
use crate::input::spectra::Peak;

/// Clocks that are 200 ppm apart smear this by 0.2 ms, which the band below still survives.
pub const WINDOW_S: f64 = 1.0;
const BAND_HZ: Range<f64> = 100.0..2_400.0;
/// Hard edges would match each other.
const FADE_SAMPLES: usize = 300;
/// A room's reflections belong to the peak.
const PEAK_WIDTH_S: f64 = 0.15;
/// Unrelated sounds leave a rival of about 0.9 of their peak.
const MAX_RIVAL: f32 = 0.7;
const MIN_LIKENESS: f64 = 0.08;

#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// The middle of the second, in the first track.
    pub at_s: f64,
    /// How much later the second track has it.
    pub lag_s: f64,
    /// How much louder the second track is.
    pub level_db: f64,
    /// The size of the waveforms' correlation. Only a copy comes close to 1.
    pub likeness: f64,
}

/// Keeps its transforms from one search to the next.
#[derive(Default)]
pub struct Sighter {
    planner: RealFftPlanner<f32>,
}

impl Sighter {
    /// Seeks the second of `one` that starts at `start_s`, within `reach_s` of a lag in `other`.
    pub fn seek(
        &mut self,
        [one, other]: [&mut Sketch; 2],
        start_s: f64,
        lag_s: f64,
        reach_s: f64,
    ) -> Result<Option<Sighting>, InputError> {
        let on_grid = |time_s: f64| (time_s * RATE_HZ).round() / RATE_HZ;
        let (start_s, lag_s, reach_s) = (on_grid(start_s), on_grid(lag_s), on_grid(reach_s));
        let sought = one.piece(start_s, WINDOW_S)?;
        if power(&sought) < SILENCE {
            return Ok(None);
        }
        let searched = other.piece(start_s + lag_s - reach_s, WINDOW_S + 2.0 * reach_s)?;
        if power(&searched) < SILENCE {
            return Ok(None);
        }
        let sums = self.whitened_correlation(&sought, &searched);
        let peak = Peak::of(&sums, RATE_HZ, PEAK_WIDTH_S);
        let place = ((peak.delay_s + reach_s) * RATE_HZ).round() as usize;
        let Some(&[before, top, after]) = sums.get(place.wrapping_sub(1)..place + 2) else {
            return Ok(None);
        };
        // The top of a parabola through the three.
        let fraction = f64::from(0.5 * (before - after) / (before - 2.0 * top + after));
        let found = &searched[place..][..sought.len()];
        let sighting = Sighting {
            at_s: start_s + WINDOW_S / 2.0,
            lag_s: lag_s + peak.delay_s + fraction / RATE_HZ,
            level_db: db(dot(found, found)) - db(dot(&sought, &sought)),
            likeness: correlation(&sought, found).abs(),
        };
        let is_clear = peak.rival < MAX_RIVAL && sighting.likeness > MIN_LIKENESS;
        Ok((is_clear && fraction.is_finite()).then_some(sighting))
    }

    /// The phase transform's correlation, for each place of `sought` within `searched`.
    fn whitened_correlation(&mut self, sought: &[f32], searched: &[f32]) -> Vec<f32> {
        const FITS: &str = "the lengths are the plan's, and the outer bins are zero";
        let size = searched.len().next_power_of_two();
        let forward = self.planner.plan_fft_forward(size);
        let [ours, mut cross] = [sought, searched].map(|samples| {
            let (mut faded, mut spectrum) = (samples.to_vec(), forward.make_output_vec());
            for index in 0..FADE_SAMPLES {
                let gain = (FRAC_PI_2 * index as f32 / FADE_SAMPLES as f32).sin();
                faded[index] *= gain * gain;
                faded[samples.len() - 1 - index] *= gain * gain;
            }
            faded.resize(size, 0.0);
            forward.process(&mut faded, &mut spectrum).expect(FITS);
            spectrum
        });
        let bin = |hz: f64| (hz / RATE_HZ * size as f64) as usize;
        let band = bin(BAND_HZ.start)..bin(BAND_HZ.end);
        cross[..band.start].fill(Complex32::ZERO);
        cross[band.end..].fill(Complex32::ZERO);
        for (theirs, ours) in cross[band.clone()].iter_mut().zip(&ours[band]) {
            *theirs *= ours.conj();
            *theirs /= theirs.norm_sqr().max(f32::MIN_POSITIVE).sqrt();
        }
        let (inverse, mut sums) = (self.planner.plan_fft_inverse(size), vec![0.0; size]);
        inverse.process(&mut cross, &mut sums).expect(FITS);
        sums.truncate(searched.len() - sought.len() + 1);
        sums
    }
}
