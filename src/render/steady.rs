//! How much compression a track's role calls for, given how uneven the track is.

use super::Context;
use crate::dsp::smoothing::approach;

/// 5:1. Listeners prefer some microdynamics to none (De Man et al., 2015).
const STEEPEST_SLOPE: f32 = 0.8;

/// A compressor's settings, against the track's usual level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Compression {
    /// 1 − 1/ratio.
    pub slope: f32,
    /// How far over the threshold the track usually is.
    pub depth_db: f32,
    pub attack_s: f32,
    pub release_s: f32,
}

impl Compression {
    /// The loudness that it takes.
    pub fn loss_db(&self) -> f32 {
        self.slope * self.depth_db.max(0.0)
    }

    /// Moves `share` of the way to `wanted`, or out if that is `None`.
    pub fn approach(&mut self, wanted: Option<Self>, share: f32) {
        let mut wanted = wanted.unwrap_or(Self {
            slope: 0.0,
            ..*self
        });
        if self.slope > 0.0 {
            let mut depth_db = self.depth_db;
            approach(&mut depth_db, wanted.depth_db, share);
            wanted.depth_db = depth_db;
        }
        approach(&mut self.slope, wanted.slope, share);
        *self = Self {
            slope: self.slope,
            ..wanted
        };
    }

    /// One compressor that does the work of both. They narrow the same range, so the steeper is
    /// enough, and each has its say in the rest.
    pub fn with(self, other: Self) -> Self {
        if other.slope == 0.0 {
            return self;
        }
        let share = other.slope / (self.slope + other.slope);
        let blend = |own: f32, others: f32| own + share * (others - own);
        Self {
            slope: self.slope.max(other.slope),
            depth_db: blend(self.depth_db, other.depth_db),
            attack_s: blend(self.attack_s, other.attack_s),
            release_s: blend(self.release_s, other.release_s),
        }
    }
}

/// What holds the track steady, if anything should.
pub fn steadying(context: &Context) -> Option<Compression> {
    let part = &context.targets.part;
    let is_direct = !part.placement.is_some_and(|placement| placement.is_echo());
    let is_on = context.stages().steady && context.features.is_music() && is_direct;
    let style = part.style.steady.filter(|_| is_on)?;
    let need = style.need(context.targets.spread_db);
    // Each half of the amount multiplies the ratio by as much.
    let kept =
        (1.0 - need * (1.0 - style.ratio.recip())).powf(2.0 * context.conditions.mix.steady_amount);
    Some(Compression {
        slope: (1.0 - kept).min(STEEPEST_SLOPE),
        depth_db: style.depth_db,
        attack_s: 1e-3 * style.attack_ms,
        release_s: 1e-3 * style.release_ms,
    })
}
