//! Puts the words of other languages into English, so that every rule for names serves them all.
//!
//! Each file in `assets/names/` has lines such as `floor tom: golvpuka, gulvtam`. Case, accents and
//! spaces do not count, and a `*` stands for any ending of a word that is inflected.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{vocabulary, words};

const FILES: [&str; 7] = [
    include_str!("../../../assets/names/chinese.txt"),
    include_str!("../../../assets/names/dutch.txt"),
    include_str!("../../../assets/names/japanese.txt"),
    include_str!("../../../assets/names/korean.txt"),
    include_str!("../../../assets/names/portuguese.txt"),
    include_str!("../../../assets/names/russian.txt"),
    include_str!("../../../assets/names/scandinavian.txt"),
];

/// The most tokens that one entry spans, as in "prato de choque".
const LONGEST_PHRASE: usize = 3;
/// The most letters that a `*` stands for.
const LONGEST_ENDING: usize = 5;
/// Longer runs of letters are not words, and would take long to search.
const LONGEST_COMPOUND: usize = 24;
/// Shorter parts of a compound turn up by chance in an alphabet's words.
const SHORTEST_SPELT_PART: usize = 4;

/// Each entry as its letters, with any `*`, and its English.
fn entries() -> impl Iterator<Item = (String, &'static str)> {
    let lines = FILES.iter().flat_map(|file| file.lines());
    let rows = lines.filter_map(|line| line.split_once(':').filter(|_| !line.starts_with('#')));
    rows.flat_map(|(english, entries)| {
        entries.split(',').map(move |entry| {
            let star = if entry.trim().ends_with('*') { "*" } else { "" };
            (words::runs(entry).concat() + star, english)
        })
    })
}

fn listed(letters: &str) -> Option<&'static str> {
    static ENGLISH: LazyLock<HashMap<String, &str>> = LazyLock::new(|| entries().collect());
    ENGLISH.get(letters).copied()
}

fn inflected(token: &str) -> Option<&'static str> {
    let cuts = token.char_indices().rev().map(|(at, _)| at);
    let mut cuts = [token.len()].into_iter().chain(cuts.take(LONGEST_ENDING));
    cuts.find_map(|cut| listed(&format!("{}*", &token[..cut])))
}

/// `tokens`, with English in place of each word that is listed.
pub(super) fn in_english(tokens: &[String]) -> Vec<String> {
    let (mut rest, mut english) = (tokens, Vec::<String>::new());
    while let Some(first) = rest.first() {
        let mut spans = (1..=LONGEST_PHRASE.min(rest.len())).rev();
        let phrase = spans.find_map(|span| Some((span, listed(&rest[..span].concat())?)));
        let (span, parts) = match phrase {
            Some((span, found)) => (span, vec![found]),
            None if vocabulary::meaning(first).is_some() => (1, vec![first.as_str()]),
            None => (
                1,
                inflected(first).map_or_else(|| parts(first), |it| vec![it]),
            ),
        };
        for part in parts {
            // "Caixa esteira" names the snare twice.
            let is_repeat = part
                .split_once(' ')
                .is_some_and(|(first, _)| english.last().is_some_and(|last| last == first));
            english.extend(
                part.split(' ')
                    .skip(usize::from(is_repeat))
                    .map(str::to_owned),
            );
        }
        rest = &rest[span..];
    }
    english
}

/// Cuts up a compound such as "leadzang", or a name in a script that has no spaces.
fn parts(token: &str) -> Vec<&str> {
    let starts = token.char_indices().map(|(at, _)| at);
    let cuts: Vec<usize> = starts.chain([token.len()]).collect();
    if cuts.len() > LONGEST_COMPOUND {
        return vec![token];
    }
    let is_spelt = !token.chars().any(is_unspaced);
    let known = |piece: &'_ str| match is_spelt {
        true if piece.chars().count() < SHORTEST_SPELT_PART => None,
        _ => listed(piece),
    };
    // The fewest parts that spell the token up to each cut, and whether any of them is translated.
    let mut best: Vec<Option<(Vec<&str>, bool)>> = vec![Some((Vec::new(), false))];
    for end in 1..cuts.len() {
        let ways = (0..end).filter_map(|start| {
            let (before, is_translated) = best[start].as_ref()?;
            let piece = &token[cuts[start]..cuts[end]];
            let is_english = piece.len() >= 3 && vocabulary::meaning(piece).is_some();
            let part = known(piece).or(is_english.then_some(piece))?;
            Some((
                [&before[..], &[part]].concat(),
                *is_translated || part != piece,
            ))
        });
        best.push(ways.min_by_key(|(parts, _)| parts.len()));
    }
    match best.pop().flatten() {
        Some((parts, true)) => parts,
        _ if is_spelt => vec![token],
        _ => around_longest_word(token, &cuts),
    }
}

/// Finds the instrument in a name such as "田中ギター". Short words do not count, since "タム" is
/// also the end of "カスタム".
fn around_longest_word<'a>(token: &'a str, cuts: &[usize]) -> Vec<&'a str> {
    let spans = (2..cuts.len()).rev();
    let mut places = spans.flat_map(|span| cuts.windows(span + 1).map(move |at| (span, at)));
    let found = places.find_map(|(span, at)| {
        let (before, piece, after) = (&token[..at[0]], &token[at[0]..at[span]], &token[at[span]..]);
        let is_in_a_word = piece.chars().all(is_katakana)
            && (before.ends_with(is_katakana) || after.starts_with(is_katakana));
        let english = listed(piece).filter(|_| !is_in_a_word || span > 3)?;
        Some((before, english, after))
    });
    let Some((before, english, after)) = found else {
        return vec![token];
    };
    let mut all = [parts(before), vec![english], parts(after)].concat();
    all.retain(|part| !part.is_empty());
    all
}

/// Whether a letter is Chinese, Japanese or Korean.
pub(super) fn is_unspaced(letter: char) -> bool {
    matches!(letter, '\u{3005}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}')
}

fn is_katakana(letter: char) -> bool {
    ('\u{30a0}'..='\u{30ff}').contains(&letter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_has_one_meaning_that_the_rules_know() {
        // Only the preparing of files reads these.
        let others = ["mix", "master", "bus", "tuned", "side", "and"];
        let mut wrong = Vec::new();
        for (entry, english) in entries() {
            let is_known = |word| vocabulary::meaning(word).is_some() || others.contains(&word);
            let is_new = vocabulary::meaning(&entry).is_none();
            if listed(&entry) != Some(english) || !is_new || !english.split(' ').all(is_known) {
                wrong.push(entry);
            }
        }
        assert_eq!(wrong, [""; 0]);
    }
}
