//! Plays a track through its strip, to measure its loudness and read its envelope.

use ebur128::{EbuR128, Mode};
use mixwright::units::{db_to_gain, db_to_power, gain_to_db};

use crate::reverse::dynamics::compressor::{self, Observation};
use crate::reverse::numeric::spline::Spline;
use crate::reverse::numeric::{dot, index_of_max, ratio_db};
use crate::reverse::strip::{CHUNK, Strip, pieces, total_energy};
use crate::reverse::{Compressor, Envelope, Job};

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
    pub envelope: Option<Envelope>,
    pub compressor: Option<Compressor>,
}

/// `gain_db` is the gain of the strip's filters.
pub fn follow(job: &Job, strip: &Strip, gain_db: f32) -> Ride {
    let mut ride = Ride {
        mean_gain_db: 0.0,
        loudness_lufs: loudness_lufs(job, strip, gain_db),
        envelope: None,
        compressor: None,
    };
    let Some(spline) = &strip.envelope else {
        return ride;
    };
    let windows = windows(job, strip, spline);
    let energy: f64 = windows.iter().map(|window| window.energy).sum();
    let ridden = windows.iter().map(|each| each.energy * each.gain.powi(2));
    ride.mean_gain_db = ratio_db(ridden.sum(), energy);

    let sounding = SOUNDING_SHARE * energy / windows.len() as f64;
    let observe = |window: &Window| {
        let known = window.energy > sounding.max(AUDIBLE_SHARE * window.mix_energy);
        let share = window.energy / window.mix_energy.max(window.energy);
        Observation {
            gain_db: gain_db + gain_to_db(window.gain.max(CLOSED) as f32),
            weight: if known { share as f32 } else { 0.0 },
        }
    };
    let observations: Vec<_> = windows.iter().map(observe).collect();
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

fn windows(job: &Job, strip: &Strip, spline: &Spline) -> Vec<Window> {
    let mut windows = Vec::new();
    for piece in pieces(job.span(), CHUNK.next_multiple_of(spline.window)) {
        let sides = strip.filtered(piece.clone());
        for span in pieces(0..piece.len(), spline.window) {
            let samples = sides.iter().map(|side| &side[span.clone()]);
            windows.push(Window {
                gain: spline.middle(windows.len()),
                energy: samples.map(|samples| dot(samples, samples)).sum(),
                mix_energy: total_energy(job.mix, piece.start + span.start..piece.start + span.end),
            });
        }
    }
    windows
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

fn loudness_lufs(job: &Job, strip: &Strip, gain_db: f32) -> Option<f32> {
    let level_db = ratio_db(strip.energies.iter().sum(), strip.length() as f64) + gain_db;
    let boost_db = METER_LEVEL_DB - level_db;
    let boost = f64::from(db_to_gain(boost_db));
    let (channels, rate_hz) = (job.mix.len() as u32, job.sample_rate_hz as u32);
    let mut meter = EbuR128::new(channels, rate_hz, Mode::I).ok()?;
    for piece in pieces(job.span(), 2 * CHUNK) {
        let mut sides = strip.output(piece);
        (sides.iter_mut().flatten()).for_each(|sample| *sample *= boost);
        let sides: Vec<_> = sides.iter().map(Vec::as_slice).collect();
        meter.add_frames_planar_f64(&sides).ok()?;
    }
    let lufs = meter.loudness_global().ok()? as f32 - boost_db;
    lufs.is_finite().then_some(lufs)
}
