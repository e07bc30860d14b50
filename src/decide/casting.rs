//! Gives each track its part: a role, a group, and the tracks that it is one source with.

use serde::{Deserialize, Serialize};

use super::style::{Group, RoleStyle};
use super::{Scene, Track};
use crate::Role;
use crate::measure::likeness::Resemblance;

/// Two tracks become partners at the first coherence, and part at the second.
const PARTNERS_AT: f32 = 0.4;
const STRANGERS_AT: f32 = 0.2;
/// Summed, equally loud tracks this far opposed lose 1.5 dB, and much more of their low end.
const CANCELS_AT: f32 = -0.3;

/// How a track is mixed. It follows from the settings and from [`Kinship`], so it is not stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub role: Role,
    pub style: RoleStyle,
    pub is_lead: bool,
    pub group: Option<Group>,
    pub priority: i8,
    /// The first track of the source that this one belongs to, which may be itself.
    pub source: usize,
    pub is_inverted: bool,
}

/// What has been learned of a track's tie to an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Kinship {
    /// An earlier track that hears the same sound.
    pub partner: Option<usize>,
    /// Whether this track, as it arrives, cancels the first track of its source.
    is_opposed: bool,
}

/// Casts every track, first to last, since a track may follow an earlier one.
pub fn update(scene: &Scene, tracks: &mut [Track]) {
    let mut first_in_kit = [None; Role::ALL.len()];
    let mut has_changed = [false; Group::COUNT];
    for index in 0..tracks.len() {
        let (earlier, [track, ..]) = tracks.split_at_mut(index) else {
            return;
        };
        if scene.is_learning(index) {
            track.plan.kinship.partner = find_partner(scene, index, track.plan.kinship.partner);
        }
        let partner = track
            .plan
            .kinship
            .partner
            .filter(|_| scene.style.finds_partners);
        let partner = partner
            .and_then(|other| earlier.get(other))
            .map(|other| other.part);
        let heard_role = partner.map_or(track.plan.guess.role, |partner| partner.role);
        let mut part = cast(scene, index, heard_role);

        if part.group == Some(Group::Kit) && scene.features[index].is_music() {
            part.source = *first_in_kit[part.role as usize].get_or_insert(index);
        } else if let Some(other) = named_partner(scene, index) {
            part.source = earlier[other].part.source;
        } else if let Some(partner) = partner {
            part.source = partner.source;
        }
        if scene.is_learning(index) {
            check_polarity(scene, index, part.source, &mut track.plan.kinship);
        }
        let first = earlier.get(part.source);
        let matched =
            first.is_some_and(|first| first.part.is_inverted != track.plan.kinship.is_opposed);
        part.is_inverted = scene.tracks[index].invert.unwrap_or(matched);
        let before = std::mem::replace(&mut track.part, part);
        let place = |part: &Part| (part.role, part.group, part.source, part.is_inverted);
        if place(&before) != place(&part) && !scene.is_starting {
            for group in [before.group, part.group].into_iter().flatten() {
                has_changed[group as usize] = true;
            }
        }
    }
    for track in tracks {
        if track
            .part
            .group
            .is_some_and(|group| has_changed[group as usize])
            && !scene.is_frozen()
        {
            track.plan.company.reconsider();
        }
    }
}

/// The part of a track on its own.
fn cast(scene: &Scene, index: usize, heard_role: Role) -> Part {
    let settings = &scene.tracks[index];
    let role = settings.role.unwrap_or(heard_role);
    let mut style = scene.style.role(role);
    let is_lead = settings.lead || style.lead;
    let mut group = style.group;
    if is_lead {
        let voice = scene.style.role(Role::LeadVocal);
        (style.level_lu, style.reach, style.priority) = (0.0, Some(0.0), voice.priority);
        group = scene.style.lead.group;
    }
    Part {
        role,
        style,
        is_lead,
        group,
        priority: settings.priority.unwrap_or(style.priority),
        source: index,
        is_inverted: false,
    }
}

/// An earlier track that the user has given the same source number.
fn named_partner(scene: &Scene, index: usize) -> Option<usize> {
    let source = scene.tracks[index]
        .source
        .filter(|_| scene.style.finds_partners)?;
    (0..index).find(|other| {
        scene.tracks[*other].source == Some(source) && scene.features[*other].is_music()
    })
}

fn find_partner(scene: &Scene, index: usize, partner: Option<usize>) -> Option<usize> {
    let own = &scene.tracks[index];
    let is_partner = |(other, pair): &(usize, &Resemblance)| {
        let was_partner = partner == Some(*other);
        let threshold = if was_partner {
            STRANGERS_AT
        } else {
            PARTNERS_AT
        };
        let sounds_alike = pair
            .coherence()
            .map_or(was_partner, |coherence| coherence > threshold);
        // Where the user has named two different instruments, what they share is spill.
        let roles = own.role.zip(scene.tracks[*other].role);
        sounds_alike && roles.is_none_or(|(a, b)| a == b) && scene.features[*other].is_music()
    };
    scene
        .likeness
        .before(index)
        .find(is_partner)
        .map(|(other, _)| other)
}

fn check_polarity(scene: &Scene, index: usize, first: usize, kinship: &mut Kinship) {
    let pair = scene
        .likeness
        .before(index)
        .find(|(other, _)| *other == first);
    match pair {
        Some((_, pair)) if pair.is_known() => {
            let threshold = if kinship.is_opposed { 0.0 } else { CANCELS_AT };
            kinship.is_opposed = pair.correlation() < threshold;
        }
        Some(_) => {}
        None => kinship.is_opposed = false,
    }
}
