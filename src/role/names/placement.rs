//! Finds the tracks that belong behind another, and which one that is.

use std::cmp::Reverse;

use super::clues::{self, SAMPLE_WORDS, Verdict};
use super::sources;
use super::vocabulary::{Certainty, Meaning};
use super::words::Word;
use crate::role::Prominence;
use crate::role::{Placement, Role};

#[rustfmt::skip]
const EFFECT_WORDS: &[&str] = &[
    "reverb", "reverbs", "verb", "rvb", "hall", "plate", "delay", "delays", "dly", "echo", "echoes",
    "slapback", "throw", "throws", "fx", "efx", "effect", "effects", "effekt", "effekte", "effet",
    "effets", "efecto", "efectos", "effetto", "effetti",
];
/// These make a return even where its source is missing.
const RETURN_WORDS: &[&str] = &["return", "returns", "rtn", "send"];
const TUNE_WORDS: &[&str] = &["solo", "solos", "melody", "melodie", "melodia", "tune"];
const BACKGROUND_WORDS: &[&str] = &["pad", "pads", "nappe", "shaker", "shakers"];

const AUDIENCE_WORDS: &[&str] = &["audience", "crowd", "applause", "publikum"];
/// Ornaments that have a role of their own. Most words for effects are ornaments too.
#[rustfmt::skip]
const ORNAMENT_WORDS: &[&str] = &[
    "fill", "fills", "adlib", "adlibs", "voxchop", "voxchops", "vocalchop", "vocalchops", "shout",
    "shouts", "scatter", "gong", "chimes", "windchimes", "belltree", "marktree", "vibraslap",
];
const ACCENT_CYMBALS: &[&str] = &["crash", "crashes", "splash", "china"];
const UNDERSIDE_WORDS: &[&str] = &[
    "bottom", "bot", "bott", "btm", "down", "under", "reso", "unten", "dessous", "abajo", "sotto",
];
const OUTER_KICK_WORDS: &[&str] = &[
    "out", "outside", "outer", "kout", "front", "reso", "aussen", "sub", "subkick",
];

/// A track's placement, and the track that it goes with if the names single one out.
pub(super) type Placing = (Option<Placement>, Option<usize>);

/// Whether the name is that of a double, a guide or an effect, should the part itself be there.
pub(super) fn is_second_to_a_part(name: &[Word]) -> bool {
    name.iter()
        .any(|word| is_effect(word) || is_second_take(word))
}

pub(super) fn find(names: &[Vec<Word>], roles: &[Option<Role>]) -> Vec<Placing> {
    let claims = names
        .iter()
        .zip(roles)
        .map(|(name, &role)| claim(name, role));
    let session = Session {
        names,
        roles,
        claims: claims.collect(),
        sources: sources::number(names, roles),
    };
    (0..names.len())
        .map(|track| session.settle(track))
        .collect()
}

/// A voice's role says this already.
pub(super) fn prominence(name: &[Word], role: Option<Role>) -> Option<Prominence> {
    let says = |words, meaning| {
        name.iter()
            .any(|word| word.is_any(words) || word.is(meaning))
    };
    let is_part = !role.is_some_and(|role| role.is_voice() || role.is_drum());
    if says(BACKGROUND_WORDS, Meaning::Backing) {
        is_part.then_some(Prominence::Background)
    } else {
        (is_part && says(TUNE_WORDS, Meaning::Lead)).then_some(Prominence::Tune)
    }
}

/// The placement that a name asks for by itself.
fn claim(name: &[Word], role: Option<Role>) -> Option<Placement> {
    let says = |words| name.iter().any(|word| word.is_any(words));
    let is_kit = role.is_some_and(Role::is_drum);
    // An ambient pad is a style, and no microphone.
    let is_room = |word: &Word| word.is(Meaning::Room) && (is_kit || word.text != "ambient");
    let is_under = match role {
        Some(Role::Kick) => says(OUTER_KICK_WORDS),
        Some(Role::Snare) => says(UNDERSIDE_WORDS) || says(&["b"]),
        Some(Role::Toms) => says(UNDERSIDE_WORDS),
        _ => false,
    };
    let claims = [
        (Placement::Ornament, is_ornament(name, role)),
        (Placement::Return, name.iter().any(is_effect)),
        (
            Placement::Room,
            name.iter().any(is_room) || says(AUDIENCE_WORDS),
        ),
        (Placement::Under, is_under),
        (Placement::Double, name.iter().any(is_second_take)),
    ];
    let (placement, _) = claims.into_iter().find(|&(_, holds)| holds)?;
    (!clues::is_utility(name)).then_some(placement)
}

