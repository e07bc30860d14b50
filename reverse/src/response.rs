//! Delay and polarity, from the shape of an impulse response.

use std::f64::consts::FRAC_PI_2;

use super::numeric::{dot, index_of_max};
use super::strip::Strip;

/// A response begins where it first reaches this share of its peak.
const ONSET: f64 = 0.02;
/// The peak within this many taps of the lag is the response's own, if it has this share of the
/// highest. Noise can peak higher, in bands where the track is empty. With less, the side has a delay
/// of its own.
const NEAR: usize = 8;
const SHARE_AT_LAG: f64 = 0.1;
/// The most [`asymmetry`] in a linear-phase response, and in one that was fitted with too few taps
/// before its peak.
const SYMMETRIC: f64 = 0.01;
const ROUGHLY_SYMMETRIC: f64 = 0.25;
/// Skirts with less than this share of the peak's energy are only noise around a plain gain.
const SLIGHTEST_SKIRTS: f64 = 1e-6;
/// One tap in this many, at each end of a filter, is an outer tap.
const OUTER_SHARE: usize = 16;

/// The strip with its outer taps faded out. They make up for bass that rings beyond the filter, with
/// spikes that cost nothing where the track has no treble, and would read as a delay or a boost.
pub fn inner<'a>(strip: &Strip<'a>) -> Strip<'a> {
    let side = |filters: &Vec<f64>| filters.chunks(strip.taps()).flat_map(faded).collect();
    Strip {
        filters: strip.filters.iter().map(side).collect(),
        ..strip.clone()
    }
}

fn faded(taps: &[f64]) -> Vec<f64> {
    let (mut faded, outer) = (taps.to_vec(), taps.len() / OUTER_SHARE);
    for n in 0..outer {
        let gain = (FRAC_PI_2 * n as f64 / outer as f64).sin().powi(4);
        faded[n] *= gain;
        faded[taps.len() - 1 - n] *= gain;
    }
    faded
}

/// The delay of a strip's way to one side, and whether it is inverted.
pub fn onset(strip: &Strip, side: usize) -> (i64, bool) {
    let taps = strongest(strip, &strip.filters[side..=side]);
    let faded = faded(taps);
    let near = strip.main_tap().saturating_sub(NEAR)..taps.len().min(strip.main_tap() + NEAR + 1);
    let (at_lag, anywhere) = (near.start + peak(&faded[near]), peak(&faded));
    let is_at_lag = faded[at_lag].abs() >= SHARE_AT_LAG * faded[anywhere].abs();
    let peak = if is_at_lag { at_lag } else { anywhere };
    // An ordinary EQ rises to its peak from the delay on. A linear-phase one is centred on it.
    let rise = taps[..peak].iter().rev();
    let rise = rise.take_while(|&&tap| tap / taps[peak] > ONSET).count();
    let centred = asymmetry(&faded, taps.len()) < SYMMETRIC;
    let start = if centred { peak } else { peak - rise };
    (strip.first_tap as i64 + start as i64, taps[peak] < 0.0)
}

/// Whether the strip's EQ rings before its peak much as it does after.
pub fn rings_early(strip: &Strip) -> bool {
    let taps = faded(strongest(strip, &strip.filters));
    asymmetry(&taps, strip.main_tap() / 2) < ROUGHLY_SYMMETRIC
}

/// The filter that carries the most energy in its inner taps.
fn strongest<'a>(strip: &Strip, sides: &'a [Vec<f64>]) -> &'a [f64] {
    let filters = || sides.iter().flat_map(|side| side.chunks(strip.taps()));
    let energies = filters().zip(strip.energies.iter().cycle());
    let index = index_of_max(energies.map(|(taps, energy)| energy * dot(taps, &faded(taps))));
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
