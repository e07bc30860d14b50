//! Where each track should sit against the others, in LU from the working level.
//!
//! The tracks of one source share that source's level, the sources of a group share the group's,
//! and the lead rises with its backing. Each track remembers the company it keeps *while it plays*,
//! so two singers who take turns are each mixed as one, and nothing moves during a rest.

use std::f32::consts::FRAC_PI_4;

use serde::{Deserialize, Serialize};

use super::style::Group;
use super::{Scene, Track};
use crate::dsp::smoothing::{Average, approach, fraction};
use crate::memory::stored;
use crate::time::{Attention, ROUND_S};
use crate::units::{db_to_power, power_to_db};

/// Slow enough that a player joining is heard to join, before the others make room.
const HORIZON_S: f32 = 8.0;
const PRESENCE_HORIZON_S: f32 = 30.0;
/// A lone hi-hat is not a kit, and must not be raised to the level of one.
const SMALLEST_GROUP: f32 = 0.6;
/// A lead with next to no backing follows it no further down.
const QUIETEST_BACKING_LU: f32 = -4.0;
/// A part starts to count as staccato at the first punch, and does so fully at the second.
const STACCATO_PUNCH: [f32; 2] = [1.4, 2.1];
/// How much of a change in level is made in one round.
const GLIDE: f32 = 0.25;
/// A track that has played for less goes straight to its level.
const NEW_S: f32 = 0.3;
/// A longer chain of relations is taken to be a loop, and ignored.
const LONGEST_CHAIN: usize = 16;

/// The company that a track keeps while it plays, as power ratios.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Company {
    /// Its whole source, with each track at one.
    source: Average,
    /// Its whole group, with each source at its role's level.
    group: Average,
    /// For a lead: all that is not a lead, against the working level.
    backing: Average,
    /// For a lead: the share of the time that any lead sounds.
    presence: Average,
    /// How far its level still lags behind the one that it should have.
    #[serde(deserialize_with = "stored::decibels")]
    lag_lu: f32,
}

impl Company {
    pub fn settled(self) -> Self {
        Self {
            lag_lu: 0.0,
            ..self
        }
    }

    /// Lets a change of line-up, such as a new role or a flipped polarity, take hold quickly.
    pub fn reconsider(&mut self) {
        const KEPT_S: f32 = 0.2;
        for average in [&mut self.source, &mut self.group] {
            *average = Average::of(average.value(), average.weight_s().min(KEPT_S));
        }
    }
}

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

    pub fn update(&mut self, scene: &Scene, tracks: &mut [Track]) {
        self.weigh_sources(scene, tracks);
        let coherence_gains = self.weigh_groups(scene, tracks);
        let has_lead = tracks.iter().any(|track| track.part.is_lead);
        let leads = || {
            tracks
                .iter()
                .zip(scene.features)
                .filter(|(track, features)| track.part.is_lead && features.is_music())
        };
        let is_lead_sounding = leads().any(|(_, features)| features.is_learnable);
        // Live, a rest may yet be the end of the song, so only the gaps between phrases count.
        let is_song_on = leads().any(|(_, features)| {
            features.gate.is_playing() || scene.attention == Attention::Survey
        });
        let mut backing = 0.0;
        for (index, track) in tracks.iter().enumerate() {
            self.levels_lu[index] = level_in_group_lu(scene, track, self.weights[index], has_lead)
                - staccato_lu(scene, index, track);
            if let Some(group) = track.part.group.filter(|_| !track.part.is_lead)
                && scene.is_present(index)
            {
                backing += db_to_power(self.levels_lu[index]) * coherence_gains[group as usize];
            }
        }
        for (index, track) in tracks.iter_mut().enumerate() {
            let level_lu = &mut self.levels_lu[index];
            if track.part.is_lead {
                learn(scene, index, &mut track.plan.company.backing, backing);
                if !scene.is_frozen() && !scene.is_starting && is_song_on {
                    let horizon_s = scene.attention.horizon_s(PRESENCE_HORIZON_S);
                    track.plan.company.presence.add(
                        f32::from(is_lead_sounding),
                        ROUND_S,
                        horizon_s,
                    );
                }
                *level_lu += lead_boost_lu(scene, &track.plan.company);
            }
            *level_lu = scene.tracks[index].level_lu.unwrap_or(*level_lu);
        }
        for index in 0..tracks.len() {
            let level_lu = self.related_level_lu(scene, tracks, index);
            let track = &mut tracks[index];
            let lag_lu = &mut track.plan.company.lag_lu;
            if scene.is_learning(index) && scene.features[index].heard_s() > NEW_S {
                *lag_lu = track.level_lu - level_lu;
                approach(lag_lu, 0.0, GLIDE);
            } else if !scene.is_frozen() && !scene.is_starting {
                *lag_lu = 0.0;
            }
            track.level_lu = level_lu + *lag_lu;
        }
    }

    fn weigh_sources(&mut self, scene: &Scene, tracks: &mut [Track]) {
        self.source_powers.fill(0.0);
        for index in (0..tracks.len()).filter(|index| scene.is_present(*index)) {
            let source = tracks[index].part.source;
            self.source_powers[source] += 1.0;
            if source != index {
                let amplitude = |other: usize| f32::from(tracks[other].part.source == source);
                self.source_powers[source] += reinforcement(scene, tracks, index, amplitude);
            }
        }
        for (index, track) in tracks.iter_mut().enumerate() {
            let source = &mut track.plan.company.source;
            learn(scene, index, source, self.source_powers[track.part.source]);
            self.weights[index] = db_to_power(track.part.style.level_lu) / source.value().max(1.0);
        }
    }

    /// Returns how much louder each group is than the sum of its tracks' powers.
    fn weigh_groups(&mut self, scene: &Scene, tracks: &mut [Track]) -> [f32; Group::COUNT] {
        let (mut apart, mut together) = ([0.0; Group::COUNT], [0.0; Group::COUNT]);
        for index in (0..tracks.len()).filter(|index| scene.is_present(*index)) {
            let Some(group) = tracks[index].part.group else {
                continue;
            };
            let weight = self.weights[index];
            let amplitude = |other: usize| match tracks[other].part.group == Some(group) {
                true => (weight * self.weights[other]).sqrt(),
                false => 0.0,
            };
            apart[group as usize] += weight;
            together[group as usize] += weight + reinforcement(scene, tracks, index, amplitude);
        }
        for (index, track) in tracks.iter_mut().enumerate() {
            if let Some(group) = track.part.group {
                learn(
                    scene,
                    index,
                    &mut track.plan.company.group,
                    together[group as usize],
                );
            }
        }
        std::array::from_fn(|group| together[group].max(0.0) / f32::max(apart[group], 1e-6))
    }

    /// A track's level, or the one that its relation to another track requires.
    fn related_level_lu(&self, scene: &Scene, tracks: &[Track], index: usize) -> f32 {
        let (mut anchor, mut above_lu) = (index, 0.0);
        for _ in 0..LONGEST_CHAIN {
            let Some(relation) = scene.tracks[anchor].relation else {
                return self.levels_lu[anchor] + above_lu;
            };
            anchor = relation.track;
            above_lu +=
                relation.offset_lu + scene.tracks[anchor].offset_db + tracks[anchor].shortfall_db;
        }
        self.levels_lu[index]
    }
}

