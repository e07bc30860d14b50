//! The settings of a track that are saved with the project but are not parameters.

use mixwright::TrackSettings;
use mixwright::settings::Relation;
use serde::{Deserialize, Serialize};

/// What a settings file can ask of a track beyond its parameters. Each field is the one of that
/// name in [`TrackSettings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    /// The least gain.
    pub min_gain_db: Option<f32>,
    /// The most gain.
    pub max_gain_db: Option<f32>,
    /// Who gives way in the EQ.
    pub priority: Option<i8>,
    /// The index of another track, and how many LU above it this one sits.
    pub relation: Option<(usize, f32)>,
    /// A level in place of the role's.
    pub level_lu: Option<f32>,
    /// A gain in place of the pre-amp and the fader.
    pub fixed_gain_db: Option<f32>,
    /// Tracks with the same number are one source.
    pub source: Option<u16>,
    /// Leaves out the pre-amp.
    pub no_preamp: bool,
    /// Leaves out the fader.
    pub no_fader: bool,
    /// Leaves out the automatic panning.
    pub no_pan: bool,
}

impl From<&TrackSettings> for Rules {
    fn from(settings: &TrackSettings) -> Self {
        Self {
            min_gain_db: settings.min_gain_db,
            max_gain_db: settings.max_gain_db,
            priority: settings.priority,
            relation: settings.relation.map(|to| (to.track, to.offset_lu)),
            level_lu: settings.level_lu,
            fixed_gain_db: settings.fixed_gain_db,
            source: settings.source,
            no_preamp: !settings.stages.preamp,
            no_fader: !settings.stages.fader,
            no_pan: !settings.stages.pan,
        }
    }
}

impl Rules {
    /// Writes the rules into `settings`.
    pub(super) fn apply(&self, settings: &mut TrackSettings) {
        settings.min_gain_db = self.min_gain_db;
        settings.max_gain_db = self.max_gain_db;
        settings.priority = self.priority;
        settings.relation = self
            .relation
            .map(|(track, offset_lu)| Relation { track, offset_lu });
        settings.level_lu = self.level_lu;
        settings.fixed_gain_db = self.fixed_gain_db;
        settings.source = self.source;
        settings.stages.preamp = !self.no_preamp;
        settings.stages.fader = !self.no_fader;
        settings.stages.pan = !self.no_pan;
    }
}
