//! Sorting and telling apart the names of files and tracks.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::Track;
use crate::numbering::numbered;

pub(super) fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

/// Sorts as people do: in any case, and with "Tom 2" before "Tom 10".
pub(super) fn natural_key(name: &str) -> String {
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        let text = String::from_iter(run);
        if run[0].is_ascii_digit() {
            format!("{text:0>20}")
        } else {
            text
        }
    })
    .collect()
}

/// Files that differ only in extension keep it in their names. Any other twins get a number.
pub(super) fn make_unique(tracks: &mut [Track]) {
    let mut files_by_name = HashMap::<_, HashSet<_>>::new();
    for track in tracks.iter() {
        files_by_name
            .entry(track.name.clone())
            .or_default()
            .insert(file_name(track.path()));
    }
    for track in tracks.iter_mut() {
        if files_by_name[&track.name].len() > 1 && track.name == track.file().stem() {
            track.name = file_name(track.path());
        }
    }
    let names = numbered(
        tracks.iter().map(|track| track.name.clone()).collect(),
        str::to_owned,
    );
    for (track, name) in tracks.iter_mut().zip(names) {
        track.name = name;
    }
}
