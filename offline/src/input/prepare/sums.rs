//! A bus, a stream or a mix that is a weighted sum of other tracks, perhaps a little late.

use rayon::prelude::*;

use super::Twice;
use super::fingerprint::Fingerprint;
use super::mixdown::Hint;
use crate::input::measure::{Fit, Products, Sketch, db, median, power};
use crate::input::{InputError, Track};
use crate::remarks::{clock, some_of};

/// A sum leaves less than this share of its energy unexplained, even after a limiter. No microphone
/// comes near it. One that is named as a bus may have been equalised and compressed too.
const MAX_RESIDUAL: f64 = 0.05;
const MAX_NAMED_RESIDUAL: f64 = 0.3;
/// Parts that are more alike than this may be microphones on one source, as the supposed sum may.
const MAX_PART_CORRELATION: f64 = 0.7;
/// The squares of a sum's correlations with its parts add up to about 1.
const MIN_CORRELATED: f64 = 0.5;
/// The work grows with the square of the tracks, so each is sought among so many neighbours.
const NEIGHBOURS: usize = 128;

/// Before a track goes, all of it is heard, in blocks of this length and beside so many others.
const BLOCK_S: f64 = 0.5;
const MAX_WITNESSES: usize = 32;
/// A block has sound of its own if ten times the usual share of it is unexplained, within these
/// bounds, and that is within so many decibels of the loudest block.
const OWN_RESIDUALS: [f64; 2] = [0.12, 0.5];
const OWN_DB: f64 = 25.0;

/// A track that is not silent.
pub(super) struct Suspect {
    pub track: usize,
    pub hint: Hint,
    pub fingerprint: Fingerprint,
    /// How far it seems to be behind the others, and its fingerprint with that taken off.
    pub late: Option<(f64, Fingerprint)>,
}

impl Hint {
    fn max_residual(self) -> f64 {
        match self {
            Self::Bus | Self::Mix => MAX_NAMED_RESIDUAL,
            _ => MAX_RESIDUAL,
        }
    }
}

pub(super) fn find(
    tracks: &[Track],
    suspects: &[Suspect],
    twice: &mut Twice,
) -> Result<(), InputError> {
    // Each run of neighbours overlaps the last by half.
    let starts = (0..suspects.len().saturating_sub(NEIGHBOURS / 2).max(1)).step_by(NEIGHBOURS / 2);
    for start in starts {
        let run = &suspects[start..suspects.len().min(start + NEIGHBOURS)];
        find_among(tracks, run, twice)?;
    }
    Ok(())
}

fn find_among(tracks: &[Track], suspects: &[Suspect], twice: &mut Twice) -> Result<(), InputError> {
    let signals = Vec::from_iter(suspects.iter().map(|it| it.fingerprint.samples()));
    // With few samples, anything can be explained.
    if signals.len() < 2 || signals[0].len() < (16 * signals.len()).max(4_096) {
        return Ok(());
    }
    let products = Products::of(&signals);
    // A bus may only be found once the mix that holds it has gone.
    let mut open =
        Vec::from_iter((0..suspects.len()).filter(|&it| suspects[it].hint != Hint::Microphone));
    loop {
        let count = open.len();
        for sum in open.clone() {
            let remains = |it: &usize| *it != sum && !twice.has(suspects[*it].track);
            let others = Vec::from_iter((0..suspects.len()).filter(remains));
            let found = explain(tracks, suspects, sum, &others, &products, &signals);
            let Some((lag_s, parts)) = found.filter(|_| !twice.has(suspects[sum].track)) else {
                continue;
            };
            open.retain(|&it| it != sum);
            let track = suspects[sum].track;
            let names = some_of(&Vec::from_iter(
                parts.iter().map(|&it| tracks[it].name.clone()),
            ));
            // A part that is seldom played may have been missed by the fingerprints.
            let is_witness = |&it: &usize| it != track && !twice.has(it) && !parts.contains(&it);
            let witnesses = parts
                .iter()
                .copied()
                .chain((0..tracks.len()).filter(is_witness));
            let witnesses = witnesses.take(MAX_WITNESSES.max(parts.len()));
            let (residual, own_s) =
                hear_whole(&tracks[track], lag_s, witnesses.map(|it| &tracks[it]))?;
            match own_s {
                _ if residual > suspects[sum].hint.max_residual() => {}
                None => twice.evident.push((track, format!("it is the sum of {names}"))),
                Some(at_s) => twice.doubts.push(format!(
                    "{} is mostly the sum of {names}, but has sound of its own at {}, so it plays too; --mute leaves it out",
                    tracks[track].name,
                    clock(at_s as f32)
                )),
            }
        }
        if open.len() == count {
            return Ok(());
        }
    }
}

