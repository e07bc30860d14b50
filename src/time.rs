//! The mixer's own beat. Nothing it does depends on the size of the host's blocks.

/// How often the mixer decides. Settings take effect only between hops.
pub const HOPS_PER_SECOND: usize = 100;
pub(crate) const HOP_S: f32 = 1.0 / HOPS_PER_SECOND as f32;

/// Spectra are taken, and slow rules run, once a round. This is a round's mean length.
pub(crate) const ROUND_S: f32 = 0.1;
/// A round's first hops are recorded for its spectra.
pub(crate) const RECORDED_HOPS: usize = 4;

/// How much of the way a continuous control moves in a hop: a time constant of about 60 ms.
pub(crate) const GLIDE_PER_HOP: f32 = 0.15;
/// Filters and ratios move more gently, in about 200 ms.
pub(crate) const SLOW_GLIDE_PER_HOP: f32 = 0.05;
/// A switch fades in 50 ms.
pub(crate) const FADE_PER_HOP: f32 = 0.2;

/// The number of frames in a hop.
pub(crate) fn hop_frames(sample_rate_hz: f32) -> usize {
    (sample_rate_hz / HOPS_PER_SECOND as f32).round() as usize
}
