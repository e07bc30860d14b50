//! Lets a few tracks at a time be listened to for a voice, since each costs as much as mixing three.

use crate::conditions::Phase;
use crate::ensemble::member::Member;
use crate::ensemble::scene::Scene;
use crate::track::SEATS;

#[derive(Default)]
pub struct Seats([Option<usize>; SEATS]);

impl Seats {
    /// Runs every hop. A track keeps its seat while it plays, and those not yet heard come first.
    pub fn update(&mut self, scene: &Scene, members: &mut [Member]) {
        // A first pass has no block to keep light.
        if scene.phase == Phase::Surveying {
            members.iter_mut().for_each(|member| member.seat = Some(0));
            return;
        }
        if self.0 == [None; SEATS] && !scene.tracks.iter().any(|track| track.wants_seat) {
            return;
        }
        for (seat, holder) in self.0.iter_mut().enumerate() {
            if let Some(index) = holder.take_if(|index| !scene.tracks[*index].wants_seat) {
                members[index].seat = None;
            }
            if holder.is_none() {
                let waiting = scene.tracks.iter().filter(|track| track.wants_seat);
                let waiting = waiting.filter(|track| members[track.id.0].seat.is_none());
                let Some(next) = waiting.min_by_key(|track| track.voicing.looks) else {
                    continue;
                };
                (*holder, members[next.id.0].seat) = (Some(next.id.0), Some(seat));
            }
        }
    }

    pub fn clear(&mut self, members: &mut [Member]) {
        *self = Self::default();
        members.iter_mut().for_each(|member| member.seat = None);
    }
}
