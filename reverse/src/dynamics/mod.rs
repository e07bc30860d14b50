//! Fits a gain envelope to each track, in turn with its filters.

pub mod compressor;

mod smoothness;
mod stretch;

use rayon::prelude::*;

use super::digest::{self, Digest};
use super::linear::Fit;
use super::numeric::ratio_db;
use super::numeric::spline::{ORDER, Spline};
use super::strip::{Strip, total_energy};
use super::{Job, ReverseError};
use smoothness::{Smoothness, Trial};
use stretch::{Penalty, Stretch, WINDOWS};

/// About the paper's 128 samples: short enough to follow a fast attack.
const WINDOW_SECONDS: f64 = 0.003;
/// Windows at each end of a stretch that are solved only to steady the rest.
const MARGIN: usize = 32;
/// The most stretches on which the smoothness is chosen, and the most memory that they may take.
const TUNING_STRETCHES: usize = 10;
const TUNING_BYTES: usize = 256 << 20;
/// Envelopes must predict at least this share of what was left out, or there are none.
const WORTHWHILE: f64 = 0.02;
/// Below this share of the mix, what is left is rounding, and no gain has moved.
const EXACT: f64 = 1e-9;
/// The envelopes stand in for part of the filters' error, so each refit sees only the rest. Going
/// this much further than it says saves rounds.
const OVERSHOOT: f64 = 1.5;
const MAX_ROUNDS: usize = 10;
/// Rounds stop once one lowers the residual by less than this.
const SETTLED_DB: f32 = 0.15;

/// The length of a window in samples.
pub fn window(sample_rate_hz: f64) -> usize {
    1 << (WINDOW_SECONDS * sample_rate_hz).log2().round().max(3.0) as u32
}

/// The memory that fitting takes, besides the filters'.
pub fn bytes(tracks: usize, window: usize) -> usize {
    let audio = 4 * (tracks + 2) * WINDOWS * window * size_of::<f64>();
    TUNING_BYTES + rayon::current_num_threads() * (audio + 2 * equation_bytes(tracks))
}

fn equation_bytes(tracks: usize) -> usize {
    WINDOWS * ORDER * (tracks + 1).pow(2) * size_of::<f64>()
}

/// Gives the strips envelopes, if the mix bears them out. Returns by how many decibels they lower
/// the residual of bands that they were not fitted to.
pub fn fit(job: &Job, fit: &mut Fit) -> Result<Option<f32>, ReverseError> {
    if fit.strips.is_empty() || fit.error() < EXACT * total_energy(job.mix, job.span()) {
        return Ok(None);
    }
    let outcome = match Digest::new(job, &fit.strips) {
        Some(digest) => alternate_on(digest, job, fit)?,
        None => alternate(job, fit)?,
    };
    if outcome.is_some() {
        fit.refit(job, 1.0)?;
    }
    Ok(outcome.map(|outcome| outcome.predicted_db))
}

/// What rounds of envelopes and filters came to.
struct Outcome {
    predicted_db: f32,
    penalties: Vec<Penalty>,
}

/// Has the rounds on a digest, and then gives the whole song its envelopes.
fn alternate_on(digest: Digest, job: &Job, fit: &mut Fit) -> Result<Option<Outcome>, ReverseError> {
    // Its memory is needed meanwhile.
    fit.leftover.clear();
    let (outcome, strips) = digest.run(job, &fit.strips, |job, strips| {
        let mut small = fit.on(job, strips);
        alternate(job, &mut small)
            .map(|outcome| (outcome, digest::restore(&small.strips, &fit.strips)))
    })?;
    drop(digest);
    if let Some(outcome) = &outcome {
        fit.strips = strips;
        set_envelopes(
            job,
            &mut fit.strips,
            &outcome.penalties,
            window(job.sample_rate_hz),
        );
    }
    fit.update_leftover(job);
    Ok(outcome)
}

/// Fits envelopes and filters in turn, for as long as that helps.
fn alternate(job: &Job, fit: &mut Fit) -> Result<Option<Outcome>, ReverseError> {
    let window = window(job.sample_rate_hz);
    let mix_energy = total_energy(job.mix, job.span());
    let window_energy = mix_energy * window as f64 / job.span().len() as f64;
    let mut smoothness = None;
    let mut outcome = None;
    for round in 0..MAX_ROUNDS {
        job.report("Envelopes", round as f32 / MAX_ROUNDS as f32)?;
        let trials = trials(job, &fit.strips, window);
        let smoothness = smoothness.get_or_insert_with(|| {
            Smoothness::common(&trials, fit.strips.len() + 1, window_energy)
        });
        let unpredicted = smoothness.improve(&trials);
        if unpredicted.is_nan() || unpredicted > 1.0 - WORTHWHILE {
            break;
        }
        let (strips_before, error_before) = (fit.strips.clone(), fit.error());
        let penalties = smoothness.for_whole(&trials);
        drop(trials);
        set_envelopes(job, &mut fit.strips, &penalties, window);
        fit.update_leftover(job);
        fit.refit(job, if job.taps > 1 { OVERSHOOT } else { 1.0 })?;
        if fit.error() > error_before {
            fit.restore(job, strips_before);
            break;
        }
        outcome = Some(Outcome {
            predicted_db: -ratio_db(unpredicted, 1.0),
            penalties,
        });
        if ratio_db(error_before, fit.error()) < SETTLED_DB {
            break;
        }
    }
    Ok(outcome)
}

/// Stretches spread evenly over the mix.
fn trials(job: &Job, strips: &[Strip], window: usize) -> Vec<Trial> {
    let available = job.span().len().div_ceil(WINDOWS * window);
    let affordable = TUNING_BYTES / (3 * equation_bytes(strips.len()));
    let count = affordable.clamp(1, TUNING_STRETCHES).min(available);
    let trial = |index: usize| {
        let first_window = (2 * index + 1) * available / (2 * count) * WINDOWS;
        let stretch = Stretch::new(job, strips, first_window, window);
        Trial {
            whole: stretch.equations(),
            halves: (stretch.split(job.sample_rate_hz)).map(|half| half.equations()),
        }
    };
    (0..count).into_par_iter().map(trial).collect()
}

/// Solves overlapping stretches, and joins their middles.
fn set_envelopes(job: &Job, strips: &mut [Strip], penalties: &[Penalty], window: usize) {
    const HOP: usize = WINDOWS - 2 * MARGIN;
    let envelopes = penalties.len();
    let count = job.span().len().div_ceil(window) + ORDER - 1;
    let middle = |index: usize| {
        let first_window = (index * HOP).saturating_sub(MARGIN);
        let equations = Stretch::new(job, strips, first_window, window).equations();
        let departures = equations.solve(penalties);
        departures[(index * HOP - first_window) * envelopes..][..HOP * envelopes].to_vec()
    };
    let middles: Vec<_> = (0..count.div_ceil(HOP))
        .into_par_iter()
        .map(middle)
        .collect();
    for (index, strip) in strips.iter_mut().enumerate() {
        let moments = middles
            .iter()
            .flat_map(|middle| middle.chunks_exact(envelopes));
        let gains = moments.map(|departures| 1.0 + departures[index] + departures[envelopes - 1]);
        let coefficients = gains.take(count).map(|gain| gain as f32).collect();
        strip.envelope = Some(Spline {
            coefficients,
            window,
        });
    }
}
