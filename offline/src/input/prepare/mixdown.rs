//! Finding a finished mix among its own tracks.
//!
//! A name is never enough, since "Mix" may be the backing for a singer. There must be evidence in
//! the sound: the track is a plain sum of the others, or most of the others can be heard in it.

use std::cell::LazyCell;

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};
use rayon::prelude::*;

use super::fingerprint::{Bins, Fingerprint, Phases, moments_s};
use super::words::Name;
use crate::input::excerpts::length_s;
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
enum MixdownHint {
    None,
    /// Stereo, with a name of its own that is no instrument's: the song's title, perhaps.
    /// Or named as both a mix and an instrument, like "Piano Man mix" or "Drum mix".
    Unexplained,
    NamedAsMix,
}

pub(super) fn find(tracks: &[Track]) -> Result<Mixes, InputError> {
    let hints = hints(tracks);
    let is_named = |index: usize| hints[index] == MixdownHint::NamedAsMix;
    let mut evident = vec![false; tracks.len()];
    let is_worth_a_look = tracks.len() <= MAX_TRACKS_TO_SEARCH || (0..tracks.len()).any(is_named);
    if tracks.len() > MIN_PARTS && is_worth_a_look {
        for index in confirm(&fingerprint_all(tracks)?, &hints) {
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

/// Fingerprints of the tracks that are not silent, each with the track's index.
fn fingerprint_all(tracks: &[Track]) -> Result<Vec<(usize, Fingerprint)>, InputError> {
    let moments_s = moments_s(tracks.iter().map(length_s).fold(0.0, f64::max));
    let fingerprints: Vec<_> = tracks
        .par_iter()
        .map(|track| Fingerprint::take(track, &moments_s))
        .collect();
    let fingerprints = fingerprints.into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(fingerprints
        .into_iter()
        .enumerate()
        .filter_map(|(index, fingerprint)| Some((index, fingerprint?)))
        .collect())
}

/// The indices of the tracks that are mixes.
fn confirm(fingerprints: &[(usize, Fingerprint)], hints: &[MixdownHint]) -> Vec<usize> {
    let all = || {
        fingerprints
            .iter()
            .map(|(index, fingerprint)| (*index, fingerprint))
    };
    // Two versions of the mix must not count as evidence for each other.
    let parts: Vec<_> = all()
        .filter(|&(index, _)| hints[index] != MixdownHint::NamedAsMix)
        .collect();
    let phases = LazyCell::new(|| {
        parts
            .par_iter()
            .map(|(index, fingerprint)| (*index, fingerprint.phases()))
            .collect::<Vec<_>>()
    });
    let is_mix = |&(index, fingerprint): &(usize, &Fingerprint)| {
        let others = phases
            .iter()
            .filter(|(other, _)| *other != index)
            .map(|(_, phases)| phases);
        holds_the_others(
            &fingerprint.phases(),
            &others.collect::<Vec<_>>(),
            hints[index],
        ) || (hints[index] == MixdownHint::NamedAsMix
            && find_sum(&[&parts[..], &[(index, fingerprint)]].concat()) == Some(index))
    };
    let suspects = all().filter(|&(index, _)| hints[index] != MixdownHint::None);
    suspects
        .filter(is_mix)
        .map(|(index, _)| index)
        .chain(find_sum(&parts))
        .collect()
}

fn hints(tracks: &[Track]) -> Vec<MixdownHint> {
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
            _ if name.has_any(SPACE_WORDS) => MixdownHint::None,
            (true, false) => MixdownHint::NamedAsMix,
            (true, true) => MixdownHint::Unexplained,
            (false, false) if track.channel_count() == 2 && !is_in_series() => {
                MixdownHint::Unexplained
            }
            (false, _) => MixdownHint::None,
        }
    };
    let mut hints: Vec<_> = tracks.iter().zip(&names).map(judge).collect();
    // If many names say nothing, that is no cause for suspicion.
    if hints
        .iter()
        .filter(|&&found| found == MixdownHint::Unexplained)
        .count()
        > MAX_UNEXPLAINED
    {
        hints
            .iter_mut()
            .filter(|found| **found == MixdownHint::Unexplained)
            .for_each(|found| *found = MixdownHint::None);
    }
    hints
}

/// Whether enough of the others are heard in a suspect.
fn holds_the_others(suspect: &Phases, others: &[&Phases], hint: MixdownHint) -> bool {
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
    if hint == MixdownHint::NamedAsMix {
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
fn find_sum(fingerprints: &[(usize, &Fingerprint)]) -> Option<usize> {
    let count = fingerprints.len();
    // With few samples, anything can be explained.
    if !(MIN_PARTS + 1..=MAX_TRACKS_TO_SEARCH).contains(&count)
        || fingerprints[0].1.len() < 16 * count
    {
        return None;
    }
    let row = |row: usize| {
        (0..=row)
            .map(|column| fingerprints[row].1.correlation(fingerprints[column].1))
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
        .map(|sum| fingerprints[sum].0)
}
