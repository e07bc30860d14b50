//! Deals each track to the left or the right.

use super::{Slot, twins};
use crate::decide::member::Member;
use crate::decide::scene::Scene;

/// A track may be dealt again until it has played this long. After that it never crosses the centre.
const UNDECIDED_S: f32 = 1.0;
/// Sides are dealt again if one carries this much more than the other. A track counts as about 1.
const LOPSIDED: f32 = 1.5;
const REDEALS_PER_ROUND: usize = 3;

/// Gives a side to every track that needs one. `slots` are in order of centroid.
pub fn deal(scene: &Scene, slots: &[Slot], members: &mut [Member]) {
    // A track that is learned afresh after a surge is young again, but has already been heard somewhere.
    let may_change = |slot: &Slot, members: &[Member]| {
        slot.home.is_some()
            && is_undecided(scene, slot.track)
            && members[slot.track].pan.position == 0.0
    };
    for slot in slots {
        if may_change(slot, members) {
            members[slot.track].pan.side = 0.0;
        }
    }
    let mut has_dealt = false;
    for (at, slot) in slots.iter().enumerate() {
        if slot.home.is_some() && members[slot.track].pan.side.abs() != 1.0 {
            let twin_side = slot
                .twin
                .map(|twin| members[twin].pan.side)
                .filter(|side| *side != 0.0);
            let taken = twin_side
                .or_else(|| likest_side(scene, slots, slot, members))
                .or_else(|| nearest_side(slots, at, members));
            members[slot.track].pan.side = -taken.unwrap_or(1.0);
            has_dealt = true;
        }
    }
    if !has_dealt {
        return;
    }
    for _ in 0..REDEALS_PER_ROUND {
        let load: f32 = slots
            .iter()
            .map(|slot| side(slot, members) + lean(scene, slot))
            .sum();
        let may_cross = |slot: &&Slot| {
            let is_free =
                may_change(slot, members) || (scene.is_concluding() && slot.home.is_some());
            is_free && slot.twin.is_none() && side(slot, members) == load.signum()
        };
        match slots.iter().rev().find(may_cross) {
            Some(slot) if load.abs() > LOPSIDED => members[slot.track].pan.side *= -1.0,
            _ => return,
        }
    }
}

/// Whether a track still may change sides, and so should not be heard to move yet.
pub fn is_undecided(scene: &Scene, track: usize) -> bool {
    scene.tracks[track].heard_s < UNDECIDED_S && !scene.is_concluding()
}

/// −1 for the left and 1 for the right, or less for a track that the user has put near the centre.
fn side(slot: &Slot, members: &[Member]) -> f32 {
    match slot.home {
        Some(_) => members[slot.track].pan.side,
        None => (2.0 * slot.pan).clamp(-1.0, 1.0),
    }
}

/// How far a stereo source leans by itself.
pub fn lean(scene: &Scene, slot: &Slot) -> f32 {
    2.0 * scene.tracks[slot.track].image.right_share() - 1.0
}

/// The side of the part that is most likely to become a track's twin, once more has been heard of both.
fn likest_side(scene: &Scene, slots: &[Slot], own: &Slot, members: &[Member]) -> Option<f32> {
    let is_candidate = |other: &&Slot| {
        scene.stages(own.track).link
            && other.twin.is_none()
            && side(other, members) != 0.0
            && members[other.track].part.role == members[own.track].part.role
    };
    let likeness = |other: &Slot| twins::likeness(scene, own.track, other.track);
    let likest = slots
        .iter()
        .filter(is_candidate)
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    Some(side(likest, members).signum())
}

/// The side of the track nearest in centroid that has one.
fn nearest_side(slots: &[Slot], at: usize, members: &[Member]) -> Option<f32> {
    let has_side = |slot: &&Slot| side(slot, members) != 0.0;
    let below = slots[..at].iter().rev().find(has_side);
    let above = slots[at + 1..].iter().find(has_side);
    let apart = |slot: &Slot| (slot.octave - slots[at].octave).abs();
    let nearest = below
        .into_iter()
        .chain(above)
        .min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
    Some(side(nearest, members).signum())
}
