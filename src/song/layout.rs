//! Lays the tracks' logs side by side, with the stretches that none has heard left out.

use std::collections::BTreeSet;

use crate::log::{Entry, MOST_FRAMES};
use crate::measure::FRAMES_PER_S;

/// A jump cuts short the frame at each of its ends. This many frames next to what was heard count as heard.
const MARGIN_FRAMES: i32 = 2;

pub type Heard = [(i32, Entry)];

/// The frames of the timeline that make up the song. It ends with its last sound.
pub fn places<'a>(logs: impl Iterator<Item = &'a Heard> + Clone) -> Vec<i32> {
    let last_sound = |log: &Heard| Some(log.iter().rfind(|(_, entry)| !entry.is_silent())?.0);
    let Some(last) = logs.clone().filter_map(last_sound).max() else {
        return Vec::new();
    };
    let mut places = BTreeSet::new();
    for run in logs.flat_map(|log| log.chunk_by(|a, b| a.0 + 1 == b.0)) {
        let (first, end) = (run[0].0, run[run.len() - 1].0.min(last));
        // Sections begin on whole seconds from the start, as they do in a file.
        let second = |frame: i32| frame - frame.rem_euclid(FRAMES_PER_S as i32);
        let start = if first == 0 {
            0
        } else {
            second(first - MARGIN_FRAMES)
        };
        places.extend(start..=end + MARGIN_FRAMES);
    }
    // Logs of different stretches can add up to more than any one holds.
    let surplus = places.len().saturating_sub(2 * MOST_FRAMES);
    places.into_iter().skip(surplus).collect()
}

/// What one track held at each of the `places`.
pub fn entries(log: &Heard, places: &[i32]) -> Vec<Option<Entry>> {
    let entry = |&place: &i32| {
        let at = log.partition_point(|(frame, _)| *frame < place);
        let around = log[at.saturating_sub(1)..].iter().take(2);
        let &(frame, entry) = around.min_by_key(|(frame, _)| frame.abs_diff(place))?;
        match frame.abs_diff(place) {
            0 => Some(entry),
            distance => (distance <= MARGIN_FRAMES as u32).then(|| entry.guess()),
        }
    };
    places.iter().map(entry).collect()
}

/// The first frame and the length of each unbroken stretch.
pub fn runs(frames: &[i32]) -> impl Iterator<Item = (i32, u32)> {
    let runs = frames.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| (run[0], run.len() as u32))
}
