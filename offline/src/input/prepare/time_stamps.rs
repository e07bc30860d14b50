//! Placing tracks by their BWF time stamps.

use crate::input::error::Fault;
use crate::input::{DAY_S, InputError, MAX_HOURS, Recording, Track};
use crate::remarks::some_of;

/// Stamps this close differ only by rounding.
const SAME_S: f64 = 0.001;
/// A stamp of zero is the start of a session if another is within this, and otherwise means "not set".
const SESSION_START_S: f64 = 1800.0;

pub(super) fn place(recording: &mut Recording) -> Result<(), InputError> {
    let starts = starts_s(&recording.tracks);
    let mut unstamped = Vec::new();
    for (track, start_s) in recording.tracks.iter_mut().zip(starts) {
        let Some(start_s) = start_s else {
            unstamped.push(track.name.clone());
            continue;
        };
        start_at(track, start_s, "time stamp")?;
    }
    if !unstamped.is_empty() {
        recording.warnings.push(format!(
            "no time stamp, so placed at the start: {}",
            some_of(&unstamped)
        ));
    }
    Ok(())
}

/// `authority` is what gave the start, for the refusal of one that is too late.
pub(super) fn start_at(track: &mut Track, start_s: f64, authority: &str) -> Result<(), InputError> {
    let rate = f64::from(track.sample_rate_hz());
    let end_hours = (start_s + track.frames() as f64 / rate) / 3600.0;
    if end_hours > MAX_HOURS as f64 {
        let cause = format!(
            "by its {authority} it ends after {end_hours:.1} hours, and the limit is {MAX_HOURS}"
        );
        return Err(Fault::Invalid(cause).at(track.path()));
    }
    track.start_frames = (start_s * rate).round() as u64;
    Ok(())
}

pub(super) fn warn_if_they_differ(recording: &mut Recording) {
    let latest_s = starts_s(&recording.tracks)
        .into_iter()
        .flatten()
        .fold(0.0, f64::max);
    if latest_s > SAME_S {
        recording.warnings.push(format!(
            "the files' BWF time stamps differ by up to {latest_s:.3} s, but all were started together; \
             use --time-stamps to place each at its own time"
        ));
    }
}

/// Each track's start, counted from the earliest.
fn starts_s(tracks: &[Track]) -> Vec<Option<f64>> {
    let stamp_s = |track: &Track| {
        Some(track.file().tags.time_stamp_frames? as f64 / f64::from(track.sample_rate_hz()))
    };
    let mut stamps: Vec<Option<f64>> = tracks.iter().map(stamp_s).collect();
    let earliest_set = stamps
        .iter()
        .flatten()
        .copied()
        .filter(|&stamp| stamp > 0.0)
        .reduce(f64::min);
    if earliest_set.is_some_and(|stamp| stamp > SESSION_START_S) {
        stamps
            .iter_mut()
            .for_each(|stamp| *stamp = stamp.filter(|&stamp| stamp > 0.0));
    }
    // A recorder's clock starts again at midnight, and shows do not stop for it.
    let latest = stamps.iter().flatten().copied().fold(0.0, f64::max);
    for stamp in stamps
        .iter_mut()
        .flatten()
        .filter(|stamp| latest < DAY_S && latest - **stamp > DAY_S / 2.0)
    {
        *stamp += DAY_S;
    }
    let earliest = stamps
        .iter()
        .flatten()
        .copied()
        .fold(f64::INFINITY, f64::min);
    stamps
        .into_iter()
        .map(|stamp| Some(stamp? - earliest))
        .collect()
}
