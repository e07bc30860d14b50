//! Inverts a track that would cancel another microphone on its source.

use super::member::Member;
use super::scene::Scene;
use crate::preset::Group;
use crate::role::{Placement, Role};

/// Summed, equally loud tracks this far opposed lose 1.5 dB, and much more of their low end.
const CANCELS_AT: f32 = -0.3;
/// Two loops or two toms share a level, but are one source only if their phases agree this well.
const ONE_SOURCE_AT: f32 = 0.4;

pub fn update(scene: &Scene, members: &mut [Member]) {
    for index in (0..members.len()).filter(|index| scene.is_learning(*index)) {
        members[index].pairing.is_opposed = is_opposed(scene, &members[index], index);
    }
    choose_main_tracks(members);
    // Backwards, since the first track of a source holds the choice for the rest.
    for index in (0..members.len()).rev() {
        let first = members[index].part.source.0;
        let is_linked =
            scene.stages(first).link && (first != index || scene.tracks[index].is_music);
        let main = members[first].ties.reference.filter(|_| is_linked);
        let main = main.unwrap_or(first);
        // Both are known against the first track of their source.
        let is_opposed = members[index].pairing.is_opposed != members[main].pairing.is_opposed;
        let is_main_inverted = scene.tracks[main].settings.invert == Some(true);
        let is_inverted = scene.tracks[index]
            .settings
            .invert
            .unwrap_or(is_opposed != is_main_inverted);
        let has_changed = members[index].part.is_inverted != is_inverted;
        members[index].part.is_inverted = is_inverted;
        members[index].ties.reference = (main != index).then_some(main);
        if has_changed && scene.phase.learns() {
            let group = members[index].part.group;
            let mates = members.iter_mut().filter(|other| other.part.group == group);
            mates.for_each(|other| other.powers.reconsider());
        }
    }
}

/// The others are matched to a source's earliest track that is not a second microphone, so that a DI
/// or a snare's top stays as it is however the tracks are ordered.
fn choose_main_tracks(members: &mut [Member]) {
    let rank = |member: &Member| {
        let lag_us = (member.pairing.lag_s * 1e6) as i32;
        (member.part.placement == Some(Placement::Under), lag_us)
    };
    for index in 0..members.len() {
        let first = members[index].part.source.0;
        let best = members[first].ties.reference.unwrap_or(first);
        if rank(&members[index]) < rank(&members[best]) {
            members[first].ties.reference = Some(index);
        }
    }
}

/// Whether a track, as it arrives, cancels the first of its source.
fn is_opposed(scene: &Scene, member: &Member, index: usize) -> bool {
    let was_opposed = member.pairing.is_opposed;
    let Some(pair) = scene.coherence.pair(index, member.part.source.0) else {
        return false;
    };
    if !pair.is_known() {
        return was_opposed;
    }
    let may_be_other_player = member.part.group == Some(Group::Kit)
        && !matches!(member.part.role, Role::Kick | Role::Snare | Role::Overheads);
    let is_one_source =
        !may_be_other_player || pair.coherence().is_some_and(|at| at > ONE_SOURCE_AT);
    // What is known to be a second microphone needs half the evidence.
    let is_second = member.part.placement == Some(Placement::Under);
    let cancels_at = CANCELS_AT * if is_second { 0.5 } else { 1.0 };
    is_one_source && pair.correlation() < if was_opposed { 0.0 } else { cancels_at }
}
