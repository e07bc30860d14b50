//! What every step of one recovery shares, and how it reports its progress.

use std::ops::Range;

use mixwright_offline::Progress;

use super::ReverseError;

pub fn report(progress: Progress, step: &'static str, fraction: f32) -> Result<(), ReverseError> {
    let answer = progress(step, fraction).continue_value();
    answer.ok_or(ReverseError::Cancelled)
}

pub struct Job<'a> {
    pub mix: &'a [&'a [f32]],
    pub sample_rate_hz: f64,
    pub taps: usize,
    pub max_lag: usize,
    pub progress: Progress<'a>,
}

impl Job<'_> {
    /// All samples of the mix.
    pub fn span(&self) -> Range<usize> {
        0..self.mix[0].len()
    }

    pub fn report(&self, step: &'static str, fraction: f32) -> Result<(), ReverseError> {
        report(self.progress, step, fraction)
    }
}
