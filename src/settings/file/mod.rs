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

pub use matching::find_tracks;
#[doc(hidden)]
pub use matching::no_such_track;

use std::fmt;
use std::ops::RangeInclusive;

use crate::{MixSettings, TrackSettings};
use field::Value;
use keys::TrackRules;

/// The version of the format that is written. Every earlier version is read.
pub const FORMAT: u32 = 1;
/// The range of [`OfflineSettings::target_lufs`].
pub const TARGET_LUFS: RangeInclusive<f32> = -60.0..=-5.0;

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

/// Settings that apply only to whole recordings. The plugin has no use for them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OfflineSettings {
    /// Mix in one causal pass, as the plugin does.
    pub live: bool,
    /// The loudness of a two-pass mix.
    pub target_lufs: f32,
    /// Part of the name of a track that the others make room for, or empty for none.
    pub unmask: String,
    /// The file of a headphone's response, or empty for none.
    pub headphone: String,
    /// By hearing: judge the balance with the mix's peak this far under full scale, and not at the
    /// target.
    pub headroom_db: Option<f32>,
    /// By hearing: whether the gains follow the song. `None` leaves it to the preset.
    pub rides: Option<bool>,
    /// By hearing: a track is ridden where it is louder than this share of its own mean.
    pub ride_active_share: Option<f32>,
    /// By hearing: long segments are cut into windows of at least this length.
    pub ride_window_s: Option<f32>,
    /// By hearing: how far a ride may stray from the fixed gain.
    pub ride_range_db: Option<f32>,
}

impl Default for OfflineSettings {
    fn default() -> Self {
        Self {
            live: false,
            target_lufs: -14.0,
            unmask: String::new(),
            headphone: String::new(),
            headroom_db: None,
            rides: None,
            ride_active_share: None,
            ride_window_s: None,
            ride_range_db: None,
        }
    }
}

/// The contents of a settings file. Whatever a file leaves out has its default.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SettingsFile {
    /// The `[mix]` table. Its ambient track depends on names: see [`Self::ambient_track`].
    pub mix: MixSettings,
    /// The `[offline]` table.
    pub offline: OfflineSettings,
    entries: Vec<TrackEntry>,
}

/// One `[[track]]` table. It keeps only the keys it was given, so that tables can be layered.
#[derive(Clone, Debug, PartialEq)]
struct TrackEntry {
    name: String,
    line: Option<usize>,
    values: Vec<(&'static str, Value)>,
}

impl SettingsFile {
    /// The file that holds these settings. `names` and `tracks` run in step.
    pub fn new(mix: MixSettings, names: &[impl AsRef<str>], tracks: &[TrackSettings]) -> Self {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let entry = |(index, (name, track)): (usize, (&&str, &TrackSettings))| {
            let mut rules = TrackRules::new(track.clamped(names.len()), &names);
            rules.ambient = mix.clamped().ambient_track == Some(index);
            TrackEntry {
                name: (*name).to_owned(),
                line: None,
                values: write::track_values(rules),
            }
        };
        Self {
            mix: MixSettings {
                ambient_track: None,
                ..mix.clamped()
            },
            offline: OfflineSettings::default(),
            entries: names.iter().zip(tracks).enumerate().map(entry).collect(),
        }
    }

    /// Reads a file's bytes: UTF-8, UTF-16 or UTF-32, with any line ends and keys in any case.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        read::file(&text::decode(bytes)?)
    }

    /// The file's text.
    pub fn to_toml(&self) -> String {
        write::file(self)
    }

    /// The name in each `[[track]]` table, in the file's order.
    pub fn track_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// The first of the tracks with these names that is marked as the ambient microphone.
    pub fn ambient_track(&self, names: &[impl AsRef<str>]) -> Option<usize> {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let rules = matching::rules_for(&self.entries, &names, &mut Vec::new());
        rules.iter().position(|rules| rules.ambient)
    }

    /// Settings for tracks with these names, and the rules that had to be ignored: those that name
    /// no track, and those that cannot be met.
    ///
    /// Names are matched by [`find_tracks`]. Where several tables reach one track, the later wins.
    pub fn tracks_for(&self, names: &[impl AsRef<str>]) -> (Vec<TrackSettings>, Vec<Problem>) {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let mut problems = Vec::new();
        let rules = matching::rules_for(&self.entries, &names, &mut problems);
        let tracks = relations::resolve(&rules, &names, &mut problems);
        (tracks, problems)
    }
}
