//! Finding a finished mix among its own tracks.
//!
//! A name is never enough, since "Mix" may be the backing for a singer. There must be evidence in
//! the sound: the track is a plain sum of the others, or most of the others can be heard in it.

use std::cell::LazyCell;

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};
use rayon::prelude::*;

use super::excerpts::length_s;
use super::sketch::{Bins, Phases, Sketch, moments_s};
use super::words::Name;
use crate::input::{InputError, Track};

const MIX_WORDS: &[&str] = &[
    "bounce",
    "final",
    "fullmix",
    "master",
    "mastered",
    "mix",
    "mixdown",
    "mixed",
    "mixture",
    "premaster",
    "print",
    "ref",
    "reference",
    "rough",
    "roughmix",
];
/// These hear the whole band, as a mix does, and are real tracks.
const SPACE_WORDS: &[&str] = &[
    "amb", "ambience", "ambient", "aud", "audience", "crowd", "hall", "house", "mic", "mics",
    "pair", "room",
];

/// A mix has at least two tracks in it.
const MIN_PARTS: usize = 2;
/// The share of the other tracks, or of the frequencies, to be found in a track that is named as a
/// mix, and in any other.
const NAMED_SHARE: f64 = 0.5;
const UNNAMED_SHARE: f64 = 0.75;
/// A track is heard in another if their phases are locked at this many frequencies. Chance gives one.
const MIN_LOCKED_BINS: usize = 8;
const MAX_UNEXPLAINED: usize = 6;

/// A sum leaves less than this share of its energy unexplained, even after a limiter. No microphone
/// comes near it.
const MAX_RESIDUAL: f64 = 0.05;
/// The partial correlation above which a track is part of a sum.
const MIN_PARTIAL_CORRELATION: f64 = 0.1;
/// Keeps duplicated tracks from making the correlations singular.
const RIDGE: f64 = 1e-4;
/// The work grows with the square of the tracks, so past this only names are followed up.
const MAX_TRACKS_TO_SEARCH: usize = 128;

pub(super) struct Mixes {
    /// For each track, whether it is a mix of the others.
    pub evident: Vec<bool>,
    /// Warnings about tracks that are only named like one.
    pub doubts: Vec<String>,
}

/// What a track's name and channels suggest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Suspicion {
    None,
    /// Stereo, with a name of its own that is no instrument's: the song's title, perhaps.
    /// Or named as both a mix and an instrument, like "Piano Man mix" or "Drum mix".
    Unexplained,
    NamedAsMix,
}

pub(super) fn find(tracks: &[Track]) -> Result<Mixes, InputError> {
    let suspicions = suspicions(tracks);
    let is_named = |index: usize| suspicions[index] == Suspicion::NamedAsMix;
    let mut evident = vec![false; tracks.len()];
    let is_worth_a_look = tracks.len() <= MAX_TRACKS_TO_SEARCH || (0..tracks.len()).any(is_named);
    if tracks.len() > MIN_PARTS && is_worth_a_look {
        for index in convict(&sketch_all(tracks)?, &suspicions) {
            evident[index] = true;
        }
    }
    let doubtful = (0..tracks.len())
        .filter(|&index| is_named(index) && !evident[index] && tracks.len() > MIN_PARTS);
    let doubt = |index: usize| {
        format!(
            "{} is named like a finished mix, but the other tracks were not found in it, so it is mixed as a track",
            tracks[index].name
        )
    };
    Ok(Mixes {
        doubts: doubtful.map(doubt).collect(),
        evident,
    })
}

/// Sketches of the tracks that are not silent, each with the track's index.
fn sketch_all(tracks: &[Track]) -> Result<Vec<(usize, Sketch)>, InputError> {
    let moments_s = moments_s(tracks.iter().map(length_s).fold(0.0, f64::max));
    let sketches: Vec<_> = tracks
        .par_iter()
        .map(|track| Sketch::draw(track, &moments_s))
        .collect();
    let sketches = sketches.into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(sketches
        .into_iter()
        .enumerate()
        .filter_map(|(index, sketch)| Some((index, sketch?)))
        .collect())
}

/// The indices of the tracks that are mixes.
fn convict(sketches: &[(usize, Sketch)], suspicions: &[Suspicion]) -> Vec<usize> {
    let all = || sketches.iter().map(|(index, sketch)| (*index, sketch));
    // Two versions of the mix must not count as evidence for each other.
    let parts: Vec<_> = all()
        .filter(|&(index, _)| suspicions[index] != Suspicion::NamedAsMix)
        .collect();
    let phases = LazyCell::new(|| {
        parts
            .par_iter()
            .map(|(index, sketch)| (*index, sketch.phases()))
            .collect::<Vec<_>>()
    });
    let is_mix = |&(index, sketch): &(usize, &Sketch)| {
        let others = phases
            .iter()
            .filter(|(other, _)| *other != index)
            .map(|(_, phases)| phases);
        holds_the_others(
            &sketch.phases(),
            &others.collect::<Vec<_>>(),
            suspicions[index],
        ) || (suspicions[index] == Suspicion::NamedAsMix
            && find_sum(&[&parts[..], &[(index, sketch)]].concat()) == Some(index))
    };
    let suspects = all().filter(|&(index, _)| suspicions[index] != Suspicion::None);
    suspects
        .filter(is_mix)
        .map(|(index, _)| index)
        .chain(find_sum(&parts))
        .collect()
}

