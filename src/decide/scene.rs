//! What the controller's rules go by: every track's summary, and no audio.

use super::coherence::Coherence;
use crate::conditions::Phase;
use crate::messages::{Automation, TrackSummary};
use crate::preset::Style;
use crate::settings::{MixSettings, Stages};

/// Tracks are indexed by their IDs.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub mix: &'a MixSettings,
    pub style: &'a Style,
    pub phase: Phase,
    pub tracks: &'a [TrackSummary],
    pub automation: &'a [Automation],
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

    /// How fast the faders ride, as a multiple of the usual speed.
    pub fn speed(&self) -> f32 {
        self.mix.speed * self.style.speed.unwrap_or(1.0)
    }

    #[inline(always)]
    pub fn stages(&self, track: usize) -> Stages {
        self.mix.stages.and(self.tracks[track].settings.stages)
    }

    /// All that is added to a track's automatic gain.
    pub fn offset_db(&self, track: usize) -> f32 {
        self.tracks[track].settings.offset_db
    }

    /// The position that the user or the plan gives a track.
    pub fn given_pan(&self, track: usize) -> Option<f32> {
        self.tracks[track]
            .settings
            .pan
            .or(self.automation[track].pan)
    }
}

/// Borrows what the rules look at, and leaves free what they change.
macro_rules! scene {
    ($controller:ident, $conditions:ident) => {
        Scene {
            mix: &$conditions.mix,
            style: $conditions.style,
            phase: $conditions.phase,
            tracks: &$controller.summaries,
            automation: &$controller.automation,
            coherence: &$controller.coherence,
        }
    };
}

pub(super) use scene;
