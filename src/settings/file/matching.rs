//! Which tracks a name means.

use unicode_normalization::UnicodeNormalization;

use super::field::nearest;
use super::keys::{defaults, set};
use super::{Problem, SettingsFile, TrackEntry};
use crate::settings::Setting;
use crate::settings::table::TrackRules;

/// The tracks that `name` means, in any case: those called exactly that, or, if there are none,
/// those whose names contain it.
pub fn find_tracks(name: &str, names: &[impl AsRef<str>]) -> Vec<usize> {
    let wanted = comparable(name);
    let names: Vec<String> = names.iter().map(|name| comparable(name.as_ref())).collect();
    let all = 0..names.len();
    let exact: Vec<usize> = all.clone().filter(|&i| names[i] == wanted).collect();
    if exact.is_empty() && !wanted.is_empty() {
        all.filter(|&i| names[i].contains(&wanted)).collect()
    } else {
        exact
    }
}

/// Says that `name` matches none of `names`, and lists them.
pub fn no_such_track(name: &str, names: &[impl AsRef<str>]) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    let hint = nearest(name, &names).map_or(String::new(), |near| format!(" (\"{near}\"?)"));
    let list = names.join("\", \"");
    format!("\"{name}\" matches no track{hint}; the tracks are \"{list}\"")
}

/// macOS stores the accent of a file's name apart from its letter, and keyboards type them as one.
fn comparable(name: &str) -> String {
    name.trim().to_lowercase().nfkc().collect()
}

/// Layers every entry onto the tracks that it names.
pub(super) fn rules_for(
    file: &SettingsFile,
    keys: &[Setting<TrackRules>],
    names: &[&str],
    problems: &mut Vec<Problem>,
) -> Vec<TrackRules> {
    let mut rules = vec![defaults(keys, file.format); names.len()];
    for (index, entry) in file.entries.iter().enumerate() {
        let tracks = tracks_of(&file.entries, index, names);
        if tracks.is_empty() {
            let message = format!("rule ignored: {}", no_such_track(&entry.name, names));
            problems.push(Problem::new(entry.line, message));
        }
        for track in tracks {
            rules[track].line = entry.line;
            set(keys, &entry.values, &mut rules[track]);
        }
    }
    rules
}

/// Several tracks of one name, saved as that many entries, get one entry each.
fn tracks_of(entries: &[TrackEntry], index: usize, names: &[&str]) -> Vec<usize> {
    let name = &entries[index].name;
    let tracks = find_tracks(name, names);
    let same = |other: &str| comparable(other) == comparable(name);
    let namesakes = |entries: &[TrackEntry]| entries.iter().filter(|e| same(&e.name)).count();
    if tracks.len() > 1 && same(names[tracks[0]]) && namesakes(entries) == tracks.len() {
        vec![tracks[namesakes(&entries[..index])]]
    } else {
        tracks
    }
}
