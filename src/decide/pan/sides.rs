//! Deals each track to the left or the right.

use super::Seat;
use crate::decide::{Scene, Track};

/// A track may be dealt again until it has played this long. After that it never crosses the centre.
const UNDECIDED_S: f32 = 1.0;
/// Sides are dealt again if one carries this much more than the other. A track counts as about 1.
const LOPSIDED: f32 = 1.5;
const REDEALS_PER_ROUND: usize = 3;

/// Gives a side to every track that needs one. `seats` are in order of centroid.
pub fn deal(scene: &Scene, seats: &[Seat], tracks: &mut [Track]) {
    // A track that is learned afresh after a surge is young again, but has already been heard somewhere.
    let may_change = |seat: &Seat, tracks: &[Track]| {
        seat.home.is_some()
            && is_undecided(scene, seat.track)
            && tracks[seat.track].plan.place.position == 0.0
    };
    for seat in seats {
        if may_change(seat, tracks) {
            tracks[seat.track].plan.place.side = 0.0;
        }
    }
    let mut has_dealt = false;
    for (at, seat) in seats.iter().enumerate() {
        if seat.home.is_some() && tracks[seat.track].plan.place.side.abs() != 1.0 {
            tracks[seat.track].plan.place.side = -nearest_side(seats, at, tracks).unwrap_or(1.0);
            has_dealt = true;
        }
    }
    if !has_dealt {
        return;
    }
    for _ in 0..REDEALS_PER_ROUND {
        let load: f32 = seats
            .iter()
            .map(|seat| side(seat, tracks) + lean(scene, seat))
            .sum();
        let may_cross = |seat: &&Seat| {
            let is_free = may_change(seat, tracks) || (scene.is_concluding && seat.home.is_some());
            is_free && side(seat, tracks) == load.signum()
        };
        match seats.iter().rev().find(may_cross) {
            Some(seat) if load.abs() > LOPSIDED => tracks[seat.track].plan.place.side *= -1.0,
            _ => return,
        }
    }
}

/// Whether a track still may change sides, and so should not be heard to move yet.
pub fn is_undecided(scene: &Scene, track: usize) -> bool {
    scene.features[track].heard_s() < UNDECIDED_S && !scene.is_concluding
}

/// −1 for the left and 1 for the right, or less for a track that the user has put near the centre.
fn side(seat: &Seat, tracks: &[Track]) -> f32 {
    match seat.home {
        Some(_) => tracks[seat.track].plan.place.side,
        None => (2.0 * seat.pan).clamp(-1.0, 1.0),
    }
}

/// How far a stereo source leans by itself.
pub fn lean(scene: &Scene, seat: &Seat) -> f32 {
    2.0 * scene.features[seat.track].character.image.right_share() - 1.0
}

/// The side of the track nearest in centroid that has one.
fn nearest_side(seats: &[Seat], at: usize, tracks: &[Track]) -> Option<f32> {
    let has_side = |seat: &&Seat| side(seat, tracks) != 0.0;
    let below = seats[..at].iter().rev().find(has_side);
    let above = seats[at + 1..].iter().find(has_side);
    let apart = |seat: &Seat| (seat.octave - seats[at].octave).abs();
    let nearest = below
        .into_iter()
        .chain(above)
        .min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
    Some(side(nearest, tracks).signum())
}
