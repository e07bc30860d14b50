//! Cuts a name into words, however it is spaced, glued or misspelt.

use unicode_normalization::UnicodeNormalization;

use super::languages;
use super::vocabulary::{self, Certainty, Meaning};
use crate::Role;

/// The most tokens that one word of the vocabulary spans, as in "Vox AC 30".
const LONGEST_PHRASE: usize = 3;
/// Shorter stems turn up inside unrelated words: "tom" in "tomorrow".
const SHORTEST_STEM: usize = 4;
/// Shorter words are one slip away from unrelated ones: "share" from "snare".
const SHORTEST_MISSPELLING: usize = 6;
/// Longer runs of letters are not words, and would take long to search.
const LONGEST_GLUED: usize = 40;

/// A word of a name, in lower case.
#[derive(Clone, Debug)]
pub(super) struct Word {
    pub text: String,
    pub meaning: Option<Meaning>,
}

impl Word {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            meaning: vocabulary::meaning(text),
        }
    }

    pub fn is(&self, meaning: Meaning) -> bool {
        self.meaning == Some(meaning)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text.as_str())
    }

    /// Whether it names an instrument, a voice or a signal, and does not merely hint at one.
    pub fn is_part(&self) -> bool {
        use Meaning::{Part, Utility, Voice};
        matches!(self.meaning, Some(Part(_, how) | Voice(how) | Utility(how)) if how > Certainty::Faint)
    }

    pub fn number(&self) -> Option<u32> {
        self.text.parse().ok()
    }
}

/// The runs of `name`, in English where they are listed, and without the track number in front.
pub(super) fn tokens(name: &str) -> Vec<String> {
    languages::in_english(without_track_number(&runs(name)))
}

/// The runs of letters and of digits in `name`, in lower case and without accents.
pub(super) fn runs(name: &str) -> Vec<String> {
    let is_combining_accent = |letter: &char| ('\u{300}'..='\u{36f}').contains(letter);
    // This also undoes half-width kana, full-width digits and the loose marks of macOS's file names.
    let plain = name.nfkd().filter(|c| !is_combining_accent(c));
    let letters: Vec<char> = plain.nfc().collect();
    let mut tokens = vec![String::new()];
    for (at, &letter) in letters.iter().enumerate() {
        if !letter.is_alphanumeric() || starts_token(&letters, at) {
            tokens.push(String::new());
        }
        if let Some(token) = tokens.last_mut().filter(|_| letter.is_alphanumeric()) {
            letter.to_lowercase().for_each(|c| push_plain(token, c));
        }
    }
    tokens.retain(|token| !token.is_empty());
    tokens
}

/// Whether a number, a script or a camel-case hump starts here: "Tom|1", "Kick|In", "OH|Left".
fn starts_token(letters: &[char], at: usize) -> bool {
    let Some(before) = at.checked_sub(1).map(|at| letters[at]) else {
        return false;
    };
    let lower_follows = letters.get(at + 1).is_some_and(|c| c.is_lowercase());
    before.is_numeric() != letters[at].is_numeric()
        || languages::is_unspaced(before) != languages::is_unspaced(letters[at])
        || letters[at].is_uppercase() && (before.is_lowercase() || lower_follows)
}

fn push_plain(token: &mut String, letter: char) {
    match letter {
        'ø' => token.push('o'),
        'æ' => token.push_str("ae"),
        'œ' => token.push_str("oe"),
        'ß' => token.push_str("ss"),
        _ => token.push(letter),
    }
}

fn without_track_number(tokens: &[String]) -> &[String] {
    let is_track_number = |token: &&String| {
        token.chars().all(char::is_numeric) && vocabulary::meaning(token).is_none()
    };
    &tokens[tokens.iter().take_while(is_track_number).count()..]
}

