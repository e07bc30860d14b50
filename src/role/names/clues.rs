//! What one name says by itself.

use std::cmp::Reverse;

use super::vocabulary::{CONJUNCTIONS, Certainty, Meaning};
use super::words::Word;
use crate::Role;

/// Between equally certain words the earlier role wins: "Drums Tom" is a tom, "OH Hat" is an
/// overhead and "Bass Guitar" is a bass.
const PRECEDENCE: [Role; 14] = [
    Role::BackingVocal,
    Role::LeadVocal,
    Role::Kick,
    Role::Snare,
    Role::Percussion,
    Role::Overheads,
    Role::Toms,
    Role::Hats,
    Role::Drums,
    Role::Bass,
    Role::Guitar,
    Role::Keys,
    Role::Other,
    Role::Effects,
];

/// With one of these, a voice is a sampler's and no singer's.
pub(super) const SAMPLE_WORDS: &[&str] = &["chop", "chops", "chopped", "sample", "samples", "loop"];

/// A name's verdict, before the other names are considered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// The name settles it.
    Role(Role),
    /// A voice that is marked neither as lead nor as backing.
    Voice,
    /// "Lead" or "Double", and no instrument.
    BareLead,
    Unknown,
}

/// Whether the name gives an instrument or a voice, and not merely a hint of one.
pub(super) fn names_a_part(name: &[Word]) -> bool {
    name.iter().any(Word::is_part)
}

/// Whether nothing but a faint word or an abbreviation says that the name is an instrument's.
pub(super) fn is_guess(name: &[Word]) -> bool {
    /// So few letters may as well be someone's initials.
    const LONGEST_ABBREVIATION: usize = 3;
    let is_telling = |word: &Word| match word.meaning {
        Some(Meaning::Part(_, Certainty::Likely)) => word.text.len() > LONGEST_ABBREVIATION,
        _ => word.is_part(),
    };
    instrument(name).is_some() && !name.iter().any(is_telling)
}

/// Whether the name is that of a signal which is no performance.
pub(super) fn is_utility(name: &[Word]) -> bool {
    let signal = name.iter().filter_map(|word| match word.meaning? {
        Meaning::Utility(certainty) => Some(certainty),
        Meaning::Guide if word.text != "scratch" => Some(Certainty::Faint),
        _ => None,
    });
    let is_played = instrument(name).is_some() || voice(name) > Some(Certainty::Faint);
    let is_known = |word: &Word| word.meaning.is_some() || word.number().is_some();
    match signal.max() {
        Some(Certainty::Sure) => true,
        Some(Certainty::Likely) => !is_played,
        Some(Certainty::Faint) => !is_played && name.iter().all(is_known),
        None => false,
    }
}

pub(super) fn judge(name: &[Word]) -> Verdict {
    let has = |meaning| name.iter().any(|word| word.is(meaning));
    let instrument = instrument(name);
    let certainty = instrument.map(|(_, certainty)| certainty);
    let voice = voice(name);
    if is_utility(name) {
        return Verdict::Role(Role::Other);
    }
    if voice >= certainty.max(Some(Certainty::Likely)) {
        return judge_voice(name, instrument);
    }
    match instrument {
        _ if is_kit_and_more(name) => Verdict::Role(Role::Drums),
        Some((Role::Drums, _)) if has(Meaning::Room) => Verdict::Role(Role::Overheads),
        Some((role, Certainty::Likely | Certainty::Sure)) => Verdict::Role(role),
        None | Some((Role::Effects, _)) if has(Meaning::Backing) => {
            Verdict::Role(Role::BackingVocal)
        }
        None | Some((Role::Effects, _)) if has(Meaning::Room) => Verdict::Role(Role::Overheads),
        Some((role, _)) => Verdict::Role(role),
        None if has(Meaning::Lead) || has(Meaning::Double) => Verdict::BareLead,
        None if voice.is_some() && !is_version(name) => Verdict::Voice,
        None if name.iter().any(|word| word.text == "scratch") => Verdict::Role(Role::Effects),
        None => Verdict::Unknown,
    }
}

/// Judges a name that has a word for a voice, and perhaps an `instrument` as well.
fn judge_voice(name: &[Word], instrument: Option<(Role, Certainty)>) -> Verdict {
    let has = |meaning| name.iter().any(|word| word.is(meaning));
    let says = |text| name.iter().any(|word| word.text == text);
    let is_l_vox = name.first().is_some_and(|word| word.text == "l");
    match instrument {
        _ if name.iter().any(|word| word.is_any(SAMPLE_WORDS)) => Verdict::Role(Role::BackingVocal),
        // "Vox and Guitar" is a singer who plays.
        Some((Role::Guitar | Role::Keys, _))
            if joined(name).is_some() && !has(Meaning::Backing) =>
        {
            Verdict::Voice
        }
        // Vox also makes amplifiers.
        Some((Role::Guitar, Certainty::Sure)) if says("vox") => Verdict::Role(Role::Guitar),
        Some((Role::BackingVocal, Certainty::Likely | Certainty::Sure) | (Role::Effects, _)) => {
            Verdict::Role(Role::BackingVocal)
        }
        _ if has(Meaning::Backing) => Verdict::Role(Role::BackingVocal),
        _ if has(Meaning::Lead) || is_l_vox => Verdict::Role(Role::LeadVocal),
        // "Drums Vox" is the drummer singing, and "Vocal Pad" is a synthesiser's choir.
        Some((Role::Drums | Role::Keys, Certainty::Likely) | (_, Certainty::Sure)) => {
            Verdict::Role(Role::BackingVocal)
        }
        _ => Verdict::Voice,
    }
}

/// The two parts on either side of an "and".
fn joined(name: &[Word]) -> Option<[&Word; 2]> {
    name.windows(3).find_map(|three| {
        let is_list = three[0].is_part() && three[1].is_any(CONJUNCTIONS) && three[2].is_part();
        is_list.then_some([&three[0], &three[2]])
    })
}

/// "Drum n Bass" and "Kick and Snare" are mixed as a whole kit is.
fn is_kit_and_more(name: &[Word]) -> bool {
    match joined(name).map(|pair| pair.map(|word| word.meaning)) {
        Some([Some(Meaning::Part(a, _)), Some(Meaning::Part(b, _))]) => {
            a != b && (a.is_drum() && b.is_drum() || a == Role::Drums || b == Role::Drums)
        }
        _ => false,
    }
}

/// Whether a "v" after something else counts versions, as in "Thing v2".
fn is_version(name: &[Word]) -> bool {
    let position = name.iter().position(|word| word.text == "v");
    position.is_some_and(|at| name[..at].iter().any(|word| word.text.len() > 1))
}

fn voice(name: &[Word]) -> Option<Certainty> {
    name.iter()
        .filter_map(|word| match word.meaning? {
            Meaning::Voice(certainty) => Some(certainty),
            _ => None,
        })
        .max()
}

/// The most telling word's role.
fn instrument(name: &[Word]) -> Option<(Role, Certainty)> {
    let parts = name.iter().filter_map(|word| match word.meaning? {
        Meaning::Part(role, certainty) => Some((role, certainty, word)),
        _ => None,
    });
    let (role, certainty, _) = parts.max_by_key(|&(role, certainty, word)| {
        // A bass clarinet is no bass, and "Electric DI" is a guitar.
        let is_named_outright = (role, certainty) == (Role::Other, Certainty::Sure);
        let rank = PRECEDENCE.iter().position(|&listed| listed == role);
        (
            certainty,
            is_named_outright,
            word.text != "di",
            Reverse(rank),
        )
    })?;
    Some((role, certainty))
}
