//! What the controller puts into the tracks' logs, and takes from them in place of spectra.

use super::Controller;
use super::scene::{Scene, scene};
use crate::conditions::Conditions;
use crate::log::{Kin, Remarks, TrackLog, Visit};
use crate::messages::{Cue, TrackId};
use crate::time::{HOP_S, HOPS_PER_SECOND};

/// The pairs' averages move slowly, so each track's are noted once in this many hops.
const KIN_HOPS: usize = HOPS_PER_SECOND / 2;

impl Controller {
    /// Notes in their logs how alike the tracks are, for those whose turn it is in this `hop`. `track`
    /// gives the ID and the log of each.
    pub fn log_kin<'a>(&self, hop: i64, track: impl Fn(usize) -> Option<(u64, &'a TrackLog)>) {
        let first = hop.rem_euclid(KIN_HOPS as i64) as usize;
        for index in (first..self.members.len()).step_by(KIN_HOPS) {
            let Some((_, log)) = track(index).filter(|_| self.summaries[index].is_learnable) else {
                continue;
            };
            let member = &self.members[index];
            let pairs = self.coherence.before(index);
            let pairs = pairs
                .filter(|(other, pair)| pair.is_known() && self.summaries[*other].is_learnable);
            log.kinship.add(pairs.filter_map(|(other, pair)| {
                let (id, other_log) = track(other)?;
                let lag_s = f32::from(member.part.source.0 == other) * member.pairing.lag_s;
                let visit = match log.visit() {
                    Visit::Again => other_log.visit(),
                    visit => visit,
                };
                Some((
                    Kin {
                        id,
                        lag_s,
                        ..pair.as_kin(KIN_HOPS as f32 * HOP_S)
                    },
                    visit,
                ))
            }));
        }
    }

    /// Takes a track to be as alike to an `earlier` one as its log says.
    pub fn assume_kin(&mut self, track: usize, earlier: usize, kin: &Kin) {
        self.coherence.assume(track, earlier, kin);
    }

    /// Takes a track to arrive as late as `lag_s` gives for the first of its source.
    pub fn assume_lag(&mut self, track: usize, lag_s: impl Fn(usize) -> f32) {
        let member = &mut self.members[track];
        member.pairing.lag_s = lag_s(member.part.source.0);
    }

    /// Takes in one round of the `remarks` in each track's log.
    pub fn replay_round(&mut self, conditions: &Conditions, remarks: &[Remarks]) {
        if conditions.style.cleans_up {
            self.spill
                .replay(&scene!(self, conditions), &mut self.members, remarks);
        }
    }

    /// A track's cue during a frame of the song that was last planned.
    pub fn planned_cue(&self, id: TrackId, frame: usize) -> Option<Cue> {
        self.levels.plan().cue(id.0, frame)
    }

    /// The source of a return.
    pub fn source_of_return(&self, id: TrackId) -> Option<usize> {
        self.members[id.0].ties.follows
    }
}
