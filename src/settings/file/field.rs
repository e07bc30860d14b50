//! Checks a value from a file against the kind of its setting, and advises on a wrong one.

use std::ops::RangeInclusive;

use super::syntax::mend_number;
use crate::settings::{Description, Kind, Value};

/// Below this Jaro-Winkler similarity, a suggestion is more often a distraction than a help.
const SIMILAR: f64 = 0.75;

/// The value that `typed` gives to `setting`, or else what to write instead.
pub(super) fn check(setting: &Description, typed: &Value) -> Result<Value, String> {
    let value = match &setting.kind {
        _ if setting.unset_word.is_some_and(|word| is_word(typed, word)) => Ok(Value::Unset),
        Kind::Switch => switch(typed).map(Value::Switch),
        Kind::Whole(range) => whole(typed, range).map(Value::Whole),
        Kind::Number(range) => number(typed, range).map(Value::Number),
        Kind::Text => text(typed).map(|text| Value::Text(text.into())),
        Kind::Choice(words) => choice(typed, words).map(|word| Value::Text(word.into())),
    };
    value.map_err(|advice| match setting.unset_word {
        Some(word) => format!("{advice}, or \"{word}\""),
        None => advice,
    })
}

fn is_word(typed: &Value, word: &str) -> bool {
    matches!(typed, Value::Text(text) if fold(text) == fold(word))
}

fn switch(typed: &Value) -> Result<bool, String> {
    let any_of = |words: [&str; 3]| words.iter().any(|word| is_word(typed, word));
    match typed {
        Value::Switch(on) => Ok(*on),
        _ if any_of(["true", "on", "yes"]) => Ok(true),
        _ if any_of(["false", "off", "no"]) => Ok(false),
        _ => Err("write true or false".into()),
    }
}

fn number(typed: &Value, range: &RangeInclusive<f32>) -> Result<f32, String> {
    let wanted = format!("write a number from {} to {}", range.start(), range.end());
    let number = match typed {
        Value::Number(number) => *number,
        Value::Whole(number) => *number as f32,
        Value::Text(text) => text.trim().parse().map_err(|_| match mend_number(text) {
            Some((cause, fixed)) => format!("it {cause}; write {fixed}"),
            None => wanted.clone(),
        })?,
        Value::Switch(_) | Value::Unset => return Err(wanted),
    };
    if range.contains(&number) {
        Ok(number)
    } else {
        Err(format!("it is out of range; {wanted}"))
    }
}

pub(super) fn whole(typed: &Value, range: &RangeInclusive<f32>) -> Result<i64, String> {
    match number(typed, range)? {
        number if number.fract() == 0.0 => Ok(number as i64),
        number => Err(format!("write a whole number, such as {}", number.round())),
    }
}

pub(super) fn text(typed: &Value) -> Result<String, String> {
    match typed {
        Value::Text(text) => Ok(text.to_string()),
        other => Err(format!("write it in quotes, as \"{other}\"")),
    }
}

fn choice(typed: &Value, words: &[&'static str]) -> Result<&'static str, String> {
    if let Some(word) = words.iter().find(|word| is_word(typed, word)) {
        return Ok(word);
    }
    let all = format!("write one of \"{}\"", words.join("\", \""));
    Err(match nearest(&typed.to_string(), words) {
        Some(word) => format!("did you mean \"{word}\"? Otherwise {all}"),
        None => all,
    })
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
