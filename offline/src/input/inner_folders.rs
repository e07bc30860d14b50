//! Which of the folders inside a song's folder hold its tracks.
//!
//! People sort tracks into folders such as `Drums`, and DAWs keep them in `Audio Files`. Beside
//! those lie earlier takes, bounces, samples and other songs. Names and lengths tell them apart.

use std::collections::HashSet;
use std::path::Path;

use mixwright::{Role, name_words, read_names};

use super::names::file_name;

/// A folder with one of these words in its path holds no tracks of the song, however well they fit.
#[rustfmt::skip]
const SET_ASIDE_WORDS: &[&str] = &[
    "alt", "alternate", "alternative", "archive", "archived", "backup", "bak", "bounce", "bounced",
    "copy", "demo", "fade", "freeze", "loop", "master", "mastered", "mix", "mixdown", "mixes", "old",
    "older", "outtake", "previous", "ref", "reference", "reject", "rejected", "render", "rendered",
    "rough", "sample", "trash", "undo", "unused",
];
/// These name the tracks themselves, or else a processed copy of tracks that lie beside them.
const COPY_WORDS: &[&str] = &["export", "exported", "printed", "processed", "stem"];
/// Tracks that were exported together differ by less than this, even after lossy coding.
const SAME_LENGTH_S: f64 = 0.25;
/// A track may end with its last note, or ring on past the others. As shares of the song's length.
const PLAUSIBLE_LENGTH: std::ops::RangeInclusive<f64> = 0.25..=1.25;

/// What the choice needs to know of an audio file.
pub(super) struct Audio {
    /// Without its extension.
    pub name: String,
    pub length_s: f64,
}

/// An inner folder, with the audio in it that can be read and is not our own.
pub(super) struct Folder<'a> {
    pub path: &'a Path,
    pub audio: Vec<Audio>,
}

/// Why a folder is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Misfit {
    Unreadable,
    SetAside,
    Repeats,
    OtherLength,
}

impl Misfit {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Unreadable => "it is video, or cannot be read",
            Self::SetAside => "the folder is not named as one of tracks",
            Self::Repeats => "it has the names of other tracks, as another take would",
            Self::OtherLength => "it is not as long as the song",
        }
    }
}

/// For each folder, why it is left out, if it is. `given` is the audio outside them all.
///
/// The error is two folders that have an equal claim to be the song.
pub(super) fn judge<'a>(
    given: &[Audio],
    folders: &[Folder<'a>],
) -> Result<Vec<Option<Misfit>>, [&'a Path; 2]> {
    let mut song = Song::default();
    song.add(Path::new(""), given);
    let main = main_folder(folders).filter(|_| given.is_empty());
    if let Some(main) = main {
        song.add(main.path, &main.audio);
        song.home = main.path.parent().unwrap_or(song.home);
    }
    let judge = |folder: &Folder<'a>| {
        if main.is_some_and(|main| std::ptr::eq(main, folder)) {
            return Ok(None);
        }
        let misfit = song.misfit(folder);
        match (misfit, main) {
            (None, _) => song.add(folder.path, &folder.audio),
            (Some(Misfit::Repeats | Misfit::OtherLength), Some(main))
                if 2 * folder.audio.len() > main.audio.len().max(2) =>
            {
                return Err([main.path, folder.path]);
            }
            _ => {}
        }
        Ok(misfit)
    };
    folders.iter().map(judge).collect()
}

/// The folder's name, if that gives an instrument and the name of a track in it does not.
pub(super) fn telling_name(folder: &Path, track_name: &str) -> Option<String> {
    let name = file_name(folder);
    (role(&name).is_some() && role(track_name).is_none()).then_some(name)
}

/// The only folder with audio, or else the first of the fullest that are not set aside.
fn main_folder<'f, 'a>(folders: &'f [Folder<'a>]) -> Option<&'f Folder<'a>> {
    let with_audio = || folders.iter().filter(|folder| !folder.audio.is_empty());
    let is_alone = with_audio().count() == 1;
    let wanted = with_audio().filter(|folder| is_alone || !has_word(folder.path, SET_ASIDE_WORDS));
    // Tracks come before the stems that were made of them, but a lone file may be just their mix.
    let rank = |Folder { path, audio }: &&Folder| {
        (audio.len() > 1 && !has_word(path, COPY_WORDS), audio.len())
    };
    wanted.rev().max_by_key(rank)
}

