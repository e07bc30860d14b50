//! Advice for a line that is not TOML: the parser says what it expected, and this says what to type.

use super::{Problem, text};

const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];
const DASHES: [char; 2] = ['−', '–'];

/// Describes the parser's `error` in `text`.
pub(super) fn explain(text: &str, error: &toml::de::Error) -> Problem {
    let Some(span) = error.span() else {
        return Problem::new(None, error.message());
    };
    let number = text::line_at(text.as_bytes(), span.start);
    let line = text.lines().nth(number - 1).unwrap_or_default().trim();
    let message = if error.message().contains("duplicate") {
        repeated(line)
    } else {
        advice(line).unwrap_or_else(|| format!("cannot read `{}`: {}", cut(line), error.message()))
    };
    Problem::new(number, message)
}

fn repeated(line: &str) -> String {
    match line.split_once('=') {
        Some((key, _)) => format!("`{}` is set twice; remove one", key.trim()),
        None => format!("`{line}` appears twice; each track starts with `[[track]]`"),
    }
}

fn advice(line: &str) -> Option<String> {
    let (key, value) = line.split_once(['=', ':'])?;
    let key = key.trim();
    let value = value.split(" #").next()?.trim();
    let (cause, fixed) = match mend_value(value) {
        Some(mended) => mended,
        None if !line.contains('=') => ("a key is followed by `=`".into(), value.to_owned()),
        None if key.contains(' ') => ("a key has no spaces".into(), value.to_owned()),
        None => return None,
    };
    let key = key.replace(' ', "_");
    Some(format!("{cause}; write `{} = {}`", cut(&key), cut(&fixed)))
}

/// What is wrong with `value`, and what was probably meant.
fn mend_value(value: &str) -> Option<(String, String)> {
    let lower = value.to_lowercase();
    let mended = if value.is_empty() {
        ("the value is missing".into(), "VALUE".into())
    } else if value.starts_with(CURLY_QUOTES) {
        let fixed = format!("\"{}\"", value.trim_matches(CURLY_QUOTES));
        ("quotes must be straight".into(), fixed)
    } else if value.starts_with(['"', '\'', '[', '{']) || toml::de::DeValue::parse(value).is_ok() {
        return None;
    } else if let Some((cause, number)) = mend_number(value) {
        (format!("`{value}` {cause}"), number)
    } else if matches!(&*lower, "true" | "yes" | "on" | "false" | "no") {
        let fixed = matches!(&*lower, "true" | "yes" | "on").to_string();
        ("a switch is `true` or `false`".into(), fixed)
    } else {
        ("text needs quotes".into(), format!("\"{value}\""))
    };
    Some(mended)
}

/// What keeps `value` from being a number, and the number that was probably meant.
pub(super) fn mend_number(value: &str) -> Option<(&'static str, String)> {
    let digits = value.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
    let plain = digits.replace(',', ".").replace(DASHES, "-");
    let number: f32 = plain.trim_end_matches([';', '.']).trim().parse().ok()?;
    let cause = if digits.trim_end_matches(',').contains(',') {
        "has a decimal comma"
    } else if digits.contains(DASHES) {
        "has a dash in place of a minus sign"
    } else if digits.len() < value.len() {
        "has a unit, which the key already gives"
    } else {
        "is not written as TOML writes numbers"
    };
    Some((cause, number.to_string()))
}

/// The start of `text`: a file that holds no settings at all may have very long lines.
fn cut(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
