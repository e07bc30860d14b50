//! Rules that hold only together: a track's two gain limits, and relations between tracks.

use super::{Problem, find_tracks, no_such_track};
use crate::settings::table::TrackRules;
use crate::settings::{Relation, TrackSettings};

/// A ring of relations that adds up to less than this says the same thing twice, and can be met.
const RING_TOLERANCE_LU: f32 = 0.05;

/// Each track's settings, less the rules that cannot be met.
pub(super) fn resolve(
    rules: &[TrackRules],
    names: &[&str],
    problems: &mut Vec<Problem>,
) -> Vec<TrackSettings> {
    let mut tracks: Vec<TrackSettings> = rules.iter().map(|rules| rules.settings).collect();
    for (index, rules) in rules.iter().enumerate() {
        let mut ignore = |cause: String| {
            let message = format!("a rule for \"{}\" cannot be met: {cause}", names[index]);
            problems.push(Problem::new(rules.line, message));
        };
        if let Err(cause) = check_limits(&rules.settings) {
            (tracks[index].min_gain_db, tracks[index].max_gain_db) = (None, None);
            ignore(cause);
        }
        match relation(index, rules, &tracks, names) {
            Ok(relation) => tracks[index].relation = relation,
            Err(cause) => ignore(cause),
        }
    }
    tracks
}

fn check_limits(track: &TrackSettings) -> Result<(), String> {
    match (track.min_gain_db, track.max_gain_db) {
        (Some(min), Some(max)) if min > max => Err(format!(
            "min_gain_db ({min}) is above max_gain_db ({max}), so both are ignored"
        )),
        _ => Ok(()),
    }
}

/// The relation of track `index`, given the relations already accepted in `tracks`.
fn relation(
    index: usize,
    rules: &TrackRules,
    tracks: &[TrackSettings],
    names: &[&str],
) -> Result<Option<Relation>, String> {
    if rules.relative_to.is_empty() && rules.relative_lu == 0.0 {
        return Ok(None);
    }
    let relation = Relation {
        track: other_track(index, &rules.relative_to, names)?,
        offset_lu: rules.relative_lu,
    };
    match ring(index, relation, tracks) {
        None => Ok(Some(relation)),
        Some((_, sum_lu)) if sum_lu.abs() < RING_TOLERANCE_LU => Ok(None),
        Some((ring, sum_lu)) => Err(format!(
            "the relations of \"{}\" run in a circle that puts it {} LU from itself, so this one is ignored",
            quoted(&ring, names),
            sum_lu.abs(),
        )),
    }
}

fn other_track(index: usize, name: &str, names: &[&str]) -> Result<usize, String> {
    if name.is_empty() {
        return Err("`relative_lu` needs `relative_to`, with the other track's name".into());
    }
    let mut found = find_tracks(name, names);
    if found == [index] {
        return Err("it is relative to itself".into());
    }
    found.retain(|&track| track != index);
    match found[..] {
        [track] => Ok(track),
        [] => Err(no_such_track(name, names)),
        _ => Err(format!(
            "\"{name}\" could be any of \"{}\"; name one of them",
            quoted(&found, names)
        )),
    }
}

/// If `first` leads back to track `index`: the tracks on the way, and their offsets added up.
fn ring(index: usize, first: Relation, tracks: &[TrackSettings]) -> Option<(Vec<usize>, f32)> {
    let (mut ring, mut sum_lu, mut step) = (vec![index], first.offset_lu, first);
    // The accepted relations have no ring, so the walk ends.
    while step.track != index {
        ring.push(step.track);
        step = tracks[step.track].relation?;
        sum_lu += step.offset_lu;
    }
    Some((ring, sum_lu))
}

fn quoted(tracks: &[usize], names: &[&str]) -> String {
    let names: Vec<&str> = tracks.iter().map(|&track| names[track]).collect();
    names.join("\", \"")
}