/// Joins the tokens that are one word ("hi hat"), and splits those that are several ("kickin").
pub(super) fn read(tokens: &[String]) -> Vec<Word> {
    let mut rest = without_track_number(tokens);
    let mut words = Vec::new();
    while let Some(first) = rest.first() {
        let phrase = (1..=LONGEST_PHRASE.min(rest.len()))
            .rev()
            .map(|span| (span, Word::new(&rest[..span].concat())))
            .find(|(_, word)| word.meaning.is_some());
        let (span, found) = match phrase {
            Some((span, word)) => (span, vec![word]),
            None => (1, decipher(first)),
        };
        words.extend(found);
        rest = &rest[span..];
    }
    read_rack_tom(&mut words);
    words
}

/// "RT" is the right side of another instrument, and otherwise a rack tom.
fn read_rack_tom(words: &mut [Word]) {
    let is_other_part = |word: &Word| match word.meaning {
        Some(Meaning::Part(role, _)) => !matches!(role, Role::Toms | Role::Drums),
        meaning => matches!(meaning, Some(Meaning::Voice(_) | Meaning::Room)),
    };
    if !words.iter().any(is_other_part) {
        for word in words.iter_mut().filter(|word| word.text == "rt") {
            word.meaning = Some(Meaning::Part(Role::Toms, Certainty::Faint));
        }
    }
}

/// Makes what it can of a token that is not in the vocabulary.
fn decipher(token: &str) -> Vec<Word> {
    let searchable = token.len() <= LONGEST_GLUED && token.bytes().all(|b| b.is_ascii_lowercase());
    searchable
        .then(|| {
            unglue(token)
                .or_else(|| respell(token))
                .or_else(|| find_stem(token))
        })
        .flatten()
        .unwrap_or_else(|| vec![Word::new(token)])
}

/// The fewest known words that spell `token`. Only the first or the last may be a single letter.
fn unglue(token: &str) -> Option<Vec<Word>> {
    let mut best: Vec<Option<Vec<Word>>> = vec![None; token.len() + 1];
    best[0] = Some(Vec::new());
    for end in 1..=token.len() {
        best[end] = (0..end)
            .filter(|&start| end - start > 1 || start == 0 || end == token.len())
            .filter_map(|start| {
                let before = best[start].as_deref()?;
                let word = Word::new(&token[start..end]);
                word.meaning.map(|_| [before, &[word]].concat())
            })
            .min_by_key(Vec::len);
    }
    best.pop().flatten().filter(|words| is_plausible(words))
}

/// Scraps can spell almost anything: "ohl" is "OH L", but "that" is no hi-hat.
fn is_plausible(words: &[Word]) -> bool {
    let longest = words.iter().map(|word| word.text.len()).max().unwrap_or(0);
    let letters: usize = words.iter().map(|word| word.text.len()).sum();
    let is_stray = |word: &Word| matches!(word.text.as_str(), "a" | "b" | "t");
    letters <= 3 || longest >= SHORTEST_STEM || longest == 3 && !words.iter().any(is_stray)
}

/// The instrument that `token` is one slip away from.
fn respell(token: &str) -> Option<Vec<Word>> {
    vocabulary::sure_words()
        .filter(|word| word.len() >= SHORTEST_MISSPELLING && word[..1] == token[..1])
        .find(|word| strsim::osa_distance(word, token) == 1)
        .map(|word| vec![Word::new(word)])
}

/// The longest instrument at either end of `token`, and the rest: "robgtr", "pianoforte".
fn find_stem(token: &str) -> Option<Vec<Word>> {
    let is_distinct = |word: &&str| word.len() >= SHORTEST_STEM || ["gtr", "vox"].contains(word);
    let (_, cut) = vocabulary::sure_words()
        .filter(is_distinct)
        .filter_map(|word| {
            let before = token.strip_suffix(word).map(str::len);
            let cut = token.starts_with(word).then_some(word.len()).or(before)?;
            Some((word.len(), cut))
        })
        .max()?;
    Some(vec![Word::new(&token[..cut]), Word::new(&token[cut..])])
}
