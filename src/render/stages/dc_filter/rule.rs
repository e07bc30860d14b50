//! Switches the DC filter in on a track that was found to need it.

use super::DcFilter;
use crate::dsp::smoothing::{ease, slew};
use crate::render::Context;
use crate::render::stages::shape::InsertRule;
use crate::status::TrackStatus;
use crate::time::FADE_PER_HOP;

#[derive(Clone, Copy, Debug, Default)]
pub struct DcRule {
    depth: f32,
}

fn is_wanted(context: &Context) -> bool {
    let has_offset = context.features.character.offset.found() > 0.0;
    (has_offset || context.targets.source_has_offset) && context.stages().repair
}

impl InsertRule for DcRule {
    type Stage = DcFilter;

    fn is_in(&self, context: &Context) -> bool {
        self.depth > 0.0 || is_wanted(context)
    }

    fn steer(&mut self, context: &Context, at_once: bool) {
        slew(
            &mut self.depth,
            f32::from(is_wanted(context)),
            if at_once { 1.0 } else { FADE_PER_HOP },
        );
    }

    fn controls(&self, _: &Context) -> f32 {
        ease(self.depth)
    }

    fn describe(&self, context: &Context, _: &DcFilter, _: usize, status: &mut TrackStatus) {
        status.dc_offset = self.depth.ceil() * context.features.character.offset.found();
    }
}
