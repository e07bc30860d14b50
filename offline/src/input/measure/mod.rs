//! Who explains whom, and at what lag: the measures that the detectors share.
//!
//! | Measure | Answers |
//! | --- | --- |
//! | [`Sketch`] | What a track holds at any time, in mono and at one low rate |
//! | [`Contour`] | Whether two tracks rise together, and at roughly what lag, up to minutes |
//! | [`Link`] | Whether one waveform is heard in another, at exactly what lag, and how that drifts |
//! | [`Fit`] | Whether a track is a weighted sum of others |
//! | [`is_speech`] | Whether someone is talking |

mod contour;
mod fit;
mod link;
mod sighting;
mod sketch;
mod speech;

pub(super) use contour::Contour;
pub(super) use fit::{Fit, Products};
pub(super) use link::{Link, Path, moments_s};
pub(super) use sighting::{Sighter, Sighting, WINDOW_S};
pub(super) use sketch::{RATE_HZ, Sketch, decimated};
pub(super) use speech::is_speech;

use super::excerpts::dot;

/// Keeps the level of digital silence finite.
pub(super) const SILENCE: f64 = 1e-20;

/// The mean square.
pub(super) fn power(samples: &[f32]) -> f64 {
    dot(samples, samples) / samples.len().max(1) as f64
}

pub(super) fn db(power: f64) -> f64 {
    10.0 * (power + SILENCE).log10()
}

/// The normalised correlation, from −1 to 1.
pub(super) fn correlation(one: &[f32], other: &[f32]) -> f64 {
    dot(one, other) / (dot(one, one) * dot(other, other)).sqrt().max(SILENCE)
}

/// The value that this share of `values` lies under, or 0 if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values = Vec::from_iter(values);
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    let place = (share * last as f64).round() as usize;
    *values.select_nth_unstable_by(place, f64::total_cmp).1
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}
