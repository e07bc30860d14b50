//! Finding a finished mix among its own tracks.
//!
//! A name is never enough, since "Mix" may be the backing for a singer. There must be evidence in
//! the sound: the track is a [sum](super::sums) of others, or most of the others can be heard in it.

use std::cell::LazyCell;

use mixwright::Role;
use rayon::prelude::*;

use super::Twice;
use super::fingerprint::{Bins, Fingerprint, Phases, moments_s};
use super::sums::{self, Suspect};
use super::words::Name;
use crate::input::excerpts::length_s;
use crate::input::measure::{Link, Sketch};
use crate::input::talkers::LONGEST_ECHO_S;
use crate::input::{InputError, Track};

const BUS_WORDS: &[&str] = &["bus", "buss", "group", "grp", "subgroup", "submix", "sum"];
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

/// A lag of less than this is none.
const NO_LAG_S: f64 = 0.000_01;
/// A longer lag than fingerprints show is sought against so many tracks.
const LAG_WITNESSES: usize = 3;

/// What a track's name and channels suggest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hint {
    None,
    /// It is meant to hear the others.
    Microphone,
    /// Stereo, with a name of its own that is no instrument's: the song's title, perhaps.
    Unexplained,
    /// One of a file's audio streams.
    Stream,
    /// Named as a bus, or as both a mix and an instrument, like "Piano Man mix" or "Drum mix".
    Bus,
    Mix,
}

/// Among talkers, any track may be the recording of the call.
pub(super) fn find(tracks: &[Track], is_speech: bool) -> Result<Twice, InputError> {
    let hints = hints(tracks);
    let mut twice = Twice::default();
    if tracks.len() <= MIN_PARTS && !hints.contains(&Hint::Stream) {
        return Ok(twice);
    }
    let suspects = suspects(tracks, &hints, is_speech)?;
    let reason = "it is a mix of the other tracks";
    (twice.evident).extend(
        finished_mixes(&suspects)
            .into_iter()
            .map(|it| (it, reason.to_owned())),
    );
    sums::find(tracks, &suspects, &mut twice)?;
    for (index, track) in tracks.iter().enumerate() {
        if hints[index] == Hint::Mix && !twice.has(index) && tracks.len() > MIN_PARTS {
            twice.doubts.push(format!(
                "{} is named like a finished mix, but the other tracks were not found in it, so it is mixed as a track",
                track.name
            ));
        }
    }
    Ok(twice)
}

/// The tracks that are not silent.
fn suspects(tracks: &[Track], hints: &[Hint], is_speech: bool) -> Result<Vec<Suspect>, InputError> {
    let is_thorough = is_speech
        || hints
            .iter()
            .any(|it| !matches!(it, Hint::None | Hint::Microphone));
    let moments_s = moments_s(tracks.iter().map(length_s).fold(0.0, f64::max), is_thorough);
    let take = |track: usize| {
        let suspect = |fingerprint| Suspect {
            track,
            hint: hints[track],
            fingerprint,
            late: None,
        };
        Ok(Fingerprint::take(&tracks[track], &moments_s, 0.0)?.map(suspect))
    };
    let taken: Vec<Result<_, InputError>> = (0..tracks.len()).into_par_iter().map(take).collect();
    let mut suspects: Vec<Suspect> = taken
        .into_iter()
        .filter_map(Result::transpose)
        .collect::<Result<_, _>>()?;

    let total = Fingerprint::total(suspects.iter().map(|it| &it.fingerprint));
    let sounding = Vec::from_iter(suspects.iter().map(|it| it.track));
    let is_small_call = is_speech && tracks.len() <= MAX_UNEXPLAINED;
    let retake = |suspect: &mut Suspect| {
        let track = &tracks[suspect.track];
        let is_likely = matches!(suspect.hint, Hint::Stream | Hint::Bus | Hint::Mix);
        let lag_s = match suspect.fingerprint.lag_s(&total) {
            _ if suspect.hint == Hint::Microphone => None,
            None if is_likely || is_small_call => {
                let others = sounding.iter().filter(|&&it| it != suspect.track);
                long_lag_s(track, others.map(|&it| &tracks[it]))?
            }
            lag_s => lag_s,
        };
        // A sum is made after its parts, but a file that is named as one may have been trimmed.
        if let Some(lag_s) = lag_s.filter(|&it| it > NO_LAG_S || is_likely && it < -NO_LAG_S) {
            suspect.late = Fingerprint::take(track, &moments_s, lag_s)?.map(|it| (lag_s, it));
        }
        Ok(())
    };
    let results: Vec<Result<(), InputError>> = suspects.par_iter_mut().map(retake).collect();
    results.into_iter().collect::<Result<(), _>>()?;
    Ok(suspects)
}

