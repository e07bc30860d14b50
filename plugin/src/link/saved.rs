//! What one instance saves besides its parameters. Each holds the mix's settings too, since any may be loaded alone.

use std::collections::BTreeMap;

use mixwright::link::SeatMemory;
use mixwright::settings::file::FORMAT;
use mixwright::settings::{Setting, Table, Value};
use serde::{Deserialize, Serialize};

/// Settings by the keys of the settings file.
type Entries = BTreeMap<String, serde_json::Value>;

/// These names are in users' projects: add fields, and neither rename nor remove any.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    pub format: u32,
    pub mix_id: Option<u64>,
    pub id: Option<u64>,
    pub changed_at: u64,
    pub was_explained: bool,
    pub mix: Entries,
    pub name: String,
    pub host_name: String,
    pub host_index: Option<i64>,
    pub track: Entries,
    /// The other track's ID, and the distance from it.
    pub relation: Option<(u64, f32)>,
    pub learned: serde_json::Value,
}

impl Saved {
    /// Gains in a form that we do not know could be a blast. Learning again is safe.
    pub fn memory(&self) -> SeatMemory {
        let memory = SeatMemory::deserialize(&self.learned).ok();
        memory.filter(|_| self.format <= FORMAT).unwrap_or_default()
    }

    /// The settings in `entries`. One that came after this format has the value that it had in effect until then.
    pub fn read<S: Table>(&self, entries: &Entries) -> S {
        let mut settings = S::default();
        for row in S::rows() {
            let saved = entries
                .get(row.key)
                .and_then(|it| Value::deserialize(it).ok());
            let earlier = row
                .before(self.format.max(FIRST_FORMAT))
                .map(|(_, value)| value.clone());
            if let Some(value) = saved.or(earlier) {
                row.set(&mut settings, &value);
            }
        }
        settings
    }
}

/// This plugin has no state of an earlier format.
const FIRST_FORMAT: u32 = 2;

pub fn entries<S: Table>(settings: &S) -> Entries {
    let entry = |row: Setting<S>| (row.key.to_owned(), serde_json::json!(row.get(settings)));
    S::rows().into_iter().map(entry).collect()
}
