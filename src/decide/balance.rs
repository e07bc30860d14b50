//! Where each track should sit against the others, in LU from the working level.
//!
//! The tracks of one source share that source's level, the sources of a group share the group's,
//! and the lead rises with its backing. Each track remembers who else sounds *while it plays*,
//! so two singers who take turns are each mixed as one, and nothing moves during a rest.

use std::f32::consts::FRAC_PI_4;

use super::member::{GroupPowers, Member};

use super::scene::Scene;

use crate::dsp::smoothing::{Average, approach};
use crate::preset::{Group, GroupStyle, RoleStyle};
use crate::role::{Placement, Prominence, Role};
use crate::settings::LoudnessModel;
use crate::time::ROUND_S;
use crate::units::{db_to_power, power_to_db};

/// Slow enough that a player joining is heard to join, before the others make room.
const HORIZON_S: f32 = 8.0;

/// A lone hi-hat is not a kit, and must not be raised to the level of one.
const SMALLEST_GROUP: f32 = 0.6;
/// A lead with next to no backing follows it no further down.
const QUIETEST_BACKING_LU: f32 = -4.0;
/// How much of a change in level is made in one round.
const GLIDE: f32 = 0.25;
/// A track that has played for less goes straight to its level.
const NEW_S: f32 = 0.3;
/// A longer chain of relations is taken to be a loop, and ignored.
const LONGEST_CHAIN: usize = 16;

/// Room for the sums of one round.
pub struct Balance {
    source_powers: Vec<f32>,
    /// Each track's power within its group.
    weights: Vec<f32>,
    levels_lu: Vec<f32>,
}

impl Balance {
    pub fn new(track_count: usize) -> Self {
        Self {
            source_powers: vec![0.0; track_count],
            weights: vec![0.0; track_count],
            levels_lu: vec![0.0; track_count],
        }
    }

    pub fn update(&mut self, scene: &Scene, members: &mut [Member]) {
        self.weigh_sources(scene, members);
        let coherence_gains = self.weigh_groups(scene, members);
        let line_up = LineUp::of(scene, members);
        let mut backing = 0.0;
        for (index, member) in members.iter().enumerate() {
            self.levels_lu[index] = line_up.level_lu(scene, index, member, self.weights[index]);
            if let Some(group) = member
                .part
                .group
                .filter(|_| !line_up.is_in_front(member) && member.ties.follows.is_none())
                && scene.tracks[index].is_present()
            {
                backing += db_to_power(self.levels_lu[index]) * coherence_gains[group as usize];
            }
        }
        for (index, member) in members.iter_mut().enumerate() {
            let level_lu = &mut self.levels_lu[index];
            if line_up.is_in_front(member) {
                learn(scene, index, &mut member.powers.backing, backing);

                *level_lu += lead_boost_lu(scene, &member.powers);
            }
            *level_lu = scene.tracks[index].settings.level_lu.unwrap_or(*level_lu);
        }
        for (index, member) in members.iter().enumerate() {
            // A return can be heard before its source, whose level is then not known.
            if let Some(source) = member
                .ties
                .follows
                .filter(|source| scene.tracks[*source].is_music)
            {
                let under_lu = scene.tracks[index].usual_lufs - scene.tracks[source].usual_lufs;
                let follows_lu =
                    self.levels_lu[source] + under_lu + return_db(scene, index, source);
                self.levels_lu[index] = scene.tracks[index]
                    .settings
                    .level_lu
                    .unwrap_or(follows_lu.clamp(-60.0, 60.0));
            }
        }
        for (index, member) in members.iter_mut().enumerate() {
            let level_lu = self.related_level_lu(scene, index);
            let lag_lu = &mut member.powers.lag_lu;
            // A frozen mix keeps the balance that it was saved with, whatever the rules have become.
            let stages = scene.stages(index);
            let was_balanced = stages.preamp
                && stages.fader
                && !scene.tracks[index].settings.manual
                && scene.mix.loudness == LoudnessModel::R128;
            if let Some(saved_lu) = member.saved_level_lu.take().filter(|_| was_balanced) {
                *lag_lu = saved_lu - level_lu;
            }
            if scene.is_learning(index) && scene.tracks[index].heard_s > NEW_S {
                *lag_lu = member.level_lu - level_lu;
                approach(lag_lu, 0.0, GLIDE);
            } else if scene.phase.learns() {
                *lag_lu = 0.0;
            }
            member.level_lu = level_lu + *lag_lu;
        }
    }