fn suspicions(tracks: &[Track]) -> Vec<Suspicion> {
    let names = Name::read_all(tracks);
    let judge = |(track, name): (&Track, &Name)| {
        let is_in_series = || {
            names
                .iter()
                .filter(|other| other.words == name.words)
                .count()
                > 1
        };
        let has_role = name.role_without(MIX_WORDS).is_some();
        match (name.has_any(MIX_WORDS), has_role) {
            _ if name.has_any(SPACE_WORDS) => Suspicion::None,
            (true, false) => Suspicion::NamedAsMix,
            (true, true) => Suspicion::Unexplained,
            (false, false) if track.channel_count() == 2 && !is_in_series() => {
                Suspicion::Unexplained
            }
            (false, _) => Suspicion::None,
        }
    };
    let mut suspicions: Vec<_> = tracks.iter().zip(&names).map(judge).collect();
    // If many names say nothing, that is no cause for suspicion.
    if suspicions
        .iter()
        .filter(|&&found| found == Suspicion::Unexplained)
        .count()
        > MAX_UNEXPLAINED
    {
        suspicions
            .iter_mut()
            .filter(|found| **found == Suspicion::Unexplained)
            .for_each(|found| *found = Suspicion::None);
    }
    suspicions
}

/// Whether enough of the others are heard in a suspect.
fn holds_the_others(suspect: &Phases, others: &[&Phases], suspicion: Suspicion) -> bool {
    let mut heard: Vec<_> = others
        .iter()
        .map(|&other| (other, suspect.locked_to(other)))
        .collect();
    heard.retain(|(_, bins)| bins.count() >= MIN_LOCKED_BINS);
    let Some((clearest, _)) = heard.iter().max_by_key(|(_, bins)| bins.count()) else {
        return false;
    };
    let share = heard.len() as f64 / others.len() as f64;
    let coverage = Bins::coverage(heard.iter().map(|(_, bins)| bins));
    if suspicion == Suspicion::NamedAsMix {
        // In a large session, many tracks are too faint in the mix to be found.
        let is_covered = heard.len() > MIN_PARTS && coverage >= NAMED_SHARE;
        return is_covered || (heard.len() >= MIN_PARTS && share >= NAMED_SHARE);
    }
    // Copies of one signal, or microphones on one source, are all heard in each other.
    let distinct = heard
        .iter()
        .filter(|(other, bins)| 2 * clearest.locked_to(other).count() < bins.count());
    distinct.count() >= MIN_PARTS && share >= UNNAMED_SHARE && coverage >= UNNAMED_SHARE
}

/// The track that is a weighted sum of most of the others, if there is one.
///
/// Then each part is just as well explained, as the sum less the other parts. What tells the sum
/// apart is that all its partial correlations are positive.
fn find_sum(sketches: &[(usize, &Sketch)]) -> Option<usize> {
    let count = sketches.len();
    // With few samples, anything can be explained.
    if !(MIN_PARTS + 1..=MAX_TRACKS_TO_SEARCH).contains(&count) || sketches[0].1.len() < 16 * count
    {
        return None;
    }
    let row = |row: usize| {
        (0..=row)
            .map(|column| sketches[row].1.correlation(sketches[column].1))
            .collect()
    };
    let lower: Vec<Vec<f64>> = (0..count).into_par_iter().map(row).collect();
    let correlations = Mat::from_fn(count, count, |a, b| {
        if a == b {
            1.0 + RIDGE
        } else {
            lower[a.max(b)][a.min(b)]
        }
    });
    let precision = correlations.llt(Side::Lower).ok()?.inverse();

    let is_sum = |&sum: &usize| {
        let partial = |part: usize| {
            -precision[(sum, part)] / (precision[(sum, sum)] * precision[(part, part)]).sqrt()
        };
        let partials = || (0..count).filter(|&part| part != sum).map(partial);
        let parts = partials()
            .filter(|&value| value > MIN_PARTIAL_CORRELATION)
            .count();
        precision[(sum, sum)].recip() < MAX_RESIDUAL
            && parts >= MIN_PARTS
            && parts as f64 >= UNNAMED_SHARE * (count - 1) as f64
            && partials().all(|value| value > -MIN_PARTIAL_CORRELATION)
    };
    let mut sums = (0..count).filter(is_sum);
    // If there are several, they are near copies of each other.
    sums.next()
        .filter(|_| sums.next().is_none())
        .map(|sum| sketches[sum].0)
}
