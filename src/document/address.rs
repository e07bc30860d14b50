//! Names any setting of a document, by way of the table of settings.

use std::sync::LazyLock;

use super::{Document, MasterSettings};
use crate::settings::file::OfflineSettings;
use crate::settings::{
    Description, Kind, Loaded, MixSettings, Setting, SettingType, Table, TrackSettings, Value,
};

const TARGET_KEY: &str = "target_lufs";

static MIX_ROWS: LazyLock<Vec<Setting<MixSettings>>> = LazyLock::new(MixSettings::rows);
static TRACK_ROWS: LazyLock<Vec<Setting<TrackSettings>>> = LazyLock::new(TrackSettings::rows);
/// The master does in a host what the command does to a finished mix, so it has the command's rows.
static MASTER_ROWS: LazyLock<Vec<Setting<OfflineSettings>>> = LazyLock::new(|| {
    let mut rows = OfflineSettings::rows();
    rows.retain(|row| [TARGET_KEY, "reference_amount"].contains(&row.key));
    rows
});

/// What a setting belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The mix as a whole.
    Mix,
    /// The master.
    Master,
    /// The track with this ID.
    Track(u64),
}

impl Part {
    /// Each of its settings, in the table's order.
    pub fn addresses(self) -> impl Iterator<Item = Address> {
        let count = match self {
            Self::Mix => MIX_ROWS.len(),
            Self::Master => MASTER_ROWS.len(),
            Self::Track(_) => TRACK_ROWS.len(),
        };
        (0..count).map(move |row| Address { part: self, row })
    }

    /// The setting that has this key in the settings file.
    pub fn find(self, key: &str) -> Option<Address> {
        self.addresses().find(|address| address.row().key == key)
    }
}

/// One setting of one part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    part: Part,
    row: usize,
}

impl Address {
    /// What it belongs to.
    pub fn part(self) -> Part {
        self.part
    }

    /// All that the table knows of it.
    pub fn row(self) -> &'static Description {
        match self.part {
            Part::Mix => &MIX_ROWS[self.row],
            Part::Master => &MASTER_ROWS[self.row],
            Part::Track(_) => &TRACK_ROWS[self.row],
        }
    }

    /// Whether it runs the show, as Mode, Compare, Bypass and feedback-safe do. A surprise there could
    /// spoil a take or howl, so undo and snapshots leave these alone.
    pub fn is_operational(self) -> bool {
        self.row().loaded != Loaded::Always || self.row().key == "monitor"
    }

    /// `value` inside the setting's range, if it is a value that the setting can have.
    pub(super) fn admit(self, value: &Value) -> Option<Value> {
        let row = self.row();
        let can_be_unset = row.unset_word.is_some() || row.key == TARGET_KEY;
        let is_fit = match (&row.kind, value) {
            (_, Value::Unset) => can_be_unset,
            (Kind::Number(range), _) => {
                let number = f32::from_value(value).filter(|number| !number.is_nan())?;
                return Some(Value::Number(number.clamp(*range.start(), *range.end())));
            }
            (Kind::Whole(range), Value::Whole(number)) => range.contains(&(*number as f32)),
            (Kind::Choice(words), Value::Text(word)) => words.contains(&&**word),
            (Kind::Switch, Value::Switch(_)) | (Kind::Text, Value::Text(_)) => true,
            _ => false,
        };
        is_fit.then(|| value.clone())
    }
}

impl Document {
    /// The value of a setting, unless its track has gone.
    pub fn get(&self, address: Address) -> Option<Value> {
        Some(match address.part {
            Part::Mix => MIX_ROWS[address.row].get(&self.mix),
            Part::Master => self.master.get(address.row().key),
            Part::Track(id) => TRACK_ROWS[address.row].get(&self.track(id)?.settings),
        })
    }

    /// Returns `None` if the setting's track has gone.
    pub(super) fn set(&mut self, address: Address, value: &Value) -> Option<()> {
        match address.part {
            Part::Mix => MIX_ROWS[address.row].set(&mut self.mix, value),
            Part::Master => self.master.set(address.row().key, value),
            Part::Track(id) => {
                TRACK_ROWS[address.row].set(&mut self.track_mut(id)?.settings, value)
            }
        }
        Some(())
    }
}

impl MasterSettings {
    fn get(&self, key: &str) -> Value {
        match key {
            TARGET_KEY => self.target_lufs.to_value(),
            _ => self.reference_amount.to_value(),
        }
    }

    fn set(&mut self, key: &str, value: &Value) {
        match (key, f32::from_value(value)) {
            (TARGET_KEY, lufs) => self.target_lufs = lufs,
            (_, amount) => self.reference_amount = amount.unwrap_or(self.reference_amount),
        }
    }
}