fn is_ornament(name: &[Word], role: Option<Role>) -> bool {
    let says = |words| name.iter().any(|word| word.is_any(words));
    let is_sound_effect = |word: &Word| {
        matches!(word.meaning, Some(Meaning::Part(Role::Effects, _)))
            && !(is_effect(word) || word.is_any(AUDIENCE_WORDS) || word.text == "drone")
    };
    let is_overhead = |word: &Word| word.text.starts_with("oh") || word.text.starts_with("ov");
    let is_one_for_its_role = match role {
        Some(Role::LeadVocal) => return false,
        Some(Role::BackingVocal) => says(SAMPLE_WORDS),
        // "OH Crash" is the overhead on that side.
        Some(Role::Overheads) => {
            says(ACCENT_CYMBALS) && !name.iter().any(|w| is_overhead(w) || w.is(Meaning::Room))
        }
        // A scratch vocal or guitar is a guide.
        Some(Role::Drums | Role::Percussion | Role::Effects) => says(&["scratch"]),
        _ => false,
    };
    is_one_for_its_role || says(ORNAMENT_WORDS) || name.iter().any(is_sound_effect)
}

fn is_effect(word: &Word) -> bool {
    word.is_any(EFFECT_WORDS) || word.is_any(RETURN_WORDS)
}

fn is_second_take(word: &Word) -> bool {
    word.is(Meaning::Double) || word.is(Meaning::Guide)
}

struct Session<'a> {
    names: &'a [Vec<Word>],
    roles: &'a [Option<Role>],
    claims: Vec<Option<Placement>>,
    sources: Vec<Option<u16>>,
}

impl Session<'_> {
    /// Grants a claim that needs another track only if that track is there: a band's one guitar is
    /// no return, though it is called "Gtr Delay".
    fn settle(&self, track: usize) -> Placing {
        let (name, claim) = (&self.names[track], self.claims[track]);
        let is_voice = self.roles[track].is_some_and(Role::is_voice);
        let subject = match claim {
            Some(Placement::Return) => {
                let dry = name
                    .iter()
                    .filter(|w| !is_effect(w) && !w.is(Meaning::Room));
                clues::judge(&Vec::from_iter(dry.cloned()))
            }
            Some(Placement::Double) if is_voice && name.iter().any(|w| w.is(Meaning::Guide)) => {
                Verdict::Role(Role::LeadVocal)
            }
            Some(Placement::Double | Placement::Under) => {
                self.roles[track].map_or(Verdict::Unknown, Verdict::Role)
            }
            _ => return (claim, None),
        };
        let mains = self.mains(track, subject);
        let has_kit = || {
            self.roles.iter().enumerate().any(|(other, role)| {
                self.claims[other].is_none() && role.is_some_and(Role::is_drum)
            })
        };
        let stands_alone = claim == Some(Placement::Return)
            && (self.roles[track] == Some(Role::Effects)
                || subject == Verdict::Unknown
                || subject == Verdict::Role(Role::Drums) && has_kit()
                || name.iter().any(|word| word.is_any(RETURN_WORDS)));
        let Some((&main, rivals)) = mains.split_first() else {
            return (claim.filter(|_| stands_alone), None);
        };
        let source = self.sources[main];
        let is_one_source = |&rival: &usize| source.is_some() && self.sources[rival] == source;
        (claim, rivals.iter().all(is_one_source).then_some(main))
    }

    /// The tracks that best answer to the rest of a name, such as the "Vox 2" of "Vox 2 Verb".
    fn mains(&self, track: usize, subject: Verdict) -> Vec<usize> {
        let wanted = identity(&self.names[track]);
        let rank = |other: usize| {
            let (role, own) = (self.roles[other], identity(&self.names[other]));
            let shared = wanted.iter().filter(|word| own.contains(word)).count();
            let is_lead = role == Some(Role::LeadVocal);
            let is_voice = is_lead || role == Some(Role::BackingVocal);
            // A band has one kit and few singers, but "Gtr Solo Delay" needs a "Gtr Solo".
            let fits = match subject {
                Verdict::Voice => is_voice,
                Verdict::BareLead => is_lead || shared > 0,
                Verdict::Role(part) => {
                    role == Some(part) && (is_voice || part.is_drum() || shared == wanted.len())
                }
                Verdict::Unknown => shared > 0 && shared == wanted.len(),
            };
            let singer = is_lead.then(|| Reverse(sources::singer_number(&self.names[other])));
            (fits && self.claims[other].is_none()).then_some((shared, singer, Reverse(own.len())))
        };
        let ranks: Vec<_> = (0..self.names.len()).map(rank).collect();
        let best = ranks.iter().flatten().max();
        let is_best = |&other: &usize| best.is_some() && ranks[other].as_ref() == best;
        (0..ranks.len()).filter(is_best).collect()
    }
}

/// The words that tell a player from others in the same role. "Gtr Dbl 2" is no second guitarist.
fn identity(name: &[Word]) -> Vec<&str> {
    let mut is_past_marker = false;
    let tells = |word: &&Word| {
        let is_marker = is_effect(word) || is_second_take(word);
        is_past_marker |= is_marker;
        match word.meaning {
            _ if is_marker => false,
            None => !is_past_marker || word.number().is_none(),
            // These roles hold many instruments, while the others' words are synonyms.
            Some(Meaning::Part(Role::Keys | Role::Percussion | Role::Other, _)) => true,
            Some(Meaning::Part(_, certainty)) => certainty < Certainty::Sure,
            Some(meaning) => matches!(
                meaning,
                Meaning::Lead | Meaning::Quality | Meaning::Register
            ),
        }
    };
    let words = sources::without_takes(name).filter(tells);
    words.map(|word| word.text.as_str()).collect()
}