fn learn(scene: &Scene, index: usize, average: &mut Average, power: f32) {
    if scene.is_learning(index) {
        average.add(power, ROUND_S, scene.attention.horizon_s(HORIZON_S));
    }
}

/// The power that a track adds by being in phase with earlier ones. Two copies of one signal are
/// 6 dB louder than one, where two players are 3 dB louder.
fn reinforcement(
    scene: &Scene,
    tracks: &[Track],
    index: usize,
    amplitude_product: impl Fn(usize) -> f32,
) -> f32 {
    /// Weaker correlations are mostly chance.
    const SIGNIFICANT: f32 = 0.1;
    let own = &tracks[index];
    let pairs = scene.likeness.before(index);
    pairs
        .filter(|(other, pair)| pair.correlation().abs() > SIGNIFICANT && scene.is_present(*other))
        .map(|(other, pair)| {
            let is_opposed = tracks[other].part.is_inverted != own.part.is_inverted;
            let overlap = ((tracks[other].motors.pan - own.motors.pan) * FRAC_PI_4).cos();
            let correlation = if is_opposed {
                -pair.correlation()
            } else {
                pair.correlation()
            };
            2.0 * amplitude_product(other) * correlation * overlap
        })
        .sum()
}

fn level_in_group_lu(scene: &Scene, track: &Track, weight: f32, has_lead: bool) -> f32 {
    let Some(group) = track.part.group else {
        return 0.0;
    };
    let style = scene.style.group(group);
    let company = track
        .plan
        .company
        .group
        .get()
        .unwrap_or(1.0)
        .max(SMALLEST_GROUP);
    let stands_in = group == Group::Harmony && !has_lead;
    let stand_in_lu = if stands_in {
        scene.style.lead.stand_in_lu
    } else {
        0.0
    };
    style.level_lu + stand_in_lu + power_to_db(weight) - style.crowding * power_to_db(company)
}

/// A meter averages short notes with the gaps between them, and the ear does not. Set by the meter, a
/// chopped guitar would leap out of the mix.
fn staccato_lu(scene: &Scene, index: usize, track: &Track) -> f32 {
    let features = &scene.features[index];
    let shortness = fraction(
        features.character.dynamics.punch(),
        STACCATO_PUNCH[0],
        STACCATO_PUNCH[1],
    );
    let is_harmony = track.part.group == Some(Group::Harmony);
    let certainty = fraction(features.heard_s(), 1.0, 3.0);
    f32::from(is_harmony) * scene.style.staccato_lu * shortness * certainty
}

fn lead_boost_lu(scene: &Scene, company: &Company) -> f32 {
    let style = &scene.style.lead;
    let backing_lu = company.backing.get().map_or(style.backing_lu, power_to_db);
    let absence = 1.0 - company.presence.get().unwrap_or(1.0).clamp(0.0, 1.0);
    let beyond_lu = backing_lu.max(QUIETEST_BACKING_LU) - style.backing_lu;
    scene.mix.lead_boost_db - style.included_boost_db + style.follow * beyond_lu
        - style.sparse_lu * absence
}
