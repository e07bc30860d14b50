//! Hears where the overheads have each tom and the hi-hat, from the strokes that are theirs alone.

use std::f32::consts::FRAC_PI_4;

use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::Average;
use crate::messages::TrackSummary;
use crate::role::{Placement, Role};
use crate::time::HOP_S;
use crate::units::lufs_to_power;

/// A stroke is a rise of 6 dB within two hops, and its attack lasts this many.
const ONSET: f32 = 4.0;
const ATTACK_HOPS: u8 = 4;
/// A stroke is a drum's own if its microphone has 6 dB more than any other close one, and is within
/// 15 dB of its usual loudness.
const DOMINANCE: f32 = 4.0;
const FAINTEST_LU: f32 = -15.0;
const HORIZON_S: f32 = 5.0;

/// A tom is part of the groove if it has the second share of about so many strokes.
const STROKES: f32 = 100.0;
const GROOVE_SHARE: f32 = 0.2;
/// Overheads hear a narrower kit than engineers mix, so a position is widened by this much.
const WIDENING: f32 = 2.5;
/// Engineers pan toms by about a third, and rarely by more than this.
const WIDEST: f32 = 0.6;
/// With no overheads to go by: the hi-hat, and the toms from the highest, as the drummer has them.
const HATS_PAN: f32 = -0.3;
const TOMS_PAN: [f32; 2] = [-0.45, 0.45];
/// A wider track is a loop or a sample with a picture of its own.
const MONO_CORRELATION: f32 = 0.9;
/// Even a coincident pair differs by this much between its sides.
const STEREO_CORRELATION: f32 = 0.99;

#[derive(Clone, Copy, Default)]
struct Stroke {
    track: usize,
    hops_left: u8,
    /// What the overheads had just before it.
    before: [f32; 2],
}

pub struct Kit {
    /// The power of each track in the last two hops, and of the overheads.
    past: Vec<[f32; 2]>,
    past_overheads: [[f32; 2]; 2],
    stroke: Stroke,
}

impl Kit {
    pub fn new(track_count: usize) -> Self {
        Self {
            past: vec![[0.0; 2]; track_count],
            past_overheads: Default::default(),
            stroke: Stroke::default(),
        }
    }

    /// Takes in one hop.
    pub fn listen(&mut self, scene: &Scene, members: &mut [Member]) {
        let (mut loudest, mut runner_up) = ((0, 0.0, false), 0.0f32);
        let mut overheads = [0.0; 2];
        for (index, (member, track)) in members.iter().zip(scene.tracks).enumerate() {
            if is_close(member) {
                let past = &mut self.past[index];
                let has_onset = track.hop_power > ONSET * past[0].min(past[1]);
                *past = [track.hop_power, past[0]];
                runner_up = runner_up.max(track.hop_power.min(loudest.1));
                if track.hop_power > loudest.1 {
                    loudest = (index, track.hop_power, has_onset);
                }
            } else if let Some(right_share) = overhead_side(scene, member, index) {
                overheads[0] += track.hop_power * (1.0 - right_share);
                overheads[1] += track.hop_power * right_share;
            }
        }
        let (track, power, has_onset) = loudest;
        let is_own = power > DOMINANCE * runner_up && is_audible(&scene.tracks[track], power);
        let is_same = self.stroke.hops_left > 0 && self.stroke.track == track;
        if is_own && has_onset && !is_same {
            let before = self.past_overheads[1];
            self.stroke = Stroke {
                track,
                hops_left: ATTACK_HOPS,
                before,
            };
            members[track].strokes.has_own = true;
            for (index, member) in members
                .iter_mut()
                .enumerate()
                .filter(|(_, member)| is_close(member))
            {
                (member.strokes.own_share).add(
                    f32::from(index == track),
                    1.0,
                    scene.phase.horizon_s(STROKES),
                );
            }
        }
        self.past_overheads = [overheads, self.past_overheads[0]];
        let stroke = &mut self.stroke;
        if stroke.hops_left > 0 && is_own && stroke.track == track {
            let heard = &mut members[track].strokes.overheads;
            for side in 0..2 {
                let added = (overheads[side] - stroke.before[side]).max(0.0);
                heard[side].add(added, HOP_S, scene.phase.horizon_s(HORIZON_S));
            }
        }
        stroke.hops_left = stroke.hops_left.saturating_sub(1);
    }
}

