//! The settings file: versioned TOML that the plugin and the command line share.
//!
//! This module turns bytes into settings and back. Reading and writing files is the caller's job.
//!
//! ```
//! use mixwright::settings::file::SettingsFile;
//!
//! let file = SettingsFile::parse(b"[[track]]\nname = 'vox'\noffset_db = 1.5")?;
//! let (tracks, problems) = file.tracks_for(&["01 Drums", "02 LeadVox"]);
//! assert_eq!(tracks[1].offset_db, 1.5);
//! assert!(problems.is_empty());
//! # Ok::<(), mixwright::settings::file::Problem>(())
//! ```

mod field;
mod keys;
mod matching;
mod read;
mod relations;
mod syntax;
mod text;
mod write;

pub use super::table::{FORMAT, OfflineSettings, TARGET_LUFS};
pub use matching::find_tracks;
#[doc(hidden)]
pub use matching::no_such_track;

use std::fmt;

use super::table::TrackRules;
use super::{MixSettings, TrackSettings};
use keys::{Keys, Values};

/// Something wrong in a settings file, with a way to put it right.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Problem {
    /// The line it is on, counted from 1.
    pub line: Option<usize>,
    /// What is wrong, and what to write instead.
    pub message: String,
}

impl Problem {
    fn new(line: impl Into<Option<usize>>, message: impl Into<String>) -> Self {
        Self {
            line: line.into(),
            message: message.into(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.message)
    }
}

/// The contents of a settings file. Whatever a file leaves out has its default.
#[derive(Clone, Debug, PartialEq)]
pub struct SettingsFile {
    /// The `[mix]` table. Its ambient track depends on names: see [`Self::ambient_track`].
    pub mix: MixSettings,
    /// The `[offline]` table.
    pub offline: OfflineSettings,
    entries: Vec<TrackEntry>,
    /// It decides what a key that is left out means, so a file keeps the format it was read in.
    format: u32,
}

impl Default for SettingsFile {
    fn default() -> Self {
        Self::new(MixSettings::default(), &[""; 0], &[])
    }
}

/// One `[[track]]` table. It keeps only the keys it was given, so that tables can be layered.
#[derive(Clone, Debug, PartialEq)]
struct TrackEntry {
    name: String,
    line: Option<usize>,
    values: Values,
}

impl SettingsFile {
    /// The file that holds these settings. `names` and `tracks` run in step.
    pub fn new(mix: MixSettings, names: &[impl AsRef<str>], tracks: &[TrackSettings]) -> Self {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let keys = Keys::new().track;
        let entry = |(index, (name, track)): (usize, (&&str, &TrackSettings))| {
            let settings = track.clamped(names.len());
            let rules = TrackRules {
                settings,
                relative_to: settings
                    .relation
                    .map_or("", |to| names[to.track])
                    .to_owned(),
                relative_lu: settings.relation.map_or(0.0, |to| to.offset_lu),
                ambient: mix.clamped().ambient_track == Some(index),
                line: None,
            };
            TrackEntry {
                name: (*name).to_owned(),
                line: None,
                values: write::worth_writing(&keys, &rules, FORMAT),
            }
        };
        Self {
            mix: MixSettings {
                ambient_track: None,
                ..mix.clamped()
            },
            offline: OfflineSettings {
                target_lufs: mix.preset.target_lufs(),
                ..OfflineSettings::default()
            },
            entries: names.iter().zip(tracks).enumerate().map(entry).collect(),
            format: FORMAT,
        }
    }

    /// Reads a file's bytes: UTF-8, or UTF-16 with a byte-order mark. Any line ends will do, and
    /// keys in any case.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        read::file(&text::decode(bytes)?, &Keys::new())
    }

    /// The file's text.
    pub fn to_toml(&self) -> String {
        write::file(self, &Keys::new())
    }

    /// The name in each `[[track]]` table, in the file's order.
    pub fn track_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// The first of the tracks with these names that is marked as the ambient microphone.
    pub fn ambient_track(&self, names: &[impl AsRef<str>]) -> Option<usize> {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let rules = matching::rules_for(self, &Keys::new().track, &names, &mut Vec::new());
        rules.iter().position(|rules| rules.ambient)
    }

    /// Settings for tracks with these names, and the rules that had to be ignored: those that name
    /// no track, and those that cannot be met.
    ///
    /// Names are matched by [`find_tracks`]. Where several tables reach one track, the later wins.
    pub fn tracks_for(&self, names: &[impl AsRef<str>]) -> (Vec<TrackSettings>, Vec<Problem>) {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let mut problems = Vec::new();
        let rules = matching::rules_for(self, &Keys::new().track, &names, &mut problems);
        let tracks = relations::resolve(&rules, &names, &mut problems);
        (tracks, problems)
    }
}
