//! Drops what a name mentions but the track does not hold: "no vocals", "Gtr (vox bleed)".

use super::vocabulary::{CONJUNCTIONS, Certainty, Meaning, NEGATIONS};
use super::words::{self, Word};

/// The part before these is absent.
const REMOVALS: &[&str] = &["less", "removed", "remover", "removal", "muted"];
/// The part before these is only overheard.
const SPILL_WORDS: &[&str] = &["bleed", "bleeding", "spill", "leak", "leakage"];
/// After a part, these bring in something else: "Piano under Vox", "Vox with Reverb".
#[rustfmt::skip]
const PREPOSITIONS: &[&str] = &[
    "for", "from", "with", "w", "mit", "avec", "con", "behind", "under", "follows", "doubling",
    "sidechain", "sidechained", "sc",
];

/// The words that describe the track itself. One that only says what it lacks is an instrumental.
pub(super) fn own_words(tokens: &[String]) -> Vec<Word> {
    let mut name = words::read(tokens);
    let mut lacks_a_part = false;
    let mut at = 0;
    while at < name.len() {
        let (word, before) = (&name[at], &name[..at]);
        let (ahead, behind) = (
            at..end_of_parts(&name, at + 1),
            start_of_part(&name, at)..at + 1,
        );
        let is_negation = word.is_any(NEGATIONS);
        let is_aside = word.is_any(PREPOSITIONS) && before.iter().any(Word::is_part);
        let mention = if is_negation || is_aside {
            ahead
        } else if word.is_any(REMOVALS) || word.is_any(SPILL_WORDS) && is_overheard(&name, at) {
            behind
        } else {
            at..at
        };
        if mention.len() < 2 {
            at += 1;
            continue;
        }
        let is_absent = is_negation || word.is_any(REMOVALS);
        lacks_a_part |= is_absent && name[mention.clone()].iter().any(Word::is_part);
        at = mention.start;
        name.drain(mention);
    }
    if lacks_a_part && !name.iter().any(Word::is_part) {
        name.push(Word::new("instrumental"));
    }
    name
}

/// In "Snare Bleed" the snare is all there is to go by, but "Vox Bleed" must not be the singer.
fn is_overheard(name: &[Word], at: usize) -> bool {
    let start = start_of_part(name, at);
    let is_voice = |word: &Word| matches!(word.meaning, Some(Meaning::Voice(_)));
    name[..start].iter().any(Word::is_part) || name[start..at].iter().any(is_voice)
}

fn is_sound(word: &Word) -> bool {
    word.is_part() || matches!(word.meaning, Some(Meaning::Part(_, Certainty::Faint)))
}

fn is_adjective(word: &Word) -> bool {
    word.is(Meaning::Lead) || word.is(Meaning::Backing)
}

/// Where a list such as "lead vox and drums" ends, if one begins at `start`.
fn end_of_parts(name: &[Word], start: usize) -> usize {
    let (mut at, mut end) = (start, start);
    loop {
        at += name[at..].iter().take_while(|w| is_adjective(w)).count();
        if !name.get(at).is_some_and(is_sound) {
            return end;
        }
        end = at + 1;
        if !name.get(end).is_some_and(|word| word.is_any(CONJUNCTIONS)) {
            return end;
        }
        at = end + 1;
    }
}

/// Where a part such as "lead vox" begins, if one stops at `end`.
fn start_of_part(name: &[Word], end: usize) -> usize {
    match &name[..end] {
        [before @ .., last] if is_sound(last) => {
            before.len() - before.iter().rev().take_while(|w| is_adjective(w)).count()
        }
        _ => end,
    }
}
