//! Gives every name its role, and settles who sings lead where the names leave it open.

use super::clues::{self, Verdict};
use super::sources;
use super::vocabulary::Meaning;
use super::words::Word;
use crate::Role;

pub(super) fn cast(names: &[Vec<Word>]) -> Vec<Option<Role>> {
    let verdicts: Vec<_> = names.iter().map(|name| clues::judge(name)).collect();
    let judged = || names.iter().zip(verdicts.iter().copied());
    let has_named_lead = verdicts.contains(&Verdict::Role(Role::LeadVocal));
    let first_voice = judged()
        .filter(|&(_, verdict)| verdict == Verdict::Voice)
        .map(|(name, _)| singer_number(name))
        .min();
    let has_singer = has_named_lead || first_voice.is_some();

    let role = |(name, verdict): (&Vec<Word>, Verdict)| {
        let is_double = name.iter().any(|word| word.is(Meaning::Double));
        let is_first = Some(singer_number(name)) == first_voice;
        match verdict {
            Verdict::Role(role) => Some(role),
            Verdict::Voice if is_first && (is_double || !has_named_lead) => Some(Role::LeadVocal),
            Verdict::Voice => Some(Role::BackingVocal),
            Verdict::BareLead if is_double || !has_singer => Some(Role::LeadVocal),
            // Beside a singer, "Lead" is a guitar or a synthesiser.
            Verdict::BareLead => Some(Role::Other),
            Verdict::Unknown => None,
        }
    };
    judged().map(role).collect()
}

/// The 2 of "Vox 2". A voice with no number is the first, and "Vox Double 2" doubles that one.
fn singer_number(name: &[Word]) -> u32 {
    sources::without_takes(name)
        .take_while(|word| !word.is(Meaning::Double) && word.text != "mic")
        .filter(|word| word.meaning.is_none())
        .find_map(Word::number)
        .unwrap_or(1)
}
