//! The JSON that `--json` writes. Scripts depend on its field names.

use serde::Serialize;

/// Raised only when a field changes its meaning or goes. New fields may appear at any time.
const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Document<'a, Summary, Track> {
    format: u32,
    #[serde(flatten)]
    summary: &'a Summary,
    warnings: &'a [String],
    tracks: &'a [Track],
}

/// A document with the fields that every command gives, and those of `summary` beside them.
pub fn document(
    summary: &impl Serialize,
    warnings: &[String],
    tracks: &[impl Serialize],
) -> serde_json::Result<String> {
    let document = Document {
        format: FORMAT,
        summary,
        warnings,
        tracks,
    };
    Ok(serde_json::to_string_pretty(&document)? + "\n")
}

/// A measurement to three decimal places, without the noise of binary fractions.
pub fn rounded(value: impl Into<f64>) -> f64 {
    (value.into() * 1e3).round() / 1e3 + 0.0
}
