//! Removes what programs add to a name: counters, dates, channel numbers and models' names.

use super::clues::{self, Verdict};
use super::mentions;
use super::vocabulary::{Certainty, Meaning};
use super::words::{self, Word};
use crate::Role;

/// Enough for a frozen copy of a dated take.
const MOST_MARKS: usize = 12;
const SEPARATORS: [char; 5] = ['_', '.', '#', '-', ' '];
/// A separator's credit starts with one of these, and may go on with any word: "UVR-MDX-NET-Voc_FT".
#[rustfmt::skip]
const CREDITS: &[&str] = &[
    "demucs", "htdemucs", "hdemucs", "mdx", "uvr", "roformer", "bsroformer", "melband", "scnet",
    "spleeter", "umx", "lalal", "lalalai", "moises", "ripx", "mvsep", "kimvocal", "splitby",
];
/// What a program calls a track before its number.
const CHANNEL_WORDS: &[&str] = &[
    "audio", "aux", "ch", "channel", "input", "insert", "inst", "midi", "spur", "track", "trk",
];

/// A name in three: "Keys", ".dup1_03" and ".L".
struct Bounce {
    body: Vec<String>,
    counters: Vec<String>,
    side: Option<String>,
}

/// The tokens of each name, less its marks. Counters stay where they alone tell two names apart,
/// as in "Gtr_01" and "Gtr_02", and then on "Gtr DI_01" as well.
pub(super) fn unmarked_tokens(names: &[impl AsRef<str>]) -> Vec<Vec<String>> {
    let bounces: Vec<_> = names.iter().map(|name| split(name.as_ref())).collect();
    let has_namesake = |one: &&Bounce| {
        let mut others = bounces.iter();
        others.any(|other| other.body == one.body && other.counters != one.counters)
    };
    let telling: Vec<_> = bounces.iter().filter(has_namesake).collect();
    let tokens = |bounce: &Bounce| {
        let tells = telling.iter().any(|one| one.counters == bounce.counters);
        let counters = bounce.counters.iter().rev().filter(|_| tells);
        let all = bounce.body.iter().chain(counters).chain(&bounce.side);
        all.cloned().collect()
    };
    bounces.iter().map(tokens).collect()
}

/// "Insert 3 Vox" is no third singer, but "Audio 3" has only its number to go by.
pub(super) fn without_channel_number(tokens: &[String]) -> &[String] {
    match tokens {
        [label, number, rest @ ..]
            if CHANNEL_WORDS.contains(&label.as_str())
                && is_number(number)
                && clues::names_a_part(&words::read(rest)) =>
        {
            rest
        }
        _ => tokens,
    }
}

fn split(name: &str) -> Bounce {
    let name = stem_tags(name).unwrap_or_else(|| name.to_owned());
    let name = name.replace(['&', '+'], " and ");
    let (mut rest, side) = match name.rsplit_once('.') {
        Some((rest, side @ ("L" | "R"))) => (rest, Some(side.to_lowercase())),
        _ => (name.as_str(), None),
    };
    let mut counters = Vec::new();
    for _ in 0..MOST_MARKS {
        let Some(at) = rest.rfind(SEPARATORS).filter(|&at| is_mark(rest, at)) else {
            break;
        };
        let digits = rest[at..].replace(|c: char| !c.is_ascii_digit(), "");
        counters.extend(Some(digits).filter(|digits| !digits.is_empty()));
        rest = &rest[..at];
    }
    Bounce {
        body: without_credit(words::tokens(rest)),
        counters,
        side,
    }
}

/// Whether all that follows the separator `at` is a program's doing.
fn is_mark(name: &str, at: usize) -> bool {
    let piece = name[at + 1..]
        .trim_matches(['(', ')', '[', ']'])
        .to_lowercase();
    // The end of "Vox AC-30" or "Backing Track" is part of a word.
    if let Some(meaning) = read(name).last().and_then(|word| word.meaning) {
        return meaning == Meaning::Filler || piece.is_empty();
    }
    let least_digits = match &name[at..=at] {
        "." | "#" => 1,
        " " => 3,
        _ => 2,
    };
    let copy_or_tempo = piece.strip_prefix("dup").or(piece.strip_suffix("bpm"));
    piece.is_empty()
        || is_number(&piece) && piece.len() >= least_digits
        || copy_or_tempo.is_some_and(is_number)
}

/// The tags of "Song_(Vocals)_Model_(No Echo)", if one is a stem. The rest is title and model.
fn stem_tags(name: &str) -> Option<String> {
    let tags = name.split("_(").skip(1);
    let tags: Vec<_> = tags
        .filter_map(|rest| Some(rest.split_once(')')?.0))
        .collect();
    let is_stem = |tag: &&str| {
        let tag = read(tag);
        let is_sure = |word: &Word| {
            matches!(
                word.meaning,
                Some(Meaning::Voice(Certainty::Sure) | Meaning::Part(_, Certainty::Sure))
            )
        };
        tag.iter().any(is_sure)
            || matches!(clues::judge(&tag), Verdict::Role(Role::Drums | Role::Other))
    };
    tags.iter().any(is_stem).then(|| tags.join(" "))
}

fn without_credit(mut tokens: Vec<String>) -> Vec<String> {
    let starts_credit = |&at: &usize| {
        let ends = at + 1..=tokens.len().min(at + 2);
        (ends.map(|end| tokens[at..end].concat())).any(|word| CREDITS.contains(&word.as_str()))
    };
    // A credit may also come first, as a folder's name does.
    if let Some(at) = (0..tokens.len()).find(starts_credit)
        && clues::names_a_part(&words::read(&tokens[..at]))
        && !clues::names_a_part(&words::read(&tokens[tokens.len() - 1..]))
    {
        tokens.truncate(at);
    }
    tokens
}

fn read(name: &str) -> Vec<Word> {
    mentions::own_words(&words::tokens(name))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
