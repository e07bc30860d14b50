//! What the controller has decided, for meters, the other loudness models and plans.

use super::member::Member;
use super::scene::{Scene, scene};
use super::{Controller, casting, kit, premixed};
use crate::conditions::Conditions;
use crate::messages::{Part, TrackId, TrackSummary};
use crate::status::{MixStatus, TrackStatus};

/// Two microphones on one source never agree this well. Only a copy does.
const SAME_SIGNAL: f32 = 0.995;

impl Controller {
    /// A track's summary, its part, and where it should sit.
    pub fn track(&self, id: TrackId) -> (&TrackSummary, &Part, f32) {
        let member = &self.members[id.0];
        (&self.summaries[id.0], &member.part, member.level_lu)
    }

    /// The sections of the song that was last planned.
    pub fn sections(&self) -> &[super::Section] {
        &self.levels.plan().sections
    }

    /// Fills in the part of a track's `status` that concerns other tracks.
    pub fn describe(&self, conditions: &Conditions, id: TrackId, status: &mut TrackStatus) {
        let (scene, member) = (&scene!(self, conditions), &self.members[id.0]);
        (status.follows, status.other_half) = (member.ties.follows, member.ties.other_half);
        status.share = member.share;
        status.placed_by_overheads = kit::heard_pan(member).is_some()
            && scene.stages(id.0).link
            && scene.stages(id.0).pan
            && scene.given_pan(id.0).is_none();
        // The main track of a source is matched to another only by being delayed for it.
        let is_latest_mate = |other: &Member| {
            other.part.source == member.part.source && other.ties.delay_frames == 0
        };
        let waits_for =
            (member.ties.delay_frames > 0).then(|| self.members.iter().position(is_latest_mate));
        let is_users = status.moved_ms == 0.0 && scene.tracks[id.0].settings.invert.is_some();
        status.matched_to = waits_for
            .flatten()
            .or(member.ties.reference)
            .filter(|_| !is_users);
        let mut earlier = self.coherence.before(id.0);
        let copy =
            earlier.find(|(_, pair)| pair.is_known() && pair.correlation().abs() > SAME_SIGNAL);
        status.duplicate_of = copy
            .map(|(other, _)| other)
            .filter(|_| member.pairing.lag_s == 0.0);
    }

    /// The mix's status, given what the `meters` show.
    pub fn status(&self, conditions: &Conditions, meters: MixStatus) -> MixStatus {
        MixStatus {
            master_db: self.master_db,
            safety_db: self.safety.cut_db,
            is_only_speech: !conditions.style.shares && casting::is_only_speech(&self.summaries),
            looks_mixed: conditions.style.finishes && premixed::are_stems(&self.summaries),
            width: self.field.width(&conditions.mix),
            ..meters
        }
    }
}