    fn weigh_sources(&mut self, scene: &Scene, members: &mut [Member]) {
        self.source_powers.fill(0.0);
        for index in (0..members.len()).filter(|index| scene.tracks[*index].is_present()) {
            let source = members[index].part.source.0;
            let share = share_of_source(scene, &members[index]);
            self.source_powers[source] += share;
            if source != index {
                let amplitude = |other: usize| match members[other].part.source.0 == source {
                    true => (share * share_of_source(scene, &members[other])).sqrt(),
                    false => 0.0,
                };
                self.source_powers[source] += reinforcement(scene, members, index, amplitude);
            }
        }
        for (index, member) in members.iter_mut().enumerate() {
            let source = &mut member.powers.source;
            learn(
                scene,
                index,
                source,
                self.source_powers[member.part.source.0],
            );
            // Toms take turns, however much they hear of each other.
            let source_power = if member.part.style.spill {
                1.0
            } else {
                source.value()
            };
            let behind_lu = behind_lu(scene, member);
            self.weights[index] =
                db_to_power(member.part.style.level_lu + behind_lu) / source_power.max(1.0);
        }
    }

    /// Returns how much louder each group is than the sum of its tracks' powers.
    fn weigh_groups(&mut self, scene: &Scene, members: &mut [Member]) -> [f32; Group::COUNT] {
        let (mut apart, mut together) = ([0.0; Group::COUNT], [0.0; Group::COUNT]);
        for index in (0..members.len()).filter(|index| scene.tracks[*index].is_present()) {
            let Some(group) = members[index].part.group else {
                continue;
            };
            let weight = self.weights[index];
            let amplitude = |other: usize| match members[other].part.group == Some(group) {
                true => (weight * self.weights[other]).sqrt(),
                false => 0.0,
            };
            apart[group as usize] += weight;
            together[group as usize] += weight + reinforcement(scene, members, index, amplitude);
        }
        for (index, member) in members.iter_mut().enumerate() {
            if let Some(group) = member.part.group {
                learn(
                    scene,
                    index,
                    &mut member.powers.group,
                    together[group as usize],
                );
            }
        }
        std::array::from_fn(|group| together[group].max(0.0) / f32::max(apart[group], 1e-6))
    }

    /// A track's level, or the one that its relation to another track requires.
    fn related_level_lu(&self, scene: &Scene, index: usize) -> f32 {
        let (mut anchor, mut above_lu) = (index, 0.0);
        for _ in 0..LONGEST_CHAIN {
            let Some(relation) = scene.tracks[anchor].settings.relation else {
                return self.levels_lu[anchor] + above_lu;
            };
            anchor = relation.track;
            above_lu += relation.offset_lu
                + scene.offset_db(anchor)
                + scene.tracks[anchor].strip.shortfall_db;
        }
        self.levels_lu[index]
    }
}

/// How far a track's placement puts it behind its role's level.
fn behind_lu(scene: &Scene, member: &Member) -> f32 {
    // The effects' own level is halfway there already.
    let share = if member.part.group == Some(Group::Effects) {
        0.5
    } else {
        1.0
    };
    member
        .part
        .placement
        .map_or(0.0, |placement| share * scene.style.placement_lu(placement))
}

/// A track's power within its source, where its main microphone has 1.
fn share_of_source(scene: &Scene, member: &Member) -> f32 {
    match member.part.placement {
        Some(placement @ (Placement::Under | Placement::Double)) => {
            db_to_power(scene.style.placement_lu(placement))
        }
        _ => 1.0,
    }
}

/// What a return gets on top of its source's gain.
pub fn return_db(scene: &Scene, index: usize, source: usize) -> f32 {
    /// A mono source was in the centre when its send was set, where desks lower it by 0 to 3 dB.
    /// This mixer lowers it by 3, and takes the desk to have been halfway.
    const PAN_LAW_DB: f32 = -1.5;
    let (wet, dry) = (&scene.tracks[index], &scene.tracks[source]);
    let pan_law_db = f32::from(dry.is_mono && !wet.is_mono) * PAN_LAW_DB;
    let most_db = dry.usual_lufs + scene.style.placement_lu(Placement::Return) - wet.usual_lufs;
    if dry.is_music {
        pan_law_db.min(most_db)
    } else {
        0.0
    }
}

