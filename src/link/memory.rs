//! What one linked track saves: enough to sound right with no other track there.

use serde::{Deserialize, Serialize};

use super::messages::Control;
use crate::messages::{CompressionTarget, Part, TrackTargets};
use crate::saved::Stored;
use crate::saved::v2::{self, Bounded};

/// What a track has learned and been saved_targets. It holds for any sample rate, and any order of the tracks.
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

impl Control {
    /// Those of its targets that count while nothing is learned.
    pub(super) fn saved_targets(&self) -> v2::Targets {
        let (targets, part) = (&self.targets, &self.targets.part);
        v2::Targets {
            role: part.role,
            is_lead: part.is_lead,
            is_talker: part.is_talker,
            is_inverted: part.is_inverted,
            placement: part.placement,
            level_lu: targets.level_lu.save(),
            is_clean: targets.is_clean,
            is_finished: targets.is_finished,
            is_in_groove: targets.is_in_groove,
            gain_db: targets.gain_db.map(Bounded),
            delay_s: self.delay_s.save(),
            source_has_offset: targets.source_has_offset,
            is_unstruck: targets.is_unstruck,
            pan: targets.pan.save(),
            rank: targets.compression.rank.save(),
            excess_lu: targets.compression.excess_lu.save(),
            range_lu: targets.compression.range_lu.save(),
            spread_db: targets.spread_db.map(Bounded),
            eq: targets.eq.save(),
            tone_db: targets.tone_db.save(),
            mix_lu: targets.mix_lu.save(),
            master_db: targets.master_db.save(),
            ..Default::default()
        }
    }

    /// Takes those up again. The part's style is left for the settings to give.
    pub(super) fn recall(&mut self, saved_targets: &v2::Targets) {
        self.delay_s = saved_targets.delay_s.0;
        self.targets = TrackTargets {
            part: Part {
                role: saved_targets.role,
                is_lead: saved_targets.is_lead,
                is_talker: saved_targets.is_talker,
                is_inverted: saved_targets.is_inverted,
                placement: saved_targets.placement,
                ..Part::default()
            },
            level_lu: saved_targets.level_lu.0,
            is_clean: saved_targets.is_clean,
            is_finished: saved_targets.is_finished,
            is_in_groove: saved_targets.is_in_groove,
            gain_db: saved_targets.gain_db.map(|db| db.0),
            source_has_offset: saved_targets.source_has_offset,
            is_unstruck: saved_targets.is_unstruck,
            pan: saved_targets.pan.0,
            compression: CompressionTarget {
                rank: saved_targets.rank.0,
                excess_lu: saved_targets.excess_lu.0,
                range_lu: saved_targets.range_lu.0,
            },
            spread_db: saved_targets.spread_db.map(|db| db.0),
            eq: Stored::restore(&saved_targets.eq),
            tone_db: Stored::restore(&saved_targets.tone_db),
            mix_lu: saved_targets.mix_lu.0,
            master_db: saved_targets.master_db.0,
            ..TrackTargets::default()
        };
    }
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
