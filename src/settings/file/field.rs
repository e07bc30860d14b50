//! The kinds of value that a key can take, each with its checks and its advice.

use std::fmt;
use std::ops::RangeInclusive;

use super::syntax::mend_number;

/// Below this Jaro-Winkler similarity, a suggestion is more often a distraction than a help.
const SIMILAR: f64 = 0.75;

/// A value as a file holds it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Switch(bool),
    Number(f32),
    Whole(i64),
    Text(String),
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Switch(on) => write!(formatter, "{on}"),
            Self::Number(number) => write!(formatter, "{number:?}"),
            Self::Whole(number) => write!(formatter, "{number}"),
            Self::Text(text) => write!(formatter, "{}", toml::Value::from(text.as_str())),
        }
    }
}

impl Value {
    fn is_word(&self, word: &str) -> bool {
        matches!(self, Self::Text(text) if fold(text) == fold(word))
    }
}

/// A setting, seen as a value in a file.
pub(super) trait Field {
    fn get(&self) -> Value;
    /// On failure, says what to write instead.
    fn set(&mut self, value: &Value) -> Result<(), String>;
}

/// A kind of value, which converts to and from settings of type `T`.
pub(super) trait Kind<T> {
    fn write(&self, setting: &T) -> Value;
    fn read(&self, value: &Value) -> Result<T, String>;
}

impl<T, K: Kind<T>> Field for (&mut T, K) {
    fn get(&self) -> Value {
        self.1.write(self.0)
    }

    fn set(&mut self, value: &Value) -> Result<(), String> {
        self.1.read(value).map(|setting| *self.0 = setting)
    }
}

/// `true` or `false`.
pub(super) struct Switch;

impl Kind<bool> for Switch {
    fn write(&self, on: &bool) -> Value {
        Value::Switch(*on)
    }

    fn read(&self, value: &Value) -> Result<bool, String> {
        let any_of = |words: [&str; 3]| words.iter().any(|word| value.is_word(word));
        match value {
            Value::Switch(on) => Ok(*on),
            _ if any_of(["true", "on", "yes"]) => Ok(true),
            _ if any_of(["false", "off", "no"]) => Ok(false),
            _ => Err("write true or false".into()),
        }
    }
}

/// A number in a range.
pub(super) struct Number(pub RangeInclusive<f32>);

impl Kind<f32> for Number {
    fn write(&self, number: &f32) -> Value {
        Value::Number(*number)
    }

    fn read(&self, value: &Value) -> Result<f32, String> {
        let wanted = format!("write a number from {} to {}", self.0.start(), self.0.end());
        let number = match value {
            Value::Number(number) => *number,
            Value::Whole(number) => *number as f32,
            Value::Text(text) => text.trim().parse().map_err(|_| match mend_number(text) {
                Some((cause, fixed)) => format!("it {cause}; write {fixed}"),
                None => wanted.clone(),
            })?,
            Value::Switch(_) => return Err(wanted),
        };
        if self.0.contains(&number) {
            Ok(number)
        } else {
            Err(format!("it is out of range; {wanted}"))
        }
    }
}

/// A whole number in a range.
pub(super) struct Whole<T>(pub RangeInclusive<T>);

impl<T: Copy + Into<i64> + Into<f32> + TryFrom<i64>> Kind<T> for Whole<T> {
    fn write(&self, number: &T) -> Value {
        Value::Whole((*number).into())
    }

    fn read(&self, value: &Value) -> Result<T, String> {
        let number = Number((*self.0.start()).into()..=(*self.0.end()).into()).read(value)?;
        T::try_from(number as i64)
            .ok()
            .filter(|_| number.fract() == 0.0)
            .ok_or_else(|| format!("write a whole number, such as {}", number.round()))
    }
}

/// Any text, such as a track's name.
pub(super) struct Text;

impl Kind<String> for Text {
    fn write(&self, text: &String) -> Value {
        Value::Text(text.clone())
    }

    fn read(&self, value: &Value) -> Result<String, String> {
        match value {
            Value::Text(text) => Ok(text.clone()),
            other => Err(format!("write it in quotes, as \"{other}\"")),
        }
    }
}

/// One of a list of words.
pub(super) struct Choice<T>(pub Vec<(&'static str, T)>);

impl<T: Copy + PartialEq> Kind<T> for Choice<T> {
    fn write(&self, setting: &T) -> Value {
        let chosen = self.0.iter().find(|(_, option)| option == setting);
        Value::Text(chosen.map_or("", |(word, _)| word).to_owned())
    }

    fn read(&self, value: &Value) -> Result<T, String> {
        if let Some((_, option)) = self.0.iter().find(|(word, _)| value.is_word(word)) {
            return Ok(*option);
        }
        let words: Vec<&str> = self.0.iter().map(|(word, _)| *word).collect();
        let all = format!("write one of \"{}\"", words.join("\", \""));
        Err(match nearest(&value.to_string(), &words) {
            Some(word) => format!("did you mean \"{word}\"? Otherwise {all}"),
            None => all,
        })
    }
}

/// Another kind, or a word such as "auto" for none.
pub(super) struct Or<K>(pub K, pub &'static str);

impl<T, K: Kind<T>> Kind<Option<T>> for Or<K> {
    fn write(&self, setting: &Option<T>) -> Value {
        match setting {
            Some(setting) => self.0.write(setting),
            None => Value::Text(self.1.to_owned()),
        }
    }

    fn read(&self, value: &Value) -> Result<Option<T>, String> {
        if value.is_word(self.1) {
            return Ok(None);
        }
        let setting = self.0.read(value);
        setting
            .map(Some)
            .map_err(|advice| format!("{advice}, or \"{}\"", self.1))
    }
}

/// A key or a word without its case and separators: `Lead-Boost-dB` is `lead_boost_db`.
pub(super) fn fold(word: &str) -> String {
    let kept = word.chars().filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// The word that `typed` was most likely meant to be.
pub(super) fn nearest<'a>(typed: &str, words: &[&'a str]) -> Option<&'a str> {
    let typed = fold(typed);
    let scored = words
        .iter()
        .map(|word| (strsim::jaro_winkler(&typed, &fold(word)), *word));
    scored
        .filter(|(similarity, _)| *similarity >= SIMILAR)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, word)| word)
}
