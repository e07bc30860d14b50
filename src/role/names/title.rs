//! Removes the song's title from the names, since a title may hold any word: "Bass Camp".

use super::vocabulary::NEGATIONS;
use super::{clues, words};

/// The share of the names that must carry a title. A click or a late overdub often lacks it.
const TITLED_SHARE: f32 = 0.75;

/// Removes the tokens that the names share at their start, then those at their end.
pub(super) fn remove(names: &mut [Vec<String>]) {
    for end in [End::Start, End::Finish] {
        let shared = shared_tokens(names, end);
        let title = (1..=shared.len())
            .rev()
            .map(|length| &shared[..length])
            .find(|title| is_title(names, title, end));
        if let Some(title) = title {
            for name in names.iter_mut() {
                *name = end.strip(name, title).to_vec();
            }
        }
    }
}

#[derive(Clone, Copy)]
enum End {
    Start,
    Finish,
}

impl End {
    /// The token that lies `depth` tokens in from this end.
    fn token(self, name: &[String], depth: usize) -> Option<&String> {
        match self {
            Self::Start => name.get(depth),
            Self::Finish => name.iter().nth_back(depth),
        }
    }

    /// `name` without `title`, which is listed from this end inwards. A name that does not carry
    /// the title, or is nothing else, stays whole.
    fn strip<'a>(self, name: &'a [String], title: &[String]) -> &'a [String] {
        let is_titled = name.len() > title.len()
            && (0..title.len()).all(|depth| self.token(name, depth) == title.get(depth));
        match self {
            _ if !is_titled => name,
            Self::Start => &name[title.len()..],
            Self::Finish => &name[..name.len() - title.len()],
        }
    }
}

/// The tokens that most names have at one end, from that end inwards.
fn shared_tokens(names: &[Vec<String>], end: End) -> Vec<String> {
    let mut titled: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
    let needed = (titled.len() as f32 * TITLED_SHARE).ceil().max(2.0) as usize;
    let mut shared = Vec::new();
    loop {
        let depth = shared.len();
        let mut tokens: Vec<_> = titled.iter().filter_map(|n| end.token(n, depth)).collect();
        tokens.sort_unstable();
        let Some(run) = tokens.chunk_by(|a, b| a == b).find(|r| r.len() >= needed) else {
            return shared;
        };
        let token = run[0].clone();
        titled.retain(|name| end.token(name, depth) == Some(&token));
        shared.push(token);
    }
}

/// Whether `shared` is a title, and not the instrument of "Bass DI" and "Bass Amp".
fn is_title(names: &[Vec<String>], shared: &[String], end: End) -> bool {
    // The "no" of "Song no Bass" and "Song no Drums" belongs to what follows.
    let is_negation = |token: &String| NEGATIONS.contains(&token.as_str());
    if matches!(end, End::Start) && shared.last().is_some_and(is_negation) {
        return false;
    }
    let rests: Vec<_> = names
        .iter()
        .map(|name| (name, end.strip(name, shared)))
        .filter(|(name, rest)| rest.len() < name.len())
        .map(|(_, rest)| clues::names_a_part(&words::read(rest)))
        .collect();
    let telling = rests.iter().filter(|&&names_a_part| names_a_part).count();
    let is_prose = |word: &words::Word| word.meaning.is_none() && word.number().is_none();
    // "Bass Camp 1" to "Bass Camp 8" are not eight basses.
    let is_whole_session = rests.len() > 3 && rests.len() == names.len();
    let is_only_a_title =
        telling == 0 && is_whole_session && words::read(shared).iter().any(is_prose);
    2 * telling > rests.len() || is_only_a_title
}
