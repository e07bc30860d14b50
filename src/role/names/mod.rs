//! Roles, shared sources and sides, read from the names that people give their tracks.
//!
//! A name is cut into words, loses the title that it shares with the others, and is then judged by
//! its most telling word. Last, the names are compared: who sings lead, and which are one source.

mod clues;
mod sources;
#[cfg(test)]
mod tests;
mod title;
mod vocabulary;
mod voices;
mod words;

pub use vocabulary::SIDE_WORDS;

use super::Role;

/// One half of an L/R pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The left half.
    Left,
    /// The right half.
    Right,
}

/// What a track's name says about it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NameHints {
    /// The role. A known instrument with no role of its own, such as a saxophone, is
    /// [`Role::Other`]. `None` means that the name says nothing, so the sound should decide.
    pub role: Option<Role>,
    /// A number for [`TrackSettings::source`](crate::TrackSettings::source), shared by a DI and its
    /// amplifier, by microphones on one instrument, or by an L/R pair. They count up from 0.
    pub source: Option<u16>,
    /// The side that the name gives, whether or not the other half is there.
    pub side: Option<Side>,
    /// Whether its source has both a left and a right half.
    pub(crate) is_paired: bool,
}

/// The words of one name, in lower case and without accents: "02_KickIn" is "kick" and "in".
pub fn name_words(name: &str) -> Vec<String> {
    let words = words::read(&words::tokens(name));
    words.into_iter().map(|word| word.text).collect()
}

/// Reads all the names of a session together, and gives the hints for each, in order.
///
/// Names have no file extension, and may be empty. This allocates: keep it off the audio thread.
///
/// ```
/// use mixwright::{Role, read_names};
///
/// let hints = read_names(&["01_BassDI", "02_BassAmp", "03_Vox"]);
/// assert_eq!(hints[2].role, Some(Role::LeadVocal));
/// assert_eq!((hints[0].source, hints[1].source), (Some(0), Some(0)));
/// ```
pub fn read_names(names: &[impl AsRef<str>]) -> Vec<NameHints> {
    let mut tokens: Vec<_> = names
        .iter()
        .map(|name| words::tokens(name.as_ref()))
        .collect();
    title::remove(&mut tokens);
    let names: Vec<_> = tokens.iter().map(|name| words::read(name)).collect();
    let roles = voices::cast(&names);
    let sources = sources::number(&names, &roles);
    let sides: Vec<_> = names.iter().map(|name| sources::side(name)).collect();
    let has_half = |source: Option<u16>, side| {
        let mut halves = sources.iter().zip(&sides);
        source.is_some() && halves.any(|half| half == (&source, &Some(side)))
    };
    (0..names.len())
        .map(|track| NameHints {
            role: roles[track],
            source: sources[track],
            side: sides[track],
            is_paired: has_half(sources[track], Side::Left)
                && has_half(sources[track], Side::Right),
        })
        .collect()
}
