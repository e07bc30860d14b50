//! Gives each track its part: a role, a group, and the tracks that it is one source with.

use super::coherence::PairStatistics;
use super::member::Member;
use super::scene::Scene;
use super::{casting, speech};
use crate::messages::{Part, TrackId};
use crate::preset::Group;
use crate::role::{Placement, Role};

/// Two tracks become partners at the first coherence, and part at the second.
const PARTNERS_AT: f32 = 0.4;
const STRANGERS_AT: f32 = 0.2;

/// The same for how far their levels stray from each other.
const SCATTER_DB: [f32; 2] = [2.2, 3.0];

/// Goes through the tracks first to last, since a track may follow an earlier one.
pub fn update(scene: &Scene, members: &mut [Member]) {
    let mut first_in_kit = [[None; 2]; Role::ALL.len()];
    let mut has_changed = [false; Group::COUNT];
    for index in 0..members.len() {
        let (earlier, [member, ..]) = members.split_at_mut(index) else {
            return;
        };
        if scene.is_learning(index) {
            member.pairing.partner = find_partner(scene, index, member.pairing.partner);
        }
        let partner = member
            .pairing
            .partner
            .filter(|_| scene.style.finds_partners);
        let partner = partner
            .and_then(|other| earlier.get(other))
            .map(|other| other.part);
        let guess = casting::guess(scene, index, &member.casting);
        let mut part = part_alone(
            scene,
            index,
            partner.map_or(guess, |partner| (partner.role, None)),
        );

        if part.group == Some(Group::Kit) && scene.tracks[index].is_music {
            // A room hears the same cymbals as the overheads, but is not to share their level.
            let is_room = part.placement == Some(Placement::Room);
            part.source = *first_in_kit[part.role as usize][usize::from(is_room)]
                .get_or_insert(TrackId(index));
        } else if let Some(other) = named_partner(scene, index) {
            part.source = earlier[other].part.source;
        } else if let Some(partner) = partner {
            part.source = partner.source;
        }
        part.is_inverted = member.part.is_inverted;
        let before = std::mem::replace(&mut member.part, part);
        let place = |part: &Part| (part.role, part.group, part.source);
        if place(&before) != place(&part) && scene.phase.learns() {
            for group in [before.group, part.group].into_iter().flatten() {
                has_changed[group as usize] = true;
            }
        }
    }
    for member in members {
        if member
            .part
            .group
            .is_some_and(|group| has_changed[group as usize])
        {
            member.powers.reconsider();
        }
    }
}

/// The part of a track on its own, given what its sound suggests.
fn part_alone(
    scene: &Scene,
    index: usize,
    (heard_role, heard_placement): (Role, Option<Placement>),
) -> Part {
    let settings = &scene.tracks[index].settings;
    let role = match scene.style.shares {
        true => speech::role(&scene.tracks[index]),
        false => settings.role.unwrap_or(heard_role),
    };
    let mut style = scene.style.role(role);
    let is_lead = settings.lead || style.lead;
    let mut group = style.group;
    if is_lead {
        let voice = scene.style.role(Role::LeadVocal);
        (style.level_lu, style.reach, style.priority) = (0.0, Some(0.0), voice.priority);
        group = scene.style.lead.group;
    }
    let heard_placement = heard_placement.filter(|_| settings.role.is_none());
    let placement = settings
        .placement
        .or(heard_placement)
        .filter(|_| scene.stages(index).link);
    Part {
        placement,
        role,
        style,
        is_lead,
        is_talker: is_lead && scene.style.shares,
        group,
        priority: settings.priority.unwrap_or(style.priority),
        source: TrackId(index),
        is_inverted: false,
    }
}

/// An earlier track that the user has given the same source number.
fn named_partner(scene: &Scene, index: usize) -> Option<usize> {
    let source = scene.tracks[index]
        .settings
        .source
        .filter(|_| scene.style.finds_partners)?;
    (0..index).find(|other| {
        scene.tracks[*other].settings.source == Some(source) && scene.tracks[*other].is_music
    })
}

fn find_partner(scene: &Scene, index: usize, partner: Option<usize>) -> Option<usize> {
    let own = &scene.tracks[index].settings;
    let is_partner = |(other, pair): &(usize, &PairStatistics)| {
        let was_partner = partner == Some(*other);
        let threshold = if was_partner {
            STRANGERS_AT
        } else {
            PARTNERS_AT
        };
        let sounds_alike = pair
            .coherence()
            .map_or(was_partner, |coherence| coherence > threshold)
            && pair.scatter_db() < SCATTER_DB[usize::from(was_partner)];
        // Where the user has named two different instruments, what they share is spill.
        let roles = own.role.zip(scene.tracks[*other].settings.role);
        // So it is where a voice would otherwise take an instrument's role.
        let would_hide_voice = own.role.is_none()
            && scene.tracks[index].voicing.is_voice()
            && !casting::is_voice(&scene.tracks[*other]);
        sounds_alike
            && roles.is_none_or(|(a, b)| a == b)
            && scene.tracks[*other].is_music
            && !would_hide_voice
    };
    scene
        .coherence
        .before(index)
        .find(is_partner)
        .map(|(other, _)| other)
}
