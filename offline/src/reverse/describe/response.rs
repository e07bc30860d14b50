//! Delay and polarity, from the shape of an impulse response.

use crate::reverse::numeric::{dot, index_of_max};
use crate::reverse::strip::Strip;

/// A response begins where it first reaches this share of its peak.
const ONSET: f64 = 0.02;
/// The most [`asymmetry`] in a linear-phase response, and in one that was fitted with too few taps
/// before its peak.
const SYMMETRIC: f64 = 0.01;
const ROUGHLY_SYMMETRIC: f64 = 0.25;
/// Skirts with less than this share of the peak's energy are only noise around a plain gain.
const SLIGHTEST_SKIRTS: f64 = 1e-6;

/// The delay of a strip's way to one side, and whether it is inverted.
pub fn onset(strip: &Strip, side: usize) -> (i64, bool) {
    let taps = strongest(strip, &strip.filters[side..=side]);
    let peak = peak(taps);
    // An ordinary EQ rises to its peak from the delay on. A linear-phase one is centred on it.
    let rise = taps[..peak].iter().rev();
    let rise = rise.take_while(|&&tap| tap / taps[peak] > ONSET).count();
    let centred = asymmetry(taps, taps.len()) < SYMMETRIC;
    let start = if centred { peak } else { peak - rise };
    (strip.first_tap as i64 + start as i64, taps[peak] < 0.0)
}

/// Whether the strip's EQ rings before its peak much as it does after. The outer taps are not
/// consulted: they make up for whatever ringing lies beyond them.
pub fn rings_early(strip: &Strip) -> bool {
    asymmetry(strongest(strip, &strip.filters), strip.main_tap() / 2) < ROUGHLY_SYMMETRIC
}

/// The filter that carries the most energy.
fn strongest<'a>(strip: &Strip, sides: &'a [Vec<f64>]) -> &'a [f64] {
    let filters = || sides.iter().flat_map(|side| side.chunks(strip.taps()));
    let energies = filters().zip(strip.energies.iter().cycle());
    let index = index_of_max(energies.map(|(taps, energy)| energy * dot(taps, taps)));
    filters().nth(index).unwrap_or_default()
}

fn peak(taps: &[f64]) -> usize {
    index_of_max(taps.iter().map(|tap| tap.abs()))
}

/// How much the taps within `reach` of their peak differ from their mirror image, about the peak or
/// a point half a sample from it. It is 0 if they are symmetric, and 1 if they ring on one side only.
fn asymmetry(taps: &[f64], reach: usize) -> f64 {
    let peak = peak(taps);
    let floor = SLIGHTEST_SKIRTS * taps[peak].powi(2);
    let about = |(before, after): (usize, usize)| {
        let pairs = taps[..before].iter().rev().zip(&taps[after..]).take(reach);
        let (difference, skirts) = pairs.fold((floor, floor), |(difference, skirts), (a, b)| {
            (difference + (a - b) * (a - b), skirts + a * a + b * b)
        });
        difference / skirts
    };
    let middles = [(peak, peak + 1), (peak, peak), (peak + 1, peak + 1)];
    middles.into_iter().map(about).fold(1.0, f64::min)
}
