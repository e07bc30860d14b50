//! The way from tracks to a [`Fit`]: lags, then which tracks are there, then their filters.

use super::equations::Equations;
use super::{Fit, lag, placement, set_filters, solver};
use crate::digest::Digest;
use crate::strip::{Strip, slices, total_energy};
use crate::{Job, ReverseError};

const STEP: &str = "Filters";
/// How often the taps may move, as the loud tracks are taken away and the quiet ones stand out.
const MAX_PLACEMENTS: usize = 4;
/// A fit that leaves less than this share of the mix has no lag wrong.
const NEARLY_EXACT: f64 = 1e-6;
/// Lags from a second opinion must leave at most this share of what the first left.
const CLEARLY_BETTER: f64 = 0.8;

/// Finds each track's lag, drops the tracks that are not in the mix, and fits the rest.
pub fn fit<'a>(job: &Job, mut strips: Vec<Strip<'a>>) -> Result<Fit<'a>, ReverseError> {
    job.report(STEP, 0.0)?;
    for (peak, strip) in lag::guess(&strips, job).iter().zip(&mut strips) {
        placement::place(strip, peak.lag);
    }
    job.report(STEP, 0.2)?;
    match sketch(job, &mut strips)? {
        Some(fit) => Ok(fit),
        None => settle(job, strips),
    }
}

/// The fit of a long song's digest. `None` if only the whole song will do: the mix is all but exact,
/// or holds a track that the digest missed. That strip is given its lag.
fn sketch<'a>(job: &Job, strips: &mut [Strip<'a>]) -> Result<Option<Fit<'a>>, ReverseError> {
    let Some(digest) = Digest::new(job, strips) else {
        return Ok(None);
    };
    let (is_rough, small) = digest.run(job, strips, |job, strips| {
        settle(job, strips).map(|fit| (fit.is_rough(job), fit))
    })?;
    if !is_rough {
        return Ok(None);
    }
    let fit = small.on_whole(job, strips);
    drop(small);
    drop(digest);
    let is_absent = |strip: &Strip| fit.strip(strip.track).is_none();
    let absent = Vec::from_iter(strips.iter().filter(|strip| is_absent(strip)).cloned());
    if absent.is_empty() {
        return Ok(Some(fit));
    }
    let peaks = lag::find(
        &absent,
        &slices(&fit.leftover),
        job.max_lag,
        &lag::WHITENINGS[..1],
    )
    .remove(0);
    let absent = strips.iter_mut().filter(|strip| is_absent(strip));
    let mut is_whole = true;
    for (strip, peak) in absent.zip(peaks).filter(|(_, peak)| peak.is_clear) {
        placement::place(strip, peak.lag);
        is_whole = false;
    }
    Ok(is_whole.then_some(fit))
}

/// [`fit`], from a first guess at the lags.
fn settle<'a>(job: &Job, strips: Vec<Strip<'a>>) -> Result<Fit<'a>, ReverseError> {
    let (mut fit, mut equations) = Fit::unregularised(job, strips)?;
    let mut opinions = refine_lags(job, &mut fit, &mut equations)?;
    job.report(STEP, 0.5)?;
    for whitening in 1..lag::WHITENINGS.len() {
        if let Some(peaks) = opinions.get(whitening)
            && let Some(better) = second_opinion(job, &fit, peaks)?
        {
            (fit, equations) = better;
            opinions = refine_lags(job, &mut fit, &mut equations)?;
        }
    }
    if let Some(centred) = placement::centre_linear_phase(&fit.strips) {
        let trial = Fit::unregularised(job, centred)?;
        if trial.0.beats(&fit) {
            (fit, equations) = trial;
        }
    }

    job.report(STEP, 0.8)?;
    let present = fit.present_strips(job, &opinions[0]);
    if present.is_empty() {
        return Ok(Fit::empty(job));
    }
    if present.len() < fit.strips.len() {
        (fit, equations) = Fit::unregularised(job, present)?;
    }
    regularised(job, fit, equations)
}

/// Fits strips that are all in the mix, and whose taps are in place.
pub fn fit_placed<'a>(job: &Job, strips: Vec<Strip<'a>>) -> Result<Fit<'a>, ReverseError> {
    let Some(digest) = Digest::new(job, &strips) else {
        return fit_once(job, strips);
    };
    let small = digest.run(job, &strips, fit_once)?;
    Ok(small.on_whole(job, &strips))
}

fn fit_once<'a>(job: &Job, strips: Vec<Strip<'a>>) -> Result<Fit<'a>, ReverseError> {
    let (fit, equations) = Fit::unregularised(job, strips)?;
    regularised(job, fit, equations)
}

fn regularised<'a>(
    job: &Job,
    mut fit: Fit<'a>,
    mut equations: Equations,
) -> Result<Fit<'a>, ReverseError> {
    equations.set_main_taps(&fit.strips);
    fit.priors = equations.plain_gains();
    let penalties = fit.penalties(&fit.strips, &slices(&fit.leftover), &fit.rows);
    let filters = solver(&equations, &penalties)?.solve(&fit.priors);
    set_filters(&mut fit.strips, &filters);
    fit.update_leftover(job);
    Ok(fit)
}

/// Searches the leftover for lags again, for as long as that improves the fit, and returns the last
/// peaks: those of the usual search, and second opinions unless the fit is nearly exact.
fn refine_lags(
    job: &Job,
    fit: &mut Fit,
    equations: &mut Equations,
) -> Result<Vec<Vec<lag::Peak>>, ReverseError> {
    let mut opinions = Vec::new();
    for attempt in 1..=MAX_PLACEMENTS {
        let is_exact = fit.error() < NEARLY_EXACT * total_energy(job.mix, fit.rows.clone());
        let whitenings = if is_exact {
            &lag::WHITENINGS[..1]
        } else {
            &lag::WHITENINGS
        };
        opinions = lag::find(&fit.strips, &slices(&fit.leftover), job.max_lag, whitenings);
        let moved = placement::follow(&mut fit.strips, &opinions[0]);
        let Some(moved) = moved.filter(|_| attempt < MAX_PLACEMENTS) else {
            break;
        };
        let trial = Fit::unregularised(job, moved)?;
        if !trial.0.beats(fit) {
            break;
        }
        (*fit, *equations) = trial;
    }
    Ok(opinions)
}

/// A clearly better fit, from lags that ignore each track's faintest bands, if there is one.
fn second_opinion<'a>(
    job: &Job,
    fit: &Fit<'a>,
    peaks: &[lag::Peak],
) -> Result<Option<(Fit<'a>, Equations)>, ReverseError> {
    let mut peaks = peaks.to_vec();
    for (peak, strip) in peaks.iter_mut().zip(&fit.strips) {
        if !peak.is_clear {
            peak.lag = strip.lag;
        }
    }
    let Some(moved) = placement::follow(&mut fit.strips.clone(), &peaks) else {
        return Ok(None);
    };
    let trial = Fit::unregularised(job, moved)?;
    Ok((trial.0.error() < CLEARLY_BETTER * fit.error()).then_some(trial))
}
