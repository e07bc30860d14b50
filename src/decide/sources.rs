//! Finds the tracks that are more than alike: the halves of a stereo pair, a return and its source,
//! and those that are ridden as one.

use super::member::{Member, Ties};
use super::scene::Scene;
use crate::measure::overlap;
use crate::messages::TrackSummary;
use crate::preset::Group;
use crate::role::{Placement, Role};

/// The halves of a pair have this much of their spectra in common, and are this close in level.
const HALVES_OVERLAP: f32 = 0.75;
const HALVES_WITHIN_LU: f32 = 6.0;
/// Their waveforms are alike, though not so alike as those of one microphone on two tracks.
const HALVES_CORRELATION: std::ops::Range<f32> = 0.3..0.97;
const MONO_CORRELATION: f32 = 0.95;

pub fn update(scene: &Scene, members: &mut [Member]) {
    for (index, track) in scene.tracks.iter().enumerate() {
        members[index].ties = Ties::default();
        members[members[index].part.source.0].ties.has_offset |= track.has_offset;
    }
    for index in (0..members.len()).filter(|index| scene.stages(*index).link) {
        if scene.is_due(index) {
            members[index].pairing.is_half = sounds_like_half(scene, members, index);
        }
        if let Some(left) = other_half(scene, members, index) {
            members[left].ties.other_half = Some(index);
            members[index].ties.other_half = Some(left);
        }
        if members[index].part.placement == Some(Placement::Return) {
            members[index].ties.follows = source_of_return(scene, members, index);
        }
    }
    ride_together(scene, members);
}

/// An earlier track of the same source that is a track's other half.
fn other_half(scene: &Scene, members: &[Member], index: usize) -> Option<usize> {
    let member = &members[index];
    let pan = |track: usize| scene.tracks[track].settings.pan;
    (member.part.source.0..index).rev().find(|&other| {
        let is_free = members[other].part.source == member.part.source
            && members[other].ties.other_half.is_none()
            && scene.stages(other).link;
        let face_each_other = pan(index)
            .zip(pan(other))
            .is_some_and(|(a, b)| a * b == -1.0);
        is_free && (face_each_other || member.pairing.is_half && other + 1 == index)
    })
}

/// Whether a track and the one before it are two mono tracks that hold one stereo picture.
fn sounds_like_half(scene: &Scene, members: &[Member], index: usize) -> bool {
    let Some(before) = index.checked_sub(1) else {
        return false;
    };
    let (part, left, right) = (
        &members[index].part,
        &scene.tracks[before],
        &scene.tracks[index],
    );
    let is_candidate = |track: &TrackSummary| {
        track.has_timbre()
            && track.image.correlation() > MONO_CORRELATION
            && track.settings.pan.is_none()
    };
    let is_alike = part.source == members[before].part.source
        && part.placement == members[before].part.placement
        && is_candidate(left)
        && is_candidate(right)
        && (left.usual_lufs - right.usual_lufs).abs() < HALVES_WITHIN_LU
        && overlap(left.timbre.shares(), right.timbre.shares()) > HALVES_OVERLAP;
    // A spaced pair shares no waveform, and a name that gives a source means a DI or a microphone.
    let shares_waveform = || {
        let pair = scene
            .coherence
            .pair(index, before)
            .filter(|pair| pair.is_known());
        pair.map_or(members[index].pairing.is_half, |pair| {
            HALVES_CORRELATION.contains(&pair.correlation())
        })
    };
    match part.role {
        Role::Overheads => is_alike && part.placement != Some(Placement::Ornament),
        // Neighbouring drums hear each other, and sound alike.
        Role::Toms | Role::Hats => false,
        _ => {
            is_alike
                && part.style.reach != Some(0.0)
                && right.settings.source.is_none()
                && members[index].pairing.lag_s == 0.0
                && shares_waveform()
        }
    }
}

/// The track that the names give, or else the lead, which is what most effects are for.
fn source_of_return(scene: &Scene, members: &[Member], index: usize) -> Option<usize> {
    let is_dry = |other: &usize| members[*other].part.placement != Some(Placement::Return);
    let is_lead =
        |other: &usize| members[*other].part.is_lead && members[*other].part.placement.is_none();
    let named = scene.tracks[index].settings.follows.filter(is_dry);
    named.or_else(|| (0..members.len()).find(is_lead))
}

/// Every source of several tracks is ridden as one, and so is the kit.
fn ride_together(scene: &Scene, members: &mut [Member]) {
    let takes_part = |index: usize, member: &Member| {
        let is_own_part = matches!(
            member.part.placement,
            Some(Placement::Double | Placement::Return)
        );
        scene.stages(index).link
            && scene.tracks[index].is_music
            && !is_own_part
            && scene.tracks[index].settings.level_lu.is_none()
    };
    let mut kit = None;
    for index in 0..members.len() {
        if takes_part(index, &members[index]) {
            let part = &members[index].part;
            let first = match part.group {
                Some(Group::Kit) => *kit.get_or_insert(index),
                _ => part.source.0,
            };
            if first != index && takes_part(first, &members[first]) {
                members[index].ties.ridden_with = Some(first);
                members[first].ties.ridden_with = Some(first);
            }
        }
    }
}