/// How far `track` is behind the first of some `others` that is heard in it.
fn long_lag_s<'a>(
    track: &Track,
    others: impl Iterator<Item = &'a Track>,
) -> Result<Option<f64>, InputError> {
    let mut sketch = Sketch::open(track)?;
    for other in others.take(LAG_WITNESSES) {
        let both = [&mut Sketch::open(other)?, &mut sketch];
        if let Some(link) = Link::find(both, (0.0, 0.0), LONGEST_ECHO_S)? {
            return Ok(Some(link.main().lag_s));
        }
    }
    Ok(None)
}

/// The tracks in which most of the others are heard, however they have been processed.
fn finished_mixes(suspects: &[Suspect]) -> Vec<usize> {
    // Two versions of the mix must not count as evidence for each other.
    let phases = LazyCell::new(|| {
        let parts = suspects.par_iter().filter(|it| it.hint != Hint::Mix);
        Vec::from_par_iter(parts.map(|it| (it.track, it.fingerprint.phases())))
    });
    let is_mix = |suspect: &&Suspect| {
        let others = phases.iter().filter(|(other, _)| *other != suspect.track);
        let others = Vec::from_iter(others.map(|(_, phases)| phases));
        let late = suspect.late.iter().map(|(_, fingerprint)| fingerprint);
        let mut fingerprints = [&suspect.fingerprint].into_iter().chain(late);
        fingerprints.any(|it| holds_the_others(&it.phases(), &others, suspect.hint))
    };
    let hinted = suspects
        .iter()
        .filter(|it| matches!(it.hint, Hint::Unexplained | Hint::Bus | Hint::Mix));
    hinted.filter(is_mix).map(|it| it.track).collect()
}

fn hints(tracks: &[Track]) -> Vec<Hint> {
    let names = Name::read_all(tracks);
    let judge = |(track, name): (&Track, &Name)| {
        let is_in_series = || {
            names
                .iter()
                .filter(|other| other.words == name.words)
                .count()
                > 1
        };
        let role = name.role_without(&[MIX_WORDS, BUS_WORDS].concat());
        match (name.has_any(MIX_WORDS), role.is_some()) {
            _ if name.has_any(SPACE_WORDS) => Hint::Microphone,
            _ if track.file().is_one_of_several() => Hint::Stream,
            (true, false) => Hint::Mix,
            (true, true) => Hint::Bus,
            _ if name.has_any(BUS_WORDS) => Hint::Bus,
            _ if role == Some(Role::Overheads) => Hint::Microphone,
            (false, false) if track.channel_count() == 2 && !is_in_series() => Hint::Unexplained,
            (false, _) => Hint::None,
        }
    };
    let mut hints: Vec<_> = tracks.iter().zip(&names).map(judge).collect();
    // If many names say nothing, that is no cause for suspicion.
    if hints
        .iter()
        .filter(|&&found| found == Hint::Unexplained)
        .count()
        > MAX_UNEXPLAINED
    {
        hints
            .iter_mut()
            .filter(|found| **found == Hint::Unexplained)
            .for_each(|found| *found = Hint::None);
    }
    hints
}

/// Whether enough of the others are heard in a suspect.
fn holds_the_others(suspect: &Phases, others: &[&Phases], hint: Hint) -> bool {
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
    if hint == Hint::Mix {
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