fn is_audible(track: &TrackSummary, power: f32) -> bool {
    track.is_learnable && power > lufs_to_power(track.usual_lufs + FAINTEST_LU)
}

pub fn is_in_groove(member: &Member) -> bool {
    member.strokes.own_share.value() > GROOVE_SHARE
}

pub fn is_close(member: &Member) -> bool {
    matches!(
        member.part.role,
        Role::Kick | Role::Snare | Role::Toms | Role::Hats
    )
}

/// The share of this hop that an overhead has on the right, if it is part of a stereo picture.
fn overhead_side(scene: &Scene, member: &Member, index: usize) -> Option<f32> {
    let track = &scene.tracks[index];
    if member.part.role != Role::Overheads || member.part.placement.is_some() || !track.is_music {
        return None;
    }
    match member.ties.other_half {
        Some(other) => Some(f32::from(
            track.settings.pan.map_or(index > other, |pan| pan > 0.0),
        )),
        None => (track.image.correlation() < STEREO_CORRELATION).then_some(track.hop_right_share),
    }
}

/// Where the overheads hear a drum, once they have.
pub fn heard_pan(member: &Member) -> Option<f32> {
    let [left, right] = member
        .strokes
        .overheads
        .map(|side: Average| side.value().max(0.0).sqrt());
    let is_placed = matches!(member.part.role, Role::Toms | Role::Hats) && left + right > 0.0;
    is_placed.then(|| (WIDENING * (right.atan2(left) / FRAC_PI_4 - 1.0)).clamp(-WIDEST, WIDEST))
}

/// Where a track of the kit belongs, unless it is to be placed like any other.
pub fn pan(scene: &Scene, members: &[Member], index: usize) -> Option<f32> {
    let (member, role) = (&members[index], members[index].part.role);
    let is_mono = scene.tracks[index].image.correlation() > MONO_CORRELATION;
    match role {
        _ if !scene.stages(index).link => None,
        Role::Overheads if !is_mono || member.part.placement != Some(Placement::Ornament) => {
            Some(0.0)
        }
        Role::Toms | Role::Hats if is_mono => heard_pan(member).or_else(|| {
            let mut all = members.iter().enumerate();
            // It waits in the centre for its first stroke, so that it never has to cross over.
            let has_overheads =
                all.any(|(other, member)| overhead_side(scene, member, other).is_some());
            if has_overheads {
                Some(0.0)
            } else {
                in_order(scene, members, index)
            }
        }),
        _ => None,
    }
}

fn in_order(scene: &Scene, members: &[Member], index: usize) -> Option<f32> {
    let is_tom =
        |other: &usize| members[*other].part.role == Role::Toms && scene.tracks[*other].has_signal;
    let toms = (0..members.len()).filter(is_tom);
    let count = toms.clone().count();
    if members[index].part.role == Role::Hats {
        return (count > 0).then_some(HATS_PAN);
    }
    // Until every tom has been heard, the order of the tracks stands in for that of their pitches.
    let are_heard = toms
        .clone()
        .all(|tom| members[tom].strokes.has_own && scene.tracks[tom].has_timbre());
    let pitch = |tom: usize| scene.tracks[tom].timbre.centroid_hz();
    let is_before = |tom: &usize| {
        if are_heard {
            pitch(*tom) > pitch(index)
        } else {
            *tom < index
        }
    };
    let share = toms.filter(is_before).count() as f32 / (count.max(2) - 1) as f32;
    Some(TOMS_PAN[0] + share * (TOMS_PAN[1] - TOMS_PAN[0]))
}
