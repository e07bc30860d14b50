//! What the mixer has learned, in a form that can be stored.

use serde::{Deserialize, Serialize};

/// What was learned of one track. It holds for any sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TrackMemory {
    pub(crate) gain_db: f32,
}

/// What was learned of the mix as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MixMemory {
    pub(crate) master_db: f32,
}

/// All that a [`Mixer`](crate::Mixer) has learned.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// The mix as a whole.
    pub mix: MixMemory,
    /// Each track, in order.
    pub tracks: Vec<TrackMemory>,
}

impl Memory {
    /// Room for `track_count` tracks, none of them heard yet.
    pub fn new(track_count: usize) -> Self {
        Self {
            mix: MixMemory::default(),
            tracks: vec![TrackMemory::default(); track_count],
        }
    }
}
