//! Reads an engineer's settings from the fitted filters and envelopes.

pub mod altered;
pub mod master;

mod eq;
mod ride;

use std::f64::consts::FRAC_PI_4;

use rayon::prelude::*;

pub use eq::Noise;

use super::drift::Followed;
use super::linear::Fit;
use super::numeric::spline::Spline;
use super::numeric::{index_of_max, ratio_db};
use super::spectrum::Spectrum;
use super::strip::{Strip, slices};
use super::{Band, Basis, Confidence, EqPoint, Job, Presence, RecoveredTrack, Side, response};

/// Describes each track that is in the mix, leaving the gain of a `master` out of its envelope.
pub fn tracks(
    job: &Job,
    fit: &Fit,
    master: Option<&Spline>,
    followed: &[Followed],
    tracks: &mut [RecoveredTrack],
) {
    let noise = Noise::new(job, &slices(&fit.leftover), &fit.rows);
    let describe = |(strip, spectrum): (&Strip, &Spectrum)| {
        let mut reading = read(strip, spectrum, &noise);
        let ride = ride::follow(job, strip, reading.gain_db, master);
        (reading.sides.iter_mut()).for_each(|side| side.gain_db += ride.mean_gain_db);
        let others = fit.dependent.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let others = others.filter(|&(this, _)| this == strip.track);
        let confused_with = Vec::from_iter(others.map(|(_, other)| other));
        let moved = followed.iter().find(|moved| moved.track == strip.track);
        RecoveredTrack {
            confidence: if confused_with.is_empty() && moved.is_none() {
                Confidence::High
            } else {
                Confidence::Medium
            },
            basis: moved.map_or(Basis::Waveform, |_| Basis::MovingLag),
            lag_range_ms: moved.map(|moved| moved.range_ms),
            reverb_send_db: None,
            name: tracks[strip.track].name.clone(),
            presence: Presence::Present,
            gain_db: reading.gain_db + ride.mean_gain_db,
            pan: reading.pan,
            delay_samples: reading.delay_samples,
            inverted: reading.inverted,
            sides: reading.sides,
            eq: reading.eq,
            envelope: ride.envelope,
            compressor: ride.compressor,
            frames: Vec::new(),
            loudness_lufs: ride.loudness_lufs,
            octaves: ride.octaves,
            confused_with,
        }
    };
    let strips = fit.strips.par_iter().zip(&fit.spectra);
    let described: Vec<_> = strips.map(describe).collect();
    for (strip, track) in fit.strips.iter().zip(described) {
        tracks[strip.track] = track;
    }
}

/// The spectra of the mix and the leftover.
pub fn bands(job: &Job, fit: &Fit) -> Vec<Band> {
    let noise = Noise::new(job, &slices(&fit.leftover), &fit.rows);
    noise.beside(&Spectrum::of_mix(job.mix, &fit.rows, job.taps))
}

/// What a strip's filters say. The fields are those of [`RecoveredTrack`].
pub struct FilterReading {
    pub gain_db: f32,
    pub pan: f32,
    pub delay_samples: i64,
    pub inverted: bool,
    pub eq: Vec<EqPoint>,
    sides: Vec<Side>,
}

/// Reads the filters of a strip whose track has this `spectrum`.
pub fn read(strip: &Strip, spectrum: &Spectrum, noise: &Noise) -> FilterReading {
    let (input, outputs) = (spectrum.mean(), spectrum.through(strip));
    let mean_in: f64 = input.iter().sum();
    let energies_out = Vec::from_iter(outputs.iter().map(|bins| bins.iter().sum::<f64>()));
    let inner = response::inner(strip);
    let side_to_side = strip.stereo && outputs.len() == 2;
    let energy_in = |side: usize| match strip.inputs.len() {
        2 if side_to_side => spectrum.channel(side).sum(),
        _ => mean_in,
    };
    let side = |(side, &energy_out): (usize, &f64)| {
        let (delay_samples, inverted) = response::onset(strip, side);
        let narrow = |taps: &[f64]| taps.iter().map(|&tap| tap as f32).collect();
        Side {
            gain_db: ratio_db(energy_out, energy_in(side)),
            delay_samples,
            inverted,
            first_tap_samples: strip.first_tap as i64,
            responses: strip.filters[side]
                .chunks(strip.taps())
                .map(narrow)
                .collect(),
        }
    };
    let sides: Vec<_> = energies_out.iter().enumerate().map(side).collect();
    let louder = &sides[index_of_max(energies_out.iter().copied())];
    let channels_in = if side_to_side { 2.0 } else { 1.0 };
    FilterReading {
        gain_db: ratio_db(energies_out.iter().sum(), channels_in * mean_in),
        pan: pan(&sides),
        delay_samples: louder.delay_samples,
        inverted: louder.inverted,
        eq: noise.curve(&input, &outputs, &spectrum.through(&inner), strip),
        sides,
    }
}

fn pan(sides: &[Side]) -> f32 {
    let [left, right] = sides else { return 0.0 };
    pan_of(right.gain_db - left.gain_db)
}

/// The position that puts the right side this far over the left, under the equal-power law.
fn pan_of(balance_db: f32) -> f32 {
    let balance = 10f64.powf(f64::from(balance_db) / 20.0);
    (balance.atan() / FRAC_PI_4 - 1.0) as f32
}
