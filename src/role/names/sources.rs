//! Finds the tracks that are one source: their names differ only in how it was picked up.

use super::Side;
use super::vocabulary::{Meaning, PICKUPS_WITH_A_ROLE};
use super::words::Word;
use crate::Role;

/// A name, parted into who plays and how they were picked up.
struct PlayerAndPickup<'a> {
    role: Option<Role>,
    player: Vec<&'a str>,
    pickup: Vec<&'a str>,
}

pub(super) fn number(names: &[Vec<Word>], roles: &[Option<Role>]) -> Vec<Option<u16>> {
    let parted: Vec<_> = names.iter().zip(roles).map(|(n, &r)| part(n, r)).collect();
    let mut sources = vec![None; names.len()];
    let mut numbers = 0..=u16::MAX;
    for (first, name) in parted.iter().enumerate() {
        let is_nameless = name.role.is_none() && name.player.is_empty();
        if sources[first].is_some() || is_nameless {
            continue;
        }
        let same_player: Vec<_> = (first..parted.len())
            .filter(|&other| parted[other].role == name.role && parted[other].player == name.player)
            .collect();
        if same_player.iter().any(|&t| parted[t].pickup != name.pickup) {
            let source = numbers.next();
            same_player.iter().for_each(|&t| sources[t] = source);
        }
    }
    sources
}

/// Puts `track`, with any source that it is in, into the source of `main`.
pub(super) fn join(sources: &mut [Option<u16>], track: usize, main: usize) {
    let next = sources
        .iter()
        .flatten()
        .max()
        .map_or(0, |last| last.saturating_add(1));
    let old = sources[track];
    let source = sources[main].or(old).or(Some(next));
    for (index, slot) in sources.iter_mut().enumerate() {
        if index == track || index == main || old.is_some() && *slot == old {
            *slot = source;
        }
    }
}

pub(super) fn side(name: &[Word]) -> Option<Side> {
    (0..name.len()).rev().find_map(|at| side_at(name, at))
}

/// An initial in front is no side: "L Vox" is the lead, and "R Gtr" plays rhythm.
fn side_at(name: &[Word], at: usize) -> Option<Side> {
    let Meaning::Side(side) = name[at].meaning? else {
        return None;
    };
    let takes_initials = |word: &Word| {
        matches!(
            word.meaning,
            Some(Meaning::Voice(_) | Meaning::Part(Role::Guitar, _))
        )
    };
    let is_initial = at == 0 && name[0].text.len() == 1 && name.get(1).is_some_and(takes_initials);
    (!is_initial).then_some(side)
}

/// The words of `name`, less "take 3" and the like.
pub(super) fn without_takes(name: &[Word]) -> impl Iterator<Item = &Word> {
    (0..name.len())
        .filter(|&at| !is_take(name, at))
        .map(|at| &name[at])
}

fn is_take(name: &[Word], at: usize) -> bool {
    let follows_take = at > 0 && name[at - 1].is(Meaning::Take);
    name[at].is(Meaning::Take) || follows_take && name[at].number().is_some()
}

fn part(name: &[Word], role: Option<Role>) -> PlayerAndPickup<'_> {
    let (mut player, mut pickup) = (Vec::new(), Vec::new());
    for (at, word) in name.iter().enumerate() {
        if is_pickup(name, at, role) {
            pickup.push(word.text.as_str());
        } else if !is_take(name, at) && !word.is(Meaning::Filler) {
            player.push(word.text.as_str());
        }
    }
    PlayerAndPickup {
        role,
        player,
        pickup,
    }
}

fn is_pickup(name: &[Word], at: usize, role: Option<Role>) -> bool {
    let word = &name[at];
    let follows = |text| at > 0 && name[at - 1].text == text;
    let is_drum = matches!(role, Some(Role::Kick | Role::Snare | Role::Toms));
    match word.meaning {
        Some(Meaning::Side(_)) => side_at(name, at).is_some(),
        _ if role.is_none() => false,
        // "Snare B" is the bottom, but "Gtr B" is a second guitar.
        Some(Meaning::Pickup) => word.text.len() > 1 || is_drum,
        Some(Meaning::Room) => role != Some(Role::Overheads),
        Some(Meaning::Register) => role == Some(Role::Keys),
        // A band has one bassist, but "Gtr Amp 1" and "Gtr Amp 2" may be two guitarists.
        None if word.number().is_some() => {
            let is_voice = role.is_some_and(Role::is_voice);
            follows("mic") && !is_voice || follows("amp") && role == Some(Role::Bass)
        }
        _ => PICKUPS_WITH_A_ROLE.contains(&word.text.as_str()),
    }
}

/// The 2 of "Vox 2". A voice with no number is the first, and "Vox Double 2" doubles that one.
pub(super) fn singer_number(name: &[Word]) -> u32 {
    without_takes(name)
        .take_while(|word| !word.is(Meaning::Double) && word.text != "mic")
        .filter(|word| word.meaning.is_none())
        .find_map(Word::number)
        .unwrap_or(1)
}
