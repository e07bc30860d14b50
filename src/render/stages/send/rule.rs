//! Moves a track's send to where the controller or the user wants it.

use super::Sending;
use crate::dsp::smoothing::approach;
use crate::render::Context;
use crate::settings::SEND_DB;
use crate::time::GLIDE_PER_HOP;
use crate::units::{db_to_gain, gain_to_db};

#[derive(Clone, Copy, Debug, Default)]
pub struct SendRule {
    level: f32,
}

impl SendRule {
    /// Moves for one hop towards where it should be, or goes there `at_once`.
    pub fn steer(&mut self, context: &Context, at_once: bool) {
        let mix = &context.conditions.mix;
        let level = match context.settings.reverb_send_db {
            _ if !mix.stages.reverb => 0.0,
            Some(send_db) if send_db > *SEND_DB.start() => db_to_gain(send_db),
            None if context.stages().reverb && context.features.is_music() => {
                2.0 * mix.reverb_amount.unwrap_or(0.0) * context.targets.space.send
            }
            _ => 0.0,
        };
        approach(
            &mut self.level,
            level,
            if at_once { 1.0 } else { GLIDE_PER_HOP },
        );
    }

    pub fn controls(&self, context: &Context) -> Sending {
        if self.level == 0.0 {
            return Sending::default();
        }
        Sending {
            level: self.level,
            before_gain: db_to_gain(context.targets.master_db),
        }
    }

    pub fn level_db(&self) -> Option<f32> {
        (self.level > 0.0).then(|| gain_to_db(self.level))
    }
}
