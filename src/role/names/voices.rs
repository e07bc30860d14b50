//! Gives every name its role, and settles who sings lead where the names leave it open.

use super::clues::{self, Verdict};
use super::placement;
use super::sources::singer_number;
use super::vocabulary::Meaning;
use super::words::Word;
use crate::Role;

pub(super) fn cast(names: &[Vec<Word>]) -> Vec<Option<Role>> {
    let verdicts: Vec<_> = names.iter().map(|name| clues::judge(name)).collect();
    let judged = || names.iter().zip(verdicts.iter().copied());
    // A guide, a double or an echo does not displace the singer that it goes with.
    let singers = || judged().filter(|(name, _)| !placement::is_second_to_a_part(name));
    let has_named_lead = singers().any(|(_, verdict)| verdict == Verdict::Role(Role::LeadVocal));
    let has_own_singer = has_named_lead || singers().any(|(_, verdict)| verdict == Verdict::Voice);
    let is_spare_guide =
        |name: &[Word]| has_own_singer && name.iter().any(|w| w.is(Meaning::Guide));
    let first_voice = judged()
        .filter(|&(name, verdict)| verdict == Verdict::Voice && !is_spare_guide(name))
        .map(|(name, _)| singer_number(name))
        .min();
    let has_singer = first_voice.is_some() || verdicts.contains(&Verdict::Role(Role::LeadVocal));

    let role = |(name, verdict): (&Vec<Word>, Verdict)| {
        let is_double = name.iter().any(|word| word.is(Meaning::Double));
        let is_first = Some(singer_number(name)) == first_voice;
        match verdict {
            Verdict::Voice | Verdict::Role(Role::LeadVocal) if is_spare_guide(name) => {
                Some(Role::BackingVocal)
            }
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
