//! Parsers for the values of flags. Each refusal says what to type.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// A number in `range`.
pub fn number(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| match text.trim().replace('−', "-").parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        Err(_) if text.contains(',') => Err(format!("write {}", text.replace(',', "."))),
        _ => Err(format!(
            "write a number from {} to {}",
            range.start(),
            range.end()
        )),
    }
}

/// One of some words, each of which stands for a value.
pub fn choice<T: Copy + Send + Sync + 'static>(
    options: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(options.iter().map(|(word, _)| word)).try_map(|typed| {
        let chosen = options
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(&typed));
        chosen.map(|(_, value)| *value).ok_or("unknown word")
    })
}

/// `NAME=VALUE`, where the name may hold `=` itself.
pub fn named<T>(
    value: impl Fn(&str) -> Result<T, String> + Clone,
) -> impl Fn(&str) -> Result<(String, T), String> + Clone {
    move |text| {
        let parts = text.rsplit_once('=');
        let (name, text) = parts.ok_or("write the track's name, then `=`, then the value")?;
        Ok((name.to_owned(), value(text)?))
    }
}

/// A sample rate that the engine can run at, in hertz or in kilohertz.
pub fn sample_rate(text: &str) -> Result<u32, String> {
    let rates_hz = mixwright::SAMPLE_RATES_HZ;
    let rates_khz = rates_hz.start() / 1e3..=rates_hz.end() / 1e3;
    let from_khz = number(rates_khz)(text.trim_end_matches(['k', 'K'])).map(|khz| khz * 1e3);
    let rate_hz = from_khz.or_else(|_| number(rates_hz)(text))?;
    Ok(rate_hz.round() as u32)
}
