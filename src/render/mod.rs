//! Applies what was decided to the audio. It decides nothing itself, but for hard bounds.
//!
//! A [`Bank`] takes four tracks through their [`stages`]. Each stage has a rule that moves one track's
//! controls to its targets. A rule goes by that track's audio, and cannot see another's.

pub mod gain;
pub mod makeup;
pub mod stages;
pub mod strips;

mod bank;
mod guard;
mod steady;

pub use bank::Bank;
pub use guard::Bounds;
pub use stages::Scratch;

use crate::conditions::Conditions;
use crate::measure::Features;
use crate::messages::TrackTargets;
use crate::settings::{Stages, TrackSettings};

/// All that those rules may look at.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub conditions: &'a Conditions,
    pub settings: &'a TrackSettings,
    pub features: &'a Features,
    pub targets: &'a TrackTargets,
    /// The loudness that the inserts took in the last hop.
    pub makeup_db: f32,
    /// What the guard took off then. The stages must go by a surge as it does, or both would lower it.
    pub guard_db: f32,
    /// The user's edits at this place in the song.
    pub edit_db: f32,
    /// What keeps it from blasting while it plays the plan of a song.
    pub bounds: Option<Bounds>,
}

impl Context<'_> {
    /// The stages that both the mix and the track have on. A finished mix has none that would reshape it.
    #[inline(always)]
    pub fn stages(&self) -> Stages {
        let mut own = self.settings.stages;
        if self.targets.is_finished {
            (own.compress, own.eq, own.expand, own.reverb) = (false, false, false, false);
        }
        self.conditions.mix.stages.and(own)
    }

    /// The loudness that the track is taken to have at its input now.
    pub fn input_lufs(&self) -> f32 {
        self.targets.cue.input_lufs() - self.guard_db
    }

    /// Whether the last hop is one to learn from.
    pub fn is_learning(&self) -> bool {
        self.features.is_learnable
    }
}
