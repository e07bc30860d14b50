//! What one linked track saves: enough to sound right with no other track there.

use serde::{Deserialize, Serialize};

use super::messages::Word;
use crate::messages::{CompressionTarget, Part, TrackTargets};
use crate::saved::Stored;
use crate::saved::v2::{self, Bounded};

/// What a track has learned and been told. It holds for any sample rate, and any order of the tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "v2::LinkedTrack", into = "v2::LinkedTrack")]
pub struct SeatMemory {
    /// What it learned by itself.
    pub(super) own: v2::TrackRecord,
    /// What the hub learned of it, and the ID of the track that hears the same sound.
    pub(super) among: v2::Plan,
    pub(super) partner: Option<u64>,
    pub(super) mix: v2::MixPlan,
    pub(super) told: Option<v2::Told>,
}

impl Word {
    /// Those of its targets that count while nothing is learned.
    pub(super) fn told(&self) -> v2::Told {
        let (targets, part) = (&self.targets, &self.targets.part);
        v2::Told {
            role: part.role,
            is_lead: part.is_lead,
            is_talker: part.is_talker,
            is_inverted: part.is_inverted,
            placement: part.placement,
            level_lu: targets.level_lu.save(),
            is_clean: targets.is_clean,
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
    pub(super) fn recall(&mut self, told: &v2::Told) {
        self.delay_s = told.delay_s.0;
        self.targets = TrackTargets {
            part: Part {
                role: told.role,
                is_lead: told.is_lead,
                is_talker: told.is_talker,
                is_inverted: told.is_inverted,
                placement: told.placement,
                ..Part::default()
            },
            level_lu: told.level_lu.0,
            is_clean: told.is_clean,
            gain_db: told.gain_db.map(|db| db.0),
            source_has_offset: told.source_has_offset,
            is_unstruck: told.is_unstruck,
            pan: told.pan.0,
            compression: CompressionTarget {
                rank: told.rank.0,
                excess_lu: told.excess_lu.0,
                range_lu: told.range_lu.0,
            },
            spread_db: told.spread_db.map(|db| db.0),
            eq: Stored::restore(&told.eq),
            tone_db: Stored::restore(&told.tone_db),
            mix_lu: told.mix_lu.0,
            master_db: told.master_db.0,
            ..TrackTargets::default()
        };
    }
}

impl From<v2::LinkedTrack> for SeatMemory {
    fn from(record: v2::LinkedTrack) -> Self {
        let v2::LinkedTrack {
            own,
            among,
            partner,
            mix,
            told,
        } = record.migrated();
        Self {
            own,
            among,
            partner,
            mix,
            told,
        }
    }
}

impl From<SeatMemory> for v2::LinkedTrack {
    fn from(
        SeatMemory {
            own,
            among,
            partner,
            mix,
            told,
        }: SeatMemory,
    ) -> Self {
        Self {
            own,
            among,
            partner,
            mix,
            told,
        }
    }
}
