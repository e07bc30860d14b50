//! The words in a track's name.

use mixwright::{ACCOMPANIMENT_WORDS, Role, name_words, read_names};

use crate::input::Track;

/// What sets one track's name apart from the others'.
pub(super) struct Name {
    /// In lower case, without numbers, and without the song's title if all the names carry it.
    pub words: Vec<String>,
}

impl Name {
    pub fn read_all(tracks: &[Track]) -> Vec<Self> {
        let all: Vec<Vec<String>> = tracks.iter().map(|track| words(&track.name)).collect();
        let is_title =
            |word: &String| all.len() > 1 && all.iter().all(|words| words.contains(word));
        let own_words = |words: &Vec<String>| {
            words
                .iter()
                .filter(|word| !is_title(word))
                .cloned()
                .collect()
        };
        all.iter()
            .map(|words| Self {
                words: own_words(words),
            })
            .collect()
    }

    pub fn has_any(&self, wanted: &[&str]) -> bool {
        self.words
            .iter()
            .any(|word| wanted.contains(&word.as_str()))
    }

    /// The instrument that the name gives, not counting some words, nor letters like the "v" of "v2".
    pub fn role_without(&self, ignored: &[&str]) -> Option<Role> {
        let words = self
            .words
            .iter()
            .map(String::as_str)
            .filter(|word| word.len() > 1 && !ignored.contains(word))
            // An instrumental may well be a mix of the other tracks.
            .filter(|word| !ACCOMPANIMENT_WORDS.contains(word));
        let hints = read_names(&[words.collect::<Vec<_>>().join(" ")])[0];
        hints.role.filter(|_| !hints.is_utility)
    }
}

/// The engine's words for a name, without their numbers.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut words = name_words(name);
    for word in &mut words {
        word.retain(char::is_alphabetic);
    }
    words.retain(|word| !word.is_empty());
    words
}
