//! Moves a strip's controls to where the rules want them, never fast enough to click.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::eq::CUTS;
use crate::dsp::smoothing::{approach, ease, slew};

/// How much of the way a continuous control moves in a hop: a time constant of about 60 ms.
pub const GLIDE: f32 = 0.15;
/// Filters and the compressor's ratio move more gently, in about 200 ms.
const SLOW_GLIDE: f32 = 0.05;
/// A switch fades in 50 ms.
pub const FADE_PER_HOP: f32 = 0.2;
/// Keeping a leaning source's loudness never takes more than 3 dB.
const LEAST_PAN_POWER: f32 = 0.5;

/// One peaking cut.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CutMotor {
    pub frequency_hz: f32,
    pub depth_db: f32,
}

/// Where a strip's controls are, or where they should be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motors {
    pub gain_db: f32,
    pub makeup_db: f32,
    pub pan: f32,
    /// How far each channel is treated as a mono source, and so feeds the other side too.
    pub fold: [f32; 2],
    /// The share of the source's power that is on the right.
    pub right_share: f32,
    /// From 0 for silent to 1 for heard, in the mix and in the plain sum.
    pub in_mix: f32,
    pub in_plain_sum: f32,
    /// From 0 for upright to 1 for inverted.
    pub inversion: f32,
    pub slope: f32,
    pub high_pass_hz: f32,
    pub high_pass_depth: f32,
    pub cuts: [CutMotor; CUTS],
}

impl Motors {
    /// Moves for one hop. A gain that `is_urgent` falls at once, to head off a blast.
    pub fn drive(&mut self, target: &Self, is_urgent: bool) {
        let must_drop = is_urgent && target.gain_db < self.gain_db;
        approach(
            &mut self.gain_db,
            target.gain_db,
            if must_drop { 1.0 } else { GLIDE },
        );
        approach(&mut self.makeup_db, target.makeup_db, GLIDE);
        approach(&mut self.pan, target.pan, GLIDE);
        approach(&mut self.right_share, target.right_share, SLOW_GLIDE);
        for (fold, target) in self.fold.iter_mut().zip(target.fold) {
            slew(fold, target, FADE_PER_HOP);
        }
        slew(&mut self.in_mix, target.in_mix, FADE_PER_HOP);
        slew(&mut self.in_plain_sum, target.in_plain_sum, FADE_PER_HOP);
        slew(&mut self.inversion, target.inversion, 0.5 * FADE_PER_HOP);
        approach(&mut self.slope, target.slope, SLOW_GLIDE);
        self.drive_filters(target);
    }

    fn drive_filters(&mut self, target: &Self) {
        let is_out = self.high_pass_depth == 0.0;
        if target.high_pass_depth > 0.0 {
            approach(
                &mut self.high_pass_hz,
                target.high_pass_hz,
                if is_out { 1.0 } else { SLOW_GLIDE },
            );
        }
        slew(
            &mut self.high_pass_depth,
            target.high_pass_depth,
            SLOW_GLIDE,
        );
        for (cut, target) in self.cuts.iter_mut().zip(target.cuts) {
            if cut.depth_db == 0.0 {
                cut.frequency_hz = target.frequency_hz;
            }
            let is_tuned = cut.frequency_hz == target.frequency_hz;
            approach(
                &mut cut.depth_db,
                if is_tuned { target.depth_db } else { 0.0 },
                SLOW_GLIDE,
            );
        }
    }

    /// Whether the compressor or any filter is in.
    pub fn is_processing(&self) -> bool {
        self.slope > 0.0
            || self.high_pass_depth > 0.0
            || self.cuts.iter().any(|cut| cut.depth_db > 0.0)
    }

    /// The gains from each input to the left output, then to the right, for a track gain of `gain`.
    ///
    /// A mono source is panned with equal power. A stereo source is tilted, with no feed between
    /// its sides, so it keeps its image. Either way its loudness stays the same.
    pub fn matrix(&self, gain: f32) -> [[f32; 2]; 2] {
        let (left, right) = match self.pan {
            0.0 => (1.0, 1.0),
            pan => (tilt(-pan), tilt(pan)),
        };
        let power = left * left + (right * right - left * left) * self.right_share;
        let polarity = 1.0 - 2.0 * ease(self.inversion);
        let scale = gain * ease(self.in_mix) * polarity / power.max(LEAST_PAN_POWER).sqrt();
        let [from_left, from_right] = self.fold.map(|fold| match fold {
            0.0 => (0.0, 1.0),
            _ => (ease(fold) * FRAC_PI_4).sin_cos(),
        });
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
                let motors = Motors {
                    pan,
                    fold,
                    right_share: 0.5,
                    in_mix: 1.0,
                    ..Motors::default()
                };
                let [left, right] = motors
                    .matrix(1.0)
                    .map(|row| row[0] * input[0] + row[1] * input[1]);
                let angle = (pan + 1.0) * FRAC_PI_4;
                assert!((left - angle.cos()).abs() < 1e-5 && (right - angle.sin()).abs() < 1e-5);
            }
        }
    }
}
