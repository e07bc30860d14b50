//! Tells the lead from doubles and backing. The lead sings the most, and is the one left singing alone.

use super::is_open;
use crate::decide::member::{Casting, Member};
use crate::decide::scene::Scene;
use crate::measure::Sound;
use crate::messages::TrackSummary;
use crate::role::Role;
use crate::time::ROUND_S;

/// Live, the counts look back about this far, so that the next song can have another singer.
const HORIZON_S: f32 = 90.0;
/// A voice takes over from a lead that it sings with, once its claim is this much greater: as a
/// factor, and then in seconds.
const TAKES_OVER: (f32, f32) = (1.25, 3.0);
/// Singers who take turns all lead. One becomes a lead once it has sung alone for this long, and for the
/// first share of its time. It stops being one under the second.
const TURN_S: f32 = 2.0;
const ALONE_SHARE: [f32; 2] = [0.65, 0.35];

/// Fewer voices that always sing together are a lead with a double, or a duet.
const SMALLEST_CHOIR: usize = 3;

impl Casting {
    fn claim_s(&self) -> f32 {
        self.sung_s + self.alone_s
    }

    fn takes_turns(&self) -> bool {
        let share = ALONE_SHARE[usize::from(self.is_lead)];
        (self.is_lead || self.alone_s >= TURN_S) && self.alone_s >= share * self.sung_s
    }
}

pub fn is_voice(track: &TrackSummary) -> bool {
    track.is_music && (track.settings.role).map_or(track.voicing.is_voice(), Role::is_voice)
}

pub fn update(scene: &Scene, members: &mut [Member]) {
    count_singing(scene, members);
    let is_chosen = |track: &TrackSummary| {
        track.settings.role == Some(Role::LeadVocal) || track.settings.lead && is_voice(track)
    };
    let found = || {
        (0..members.len()).filter(|index| is_voice(&scene.tracks[*index]) && is_open(scene, *index))
    };
    let strength = |index: &usize| match &members[*index].casting {
        casting if casting.is_lead => TAKES_OVER.0 * casting.claim_s() + TAKES_OVER.1,
        casting => casting.claim_s(),
    };
    // Of equals, the first: a double is mostly put after its lead.
    let main = found()
        .rev()
        .max_by(|a, b| strength(a).total_cmp(&strength(b)));
    // In a choir nobody sings much more than the others do.
    let is_in_choir = |main: &usize| {
        let claim_s = members[*main].casting.claim_s();
        let equals =
            found().filter(|other| TAKES_OVER.0 * members[*other].casting.claim_s() > claim_s);
        equals.count() >= SMALLEST_CHOIR
    };
    let main = main.filter(|main| !scene.tracks.iter().any(is_chosen) && !is_in_choir(main));
    for (index, (member, track)) in members.iter_mut().zip(scene.tracks).enumerate() {
        if is_open(scene, index) {
            let casting = &mut member.casting;
            casting.is_lead = is_voice(track)
                && (main == Some(index) || track.settings.lead || casting.takes_turns());
        }
    }
}

fn count_singing(scene: &Scene, members: &mut [Member]) {
    let is_singing = |track: &&TrackSummary| is_voice(track) && track.is_learnable;
    let singers = scene.tracks.iter().filter(is_singing).count();
    if singers == 0 {
        return;
    }
    let kept = 1.0 - ROUND_S / scene.phase.horizon_s(HORIZON_S);
    for (member, track) in members.iter_mut().zip(scene.tracks) {
        let (casting, sung_s) = (&mut member.casting, f32::from(is_singing(&track)) * ROUND_S);
        // Under a millisecond, a count would only be on its way to the denormals.
        let count =
            |so_far_s: f32, more_s: f32| f32::from(so_far_s > 1e-3) * so_far_s * kept + more_s;
        casting.sung_s = count(casting.sung_s, sung_s);
        casting.alone_s = count(casting.alone_s, f32::from(singers == 1) * sung_s);
    }
}

/// Whether there is anything to hear, and all of it is speech.
pub fn is_only_speech(tracks: &[TrackSummary]) -> bool {
    let mut heard = tracks.iter().filter(|track| track.is_music).peekable();
    heard.peek().is_some() && heard.all(|track| track.voicing.sound == Sound::Spoken)
}
