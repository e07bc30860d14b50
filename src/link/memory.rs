//! What one linked track saves: enough to sound right with no other track there.

use serde::{Deserialize, Serialize};

use crate::saved::v2;

/// What a track has learned and been told. It holds for any sample rate, and any order of the tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "v2::LinkedTrack", into = "v2::LinkedTrack")]
pub struct LinkedMemory {
    /// What it learned by itself.
    pub(super) own: v2::TrackRecord,
    /// What the hub learned of it, and the ID of the track that hears the same sound.
    pub(super) decided: v2::Plan,
    pub(super) partner: Option<u64>,
    pub(super) mix: v2::MixPlan,
    pub(super) saved_targets: Option<v2::Targets>,
}

impl From<v2::LinkedTrack> for LinkedMemory {
    fn from(record: v2::LinkedTrack) -> Self {
        let v2::LinkedTrack {
            own,
            decided,
            partner,
            mix,
            saved_targets,
        } = record.migrated();
        Self {
            own,
            decided,
            partner,
            mix,
            saved_targets,
        }
    }
}

impl From<LinkedMemory> for v2::LinkedTrack {
    fn from(
        LinkedMemory {
            own,
            decided,
            partner,
            mix,
            saved_targets,
        }: LinkedMemory,
    ) -> Self {
        Self {
            own,
            decided,
            partner,
            mix,
            saved_targets,
        }
    }
}
