//! Moves a track's gain, pan and switches to where the rules want them, never fast enough to click.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::OutputControls;
use crate::dsp::smoothing::{approach, ease, slew};
use crate::gain::Gain;
use crate::render::{Context, guard};
use crate::settings::Monitor;
use crate::time::{FADE_PER_HOP, GLIDE_PER_HOP, SLOW_GLIDE_PER_HOP};
use crate::units::db_to_gain;

/// A fall in gain is made at once while a level rests on less playing, or the guard takes off more.
const URGENT_S: f32 = 0.3;
const URGENT_DB: f32 = -6.0;
/// Keeping a leaning source's loudness never takes more than 3 dB.
const LEAST_PAN_POWER: f32 = 0.5;

/// Where the controls are, or where they should be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OutputRule {
    /// The channel's gain and the makeup, on their way to what the [`Gain`] says.
    pub gain_db: f32,
    pub makeup_db: f32,
    pub pan: f32,
    /// How far each channel is treated as a mono source, and so feeds the other side too.
    fold: [f32; 2],
    /// The share of the source's power that is on the right.
    right_share: f32,
    /// From 0 for silent to 1 for heard, in the mix and in the plain sum.
    pub in_mix: f32,
    in_plain_sum: f32,
    /// From 0 for upright to 1 for inverted.
    inversion: f32,
    /// The same for the right input alone.
    pub side_inversion: f32,
}

impl OutputRule {
    /// Moves for one hop towards these gains and its targets, or goes there `at_once`.
    pub fn steer(&mut self, context: &Context, gain: &Gain, at_once: bool) {
        let (settings, targets, mix) = (context.settings, context.targets, &context.conditions.mix);
        let image = &context.features.character.image;
        let is_ambient = mix.ambient_track == Some(targets.id.0);
        let is_heard = !settings.mute && !is_ambient && (settings.solo || !targets.has_solo);
        let wanted = Self {
            gain_db: gain.channel_db(),
            makeup_db: gain.makeup_db,
            pan: targets.position(),
            // In the user's own balance, a source on one side only was panned there.
            fold: [0, 1]
                .map(|side| f32::from(image.only_side() == Some(side)) * (1.0 - mix.own_balance)),
            right_share: image.right_share(),
            in_mix: f32::from(is_heard),
            in_plain_sum: f32::from(is_heard || mix.monitor == Monitor::Bypass),
            inversion: f32::from(targets.part.is_inverted),
            side_inversion: f32::from(image.is_opposed() && context.stages().repair),
        };
        if at_once {
            *self = wanted;
        } else {
            let is_new = context.features.is_learnable && context.features.heard_s() < URGENT_S;
            let is_unplanned = context.bounds.is_some_and(|bounds| bounds.peak.is_none());
            self.glide(&wanted, is_new || is_unplanned || gain.guard_db < URGENT_DB);
        }
    }

    /// A gain that `is_urgent` falls at once, to head off a blast.
    fn glide(&mut self, wanted: &Self, is_urgent: bool) {
        let must_drop = is_urgent && wanted.gain_db < self.gain_db;
        let gain_glide = if must_drop { 1.0 } else { GLIDE_PER_HOP };
        approach(&mut self.gain_db, wanted.gain_db, gain_glide);
        approach(&mut self.makeup_db, wanted.makeup_db, GLIDE_PER_HOP);
        approach(&mut self.pan, wanted.pan, GLIDE_PER_HOP);
        approach(
            &mut self.right_share,
            wanted.right_share,
            SLOW_GLIDE_PER_HOP,
        );
        for (fold, wanted) in self.fold.iter_mut().zip(wanted.fold) {
            slew(fold, wanted, FADE_PER_HOP);
        }
        slew(&mut self.in_mix, wanted.in_mix, FADE_PER_HOP);
        slew(&mut self.in_plain_sum, wanted.in_plain_sum, FADE_PER_HOP);
        slew(&mut self.inversion, wanted.inversion, 0.5 * FADE_PER_HOP);
        slew(
            &mut self.side_inversion,
            wanted.side_inversion,
            0.5 * FADE_PER_HOP,
        );
    }

    pub fn controls(&self, context: &Context, gain: &Gain) -> OutputControls {
        let gain = db_to_gain(self.gain_db + self.makeup_db + gain.master_db + gain.unmask_db);
        // Under feedback-safe an input with nothing on it is closed, and takes no share of the gain.
        let is_closed =
            context.conditions.mix.max_total_gain_db.is_some() && !context.features.has_signal;
        OutputControls {
            matrix: self.matrix(if is_closed { 0.0 } else { gain }),
            ceiling: guard::input_ceiling(context).map(|ceiling| ceiling * gain),
        }
    }

    /// The gain into the plain sum.
    pub fn plain_gain(&self) -> f32 {
        ease(self.in_plain_sum)
    }

    /// The gains from each input to the left output, then to the right, for a track gain of `gain`.
    ///
    /// A mono source is panned with equal power. A stereo source is tilted, with no feed between
    /// its sides, so it keeps its image. Either way its loudness stays the same.
    fn matrix(&self, gain: f32) -> [[f32; 2]; 2] {
        let (left, right) = match self.pan {
            0.0 => (1.0, 1.0),
            pan => (tilt(-pan), tilt(pan)),
        };
        let power = left * left + (right * right - left * left) * self.right_share;
        let polarity = 1.0 - 2.0 * ease(self.inversion);
        let scale = gain * ease(self.in_mix) * polarity / power.max(LEAST_PAN_POWER).sqrt();
        let feeds = |fold| match fold {
            0.0 => (0.0, 1.0),
            _ => (ease(fold) * FRAC_PI_4).sin_cos(),
        };
        let (from_left, from_right) = (feeds(self.fold[0]), feeds(self.fold[1]));
        let side_polarity = 1.0 - 2.0 * ease(self.side_inversion);
        let from_right = (from_right.0 * side_polarity, from_right.1 * side_polarity);
        [
            [from_left.1, from_right.0].map(|feed| feed * left * scale),
            [from_left.0, from_right.1].map(|feed| feed * right * scale),
        ]
    }
}

/// The right channel's gain at `pan`, which is 1 in the centre.
fn tilt(pan: f32) -> f32 {
    SQRT_2 * ((pan + 1.0) * FRAC_PI_4).sin()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_position_changes_the_power_of_a_mono_or_one_sided_source() {
        for pan in [-1.0, -0.4, 0.0, 0.7, 1.0] {
            for (fold, input) in [
                ([0.0, 0.0], [0.5f32.sqrt(); 2]),
                ([1.0, 0.0], [1.0, 0.0]),
                ([0.0, 1.0], [0.0, 1.0]),
            ] {
                let rule = OutputRule {
                    pan,
                    fold,
                    right_share: 0.5,
                    in_mix: 1.0,
                    ..OutputRule::default()
                };
                let [left, right] = rule
                    .matrix(1.0)
                    .map(|row| row[0] * input[0] + row[1] * input[1]);
                let angle = (pan + 1.0) * FRAC_PI_4;
                assert!((left - angle.cos()).abs() < 1e-5 && (right - angle.sin()).abs() < 1e-5);
            }
        }
    }
}
