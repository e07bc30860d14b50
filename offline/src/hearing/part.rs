//! What each track is meant to do in the mix.

use std::ops::RangeInclusive;

use mixwright::settings::GAIN_DB;

use super::Curve;

/// One track's place in the mix.
#[derive(Clone, Debug, PartialEq)]
pub struct HeardTrack {
    /// Its gain. Balancing starts from the first value, and replaces the curve.
    pub gain_db: Curve,
    /// Its position, from −1 (left) to 1 (right), by the mixer's pan law.
    pub pan: f32,
    /// How far above the other tracks it should be heard. With `None`, balancing leaves it alone.
    pub level_phons: Option<f32>,
    /// The gains that balancing may give it.
    pub limits_db: RangeInclusive<f32>,
    /// Whether it is silent in the mix. It is balanced all the same, but masks nothing.
    pub is_muted: bool,
}

impl Default for HeardTrack {
    fn default() -> Self {
        Self {
            gain_db: Curve::default(),
            pan: 0.0,
            level_phons: Some(0.0),
            limits_db: GAIN_DB,
            is_muted: false,
        }
    }
}

impl HeardTrack {
    /// The nearest gain within the limits. Where they cross, the upper one wins.
    pub(super) fn limited(&self, gain_db: f32) -> f32 {
        gain_db
            .max(*self.limits_db.start())
            .min(*self.limits_db.end())
    }
}
