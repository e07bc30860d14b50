//! Keeps left and right in balance, band by band and overall.
//!
//! The output's balance is worked out from each track's spectrum, level and position. That is as
//! good as measuring it, holds still through rests, and is known before a second pass begins.

use std::f32::consts::{FRAC_2_PI, FRAC_PI_2};
use std::ops::Range;

use super::Slot;
use super::sides::lean;
use crate::decide::member::Member;
use crate::decide::scene::Scene;
use crate::measure::BANDS;
use crate::units::db_to_power;

/// The five bands: their octave bands, and their centres in octaves above 1 Hz.
const ZONES: [(Range<usize>, f32); 5] = [
    (0..3, 6.5),
    (3..5, 8.5),
    (5..6, 10.0),
    (6..8, 11.5),
    (8..10, 13.3),
];
/// Half the bandwidth of Q = 0.3. A track further from a band is not moved for it.
const REACH_OCTAVES: f32 = 1.85;
/// Corrections aim this close to 0.5, well inside the 0.45 to 0.55 that a listener accepts.
const TOLERANCE: f32 = 0.02;
/// A band with less of the mix's power than this is not heard to lean.
const FAINT_SHARE: f32 = 0.002;
/// A band that is this much one track, and holds most of that track, leans because that track was
/// panned. Balancing it would only undo the panning.
const OWNED_SHARE: f32 = 0.8;
/// How far a round nudges, and shifts, for each unit of imbalance.
const NUDGE_RATE: f32 = 0.8;
const SHIFT_RATE: f32 = 0.5;
/// The published step, 0.02 on a scale from 0 to 1.
const MOST_SHIFT_PER_ROUND: f32 = 0.04;
/// How much of a correction fades in a round, so that none outlives its cause.
const FADE: f32 = 0.002;
/// A nudge leaves a track at least this share of its distance.
const NARROWEST: f32 = 0.3;
/// A shift leaves it at least this share, so that it stays on its side.
const LEAST_SHIFTED: f32 = 0.1;
/// A track stays within this share of the distance of any that is this many octaves higher.
const INSIDE: f32 = 0.9;
const CLEARLY_HIGHER: f32 = 0.3;

/// Puts every slot where its distance, its side and the corrections say.
pub fn place(scene: &Scene, slots: &mut [Slot], members: &[Member], shift: f32) {
    // Making up for a track that someone else put to one side takes whatever tracks there are.
    let leans =
        |slot: &Slot| (slot.home.is_none() && slot.pan != 0.0) || lean(scene, slot).abs() > 0.3;
    let keeps_order = !slots.iter().any(leans);
    let (mut widest, mut higher) = (1.0f32, slots.len());
    for at in (0..slots.len()).rev() {
        while higher > at + 1 && slots[higher - 1].octave > slots[at].octave + CLEARLY_HIGHER {
            higher -= 1;
            if keeps_order && slots[higher].is_by_spectrum && slots[higher].home.is_some() {
                widest = widest.min(INSIDE * slots[higher].pan.abs());
            }
        }
        let slot = &mut slots[at];
        if let Some(home) = slot.home.filter(|_| slot.twin.is_some()) {
            // Two like parts balance each other, and are left as a pair.
            slot.pan = members[slot.track].pan.side * home;
        } else if let Some(home) = slot.home {
            let place = &members[slot.track].pan;
            let distance =
                (home * (1.0 + place.nudge) + place.side * shift).max(LEAST_SHIFTED * home);
            let furthest = slot
                .furthest
                .min(if slot.is_by_spectrum { widest } else { 1.0 });
            slot.pan = place.side * distance.min(furthest);
        }
    }
}

