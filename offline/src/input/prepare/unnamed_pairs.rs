//! Neighbouring tracks with no telling names that sound like the two sides of one source.

use std::ops::Range;
use std::sync::Arc;

use mixwright::read_names;
use rayon::prelude::*;

use super::Preparation;
use super::likeness::{CLEAR_PEAK, Likeness, MAX_PAIR_DELAY_S};
use super::pairs::paired;
use super::words::words;
use crate::input::file::Pick;
use crate::input::{InputError, Recording, Track};

/// The sides of one source are about as loud and as bright as each other.
const MAX_LEVEL_DB: f64 = 4.5;
const MAX_COLOUR_DB: f64 = 3.5;

/// Panned or coincident sides share sound with no delay, which spill through the air never does.
const NO_DELAY_S: f64 = 0.000_03;
const MIN_PANNED_PEAK: f32 = 0.15;
/// Less is crosstalk between two players.
const MIN_PANNED_COHERENCE: f64 = 0.05;
/// Talkers who take turns are further apart than this at any moment.
const MAX_PANNED_SWING_DB: f64 = 11.0;

/// Spaced microphones share less of the waveform, so they must rise and fall together.
const SPACED_COHERENCE: Range<f64> = 0.1..0.7;
const MIN_SPACED_ENVELOPE: f64 = 0.8;
const MAX_SPACED_SWING_DB: f64 = 4.0;
const MIN_BASS_CORRELATION: f64 = 0.3;

pub(super) fn join(recording: &mut Recording, preparation: &Preparation) -> Result<(), InputError> {
    let tracks = &recording.tracks;
    let hints = read_names(&tracks.iter().map(Track::name).collect::<Vec<_>>());
    let is_free = |index: usize| {
        let track = &tracks[index];
        (hints[index].role.is_none() || track.is_numbered_channel()) && !preparation.keeps(track)
    };
    let is_pair = |right: usize| {
        let [one, other] = [&tracks[right - 1], &tracks[right]];
        let is_possible = is_free(right - 1) && is_free(right) && are_neighbours(one, other);
        Ok(is_possible
            && !Likeness::at_a_glance(one, other)?.is_some_and(|both| plainly_differ(&both))
            && Likeness::of(one, other)?.is_some_and(|both| is_stereo(&both)))
    };
    let starts_pair: Result<Vec<bool>, InputError> =
        (1..tracks.len()).into_par_iter().map(is_pair).collect();

    let starts_pair = starts_pair?.into_iter().chain([false]);
    let mut rest = std::mem::take(&mut recording.tracks)
        .into_iter()
        .zip(starts_pair);
    while let Some((left, starts_pair)) = rest.next() {
        let Some((right, _)) = starts_pair.then(|| rest.next()).flatten() else {
            recording.tracks.push(left);
            continue;
        };
        let name = joint_name(&left.name, &right.name);
        recording.notes.push(format!(
            "paired {} and {} as {name}: they sound like one stereo source; \
             name either with --keep to leave them apart",
            left.name, right.name
        ));
        recording.tracks.extend(paired(name, &left, &right));
    }
    Ok(())
}

/// Adjacent channels of one file, or two mono files, whose names differ only in their numbers.
fn are_neighbours(left: &Track, right: &Track) -> bool {
    let (Some(one), Some(other)) = (left.mono_part(), right.mono_part()) else {
        return false;
    };
    let is_adjacent = match (one.pick, other.pick) {
        (Pick::One(first), Pick::One(second)) if Arc::ptr_eq(&one.file, &other.file) => {
            second == first + 1
        }
        _ => one.file.channels == 1 && other.file.channels == 1,
    };
    is_adjacent && left.runs_with(right) && words(&left.name) == words(&right.name)
}

/// Most neighbours are so unlike that a glance tells.
fn plainly_differ(both: &Likeness) -> bool {
    both.second_weaker_db.abs() > 3.0 * MAX_LEVEL_DB || both.colour_db > 2.0 * MAX_COLOUR_DB
}

fn is_stereo(both: &Likeness) -> bool {
    let (delay_s, height) = (both.peak.delay_s.abs(), both.peak.height);
    let is_panned = delay_s < NO_DELAY_S
        && height > MIN_PANNED_PEAK
        && both.coherence > MIN_PANNED_COHERENCE
        && !both.is_one_signal()
        && both.swing_db < MAX_PANNED_SWING_DB;
    let is_spaced = SPACED_COHERENCE.contains(&both.coherence)
        && both.envelope > MIN_SPACED_ENVELOPE
        && both.swing_db < MAX_SPACED_SWING_DB
        && both.bass_correlation > MIN_BASS_CORRELATION
        && (height.abs() < CLEAR_PEAK || height > 0.0 && delay_s < MAX_PAIR_DELAY_S);
    both.second_weaker_db.abs() < MAX_LEVEL_DB
        && both.colour_db < MAX_COLOUR_DB
        && (is_panned || is_spaced)
}

/// "Take 3" and "Take 4" make "Take 3+4".
fn joint_name(left: &str, right: &str) -> String {
    let stem = left.trim_end_matches(|character: char| character.is_ascii_digit());
    format!("{left}+{}", right.strip_prefix(stem).unwrap_or(right))
}
