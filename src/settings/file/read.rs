//! From text to settings. Every refusal names its line and says what to write.

use toml::de::{DeTable, DeValue};

use super::field::{self, fold, nearest};
use super::keys::{Keys, Values, defaults, set};
use super::{FORMAT, Problem, SettingsFile, TrackEntry, syntax, text};
use crate::settings::{Setting, Value};

const TOP: &str = "the top of the file";
const MIX: &str = "[mix]";
const OFFLINE: &str = "[offline]";
const TRACK: &str = "[[track]]";

/// A key of the file, with its value and its line.
struct Item<'a> {
    text: &'a str,
    key: &'a str,
    value: &'a DeValue<'a>,
    line: usize,
}

pub(super) fn file(text: &str, keys: &Keys) -> Result<SettingsFile, Problem> {
    let document = DeTable::parse(text).map_err(|error| syntax::explain(text, &error))?;
    let items = items(text, document.get_ref());
    // The version comes first, since it is the real cause of whatever else a later format holds.
    let mut format = FORMAT;
    for item in items.iter().filter(|item| fold(item.key) == "format") {
        format = read_format(item)?;
    }
    let mut file = SettingsFile {
        mix: defaults(&keys.mix, format),
        offline: defaults(&keys.offline, format),
        entries: Vec::new(),
        format,
    };
    let mut offline = Values::new();
    for item in &items {
        match fold(item.key).as_str() {
            "format" => {}
            "mix" => {
                let values = values(&item.table(MIX)?, &keys.mix, MIX)?;
                set(&keys.mix, &values, &mut file.mix);
            }
            "offline" => offline.extend(values(&item.table(OFFLINE)?, &keys.offline, OFFLINE)?),
            "track" => file.entries.extend(tracks(item, keys)?),
            _ => return Err(unknown(item, TOP)),
        }
    }
    file.offline.target_lufs = file.mix.preset.target_lufs();
    set(&keys.offline, &offline, &mut file.offline);
    file.entries.sort_by_key(|entry| entry.line);
    Ok(file)
}

fn items<'a>(text: &'a str, table: &'a DeTable<'a>) -> Vec<Item<'a>> {
    let mut items: Vec<Item> = table
        .iter()
        .map(|(key, value)| Item {
            text,
            key: key.get_ref(),
            value: value.get_ref(),
            line: text::line_at(text.as_bytes(), key.span().start),
        })
        .collect();
    items.sort_by_key(|item| item.line);
    items
}

fn read_format(item: &Item) -> Result<u32, Problem> {
    let format = item.read(|value| field::whole(value, &(1.0..=u16::MAX.into())))? as u32;
    if format > FORMAT {
        return Err(item.problem(format!(
            "this is format {format}, and this version of Mixwright reads up to {FORMAT}; update Mixwright"
        )));
    }
    Ok(format)
}

fn tracks(item: &Item, keys: &Keys) -> Result<Vec<TrackEntry>, Problem> {
    let wrong = || {
        item.problem(format!(
            "start each track with `{TRACK}`, then `name = \"…\"`"
        ))
    };
    let tables = item.value.as_array().ok_or_else(wrong)?;
    let entries = tables.iter().map(|table| {
        let line = text::line_at(item.text.as_bytes(), table.span().start);
        let table = table.get_ref().as_table().ok_or_else(wrong)?;
        track(items(item.text, table), line, keys)
    });
    entries.collect()
}

fn track(mut items: Vec<Item>, line: usize, keys: &Keys) -> Result<TrackEntry, Problem> {
    let name = items.iter().position(|item| fold(item.key) == "name");
    let name = name.map(|index| items.remove(index));
    let values = values(&items, &keys.track, TRACK)?;
    let name = name.ok_or_else(|| Problem::new(line, "this track has no `name = \"…\"`"))?;
    Ok(TrackEntry {
        name: name.read(field::text)?,
        line: Some(name.line),
        values,
    })
}

fn values<S>(items: &[Item], keys: &[Setting<S>], place: &str) -> Result<Values, Problem> {
    let mut values = Values::new();
    for item in items {
        let at = keys.iter().position(|key| fold(key.key) == fold(item.key));
        let at = at.ok_or_else(|| unknown(item, place))?;
        if values.iter().any(|(earlier, _)| *earlier == at) {
            return Err(item.problem(format!("`{}` is set twice; remove one", keys[at].key)));
        }
        values.push((at, item.read(|value| field::check(&keys[at], value))?));
    }
    Ok(values)
}

/// Suggests the place where a key belongs, or else the key that was meant.
fn unknown(item: &Item, place: &str) -> Problem {
    let (key, keys) = (item.key, Keys::new());
    let names = |place: &str| names(place, &keys);
    let places = [TOP, MIX, OFFLINE, TRACK];
    let holds_key = |place: &&str| names(place).iter().any(|name| fold(name) == fold(key));
    let advice = match places.into_iter().find(holds_key) {
        Some(home) if home == place => format!("`{key}` is set twice; remove one"),
        Some(home) => format!("`{key}` does not belong in {place}; move it to {home}"),
        None => match nearest(key, &names(place)) {
            Some(name) => format!("unknown key `{key}`; did you mean `{name}`?"),
            None => format!(
                "unknown key `{key}`; {place} takes {}",
                names(place).join(", ")
            ),
        },
    };
    item.problem(advice)
}

fn names(place: &str, keys: &Keys) -> Vec<&'static str> {
    fn of<S>(keys: &[Setting<S>]) -> Vec<&'static str> {
        keys.iter().map(|key| key.key).collect()
    }
    match place {
        MIX => of(&keys.mix),
        OFFLINE => of(&keys.offline),
        TRACK => [vec!["name"], of(&keys.track)].concat(),
        _ => vec!["format", "mix", "offline", "track"],
    }
}

impl<'a> Item<'a> {
    fn problem(&self, message: String) -> Problem {
        Problem::new(self.line, message)
    }

    fn table(&self, heading: &str) -> Result<Vec<Item<'a>>, Problem> {
        let wrong = || self.problem(format!("write `{heading}` on a line of its own"));
        Ok(items(self.text, self.value.as_table().ok_or_else(wrong)?))
    }

    /// Passes the item's value to `read`, and places any advice that comes back.
    fn read<T>(&self, read: impl FnOnce(&Value) -> Result<T, String>) -> Result<T, Problem> {
        let key = self.key;
        let value = self
            .plain_value()
            .ok_or_else(|| self.problem(format!("`{key}` takes one number, word or switch")))?;
        read(&value).map_err(|advice| self.problem(format!("`{key}` cannot be {value}: {advice}")))
    }

    fn plain_value(&self) -> Option<Value> {
        Some(match self.value {
            DeValue::Boolean(on) => Value::Switch(*on),
            DeValue::String(text) => Value::Text(text.to_string().into()),
            DeValue::Float(number) => Value::Number(number.as_str().parse().ok()?),
            DeValue::Integer(number) => {
                Value::Whole(i64::from_str_radix(number.as_str(), number.radix()).ok()?)
            }
            _ => return None,
        })
    }
}
