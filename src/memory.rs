//! What the mixer has learned, in a form that can be stored.
//!
//! The names of the fields inside are therefore part of a stored format. Add fields, each with a
//! default, and neither rename nor remove any.

use serde::{Deserialize, Serialize};

use crate::decide::{MixPlan, Plan};
use crate::hearing::live::HearingMemory;
use crate::iso226::Iso226Memory;
use crate::measure::Character;

/// What was learned of one track. It holds for any sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TrackMemory {
    pub(crate) character: Character,
    pub(crate) plan: Plan,
    pub(crate) hearing: HearingMemory,
    pub(crate) iso226: Iso226Memory,
}

/// What was learned of the mix as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct MixMemory {
    pub(crate) plan: MixPlan,
}

/// All that a [`Mixer`](crate::Mixer) has learned.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    pub(crate) mix: MixMemory,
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

/// Readers for stored numbers, which bring a damaged one back into its range.
pub(crate) mod stored {
    use serde::{Deserialize, Deserializer};

    /// Far beyond any measurement, and small enough that a product of two is finite.
    const LARGEST: f32 = 1e9;

    fn within<'de, D: Deserializer<'de>>(from: D, low: f32, high: f32) -> Result<f32, D::Error> {
        let value = f32::deserialize(from)?;
        Ok(if value.is_nan() {
            0.0
        } else {
            value.clamp(low, high)
        })
    }

    pub fn finite<'de, D: Deserializer<'de>>(from: D) -> Result<f32, D::Error> {
        within(from, -LARGEST, LARGEST)
    }

    pub fn positive<'de, D: Deserializer<'de>>(from: D) -> Result<f32, D::Error> {
        within(from, 0.0, LARGEST)
    }

    pub fn decibels<'de, D: Deserializer<'de>>(from: D) -> Result<f32, D::Error> {
        within(from, -120.0, 60.0)
    }

    pub fn unit<'de, D: Deserializer<'de>>(from: D) -> Result<f32, D::Error> {
        within(from, 0.0, 1.0)
    }

    pub fn signed_unit<'de, D: Deserializer<'de>>(from: D) -> Result<f32, D::Error> {
        within(from, -1.0, 1.0)
    }
}
