//! The track sheet: each track's name and rules.

use std::sync::Mutex;

use mixwright::document::Edits;
use mixwright::{NameHints, TrackSettings, read_names};
use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};
use triple_buffer::{Input, Output, triple_buffer};

use super::{Rules, lock};
use crate::TRACKS;
use crate::params::{Hand, TrackParams};

/// Longer than any real name, and short enough that damaged state cannot stall the editor.
pub const MAX_NAME_CHARS: usize = 128;

/// Each track's name and rules. Names are read here, so the audio thread sees only their meaning.
pub struct TrackSheet(Mutex<Sheet>);

struct Sheet {
    rows: Vec<Row>,
    meanings: Vec<Meaning>,
    to_audio: Input<Vec<Meaning>>,
    /// Whether the user has changed it since anyone asked.
    is_edited: bool,
}

/// What a track's rules and name ask for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Meaning {
    rules: Rules,
    hints: NameHints,
    pub edits: Edits,
}

impl Meaning {
    /// The track's settings. The name comes last, since a role that the user chose overrules it.
    pub fn with(&self, params: &TrackParams) -> TrackSettings {
        let mut settings = params.over(&Hand::default(), self.rules.settings());
        self.hints.fill(&mut settings);
        settings
    }
}

/// One track, as it is saved.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Row {
    name: String,
    rules: Rules,
    #[serde(skip_serializing_if = "Edits::is_empty")]
    edits: Edits,
}

impl TrackSheet {
    pub(super) fn new() -> (Self, Output<Vec<Meaning>>) {
        let meanings = vec![Meaning::default(); TRACKS];
        let (to_audio, output) = triple_buffer(&meanings);
        let sheet = Sheet {
            rows: vec![Row::default(); TRACKS],
            is_edited: false,
            meanings,
            to_audio,
        };
        (Self(Mutex::new(sheet)), output)
    }

    /// The name that the user typed, which may be empty.
    pub fn name(&self, track: usize) -> String {
        lock(&self.0).rows[track].name.clone()
    }

    /// Names a track. The name gives the role while the role parameter is on auto.
    pub fn set_name(&self, track: usize, name: &str) {
        self.edit(|rows| rows[track].name = name.to_owned());
    }

    /// A track's rules.
    pub fn rules(&self, track: usize) -> Rules {
        lock(&self.0).rows[track].rules
    }

    /// Replaces a track's rules.
    pub fn set_rules(&self, track: usize, rules: Rules) {
        self.edit(|rows| rows[track].rules = rules);
    }

    /// A track's edits on the timeline.
    pub fn edits(&self, track: usize) -> Edits {
        lock(&self.0).rows[track].edits
    }

    /// Replaces a track's edits.
    pub fn set_edits(&self, track: usize, edits: Edits) {
        self.edit(|rows| rows[track].edits = edits);
    }

    /// Whether a name or a rule has been set since the last call.
    pub(crate) fn take_edited(&self) -> bool {
        std::mem::take(&mut lock(&self.0).is_edited)
    }

    pub(super) fn meaning(&self, track: usize) -> Meaning {
        lock(&self.0).meanings[track]
    }

    fn edit(&self, change: impl FnOnce(&mut Vec<Row>)) {
        let sheet = &mut *lock(&self.0);
        change(&mut sheet.rows);
        sheet.rows.resize_with(sheet.meanings.len(), Row::default);
        for row in &mut sheet.rows {
            row.name = row.name.chars().take(MAX_NAME_CHARS).collect();
        }
        sheet.meanings = interpret(&sheet.rows);
        sheet.to_audio.write(sheet.meanings.clone());
        sheet.is_edited = true;
    }
}

fn interpret(rows: &[Row]) -> Vec<Meaning> {
    let names: Vec<&str> = rows.iter().map(|row| row.name.as_str()).collect();
    let rows = rows.iter().zip(read_names(&names));
    rows.map(|(row, hints)| Meaning {
        rules: row.rules,
        hints,
        edits: row.edits,
    })
    .collect()
}

impl PersistentField<'_, Vec<Row>> for TrackSheet {
    fn set(&self, saved: Vec<Row>) {
        self.edit(|rows| *rows = saved);
        self.take_edited();
    }

    fn map<F: Fn(&Vec<Row>) -> R, R>(&self, read: F) -> R {
        read(&lock(&self.0).rows)
    }
}
