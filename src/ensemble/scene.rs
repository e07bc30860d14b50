//! What the ensemble's rules go by: every track's summary, and no audio.

use super::coherence::Coherence;
use crate::conditions::Phase;
use crate::preset::Style;
use crate::settings::{MixSettings, Stages};
use crate::track::{TrackPlan, TrackSummary};

/// Tracks are indexed by their IDs.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub mix: &'a MixSettings,
    pub style: &'a Style,
    pub phase: Phase,
    pub tracks: &'a [TrackSummary],
    pub plans: &'a [TrackPlan],
    pub coherence: &'a Coherence,
}

impl Scene<'_> {
    pub fn is_concluding(&self) -> bool {
        self.phase == Phase::Concluding
    }

    /// Whether what a track plays now may change what is known of it.
    pub fn is_learning(&self, track: usize) -> bool {
        self.tracks[track].is_learnable && self.phase.learns()
    }

    /// Whether a track's targets may move now.
    pub fn is_due(&self, track: usize) -> bool {
        self.is_learning(track) || self.is_concluding()
    }

    /// How much of a change to make now, if `live` is the share for one round.
    pub fn glide(&self, live: f32) -> f32 {
        if self.is_concluding() { 1.0 } else { live }
    }

    #[inline(always)]
    pub fn stages(&self, track: usize) -> Stages {
        self.mix.stages.and(self.tracks[track].settings.stages)
    }

    /// All that is added to a track's automatic gain.
    pub fn offset_db(&self, track: usize) -> f32 {
        self.plans[track].offset_db(&self.tracks[track].settings)
    }

    /// The position that the user or the plan gives a track.
    pub fn given_pan(&self, track: usize) -> Option<f32> {
        self.tracks[track].settings.pan.or(self.plans[track].pan)
    }
}

/// Borrows what the rules look at, and leaves free what they change.
macro_rules! scene {
    ($ensemble:ident, $conditions:ident) => {
        Scene {
            mix: &$conditions.mix,
            style: $conditions.style,
            phase: $conditions.phase,
            tracks: &$ensemble.summaries,
            plans: &$ensemble.plans,
            coherence: &$ensemble.coherence,
        }
    };
}

pub(super) use scene;
