//! Placing tracks by a list of files.

use std::collections::HashMap;

use super::time_stamps::start_at;
use crate::input::error::Fault;
use crate::input::names::file_name;
use crate::input::{InputError, Recording, list};
use crate::remarks::some_of;

/// Returns whether any list gave an offset for a track.
pub(super) fn place(recording: &mut Recording) -> Result<bool, InputError> {
    let real = |path: &std::path::Path| path.canonicalize().ok();
    let files = Vec::from_iter(recording.tracks.iter().map(|track| real(track.path())));
    let mut starts_s = HashMap::new();
    for path in &recording.lists {
        let (entries, mut missing) = (list::read(path)?, Vec::new());
        let mut has_offsets = false;
        for entry in &entries {
            let Some(file) = real(&entry.path) else {
                missing.push(file_name(&entry.path));
                continue;
            };
            if !files.iter().flatten().any(|it| *it == file) {
                continue;
            }
            has_offsets |= entry.offset_s != 0.0;
            if *starts_s.entry(file).or_insert(entry.offset_s) != entry.offset_s {
                let name = file_name(&entry.path);
                let cause = format!("{name} is listed with two different offsets");
                return Err(Fault::Invalid(cause).at(path));
            }
        }
        let list = file_name(path);
        if has_offsets {
            (recording.notes).push(format!("placed the tracks at the offsets in {list}"));
        }
        if !missing.is_empty() {
            let names = some_of(&missing);
            (recording.warnings).push(format!("{list} lists files that are not there: {names}"));
        }
    }
    if starts_s.values().all(|&start_s| start_s == 0.0) {
        return Ok(false);
    }
    let earliest_s = starts_s.values().copied().fold(0.0, f64::min);
    for (track, file) in recording.tracks.iter_mut().zip(files) {
        let start_s = file.and_then(|file| starts_s.get(&file).copied());
        start_at(track, start_s.unwrap_or(0.0) - earliest_s, "offset")?;
    }
    Ok(true)
}
