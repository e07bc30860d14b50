//! A track as the leftover might follow it.

use super::spectrogram::{Grid, Spectrogram};
use crate::numeric::spline::Spline;
use crate::strip::Strip;

/// Distortion's power moves this much for each decibel of the track's.
const ACTIVITY_EXPONENT: f32 = 0.2;
/// Heavy distortion is at its full level once the track is over this share of its mean power.
const SATURATION: f32 = 1e-3;
/// How many causes [`Source::causes`] gives.
pub const CAUSES: usize = 4;

/// A track's power on the mix's clock.
pub struct Source {
    pub track: usize,
    pub powers: Spectrogram,
    activity: Vec<f32>,
    saturated: Vec<f32>,
    /// The square of its envelope in each frame.
    ride: Vec<f32>,
}

/// How a reverb dies away, and how compressed its input is.
#[derive(Clone, Copy)]
pub struct Decay {
    pub seconds: f64,
    /// How late it reaches its full level.
    pub delay_frames: f32,
    /// The power of its input over that of the track is the track's activity to this exponent.
    pub squeeze: f32,
}

impl Source {
    pub fn new(grid: &Grid, strip: &Strip) -> Self {
        let powers = grid.measure(&strip.inputs, strip.lag);
        let totals = Vec::from_iter(
            (0..grid.frames).map(|frame| powers.iter().map(|band| band[frame]).sum::<f32>()),
        );
        let mean = totals.iter().sum::<f32>() / totals.len() as f32 + f32::MIN_POSITIVE;
        Self {
            track: strip.track,
            activity: totals
                .iter()
                .map(|total| (total / mean).powf(ACTIVITY_EXPONENT))
                .collect(),
            saturated: totals
                .iter()
                .map(|total| total / (total + SATURATION * mean))
                .collect(),
            ride: vec![1.0; grid.frames],
            powers,
        }
    }

    pub fn take_envelope(&mut self, grid: &Grid, spline: &Spline) {
        for (frame, ride) in self.ride.iter_mut().enumerate() {
            let middle = (2 * frame + 1) * grid.hop / 2 / spline.window;
            let windows = middle..middle + grid.hop.div_ceil(spline.window);
            *ride = (windows
                .clone()
                .map(|window| spline.middle(window).powi(2))
                .sum::<f64>()
                / windows.len() as f64) as f32;
        }
    }

    /// Its power in a band, after its envelope.
    pub fn ridden(&self, band: usize) -> Vec<f32> {
        self.powers[band]
            .iter()
            .zip(&self.ride)
            .map(|(power, ride)| power * ride)
            .collect()
    }

    /// What it may leave in a band at once: its own sound, the same compressed, and two distortions.
    pub fn causes(&self, band: usize) -> [Vec<f32>; CAUSES] {
        let compressed = self.powers[band].iter().map(|power| power.sqrt()).collect();
        [
            self.ridden(band),
            compressed,
            self.activity.clone(),
            self.saturated.clone(),
        ]
    }

    /// What it would leave in a band through a reverb, or through one that ran backwards in time.
    pub fn tail(&self, grid: &Grid, band: usize, decay: Decay, is_reversed: bool) -> Vec<f32> {
        let mut input = self.ridden(band);
        if decay.squeeze != 0.0 {
            let inputs = input.iter_mut().zip(&self.activity);
            inputs.for_each(|(power, activity)| *power *= activity.max(0.1).powf(decay.squeeze));
        }
        let turn = |values: &mut Vec<f32>| is_reversed.then(|| values.reverse());
        turn(&mut input);
        let kept = 10_f64.powf(-6.0 * grid.hop_s() / decay.seconds);
        let decayed = input.iter().scan(0.0, |level, &power| {
            *level = kept * *level + (1.0 - kept) * f64::from(power) + 1e-35;
            Some(*level as f32)
        });
        let late = std::iter::repeat_n(0.0, decay.delay_frames as usize + 1).chain(decayed);
        let late = Vec::from_iter(late.take(input.len() + 1));
        let between = |pair: &[f32]| pair[1] + decay.delay_frames.fract() * (pair[0] - pair[1]);
        let mut tail = Vec::from_iter(late.windows(2).map(between));
        turn(&mut tail);
        tail
    }
}