fn learn(scene: &Scene, index: usize, average: &mut Average, power: f32) {
    if scene.is_learning(index) {
        average.add(power, ROUND_S, scene.phase.horizon_s(HORIZON_S));
    }
}

/// The power that a track adds by being in phase with earlier ones. Two copies of one signal are
/// 6 dB louder than one, where two players are 3 dB louder.
fn reinforcement(
    scene: &Scene,
    members: &[Member],
    index: usize,
    amplitude_product: impl Fn(usize) -> f32,
) -> f32 {
    /// Weaker correlations are mostly chance.
    const SIGNIFICANT: f32 = 0.1;
    let own = &members[index];
    let pairs = scene.coherence.before(index);
    pairs
        .filter(|(other, pair)| {
            pair.correlation().abs() > SIGNIFICANT && scene.tracks[*other].is_present()
        })
        .map(|(other, pair)| {
            let is_opposed = members[other].part.is_inverted != own.part.is_inverted;
            let overlap =
                ((scene.tracks[other].strip.pan - scene.tracks[index].strip.pan) * FRAC_PI_4).cos();
            let correlation = if is_opposed {
                -pair.correlation()
            } else {
                pair.correlation()
            };
            2.0 * amplitude_product(other) * correlation * overlap
        })
        .sum()
}

/// Who is in the band, whether or not they are playing. A group that is missing has a stand-in.
struct LineUp {
    has_lead: bool,
    has_voices: bool,
    has_kit: bool,
}

impl LineUp {
    fn of(scene: &Scene, members: &[Member]) -> Self {
        // A name says that a part is to come.
        let present = (members.iter().zip(scene.tracks))
            .filter(|(_, track)| track.is_music || track.settings.role.is_some());
        let has = |group| {
            present
                .clone()
                .any(|(member, _)| member.part.group == Some(group))
        };
        let is_assumed = scene.mix.is_band_unheard;
        Self {
            has_lead: is_assumed || members.iter().any(|member| member.part.is_lead),
            has_voices: has(Group::Backing),
            has_kit: is_assumed || has(Group::Kit),
        }
    }

    /// Singers with no lead are the lead together.
    fn is_in_front(&self, member: &Member) -> bool {
        member.part.is_lead || member.part.group == Some(Group::Backing) && !self.has_lead
    }

    /// A track's level, given its `weight` within its group.
    fn level_lu(&self, scene: &Scene, index: usize, member: &Member, weight: f32) -> f32 {
        let style = match member.part.group {
            None => return 0.0,
            Some(_) if self.is_in_front(member) => scene.style.group(Group::Lead),
            Some(Group::Percussion) if !self.has_kit => GroupStyle {
                level_lu: scene.style.group(Group::Kit).level_lu,
                ..scene.style.group(Group::Percussion)
            },
            Some(group) => scene.style.group(group),
        };
        let (prominence, may_lead) = (
            scene.tracks[index].settings.prominence,
            !self.has_lead && !self.has_voices,
        );
        let (named_lu, role) = match prominence.filter(|_| !member.part.is_lead) {
            Some(Prominence::Tune) => (scene.style.tune_lu, scene.style.role(Role::Other)),
            Some(Prominence::Background) => (scene.style.background_lu, RoleStyle::default()),
            None => (0.0, member.part.style),
        };
        let group_power = match scene.mix.is_band_unheard {
            true => style.usual_power.unwrap_or(1.0),
            false => member.powers.group.get().unwrap_or(1.0).max(SMALLEST_GROUP),
        };
        let own_lu = named_lu + f32::from(may_lead) * role.stand_in_lu + power_to_db(weight);
        style.level_lu + own_lu - style.crowding * power_to_db(group_power)
    }
}

fn lead_boost_lu(scene: &Scene, powers: &GroupPowers) -> f32 {
    let style = &scene.style.lead;
    let backing_lu = powers
        .backing
        .get()
        .filter(|_| !scene.mix.is_band_unheard)
        .map_or(style.backing_lu, power_to_db);

    let beyond_lu = backing_lu.max(QUIETEST_BACKING_LU) - style.backing_lu;
    scene.mix.lead_boost_db - style.included_boost_db + style.follow * beyond_lu
}
