//! Fades a track from one delay to the next, since a jump would click.

use super::{Alignment, Delay};
use crate::dsp::smoothing::{ease, slew};
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::status::TrackStatus;
use crate::time::FADE_PER_HOP;

#[derive(Clone, Copy, Debug, Default)]
pub struct AlignmentRule {
    delay: Delay,
}

impl InsertRule for AlignmentRule {
    type Stage = Alignment;

    fn is_in(&self, context: &Context) -> bool {
        !self.delay.is_none() || context.targets.delay_frames > 0
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        let (delay, wanted) = (&mut self.delay, context.targets.delay_frames);
        if at_once {
            (delay.from_frames, delay.to_frames, delay.blend) = (wanted, wanted, 0.0);
        } else if delay.from_frames == delay.to_frames || delay.blend == 1.0 {
            // A fade waits out its first hop, in which a stage that was idle hears the past.
            (delay.from_frames, delay.to_frames, delay.blend) = (delay.to_frames, wanted, 0.0);
        } else {
            slew(&mut delay.blend, 1.0, FADE_PER_HOP);
        }
    }

    fn controls(&self, _: &Context) -> Delay {
        Delay {
            blend: ease(self.delay.blend),
            ..self.delay
        }
    }

    fn describe(&self, context: &Context, _: &Alignment, _: usize, status: &mut TrackStatus) {
        let advance_frames = context.targets.automation.advance_frames.unwrap_or(0);
        let frames = self.delay.to_frames as f32 - advance_frames as f32;
        status.moved_ms = 1e3 * frames / context.conditions.sample_rate_hz;
    }
}
