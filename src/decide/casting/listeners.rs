//! Lets a few tracks at a time be listened to for a voice, since each costs as much as mixing three.

use crate::conditions::Phase;
use crate::decide::member::Member;
use crate::decide::scene::Scene;
use crate::measure::LISTENERS;

#[derive(Default)]
pub struct Listeners([Option<usize>; LISTENERS]);

impl Listeners {
    /// Runs every hop. A track keeps its listener while it plays, and those not yet heard come first.
    pub fn update(&mut self, scene: &Scene, members: &mut [Member]) {
        // A first pass has no block to keep light.
        if scene.phase == Phase::Surveying {
            members
                .iter_mut()
                .for_each(|member| member.listener = Some(0));
            return;
        }
        if self.0 == [None; LISTENERS] && !scene.tracks.iter().any(|track| track.wants_listener) {
            return;
        }
        for (listener, holder) in self.0.iter_mut().enumerate() {
            if let Some(index) = holder.take_if(|index| !scene.tracks[*index].wants_listener) {
                members[index].listener = None;
            }
            if holder.is_none() {
                let waiting = scene.tracks.iter().filter(|track| track.wants_listener);
                let waiting = waiting.filter(|track| members[track.id.0].listener.is_none());
                let Some(next) = waiting.min_by_key(|track| track.voicing.looks) else {
                    continue;
                };
                (*holder, members[next.id.0].listener) = (Some(next.id.0), Some(listener));
            }
        }
    }

    pub fn clear(&mut self, members: &mut [Member]) {
        *self = Self::default();
        members.iter_mut().for_each(|member| member.listener = None);
    }
}
