//! A track's own rules. They go by its audio and its last targets, and cannot see another track.

pub mod fader;
pub mod gain;
pub mod guard;
pub mod instrument;
pub mod makeup;

use super::measure::Features;
use super::targets::TrackTargets;
use crate::conditions::Conditions;
use crate::settings::{Stages, TrackSettings};

/// All that those rules may look at.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub conditions: &'a Conditions,
    pub settings: &'a TrackSettings,
    pub features: &'a Features,
    pub targets: &'a TrackTargets,
    pub fader: &'a fader::Fader,
}

impl Context<'_> {
    /// The stages that both the mix and the track have on.
    pub fn stages(&self) -> Stages {
        self.conditions.mix.stages.and(self.settings.stages)
    }

    /// Whether the last hop is one to learn from.
    pub fn is_learning(&self) -> bool {
        self.features.is_learnable && self.conditions.phase.learns()
    }
}
