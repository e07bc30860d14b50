//! A song as a host plays it: what was heard at each place on the timeline, and the plan made from that.
//!
//! ```text
//! audio thread ──► TrackLog ──► Brief ──► plan(), on another thread ──► TrackPlan ──► Freeze
//! ```
//!
//! Planning is the command's first pass, run on the logs. All of this module allocates.

mod lanes;
mod layout;
mod master;
mod planner;
mod stored;
mod view;

pub use crate::log::{Stamp, TrackLog};
pub use crate::plan::ReadyPlan;
pub(crate) use master::orders;
pub use planner::{plan, retarget};
pub use stored::StoredSong;
pub use view::{Readiness, SongView, TrackView};

use std::sync::Arc;

use crate::audio::Channels;
use crate::document::Edits;
use crate::plan::TrackPlan;

use crate::settings::{MixSettings, TrackSettings};
use master::MasterPlan;

/// What one track, or the master, has of the song. A clone has the same log.
#[derive(Clone, Default)]
pub struct TrackSong {
    log: Arc<TrackLog>,
    plan: Option<ReadyPlan>,
    master: Option<Arc<MasterPlan>>,
    /// The log as it was last planned, and whether that plan came with a saved project.
    planned: Stamp,
    was_loaded: bool,
}

impl TrackSong {
    /// Its log, for an audio thread to write.
    pub fn log(&self) -> &Arc<TrackLog> {
        &self.log
    }

    /// Its plan, for an audio thread to play.
    pub fn plan(&self) -> Option<&ReadyPlan> {
        self.plan.as_ref()
    }

    /// Whether its log holds anything that has not been planned.
    pub fn has_news(&self) -> bool {
        let stamp = self.log.stamp();
        stamp.heard_frames > 0 && stamp != self.planned
    }

    /// Whether it has been planned, as a track or as a master.
    pub fn is_planned(&self) -> bool {
        self.plan.is_some() || self.master.is_some()
    }

    /// Whether its plan came with a saved project.
    pub fn was_loaded(&self) -> bool {
        self.was_loaded
    }

    /// Drops its log and its plan.
    pub fn forget(&mut self) {
        self.log.replace(&[], &[], Default::default());
        *self = Self {
            log: self.log.clone(),
            ..Self::default()
        };
    }

    /// Takes up what was `planned` from a clone of it, unless its log has been replaced meanwhile.
    pub fn adopt(&mut self, planned: &Self) {
        if self.log.stamp().edition == planned.planned.edition {
            *self = planned.clone();
        }
    }

    fn track_plan(&self) -> Option<&TrackPlan> {
        Some(self.plan.as_ref()?.plan())
    }
}

/// All that planning goes by. Planning fills in its songs.
#[derive(Clone, Default)]
pub struct Brief {
    /// The settings of the mix.
    pub mix: MixSettings,
    /// The rate that the tracks play at.
    pub sample_rate_hz: f32,
    /// Every track, in order.
    pub parts: Vec<Part>,
    /// The songs of the instances on the master.
    pub masters: Vec<TrackSong>,
}

/// One track of a [`Brief`].
#[derive(Clone)]
pub struct Part {
    /// Names it in the other tracks' logs.
    pub id: u64,
    /// Its settings, with what its name says.
    pub settings: TrackSettings,
    /// The user's edits.
    pub edits: Edits,
    /// Whether it is mono or stereo.
    pub channels: Channels,
    /// Its log, and its last plan.
    pub song: TrackSong,
}

impl Brief {
    /// Every song in it.
    pub fn songs(&self) -> impl Iterator<Item = &TrackSong> + Clone {
        self.parts
            .iter()
            .map(|part| &part.song)
            .chain(&self.masters)
    }

    /// Whether `other` has the same tracks and settings, and so differs at most in its songs.
    pub fn asks_the_same(&self, other: &Self) -> bool {
        let asked = |brief: &Self| {
            let parts = brief
                .parts
                .iter()
                .map(|it| (it.id, it.settings, it.edits, it.channels));
            (
                planner::as_planned(&brief.mix),
                Vec::from_iter(parts),
                brief.masters.len(),
            )
        };
        asked(self) == asked(other)
    }
}
