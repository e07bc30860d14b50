//! Plays a track through its strip, to measure its loudness and read its envelope.

use mixwright::units::{db_to_gain, db_to_power, gain_to_db};

use crate::dynamics::compressor::{self, Observation};
use crate::meter::{Meter, Octaves};
use crate::numeric::spline::Spline;
use crate::numeric::{dot, index_of_max, ratio_db};
use crate::strip::{CHUNK, Strip, pieces, slices, total_energy};
use crate::{Compressor, Envelope, Job};

/// An envelope means nothing where its track has less than this share of the mix's energy,
const AUDIBLE_SHARE: f64 = 1e-4;
/// or less than this share of its own mean.
const SOUNDING_SHARE: f64 = 1e-5;
/// An envelope that falls further than this under the track's gain has closed.
const CLOSED: f64 = 1e-3;
/// A compressor is fitted to the best stretch of this length.
const COMPRESSOR_SECONDS: f64 = 20.0;
/// The RMS level at which loudness is measured, well clear of the standard's absolute gate.
const METER_LEVEL_DB: f32 = -20.0;

/// A track's course through the mix.
pub struct Ride {
    /// What the envelope adds to the track's gain overall.
    pub mean_gain_db: f32,
    pub loudness_lufs: Option<f32>,
    pub octaves: Octaves,
    pub envelope: Option<Envelope>,
    pub compressor: Option<Compressor>,
}

/// `gain_db` is the gain of the strip's filters. The gain of a `master` counts in the track's level,
/// and is left out of its envelope.
pub fn follow(job: &Job, strip: &Strip, gain_db: f32, master: Option<&Spline>) -> Ride {
    let (loudness_lufs, octaves, windows) = play(job, strip, gain_db);
    let mut ride = Ride {
        mean_gain_db: 0.0,
        loudness_lufs,
        octaves,
        envelope: None,
        compressor: None,
    };
    let Some(spline) = &strip.envelope else {
        return ride;
    };
    let energy: f64 = windows.iter().map(|window| window.energy).sum();
    let ridden = windows.iter().map(|each| each.energy * each.gain.powi(2));
    ride.mean_gain_db = ratio_db(ridden.sum(), energy);

    let sounding = SOUNDING_SHARE * energy / windows.len() as f64;
    let observe = |(index, window): (usize, &Window)| {
        let own_gain = window.gain / master.map_or(1.0, |master| master.middle(index).max(0.1));
        let known = window.energy > sounding.max(AUDIBLE_SHARE * window.mix_energy);
        let share = window.energy / window.mix_energy.max(window.energy);
        Observation {
            gain_db: gain_db + gain_to_db(own_gain.max(CLOSED) as f32),
            weight: if known { share as f32 } else { 0.0 },
        }
    };
    let observations: Vec<_> = windows.iter().enumerate().map(observe).collect();
    let known = |each: &Observation| (each.weight > 0.0).then_some(each.gain_db);
    ride.envelope = Some(Envelope {
        window_samples: spline.window,
        gains_db: observations.iter().map(known).collect(),
    });
    ride.compressor = fit_compressor(job, strip, gain_db, &observations, spline.window);
    ride
}

/// One window of an envelope.
struct Window {
    gain: f64,
    /// The track's energy after its filters.
    energy: f64,
    mix_energy: f64,
}

/// Measures the strip's output, and the windows of its envelope.
fn play(job: &Job, strip: &Strip, gain_db: f32) -> (Option<f32>, Octaves, Vec<Window>) {
    let level_db = ratio_db(strip.energies.iter().sum(), strip.length() as f64) + gain_db;
    let boost_db = METER_LEVEL_DB - level_db;
    let boost = f64::from(db_to_gain(boost_db));
    let mut meter = Meter::new(job.mix.len(), job.sample_rate_hz);
    let mut windows = Vec::new();
    for piece in pieces(job.span(), CHUNK) {
        let mut sides = strip.filtered(piece.clone());
        if let Some(spline) = &strip.envelope {
            for span in pieces(0..piece.len(), spline.window) {
                let samples = sides.iter().map(|side| &side[span.clone()]);
                windows.push(Window {
                    gain: spline.middle(windows.len()),
                    energy: samples.map(|samples| dot(samples, samples)).sum(),
                    mix_energy: total_energy(
                        job.mix,
                        piece.start + span.start..piece.start + span.end,
                    ),
                });
            }
        }
        sides
            .iter_mut()
            .for_each(|side| strip.ride(side, piece.start as isize));
        let boosted = |side: &Vec<f64>| side.iter().map(|sample| (boost * sample) as f32).collect();
        meter.add(&slices(&Vec::from_iter(sides.iter().map(boosted))));
    }
    let (lufs, octaves) = meter.finish();
    (lufs.map(|lufs| lufs - boost_db), octaves, windows)
}

fn fit_compressor(
    job: &Job,
    strip: &Strip,
    gain_db: f32,
    observations: &[Observation],
    window: usize,
) -> Option<Compressor> {
    let length = (COMPRESSOR_SECONDS * job.sample_rate_hz) as usize / window;
    let length = length.clamp(1, observations.len());
    let step = length.div_ceil(8);
    let weight = |stretch: &[Observation]| stretch.iter().map(|each| f64::from(each.weight)).sum();
    let first = step * index_of_max(observations.windows(length).step_by(step).map(weight));

    // The detector hears the equalised track, at the level that it had before the filters.
    let sides = strip.filtered(first * window..(first + length) * window);
    let channels = if strip.stereo { sides.len() } else { 1 };
    let scale = f64::from(db_to_power(-gain_db)) / channels as f64;
    let power = |n: usize| (scale * sides.iter().map(|side| side[n] * side[n]).sum::<f64>()) as f32;
    let power: Vec<_> = (0..length * window).map(power).collect();
    let observations = &observations[first..first + length];
    compressor::fit(&power, observations, window, job.sample_rate_hz as f32)
}
