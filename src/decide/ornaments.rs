//! Keeps back the parts that decorate a song, which would get their group's level by playing alone.

use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::fraction;
use crate::preset::Group;
use crate::role::Role;
use crate::units::power_to_db;

/// A part starts to count as staccato at the first punch, and does so fully at the second.
const STACCATO_PUNCH: [f32; 2] = [1.4, 2.1];
/// Alone, one of several goes this share of the way down to the level it has with all of them.
const SHARING: f32 = 0.25;
/// Backing voices that sing for less of the song than this are occasional, even if they are all
/// there are.
const USUAL_BACKING_PRESENCE: f32 = 0.75;

/// Who is in each group, whether or not they are playing.
#[derive(Default)]
pub struct LineUp {
    sources: [f32; Group::COUNT],
    most_presence: [f32; Group::COUNT],
}

impl LineUp {
    pub fn of(scene: &Scene, members: &[Member]) -> Self {
        let mut line_up = Self::default();
        line_up.most_presence[Group::Backing as usize] = USUAL_BACKING_PRESENCE;
        for (member, track) in members.iter().zip(scene.tracks) {
            if let Some(group) = member.part.group.filter(|_| track.is_music) {
                line_up.sources[group as usize] += f32::from(member.part.source == track.id);
                let most = &mut line_up.most_presence[group as usize];
                *most = most.max(track.presence);
            }
        }
        line_up
    }

    /// How far a track is kept under its role's level. A lead, a bass, a drum and a soloist carry the
    /// song when they play, however seldom that is.
    pub fn kept_back_lu(&self, scene: &Scene, index: usize, member: &Member) -> f32 {
        let (track, part, style) = (&scene.tracks[index], &member.part, scene.style);
        let Some(group) = part.group.filter(|_| scene.stages(index).link) else {
            return 0.0;
        };
        let is_decoration = matches!(group, Group::Backing | Group::Percussion);
        let others = self.sources[group as usize] / member.powers.group.value().max(1.0);
        // Only the whole recording tells an occasional part from one that is resting.
        let may_be_occasional =
            track.is_final && (is_decoration || matches!(part.role, Role::Drums | Role::Keys));
        let rarity = 1.0 - track.presence / self.most_presence[group as usize].max(1e-3);
        f32::from(is_decoration) * SHARING * power_to_db(others.max(1.0))
            + f32::from(may_be_occasional) * style.occasional_lu * rarity.max(0.0)
            + f32::from(part.role == Role::Guitar) * style.chop_lu * shortness(scene, index, member)
    }
}

/// How far a part in the harmony is chopped or plucked, from 0 to 1. A meter averages short notes
/// with the gaps between them, and the ear does not, so set by the meter it would leap out of the mix.
pub fn shortness(scene: &Scene, index: usize, member: &Member) -> f32 {
    let track = &scene.tracks[index];
    let is_harmony = member.part.group == Some(Group::Harmony);
    let certainty = fraction(track.heard_s, 1.0, 3.0);
    f32::from(is_harmony)
        * fraction(track.dynamics.punch(), STACCATO_PUNCH[0], STACCATO_PUNCH[1])
        * certainty
}
