//! The one shape that every stage has.

use fearless_simd::Simd;

use crate::dsp::compressor::SideChain;
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;
use crate::render::Context;
use crate::saved::v2;
use crate::status::TrackStatus;
use crate::time::HOP_S;

/// The floor of a detector's power: about −240 dBFS.
pub const SILENCE: f32 = 1e-24;

/// Room to work in, which all stages of all banks share so that it stays in the cache.
pub type Scratch = SideChain;

/// Moves a meter of gain reduction on by one hop: up at once, and down by 20 dB a second.
pub fn fall(recent_db: &mut f32, now_db: f32) {
    *recent_db = (*recent_db - 20.0 * HOP_S).max(now_db).max(0.0);
}

/// Processes four tracks, side by side. It decides nothing, and only `new` allocates.
pub trait Stage {
    /// Where one track's controls must be by the end of the next hop.
    type Controls;

    /// How late the stage makes the mix.
    const LATENCY_FRAMES: usize;

    /// The most that it can multiply any frequency by. Feedback-safe relies on this.
    fn greatest_gain(controls: &Self::Controls) -> f32;

    fn new(sample_rate_hz: f32) -> Self;

    fn set(&mut self, pair: usize, controls: &Self::Controls);

    /// Follows the calls of `set`. The controls move over the hop, or else `at_once`.
    fn begin_hop(&mut self, at_once: bool);

    /// Whether it would leave any signal as it is in this hop, and so need not be run.
    fn is_idle(&self) -> bool;

    /// Must be `#[inline(always)]`, and give the same samples however a hop is cut up.
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], room: &mut Scratch, at: Position);

    /// Whether silence in would give silence out, and change nothing.
    fn is_at_rest(&self) -> bool;

    /// Forgets all audio and controls.
    fn clear(&mut self);
}

/// The controls of the stage that `Rule` steers.
pub type Controls<Rule> = <<Rule as InsertRule>::Stage as Stage>::Controls;

/// Steers one track's share of a stage that comes before the gains. It touches no audio.
pub trait InsertRule {
    type Stage: Stage;

    /// Does its slow work. It is called once a round, and when a first pass concludes.
    fn learn(&mut self, _: &Context) {}

    /// Whether it does anything to the audio, or may be about to. If not, it need not be steered.
    fn is_in(&self, context: &Context) -> bool;

    /// Moves for one hop towards where it should be, or goes there `at_once`.
    fn steer(&mut self, context: &Context, at_once: bool);

    /// The loudness that the stage should be taking now, or `None` if it takes none to be made up.
    fn loss_db(&self, _: &Context) -> Option<f32> {
        None
    }

    fn controls(&self, context: &Context) -> Controls<Self>;

    /// Fills in the stage's part of a `status` whose gains are known. The track is `stage`'s `pair`.
    fn describe(
        &self,
        context: &Context,
        stage: &Self::Stage,
        pair: usize,
        status: &mut TrackStatus,
    );

    /// Saves what it has learned.
    fn remember(&self, _: &mut v2::Plan) {}

    /// Takes up what was learned before. Its controls glide there from where they are.
    fn recall(&mut self, _: &v2::Plan) {}
}