/// The lag at which `sum` is a sum of some `others`, and their tracks.
fn explain(
    tracks: &[Track],
    suspects: &[Suspect],
    sum: usize,
    others: &[usize],
    products: &Products,
    signals: &[&[f32]],
) -> Option<(f64, Vec<usize>)> {
    let hint = suspects[sum].hint;
    let is_named = matches!(hint, Hint::Bus | Hint::Mix);
    let is_sum = |fit: &Fit| {
        let parts = || fit.parts.iter().map(|part| part.0);
        let differ = |a| parts().any(|b| products.between(a, b).abs() < MAX_PART_CORRELATION);
        let path = |it: usize| tracks[suspects[it].track].path();
        // A screen recorder's mix is of one source if the others were silent.
        let is_same_stream = hint == Hint::Stream && parts().all(|it| path(it) == path(sum));
        let has_parts = match fit.parts.len() {
            0 => false,
            1 => is_same_stream,
            _ => is_named || is_same_stream || parts().any(differ),
        };
        has_parts && !fit.needs_subtraction && fit.residual < hint.max_residual()
    };
    let attempt = |products: &Products| {
        let squares = others
            .iter()
            .map(|&it| products.between(sum, it).max(0.0).powi(2));
        (squares.sum::<f64>() > MIN_CORRELATED).then_some(())?;
        let mut fit = products.fit(sum, others);
        // A second copy of a sum explains it, and hides its parts.
        if let [(copy, _)] = fit.parts[..]
            && !is_sum(&fit)
        {
            fit = products.fit(
                sum,
                &Vec::from_iter(others.iter().copied().filter(|&it| it != copy)),
            );
        }
        fit.parts.sort_by_key(|part| part.0);
        is_sum(&fit).then(|| Vec::from_iter(fit.parts.iter().map(|it| suspects[it.0].track)))
    };
    attempt(products).map(|parts| (0.0, parts)).or_else(|| {
        let (lag_s, fingerprint) = suspects[sum].late.as_ref()?;
        Some((
            *lag_s,
            attempt(&products.replacing(sum, fingerprint.samples(), signals))?,
        ))
    })
}

/// The usual share of `sum` that no mixture of `others` explains, and when it first has sound of its own.
fn hear_whole<'a>(
    sum: &Track,
    lag_s: f64,
    others: impl Iterator<Item = &'a Track>,
) -> Result<(f64, Option<f64>), InputError> {
    let mut sketches = vec![Sketch::advanced(sum, lag_s)?];
    for track in others {
        sketches.push(Sketch::open(track)?);
    }
    let (mut blocks, parts) = (Vec::new(), Vec::from_iter(1..sketches.len()));
    for block in 0..(sketches[0].length_s / BLOCK_S).ceil() as u32 {
        let start_s = f64::from(block) * BLOCK_S;
        let pieces = sketches.par_iter_mut().map(|it| it.piece(start_s, BLOCK_S));
        let pieces: Vec<Vec<f32>> = pieces.collect::<Result<_, _>>()?;
        let fit = Products::of(&Vec::from_iter(pieces.iter().map(Vec::as_slice))).fit(0, &parts);
        blocks.push((start_s, db(power(&pieces[0])), fit.residual));
    }
    let loudest_db = blocks.iter().map(|it| it.1).fold(f64::MIN, f64::max);
    let loud = blocks.iter().filter(|it| it.1 > loudest_db - OWN_DB);
    let usual = median(loud.map(|it| it.2));
    let least = (10.0 * usual).clamp(OWN_RESIDUALS[0], OWN_RESIDUALS[1]);
    let mut own = blocks
        .iter()
        .filter(|it| it.2 > least && it.1 + db(it.2) > loudest_db - OWN_DB);
    // One block alone may be the tail of an effect.
    Ok((
        usual,
        own.next().filter(|_| own.next().is_some()).map(|it| it.0),
    ))
}
