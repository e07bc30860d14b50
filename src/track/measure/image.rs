//! A track's own stereo image.

use crate::dsp::k_weighting::StereoPower;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v1};
use crate::time::HOP_S;

/// Long enough that a part which moves between its channels is still heard as stereo.
pub const HORIZON_S: f32 = 20.0;
/// A channel with less than this share of the power (−30 dB) is taken to be unplugged.
const DEAD_SHARE: f32 = 1e-3;
/// It needs this share (−20 dB) to count again.
const LIVE_SHARE: f32 = 1e-2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Image {
    left: Average,
    right: Average,
    cross: Average,
    only_left: bool,
    only_right: bool,
}

stored_as!(Image => v1::Image { left, right, cross, only_left, only_right });

impl Image {
    pub fn add(&mut self, power: StereoPower, horizon_s: f32) {
        self.left.add(power.left, HOP_S, horizon_s);
        self.right.add(power.right, HOP_S, horizon_s);
        self.cross.add(power.cross, HOP_S, horizon_s);
        let (left, right) = (self.left.value(), self.right.value());
        let limit = |was_dead| (left + right) * if was_dead { LIVE_SHARE } else { DEAD_SHARE };
        self.only_left = right < limit(self.only_left);
        self.only_right = left < limit(self.only_right);
    }

    /// The channel that carries a mono source, if the other one is dead.
    pub fn only_side(&self) -> Option<usize> {
        (self.only_left || self.only_right).then_some(usize::from(self.only_right))
    }

    /// The share of the power on the right, with a one-sided source taken as mono.
    pub fn right_share(&self) -> f32 {
        let total = self.left.value() + self.right.value();
        if total > 0.0 && self.only_side().is_none() {
            (self.right.value() / total).clamp(0.0, 1.0)
        } else {
            0.5
        }
    }

    /// 1 for a mono source, 0 for unrelated channels, −1 for opposite ones.
    pub fn correlation(&self) -> f32 {
        let product = self.left.value() * self.right.value();
        if product > 0.0 && self.only_side().is_none() {
            (self.cross.value() / product.sqrt()).clamp(-1.0, 1.0)
        } else {
            1.0
        }
    }
}
