//! Where each track's taps lie around its lag, and which samples of the mix are fitted.

use std::ops::Range;

use super::lag::Peak;
use crate::Job;
use crate::response::rings_early;
use crate::strip::Strip;

/// One tap in this many comes before the lag. Most EQs ring after it only.
const EARLY_SHARE: usize = 8;
/// The most that is left out at either end for the sake of one track that is later, or shorter,
/// than the others.
const MAX_TRIM_SECONDS: f64 = 0.25;

/// Puts the taps around `lag`.
pub fn place(strip: &mut Strip, lag: isize) {
    strip.lag = lag;
    strip.first_tap = lag - (strip.taps() / EARLY_SHARE) as isize;
}

/// Takes up the lags that lie well inside their strips' taps. If any do not, returns strips with
/// their taps moved, to be tried.
pub fn follow<'a>(strips: &mut [Strip<'a>], peaks: &[Peak]) -> Option<Vec<Strip<'a>>> {
    let mut moved = strips.to_vec();
    let mut any = false;
    for ((strip, moved), peak) in strips.iter_mut().zip(&mut moved).zip(peaks) {
        place(moved, peak.lag);
        if moved.first_tap.abs_diff(strip.first_tap) <= strip.taps() / (2 * EARLY_SHARE) {
            strip.lag = peak.lag;
            moved.first_tap = strip.first_tap;
        } else {
            any = true;
        }
    }
    any.then_some(moved)
}

/// If any filters seem to be linear in phase, returns strips with half of those taps before the lag,
/// to be tried.
pub fn centre_linear_phase<'a>(strips: &[Strip<'a>]) -> Option<Vec<Strip<'a>>> {
    let centre = |strip: &Strip<'a>| {
        let mut strip = strip.clone();
        if rings_early(&strip) {
            strip.first_tap = strip.lag - (strip.taps() / 2) as isize;
        }
        strip
    };
    (strips.iter().any(rings_early)).then(|| strips.iter().map(centre).collect())
}

/// The samples of the mix that the tracks account for. In an excerpt, the first and last few depend
/// on samples that the tracks' files do not hold, and would spoil an otherwise exact fit.
pub fn rows(strips: &[Strip], job: &Job) -> Range<usize> {
    let length = job.span().end as isize;
    let max_trim = ((MAX_TRIM_SECONDS * job.sample_rate_hz) as isize).min(length / 8);
    let extremes = |of: fn(&Strip) -> isize| {
        let values = || strips.iter().map(of);
        (values().min().unwrap_or(0), values().max().unwrap_or(0))
    };
    let (first_start, last_start) = extremes(|strip| strip.first_tap + strip.taps() as isize - 1);
    let (first_end, last_end) = extremes(|strip| strip.first_tap + strip.length() as isize);
    let start = last_start.min(first_start.max(0) + max_trim).max(0);
    let end = first_end.max(last_end.min(length) - max_trim).min(length);
    if start < end {
        start as usize..end as usize
    } else {
        job.span()
    }
}
