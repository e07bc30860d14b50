//! What one name says by itself.

use std::cmp::Reverse;

use super::vocabulary::{Certainty, Meaning};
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
    let certainty = voice(name).max(instrument(name).map(|(_, certainty)| certainty));
    certainty >= Some(Certainty::Likely)
}

pub(super) fn judge(name: &[Word]) -> Verdict {
    let has = |meaning| name.iter().any(|word| word.is(meaning));
    let instrument = instrument(name);
    let certainty = instrument.map(|(_, certainty)| certainty);
    let voice = voice(name);
    if voice >= certainty.max(Some(Certainty::Likely)) {
        return judge_voice(name, instrument);
    }
    match instrument {
        Some((Role::Drums, _)) if has(Meaning::Room) => Verdict::Role(Role::Overheads),
        Some((role, Certainty::Likely | Certainty::Sure)) => Verdict::Role(role),
        None | Some((Role::Effects, _)) if has(Meaning::Backing) => {
            Verdict::Role(Role::BackingVocal)
        }
        None | Some((Role::Effects, _)) if has(Meaning::Room) => Verdict::Role(Role::Overheads),
        Some((role, _)) => Verdict::Role(role),
        None if has(Meaning::Lead) || has(Meaning::Double) => Verdict::BareLead,
        None if voice.is_some() && !is_version(name) => Verdict::Voice,
        None => Verdict::Unknown,
    }
}

/// Judges a name that has a word for a voice, and perhaps an `instrument` as well.
fn judge_voice(name: &[Word], instrument: Option<(Role, Certainty)>) -> Verdict {
    let has = |meaning| name.iter().any(|word| word.is(meaning));
    let says = |text| name.iter().any(|word| word.text == text);
    let is_l_vox = name.first().is_some_and(|word| word.text == "l");
    match instrument {
        // Vox also makes amplifiers.
        Some((Role::Guitar, Certainty::Sure)) if says("vox") => Verdict::Role(Role::Guitar),
        Some((Role::BackingVocal, Certainty::Likely | Certainty::Sure) | (Role::Effects, _)) => {
            Verdict::Role(Role::BackingVocal)
        }
        _ if has(Meaning::Backing) => Verdict::Role(Role::BackingVocal),
        _ if has(Meaning::Lead) || is_l_vox => Verdict::Role(Role::LeadVocal),
        // "Drums Vox" is the drummer singing.
        Some((Role::Drums, Certainty::Likely) | (_, Certainty::Sure)) => {
            Verdict::Role(Role::BackingVocal)
        }
        _ => Verdict::Voice,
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
