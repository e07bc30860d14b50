//! A track's own stereo image.

use crate::dsp::k_weighting::StereoPower;
use crate::dsp::smoothing::{Average, fraction};
use crate::saved::{stored_as, v2};
use crate::time::HOP_S;

/// Long enough that a part which moves between its channels is still heard as stereo.
pub const HORIZON_S: f32 = 20.0;
/// A channel with less than this share of the power (−30 dB) is taken to be unplugged.
const DEAD_SHARE: f32 = 1e-3;
/// It needs this share (−20 dB) to count again.
const LIVE_SHARE: f32 = 1e-2;
/// One side is taken to be inverted under the first correlation after a moment, and under the second
/// after a long while. A wide effect strays that far only now and then.
const OPPOSED_AT: [f32; 2] = [-0.9, -0.6];
const KNOWN_S: [f32; 2] = [0.15, HORIZON_S];
const OPPOSED_MARGIN: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Image {
    left: Average,
    right: Average,
    cross: Average,
    only_left: bool,
    only_right: bool,
    /// Whether one side is inverted, and is to be turned back.
    is_opposed: bool,
}

stored_as!(Image => v2::Image { left, right, cross, only_left, only_right, is_opposed });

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

    pub fn check_polarity(&mut self, may_repair: bool) {
        let heard_s = self.cross.weight_s();
        let evidence = fraction(heard_s, KNOWN_S[0], KNOWN_S[1]);
        let margin = f32::from(self.is_opposed) * OPPOSED_MARGIN;
        let bound = OPPOSED_AT[0] + evidence * (OPPOSED_AT[1] - OPPOSED_AT[0]) + margin;
        let most = (self.left.value() * self.right.value()).sqrt();
        self.is_opposed = may_repair && heard_s >= KNOWN_S[0] && self.cross.value() < bound * most;
    }

    pub fn is_opposed(&self) -> bool {
        self.is_opposed && self.only_side().is_none()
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

    /// 1 for a mono source, 0 for unrelated channels, −1 for opposite ones that stay so.
    pub fn correlation(&self) -> f32 {
        let product = self.left.value() * self.right.value();
        if product > 0.0 && self.only_side().is_none() {
            let sign = if self.is_opposed { -1.0 } else { 1.0 };
            (sign * self.cross.value() / product.sqrt()).clamp(-1.0, 1.0)
        } else {
            1.0
        }
    }
}
