//! A compressor that hears the sum, and so moves every track's gain alike.
//!
//! Each envelope is taken as that compressor's gain and the gain of one that hears the track alone.
//! The two kinds are fitted in turn.

use std::ops::Range;

use mixwright::units::{db_to_gain, db_to_power, gain_to_db};
use rayon::prelude::*;

use super::LEAST_TRACKS;
use crate::dynamics::compressor::{self, Observation};
use crate::linear::Fit;
use crate::numeric::spline::Spline;
use crate::strip::{Strip, total_energy};
use crate::{Compressor, Job};

/// So much of the middle of the song is fitted, on so many of the loudest tracks.
const SECONDS: f64 = 10.0;
const MAX_TRACKS: usize = 6;
const ROUNDS: usize = 7;
/// A track's gain is seen in full where it has this share of the mix.
const FULL_SHARE: f32 = 0.1;
/// The master must take away this share of what the tracks' own compressors leave.
const PROOF: f32 = 0.35;

/// One track in the windows that are fitted.
struct Witness {
    power: Vec<f32>,
    observations: Vec<Observation>,
}

/// Also returns its gain through the whole song.
pub fn compressor(job: &Job, fit: &Fit) -> Option<(Compressor, Spline)> {
    let window = fit.strips.first()?.envelope.as_ref()?.window;
    let (count, rate_hz) = (job.span().len() / window, job.sample_rate_hz as f32);
    let length = count.min((SECONDS * job.sample_rate_hz) as usize / window);
    let windows = (count - length) / 2..(count + length) / 2;
    let witnesses = witnesses(job, fit, &windows, window);
    if witnesses.len() < LEAST_TRACKS {
        return None;
    }
    let mix_power =
        |n: usize| job.mix.iter().map(|side| side[n].powi(2)).sum::<f32>() / job.mix.len() as f32;
    let errors_under = |master_db: &[f32]| -> Vec<_> {
        witnesses
            .par_iter()
            .map(|witness| witness.errors(master_db, window, rate_hz))
            .collect()
    };

    let mut master_db = vec![0.0; windows.len()];
    let alone = mean_square(&errors_under(&master_db));
    // At first all that the tracks have in common is offered to the master.
    let mut errors = Vec::from_iter(
        witnesses
            .iter()
            .map(|witness| centred(witness.observations.clone())),
    );
    let mut found = None;
    for _ in 0..ROUNDS {
        let undone = |(index, gain_db): (usize, &f32)| {
            let gain = db_to_power(-gain_db);
            (index * window..(index + 1) * window).map(move |n| gain * mix_power(n))
        };
        let power = Vec::from_iter(windows.clone().zip(&master_db).flat_map(undone));
        let master = compressor::fit(&power, &pooled(&errors, &master_db), window, rate_hz)?;
        master_db = compressor::gains_db(master, &power, window, rate_hz);
        (errors, found) = (errors_under(&master_db), Some(master));
        // One that does not help at once never will.
        if mean_square(&errors) > alone {
            return None;
        }
    }
    let found = found.filter(|_| mean_square(&errors) < (1.0 - PROOF) * alone)?;
    let gains_db =
        compressor::gains_from_output_db(found, job.span().map(mix_power), window, rate_hz);
    // A window's middle lies on the second of its coefficients.
    let gains = gains_db
        .first()
        .into_iter()
        .chain(&gains_db)
        .map(|&db| db_to_gain(db));
    Some((
        found,
        Spline {
            coefficients: gains.collect(),
            window,
        },
    ))
}

fn witnesses(job: &Job, fit: &Fit, windows: &Range<usize>, window: usize) -> Vec<Witness> {
    let mut strips = Vec::from_iter(fit.strips.iter().zip(fit.energies()));
    strips.sort_by(|a, b| b.1.total_cmp(&a.1));
    let witness = |(strip, _): &(&Strip, f64)| {
        let (envelope, sides) = (
            strip.envelope.as_ref()?,
            strip.filtered(windows.start * window..windows.end * window),
        );
        let power = Vec::from_iter(
            (0..sides[0].len())
                .map(|n| sides.iter().map(|side| side[n] * side[n]).sum::<f64>() as f32),
        );
        let observe = |(index, power): (usize, &[f32])| {
            let gain = envelope.middle(index).max(0.05) as f32;
            let mix_energy = total_energy(job.mix, index * window..(index + 1) * window) as f32;
            let share = gain * gain * power.iter().sum::<f32>() / mix_energy.max(f32::MIN_POSITIVE);
            Observation {
                gain_db: gain_to_db(gain),
                weight: (share / FULL_SHARE).min(1.0),
            }
        };
        let observations = windows
            .clone()
            .zip(power.chunks(window))
            .map(observe)
            .collect();
        Some(Witness {
            power,
            observations,
        })
    };
    strips
        .par_iter()
        .take(MAX_TRACKS)
        .filter_map(witness)
        .collect()
}

impl Witness {
    /// What the master's gain and the track's own best compressor leave of its gain.
    fn errors(&self, master_db: &[f32], window: usize, rate_hz: f32) -> Vec<Observation> {
        let mut errors = self.observations.clone();
        errors
            .iter_mut()
            .zip(master_db)
            .for_each(|(error, db)| error.gain_db -= db);
        if let Some(own) = compressor::fit(&self.power, &errors, window, rate_hz) {
            let gains_db = compressor::gains_db(own, &self.power, window, rate_hz);
            errors
                .iter_mut()
                .zip(gains_db)
                .for_each(|(error, db)| error.gain_db -= db);
        }
        centred(errors)
    }
}

/// The master's gain, moved by the tracks' mean error in each window.
fn pooled(errors: &[Vec<Observation>], master_db: &[f32]) -> Vec<Observation> {
    let pool = |(index, master_db): (usize, &f32)| {
        let (error_db, weight) = weighted_mean(errors.iter().map(|track| track[index]));
        Observation {
            gain_db: master_db + error_db,
            weight,
        }
    };
    master_db.iter().enumerate().map(pool).collect()
}

fn centred(mut observations: Vec<Observation>) -> Vec<Observation> {
    let (mean_db, _) = weighted_mean(observations.iter().copied());
    observations
        .iter_mut()
        .for_each(|each| each.gain_db -= mean_db);
    observations
}

fn mean_square(errors: &[Vec<Observation>]) -> f32 {
    let squared = |each: &Observation| Observation {
        gain_db: each.gain_db.powi(2),
        ..*each
    };
    weighted_mean(errors.iter().flatten().map(squared)).0
}

/// Also returns the whole weight.
fn weighted_mean(observations: impl Iterator<Item = Observation>) -> (f32, f32) {
    let add =
        |(sum, weight), each: Observation| (sum + each.weight * each.gain_db, weight + each.weight);
    let (sum, weight): (f32, f32) = observations.fold((0.0, 0.0), add);
    (sum / weight.max(f32::MIN_POSITIVE), weight)
}
