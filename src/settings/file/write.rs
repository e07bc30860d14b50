//! From settings to text.

use super::field::Value;
use super::keys::{self, Key, TrackRules};
use super::{FORMAT, OfflineSettings, SettingsFile};
use crate::MixSettings;

type Values = Vec<(&'static str, Value)>;

pub(super) fn file(file: &SettingsFile) -> String {
    let mix = worth_writing(
        keys::mix(&mut file.mix.clone()),
        keys::mix(&mut MixSettings::default()),
    );
    let offline = worth_writing(
        keys::offline(&mut file.offline.clone()),
        keys::offline(&mut OfflineSettings::default()),
    );
    let mut text = format!(
        "# Mixwright settings. A key that is left out has its default.\nformat = {FORMAT}\n"
    );
    text += &format!("\n[mix]\n{}", lines(&mix));
    text += &format!("\n[offline]\n{}", lines(&offline));
    for entry in &file.entries {
        let name = Value::Text(entry.name.clone());
        text += &format!("\n[[track]]\nname = {name}\n{}", lines(&entry.values));
    }
    text
}

pub(super) fn track_values(mut rules: TrackRules) -> Values {
    worth_writing(
        keys::track(&mut rules),
        keys::track(&mut TrackRules::default()),
    )
}

fn worth_writing(keys: Vec<Key>, defaults: Vec<Key>) -> Values {
    keys.iter()
        .zip(&defaults)
        .filter(|(key, default)| key.shown || key.field.get() != default.field.get())
        .map(|(key, _)| (key.name, key.field.get()))
        .collect()
}

fn lines(values: &Values) -> String {
    let line = |(key, value): &(&str, Value)| format!("{key} = {value}\n");
    values.iter().map(line).collect()
}
