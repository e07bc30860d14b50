//! Whether a reverb, or a track that the waveforms missed, is really in the leftover.
//!
//! Any cause improves a fit a little. Each must do far better than the same cause put wrongly in time.

use std::ops::Range;

use rayon::prelude::*;

use super::source::{Decay, Source};
use super::{Scene, regression};
use crate::numeric::index_of_max;
use crate::strip::slices;

/// Decay times that are tried. A best at either end is no reverb, but a track that never rests.
/// Sooner than two frames, a reverb cannot be told from the track itself.
const SHORTEST: Decay = Decay {
    seconds: 0.2,
    delay_frames: 2.0,
    squeeze: 0.0,
};
const STEP: f64 = 1.5;
const STEPS: i32 = 10;
/// Then the compression and the delay are varied, with decay times this close together.
const FINE_STEP: f64 = 1.2;
const DELAY_STEPS: usize = 5;
/// Every other band of these is tried. Decay is quoted for the middle of the spectrum.
const MIDDLE_HZ: Range<f64> = 300.0..3_500.0;
/// As if a track that no envelope follows had been compressed by about 3:2.
const SQUEEZE: f32 = -1.5;
/// The share of the deviance that a reverb must remove, beyond what a backward one does.
const REVERB_PROOF: f64 = 0.1;
/// So many of a track's bands are tried: those where it has the most of the leftover.
const TRACK_BANDS: usize = 4;
/// Where in the song a track is started for the false trials.
const FALSE_STARTS: [f64; 3] = [0.23, 0.41, 0.67];

/// The reverb's decay, if there is one.
pub fn decay(scene: &Scene, sources: &[&Source]) -> Option<Decay> {
    let bands = (0..scene.grid.bands.len())
        .filter(|&band| MIDDLE_HZ.contains(&scene.grid.bands[band].frequency_hz));
    let bands = Vec::from_iter(
        bands
            .step_by(2)
            .map(|band| (band, scene.causes(sources, band))),
    );
    let deviance = |decay: Option<Decay>, is_reversed| -> f64 {
        let fit = |(band, causes): &(usize, Vec<Vec<f32>>)| {
            let tail = |source: &&Source| Some(source.tail(scene.grid, *band, decay?, is_reversed));
            let tails = Vec::from_iter(sources.iter().filter_map(tail));
            let causes = Vec::from_iter(causes.iter().chain(&tails).map(Vec::as_slice));
            regression::fit(&causes, &scene.leftover[*band]).deviance
        };
        bands.par_iter().map(fit).collect::<Vec<_>>().iter().sum()
    };
    // Tries decay times a step apart, and takes the foot of the parabola through the best three.
    let search = |around: Decay, factor: f64, steps: Range<i32>| {
        let at = |step: f64| Decay {
            seconds: around.seconds * factor.powf(step),
            ..around
        };
        let errors = Vec::from_iter(
            steps
                .clone()
                .map(|step| deviance(Some(at(step.into())), false)),
        );
        let best = index_of_max(errors.iter().map(|error| -error));
        let &[before, least, after] = errors.get(best.checked_sub(1)?..best + 2)? else {
            return None;
        };
        let offset = 0.5 * (before - after) / (before - 2.0 * least + after).max(f64::MIN_POSITIVE);
        Some((
            at(f64::from(steps.start) + best as f64 + offset),
            least - 0.25 * (before - after) * offset,
        ))
    };
    let (mut decay, mut least) = search(SHORTEST, STEP, 0..STEPS)?;
    let without = deviance(None, false);
    let mut improves = |vary: fn(Decay) -> Decay| {
        let better = search(vary(decay), FINE_STEP, -3..2).filter(|found| found.1 < least);
        (decay, least) = better.unwrap_or((decay, least));
        better.is_some()
    };
    improves(|decay| Decay {
        squeeze: SQUEEZE,
        ..decay
    });
    for _ in 0..DELAY_STEPS {
        if !improves(|decay| Decay {
            delay_frames: decay.delay_frames + 0.5,
            ..decay
        }) {
            break;
        }
    }
    let proof = (deviance(Some(decay), true) - least) / without;
    (proof > REVERB_PROOF).then_some(decay)
}

/// The share of the deviance that a track removes in its bands, beyond what it does at a false time.
pub fn track(scene: &Scene, others: &[&Source], source: &Source, band_energies: &[f64]) -> f64 {
    gain_in_strongest(band_energies, |band| {
        let causes = scene.causes(others, band);
        let at = |start: f64| {
            let mut own = source.causes(band);
            own.iter_mut()
                .for_each(|cause| cause.rotate_left((start * scene.grid.frames as f64) as usize));
            let causes = Vec::from_iter(causes.iter().chain(&own).map(Vec::as_slice));
            regression::fit(&causes, &scene.leftover[band]).deviance
        };
        (
            at(0.0),
            FALSE_STARTS
                .map(at)
                .into_iter()
                .fold(f64::INFINITY, f64::min),
        )
    })
}

/// The same for the reverb of one of the sources, beyond what it does backwards.
pub fn send(
    scene: &Scene,
    sources: &[&Source],
    sender: usize,
    decay: Decay,
    band_energies: &[f64],
) -> f64 {
    gain_in_strongest(band_energies, |band| {
        let mut causes = scene.causes(sources, band);
        let own = causes.len() + sender;
        causes.extend(
            sources
                .iter()
                .map(|source| source.tail(scene.grid, band, decay, false)),
        );
        let truly = regression::fit(&slices(&causes), &scene.leftover[band]).deviance;
        causes[own] = sources[sender].tail(scene.grid, band, decay, true);
        (
            truly,
            regression::fit(&slices(&causes), &scene.leftover[band]).deviance,
        )
    })
}

/// `deviances` gives a band's with a cause put rightly, and wrongly.
fn gain_in_strongest(
    band_energies: &[f64],
    deviances: impl Fn(usize) -> (f64, f64) + Sync + Send,
) -> f64 {
    let mut bands = Vec::from_iter(0..band_energies.len());
    bands.sort_by(|&a, &b| band_energies[b].total_cmp(&band_energies[a]));
    let (truly, falsely): (Vec<f64>, Vec<f64>) = bands
        .into_par_iter()
        .take(TRACK_BANDS)
        .map(deviances)
        .unzip();
    1.0 - truly.iter().sum::<f64>() / falsely.iter().sum::<f64>().max(f64::MIN_POSITIVE)
}
