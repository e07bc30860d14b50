//! The roles that no track's sound gives by itself: which voice leads, and what belongs to a kit.

mod drums;
mod listeners;
mod voices;

pub use drums::StrokeWatch;
pub use listeners::Listeners;
pub use voices::{is_only_speech, is_voice};

use super::member::{Casting, Member};
use super::scene::Scene;
use crate::role::{Placement, Role};

/// Runs once a round, before the roles are given out.
pub fn update(scene: &Scene, members: &mut [Member]) {
    if scene.mix.stages.recognise && !scene.style.shares && scene.phase.learns() {
        voices::update(scene, members);
        drums::update(scene, members);
    }
}

/// The role and the placement that the sound of the track at `index` suggests.
pub fn guess(scene: &Scene, index: usize, casting: &Casting) -> (Role, Option<Placement>) {
    let track = &scene.tracks[index];
    match casting.drum {
        _ if !scene.stages(index).recognise => (track.guessed_role, None),
        _ if track.voicing.is_voice() && casting.is_lead => (Role::LeadVocal, None),
        _ if track.voicing.is_voice() => (Role::BackingVocal, None),
        Some(role) => (role, casting.is_room.then_some(Placement::Room)),
        None => (track.guessed_role, None),
    }
}

/// Whether the track's role is ours to find. After a first pass it stays as it was found.
fn is_open(scene: &Scene, index: usize) -> bool {
    let track = &scene.tracks[index];
    track.settings.role.is_none() && !track.is_final && scene.stages(index).recognise
}
