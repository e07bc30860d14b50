//! What the user has asked of the master.

use serde::{Deserialize, Serialize};

use crate::settings::file::OfflineSettings;

/// A song's tone is told in this many octaves, from 31 Hz to 16 kHz.
pub const OCTAVES: usize = 10;

/// The master's settings. These names are in users' projects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MasterSettings {
    /// The loudness that the mix is brought to. With `None` the master only limits, and has no latency.
    pub target_lufs: Option<f32>,
    /// A finished song whose tone and width the mix takes.
    pub reference: Option<Reference>,
    /// How much of them, from 0 to 1.
    pub reference_amount: f32,
}

impl Default for MasterSettings {
    fn default() -> Self {
        let command = OfflineSettings::default();
        Self {
            target_lufs: Some(command.target_lufs),
            reference: None,
            reference_amount: command.reference_amount,
        }
    }
}

/// What was measured of a finished song. Its file is not needed again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reference {
    /// The name of its file.
    pub name: String,
    /// The power in each octave, on any scale.
    pub octaves_db: [f32; OCTAVES],
    /// Its side against its mid, both K-weighted.
    pub side_db: f32,
    /// Its integrated loudness.
    pub lufs: f32,
}

impl Reference {
    /// The loudness to give a mix that follows it. A louder one would be crushed, and a quieter
    /// reference was most likely never mastered.
    pub fn target_lufs(&self) -> f32 {
        self.lufs.clamp(-24.0, -9.0)
    }
}
