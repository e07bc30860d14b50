//! The mixer's own beat. Nothing it does depends on the size of the host's blocks.

/// How often the mixer decides. Settings take effect only between hops.
pub const HOPS_PER_SECOND: usize = 100;
pub(crate) const HOP_S: f32 = 1.0 / HOPS_PER_SECOND as f32;

/// Spectra are taken, and slow rules run, once a round. This is a round's mean length.
pub(crate) const ROUND_S: f32 = 0.1;
/// A round's first hops are recorded for its spectra.
pub(crate) const RECORDED_HOPS: usize = 4;

/// Stands for "the whole recording". Much longer, and a hop would be lost in an `f32` average.
const WHOLE_RECORDING_S: f32 = 1_200.0;

/// What the mixer does with what it hears.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Attention {
    /// Meter it, and learn nothing.
    Frozen,
    /// Learn each track at first, then follow it.
    Riding,
    /// Go on learning.
    SoundCheck,
    /// Go on learning, and forget nothing: the first of two passes.
    Survey,
}

impl Attention {
    /// The horizon for an average that looks back `live_s` in real time.
    pub fn horizon_s(self, live_s: f32) -> f32 {
        match self {
            Self::Survey => WHOLE_RECORDING_S,
            _ => live_s,
        }
    }

    pub fn keeps_learning(self) -> bool {
        matches!(self, Self::SoundCheck | Self::Survey)
    }
}
