//! Roles, shared sources and sides, read from the names that people give their tracks.
//!
//! A name is cut into words, and loses what programs added, the title that it shares with the others,
//! and the parts that it only mentions. It is then judged by its most telling word. Last, the names
//! are compared: who sings lead, which belong behind another, and which are one source.

mod clues;
mod languages;
mod marks;
mod mentions;
mod placement;
mod sources;
#[cfg(test)]
mod tests;
mod title;
mod vocabulary;
mod voices;
mod words;

pub use vocabulary::{ACCOMPANIMENT_WORDS, SIDE_WORDS};

use super::Prominence;
use super::{Placement, Role};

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
    /// Whether the role rests only on a faint word or an abbreviation.
    pub(crate) is_guess: bool,
    /// A number for [`TrackSettings::source`](crate::TrackSettings::source), shared by a DI and its
    /// amplifier, by microphones on one instrument, or by an L/R pair. They count up from 0.
    pub source: Option<u16>,
    /// The side that the name gives, whether or not the other half is there.
    pub side: Option<Side>,
    /// How the track stands behind the others, if it does.
    pub placement: Option<Placement>,
    /// For a [`Placement::Return`] or a [`Placement::Double`], the index of the name that it belongs
    /// to, if the names tell. That track is itself neither.
    pub follows: Option<usize>,
    /// Whether the signal is no performance: time code, a line-up tone, talkback, a slate or a click.
    pub is_utility: bool,
    /// Whether it is named as a tune, or as a background.
    pub(crate) prominence: Option<Prominence>,
    /// Whether its source has both a left and a right half.
    pub(crate) is_paired: bool,
}

/// The words of one name, in lower case, without accents, and in English where they are known:
/// "02_KickIn" is "kick" and "in".
pub fn name_words(name: &str) -> Vec<String> {
    let words = mentions::own_words(&words::tokens(name));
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
    let mut tokens = marks::unmarked_tokens(names);
    title::remove(&mut tokens);
    let read = |name: &Vec<String>| mentions::own_words(marks::without_channel_number(name));
    let names: Vec<_> = tokens.iter().map(read).collect();
    let mut roles = voices::cast(&names);
    let (placements, mut mains): (Vec<_>, Vec<_>) =
        placement::find(&names, &roles).into_iter().unzip();
    for (role, placement) in roles.iter_mut().zip(&placements) {
        if *placement == Some(Placement::Return) {
            *role = Some(Role::Effects);
        }
    }
    let mut sources = sources::number(&names, &roles);
    for track in (0..names.len()).filter(|&track| placements[track] == Some(Placement::Under)) {
        if let Some(main) = mains[track].take() {
            sources::join(&mut sources, track, main);
        }
    }
    let sides: Vec<_> = names.iter().map(|name| sources::side(name)).collect();
    let has_half = |source: Option<u16>, side| {
        let mut halves = sources.iter().zip(&sides);
        source.is_some() && halves.any(|half| half == (&source, &Some(side)))
    };
    (0..names.len())
        .map(|track| NameHints {
            role: roles[track],
            // An effect may well be made of a voice.
            is_guess: clues::is_guess(&names[track])
                && roles[track].is_some_and(|role| !role.is_voice() && role != Role::Effects),
            source: sources[track],
            side: sides[track],
            placement: placements[track],
            follows: mains[track],
            is_utility: clues::is_utility(&names[track]),
            prominence: placement::prominence(&names[track], roles[track]),
            is_paired: has_half(sources[track], Side::Left)
                && has_half(sources[track], Side::Right),
        })
        .collect()
}
