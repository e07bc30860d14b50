//! Finds the microphones of one kit. Each hears the strokes on all the other drums.
//!
//! Players who are only in time with the drums start notes with some strokes too, but at their own
//! level. It is hearing them faintly that gives a close microphone away.

use super::is_open;
use crate::decide::member::{Casting, Member};
use crate::decide::scene::Scene;
use crate::messages::TrackSummary;
use crate::role::Role;
use crate::units::lufs_to_power;

/// A stroke is a rise of 6 dB. It reaches every microphone within this many hops.
const ONSET: f32 = 4.0;
const ARRIVAL_HOPS: u8 = 3;
/// A stroke that stays 6 dB under a track's usual loudness is not the track's own.
const FAINT_LU: f32 = -6.0;
/// The shares rest on at least and at most so many strokes.
const STROKES: [f32; 2] = [6.0, 200.0];
/// A close microphone is found at the first share of faint strokes, and lost under the second.
const CLOSE_AT: [f32; 2] = [0.3, 0.15];
/// One that hears this share faintly is seldom struck itself.
const SELDOM_STRUCK: f32 = 0.6;
/// A room or an overhead hears this share at any level.
const DISTANT_AT: [f32; 2] = [0.5, 0.3];
/// A drum has at least the first punch, and a snare on a microphone of its own has the second.
const PUNCH: [f32; 2] = [1.2, 3.0];
/// The centroid of a kick or a tom is under the first, and that of cymbals over the second.
const CENTROID_HZ: [f32; 2] = [300.0, 3_000.0];
/// A level that rests on less playing has just been replaced.
const NEW_S: f32 = 0.5;

/// Sees which tracks hear each stroke.
pub struct StrokeWatch {
    /// Each track's power in the last two hops, and then before the present stroke and at its most since.
    powers: Vec<[f32; 4]>,
    hops_left: u8,
}

impl StrokeWatch {
    pub fn new(track_count: usize) -> Self {
        Self {
            powers: vec![[0.0; 4]; track_count],
            hops_left: 0,
        }
    }

    /// Takes in one hop.
    pub fn listen(&mut self, scene: &Scene, members: &mut [Member]) {
        let is_struck = |(track, [last, earlier, ..]): (&TrackSummary, &[f32; 4])| {
            track.is_learnable
                && track.settings.role.unwrap_or(track.guessed_role).is_drum()
                && track.hop_power > ONSET * last.max(*earlier)
                && track.hop_power > lufs_to_power(track.usual_lufs)
        };
        let is_start = self.hops_left == 0 && scene.tracks.iter().zip(&self.powers).any(is_struck);
        if is_start {
            self.hops_left = ARRIVAL_HOPS;
        }
        for (track, [last, earlier, before, most]) in scene.tracks.iter().zip(&mut self.powers) {
            if is_start {
                (*before, *most) = (last.midpoint(*earlier), 0.0);
            }
            (*last, *earlier, *most) = (track.hop_power, *last, most.max(track.hop_power));
        }
        if self.hops_left == 1 {
            self.end_stroke(scene, members);
        }
        self.hops_left = self.hops_left.saturating_sub(1);
    }

    fn end_stroke(&self, scene: &Scene, members: &mut [Member]) {
        for ((member, track), &[.., before, most]) in
            members.iter_mut().zip(scene.tracks).zip(&self.powers)
        {
            if track.heard_s < NEW_S {
                // What was counted was of another sound. The track keeps its role until more is known.
                (member.casting.hears, member.casting.hears_faintly) = Default::default();
            } else if track.is_music && is_open(scene, track.id.0) {
                let (hears, is_faint) = (
                    most > ONSET * before,
                    most < lufs_to_power(track.usual_lufs + FAINT_LU),
                );
                member.casting.hears.add(f32::from(hears), 1.0, STROKES[1]);
                (member.casting.hears_faintly).add(f32::from(hears && is_faint), 1.0, STROKES[1]);
            }
        }
    }
}

impl Casting {
    fn is_close(&self, track: &TrackSummary) -> bool {
        self.hears_faintly.value() > CLOSE_AT[usize::from(self.drum.is_some())]
            && track.dynamics.punch() > PUNCH[0]
    }

    /// The track's role in the kit, and whether it is a room. `has_kit` if any close microphone is known.
    fn role_in_kit(&self, track: &TrackSummary, has_kit: bool) -> (Option<Role>, bool) {
        let (centroid_hz, punch) = (track.timbre.centroid_hz(), track.dynamics.punch());
        let is_close = self.is_close(track);
        let is_distant =
            has_kit && self.hears.value() > DISTANT_AT[usize::from(self.drum.is_some())];
        match track.guessed_role {
            Role::Percussion if has_kit => (Some(Role::Overheads), false),
            _ if is_close
                && centroid_hz < CENTROID_HZ[0]
                && self.hears_faintly.value() > SELDOM_STRUCK =>
            {
                (Some(Role::Toms), false)
            }
            Role::Kick if is_close => (Some(Role::Kick), false),
            _ if is_close && punch > PUNCH[1] && centroid_hz < CENTROID_HZ[1] => {
                (Some(Role::Snare), false)
            }
            Role::Drums if is_distant => (Some(Role::Overheads), true),
            _ => (None, false),
        }
    }
}

pub fn update(scene: &Scene, members: &mut [Member]) {
    let is_close_drum =
        |member: &Member| matches!(member.part.role, Role::Kick | Role::Snare | Role::Toms);
    let has_kit = members
        .iter()
        .any(|member| member.casting.drum.is_some() && is_close_drum(member));
    for (index, (member, track)) in members.iter_mut().zip(scene.tracks).enumerate() {
        let casting = &mut member.casting;
        if is_open(scene, index) && track.has_timbre() && casting.hears.weight_s() >= STROKES[0] {
            (casting.drum, casting.is_room) = casting.role_in_kit(track, has_kit);
        }
    }
}
