//! From settings to text.

use super::SettingsFile;
use super::keys::{Keys, Values, defaults};
use crate::settings::{Setting, Table, Value, Written};

pub(super) fn file(file: &SettingsFile, keys: &Keys) -> String {
    let format = file.format;
    let mix = worth_writing(&keys.mix, &file.mix, format);
    let offline = worth_writing(&keys.offline, &file.offline, format);
    let mut text = format!(
        "# Mixwright settings. A key that is left out has its default.\nformat = {format}\n"
    );
    text += &format!("\n[mix]\n{}", lines(&keys.mix, &mix));
    text += &format!("\n[offline]\n{}", lines(&keys.offline, &offline));
    for entry in &file.entries {
        let name = Value::Text(entry.name.clone().into());
        text += &format!(
            "\n[[track]]\nname = {name}\n{}",
            lines(&keys.track, &entry.values)
        );
    }
    text
}

pub(super) fn worth_writing<S: Table>(keys: &[Setting<S>], settings: &S, format: u32) -> Values {
    let defaults = defaults(keys, format);
    let values = keys.iter().map(|key| key.get(settings)).enumerate();
    let is_wanted = |key: &Setting<S>, value: &Value| {
        key.file == Some(Written::Always) || *value != key.get(&defaults)
    };
    values
        .filter(|(at, value)| is_wanted(&keys[*at], value))
        .collect()
}

fn lines<S>(keys: &[Setting<S>], values: &Values) -> String {
    let line = |(at, value): &(usize, Value)| match (value, keys[*at].unset_word) {
        (Value::Unset, Some(word)) => format!("{} = \"{word}\"\n", keys[*at].key),
        _ => format!("{} = {value}\n", keys[*at].key),
    };
    values.iter().map(line).collect()
}