/// Takes one step towards balance.
pub fn correct(scene: &Scene, slots: &[Slot], members: &mut [Member], shift: &mut f32) {
    let field = Field::of(scene, slots, members);
    let errors: [f32; ZONES.len()] = std::array::from_fn(|zone| field.spectral_error(zone));
    for slot in slots.iter().filter(|slot| slot.home.is_some()) {
        let nearness = |centre: f32| (1.0 - (slot.octave - centre).abs() / REACH_OCTAVES).max(0.0);
        let error: f32 = ZONES
            .iter()
            .zip(errors)
            .map(|((_, at), error)| nearness(*at) * error)
            .sum();
        let place = &mut members[slot.track].pan;
        let nudge = faded(place.nudge) - place.side * NUDGE_RATE * error;
        place.nudge = nudge.clamp(NARROWEST - 1.0, 0.6);
    }
    let step = SHIFT_RATE * imbalance(field.overall);
    *shift =
        (faded(*shift) - step.clamp(-MOST_SHIFT_PER_ROUND, MOST_SHIFT_PER_ROUND)).clamp(-0.8, 0.8);
}

fn faded(correction: f32) -> f32 {
    if correction.abs() < 1e-4 {
        0.0
    } else {
        correction * (1.0 - FADE)
    }
}

/// How far a pair of powers leans to the right, beyond the tolerance.
fn imbalance([left, right]: [f32; 2]) -> f32 {
    if left + right <= 0.0 {
        return 0.0;
    }
    let lean = FRAC_2_PI * right.sqrt().atan2(left.sqrt()) - 0.5;
    lean - lean.clamp(-TOLERANCE, TOLERANCE)
}

/// The power on each side of the output.
#[derive(Default)]
struct Field {
    zones: [[f32; 2]; ZONES.len()],
    /// The most that any track which lives in a zone puts there.
    owned: [f32; ZONES.len()],
    /// The mean of two views: as the peaks add up, and as the loudness does.
    overall: [f32; 2],
}

impl Field {
    fn of(scene: &Scene, slots: &[Slot], members: &[Member]) -> Self {
        let mut field = Self::default();
        let (mut peaks, mut loudness) = ([0.0; 2], [0.0; 2]);
        for slot in slots {
            let track = &scene.tracks[slot.track];
            let level_lu =
                members[slot.track].blended_lu(scene, slot.track) + scene.offset_db(slot.track);
            let heard = db_to_power(level_lu) * track.presence;
            let power = heard * db_to_power(track.dynamics.unweighting_db());
            let tilt = (slot.pan * FRAC_PI_2).sin();
            let right_share = track.image.right_share();
            let sides = [
                (1.0 - tilt) * (1.0 - right_share),
                (1.0 + tilt) * right_share,
            ];
            let scale = 1.0 / (sides[0] + sides[1]).max(0.5);
            let shares = track.timbre.shares_by_side(&track.image);
            field.add(
                &shares,
                [1.0 - tilt, 1.0 + tilt].map(|gain| gain * scale * power),
            );
            for side in 0..2 {
                peaks[side] += sides[side] * scale * power * track.dynamics.crest_squared();
                loudness[side] += sides[side] * scale * heard;
            }
        }
        let share = |pair: [f32; 2], side: usize| pair[side] / f32::max(pair[0] + pair[1], 1e-12);
        field.overall = [0, 1].map(|side| share(peaks, side) + share(loudness, side));
        field
    }

    fn add(&mut self, shares: &[[f32; BANDS]; 2], powers: [f32; 2]) {
        for (zone, (bands, _)) in ZONES.iter().enumerate() {
            let [left, right] = [0, 1].map(|side| shares[side][bands.clone()].iter().sum::<f32>());
            self.zones[zone][0] += left * powers[0];
            self.zones[zone][1] += right * powers[1];
            if left + right > OWNED_SHARE {
                self.owned[zone] = self.owned[zone].max(left * powers[0] + right * powers[1]);
            }
        }
    }

    fn spectral_error(&self, zone: usize) -> f32 {
        let total: f32 = self.zones.as_flattened().iter().sum();
        let power = self.zones[zone][0] + self.zones[zone][1];
        let is_exempt = power < FAINT_SHARE * total || self.owned[zone] > OWNED_SHARE * power;
        if is_exempt {
            0.0
        } else {
            imbalance(self.zones[zone])
        }
    }
}