/// The tracks that are known to belong together.
struct Song<'a> {
    /// Outside this folder, only an equal length shows that a track belongs.
    home: &'a Path,
    parts: HashSet<String>,
    roles: HashSet<Role>,
    lengths_s: Vec<f64>,
}

impl Default for Song<'_> {
    fn default() -> Self {
        Self {
            home: Path::new(""),
            parts: HashSet::new(),
            roles: HashSet::new(),
            lengths_s: Vec::new(),
        }
    }
}

impl Song<'_> {
    fn add(&mut self, folder: &Path, audio: &[Audio]) {
        self.parts
            .extend(audio.iter().map(|it| part_played(folder, &it.name)));
        self.roles
            .extend(audio.iter().filter_map(|it| role(&it.name)));
        self.lengths_s.extend(audio.iter().map(|it| it.length_s));
    }

    fn misfit(&self, Folder { path, audio }: &Folder) -> Option<Misfit> {
        let holds_for_half = |test: &dyn Fn(&Audio) -> bool| {
            2 * audio.iter().filter(|it| test(it)).count() >= audio.len()
        };
        let is_repeat = |it: &Audio| {
            self.parts.contains(&it.name.to_lowercase())
                || self.parts.contains(&part_played(path, &it.name))
        };
        let is_new_instrument =
            |it: &Audio| role(&it.name).is_some_and(|role| !self.roles.contains(&role));
        let names_instrument = role(&file_name(path)).is_some();
        let is_copy = has_word(path, COPY_WORDS)
            && !has_word(self.home, COPY_WORDS)
            && !names_instrument
            && audio.len() <= self.lengths_s.len();

        let longest_s = audio.iter().map(|it| it.length_s).fold(0.0, f64::max);
        let share = longest_s / self.lengths_s.iter().copied().fold(0.0, f64::max);
        let is_as_long = self
            .lengths_s
            .iter()
            .any(|it| (it - longest_s).abs() < SAME_LENGTH_S);
        let is_likely = path.starts_with(self.home)
            && PLAUSIBLE_LENGTH.contains(&share)
            && (names_instrument || holds_for_half(&is_new_instrument));

        if audio.is_empty() {
            Some(Misfit::Unreadable)
        } else if has_word(path, SET_ASIDE_WORDS) || is_copy {
            Some(Misfit::SetAside)
        } else if holds_for_half(&is_repeat) {
            Some(Misfit::Repeats)
        } else {
            (!is_as_long && !is_likely).then_some(Misfit::OtherLength)
        }
    }
}

/// What a file is a recording of. It is alike for `Take 1/Bass` and `Take 2/Bass`, and differs for
/// `Gtr 1/DI` and `Gtr 2/DI`, or for `Anna/audio` and `Ben/audio`.
fn part_played(folder: &Path, name: &str) -> String {
    let folder = file_name(folder);
    let part = match (role(&folder), role(name)) {
        (Some(_), None) => format!("{folder}/{name}"),
        (None, Some(_)) => name.to_owned(),
        _ if folder.is_empty() => name.to_owned(),
        _ => format!("{}/{name}", words(&folder).join(" ")),
    };
    part.to_lowercase()
}

fn role(name: &str) -> Option<Role> {
    read_names(&[name])[0].role
}

/// The words of a name, without numbers or single letters.
fn words(name: &str) -> Vec<String> {
    let mut words = name_words(name);
    words
        .iter_mut()
        .for_each(|word| word.retain(char::is_alphabetic));
    words.retain(|word| word.chars().count() > 1);
    words
}

/// Whether any folder in `path` has one of these words in its name, or its plural.
fn has_word(path: &Path, wanted: &[&str]) -> bool {
    let mut found = path.iter().flat_map(|name| words(&name.to_string_lossy()));
    found.any(|word| wanted.contains(&&*word) || wanted.contains(&word.trim_end_matches('s')))
}
