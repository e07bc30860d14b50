//! Pairs off the like parts that mostly play together, so that they can face each other.

use super::{is_free, is_vocal_double, sides};
use crate::decide::member::Member;
use crate::decide::scene::Scene;
use crate::measure::overlap;
use crate::role::{Placement, Role};
use crate::time::ROUND_S;

/// Two parts become twins once each has the other with it for the first share of its playing, and
/// part under the second.
const TOGETHER_SHARE: [f32; 2] = [0.55, 0.35];
/// Live, that looks back over this much of a part's playing.
const HORIZON_S: f32 = 90.0;

pub struct Twins {
    /// The part that each track faces.
    twins: Vec<Option<usize>>,
    /// How long each track has played, and in its row, how long each other one played with it.
    played_s: Vec<f32>,
    together_s: Vec<f32>,
}

impl Twins {
    pub fn new(track_count: usize) -> Self {
        Self {
            twins: vec![None; track_count],
            played_s: vec![0.0; track_count],
            together_s: vec![0.0; track_count * track_count],
        }
    }

    pub fn of(&self, track: usize) -> Option<usize> {
        self.twins[track]
    }

    /// Runs once a round. A pair stays one for as long as it can, since a new twin moves a part.
    pub fn update(&mut self, scene: &Scene, members: &[Member]) {
        self.listen(scene);
        for index in 0..members.len() {
            if let Some(twin) = self.twins[index]
                && (scene.is_concluding() || !self.may_pair(scene, members, [index, twin]))
            {
                (self.twins[index], self.twins[twin]) = (None, None);
            }
        }
        // Doubles choose first, so that no other part takes the one that they double.
        for doubles_only in [true, false] {
            for (index, member) in members.iter().enumerate() {
                let has_turn = !doubles_only || member.part.placement == Some(Placement::Double);
                if has_turn && self.twins[index].is_none() && may_face(scene, members, index) {
                    self.find_twin(scene, members, index);
                }
            }
        }
    }

    fn listen(&mut self, scene: &Scene) {
        let (count, horizon_s) = (self.twins.len(), scene.phase.horizon_s(HORIZON_S));
        let kept = 1.0 - ROUND_S / horizon_s;
        // Under a millisecond, a count would only be on its way to the denormals.
        let add = |so_far_s: &mut f32, plays: bool| {
            *so_far_s = f32::from(*so_far_s > 1e-3) * *so_far_s * kept + f32::from(plays) * ROUND_S;
        };
        for index in (0..count).filter(|index| scene.is_learning(*index)) {
            add(&mut self.played_s[index], true);
            let row = &mut self.together_s[index * count..][..count];
            for (together_s, other) in row.iter_mut().zip(scene.tracks) {
                add(together_s, other.is_music && other.activity.is_playing());
            }
        }
    }

    /// The lesser of the shares of their playing for which each has the other with it.
    fn together_share(&self, [a, b]: [usize; 2]) -> f32 {
        // Parts that were recalled have yet to show that they take turns.
        let share = |own: usize, other: usize| {
            (self.together_s[own * self.twins.len() + other] + ROUND_S)
                / (self.played_s[own] + ROUND_S)
        };
        share(a, b).min(share(b, a))
    }

    fn may_pair(&self, scene: &Scene, members: &[Member], pair @ [a, b]: [usize; 2]) -> bool {
        let are_twins = self.twins[a] == Some(b);
        let may_be_opposite = members[a].pan.side * members[b].pan.side <= 0.0
            || pair.iter().any(|track| sides::is_undecided(scene, *track));
        members[a].part.role == members[b].part.role
            && may_be_opposite
            && self.together_share(pair) >= TOGETHER_SHARE[usize::from(are_twins)]
            && pair.iter().all(|track| may_face(scene, members, *track))
    }

    /// Takes the part that its name says it doubles, or else the one that is most like it.
    fn find_twin(&mut self, scene: &Scene, members: &[Member], index: usize) {
        let fit = |other: usize| {
            f32::from(scene.tracks[index].settings.follows == Some(other))
                + likeness(scene, index, other) * self.together_share([index, other])
        };
        let best = (0..members.len())
            .filter(|other| *other != index && self.twins[*other].is_none())
            .filter(|other| self.may_pair(scene, members, [index, *other]))
            .max_by(|a, b| fit(*a).total_cmp(&fit(*b)));
        if let Some(twin) = best {
            (self.twins[index], self.twins[twin]) = (Some(twin), Some(index));
        }
    }
}

/// How much of their spectra two tracks have in common.
pub fn likeness(scene: &Scene, a: usize, b: usize) -> f32 {
    overlap(
        scene.tracks[a].timbre.shares(),
        scene.tracks[b].timbre.shares(),
    )
}

fn may_face(scene: &Scene, members: &[Member], index: usize) -> bool {
    let (member, track) = (&members[index], &scene.tracks[index]);
    let is_of_a_kind = || match member.part.role {
        Role::Guitar | Role::Keys | Role::BackingVocal => true,
        // With no lead, an unknown part could be the singer until it has been listened to.
        Role::Other => {
            track.voicing.looks > 0
                || member.part.placement == Some(Placement::Double)
                || members.iter().any(|member| member.part.is_lead)
        }
        _ => is_vocal_double(scene, member, index),
    };
    track.has_timbre()
        && scene.stages(index).link
        && is_of_a_kind()
        && is_free(scene, members, index)
}
