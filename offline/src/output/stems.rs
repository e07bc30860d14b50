//! File names for stems.

use std::path::{Path, PathBuf};

use crate::numbering::numbered;

/// Leaves room for a number and the extension in the usual limit of 255.
const MAX_NAME_BYTES: usize = 240;

/// A `<name>.wav` directly inside `folder` for each track's name, whatever the names hold.
///
/// What the system forbids in a name becomes `_`. The paths differ from each other even where case
/// does not count.
pub fn stem_paths<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> Vec<PathBuf> {
    let names = numbered(
        names.into_iter().map(safe_name).collect(),
        str::to_lowercase,
    );
    names
        .into_iter()
        .map(|name| folder.join(format!("{name}.wav")))
        .collect()
}

fn safe_name(name: &str) -> String {
    let is_forbidden =
        |c: char| c.is_control() || "/\\".contains(c) || (cfg!(windows) && "<>:\"|?*".contains(c));
    let name = name[..name.floor_char_boundary(MAX_NAME_BYTES)].replace(is_forbidden, "_");
    // A leading dot would hide the stem.
    if name.is_empty() || name.starts_with('.') || (cfg!(windows) && is_device(&name)) {
        return format!("_{name}");
    }
    name
}

/// Windows sends `CON.wav` to the console.
fn is_device(name: &str) -> bool {
    let word = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_ascii_uppercase();
    matches!(
        word.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    )
}
