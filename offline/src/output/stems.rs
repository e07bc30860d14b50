//! File names for stems, and knowing stems that carry no mark.

use std::path::{Path, PathBuf};

use mixwright::Channels;

use crate::input::{Content, InputError, Track};
use crate::numbering::numbered;

/// Leaves room for a number and the extension in the usual limit of 255.
const MAX_NAME_BYTES: usize = 240;
/// More than the dither of a 16-bit mix, at −80 dBFS.
const SUM_TOLERANCE: f32 = 1e-4;
const BLOCK_FRAMES: usize = 4096;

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

/// Whether `mix` is a mix of ours, and the files at `stems` add up to it sample by sample.
pub(super) fn add_up_to(stems: &[PathBuf], mix: &Path) -> bool {
    Content::of(mix) == Content::Own && is_sum(stems, mix).unwrap_or(false)
}

fn is_sum(stems: &[PathBuf], mix: &Path) -> Result<bool, InputError> {
    let mix = Track::from_file(mix)?;
    let shape = |track: &Track| (track.channels(), track.sample_rate_hz(), track.frames());
    let mut readers = Vec::new();
    for path in stems.iter().filter(|path| path.exists()) {
        let stem = Track::from_file(path)?;
        if shape(&stem) != shape(&mix) || stem.channels() != Channels::Stereo {
            return Ok(false);
        }
        readers.push(stem.open(stem.sample_rate_hz())?);
    }
    let mut mix = mix.open(mix.sample_rate_hz())?;
    let [mut rest, mut block] = [[[0.0; BLOCK_FRAMES]; 2]; 2];
    while let [left, right] = &mut rest
        && mix.read(left, right)? > 0
    {
        for reader in &mut readers {
            let [left, right] = &mut block;
            reader.read(left, right)?;
            let pairs = rest.as_flattened_mut().iter_mut().zip(block.as_flattened());
            pairs.for_each(|(rest, sample)| *rest -= sample);
        }
        if rest
            .as_flattened()
            .iter()
            .any(|it| it.abs() > SUM_TOLERANCE)
        {
            return Ok(false);
        }
    }
    Ok(true)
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
