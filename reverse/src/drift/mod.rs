//! Follows a track whose lag moves: one that was tuned, or nudged phrase by phrase.
//!
//! A lag that is free enough fits any note to any other of the same pitch, but then as well
//! inverted as not. A true copy fits far better one way up, and that is the test.

mod path;

use std::f32::consts::PI;

use rayon::prelude::*;

use super::Job;
use super::numeric::rate::Rate;
use super::numeric::{add_scaled, excerpt};
use super::strip::Strip;

/// Frames are this far apart at the low rate, about 12 ms, and twice as long.
const HOP: usize = 128;
/// Two phrases may be 30 ms out in opposite ways, and the fixed lag that of either.
const REACH_SECONDS: f64 = 0.065;
/// Lifts the harmonics, which tell one period from the next, over the fundamental.
const EMPHASIS: f32 = 0.85;
/// The least mean correlation along a path, and by how much it must beat a fixed lag.
const LEAST_SCORE: f32 = 0.3;
const LEAST_GAIN: f32 = 0.1;
/// What the right polarity falls short by is at most this share of what the wrong one does.
const POLARITY_PROOF: f32 = 0.85;
const REFINEMENTS: usize = 3;

/// A track as it plays in the mix.
pub struct Followed {
    pub track: usize,
    /// Its inputs with the movement in them, still on the track's clock.
    pub inputs: Vec<Vec<f32>>,
    /// Its usual lag.
    pub lag: isize,
    /// How far apart its early and its late moments are.
    pub range_ms: f32,
}

/// The lag through one frame, in samples of the low rate.
#[derive(Clone, Copy)]
struct Course {
    lag: f32,
    slope: f32,
}

/// `leftover` is what the strips leave, this one included. The track is sought on each side in
/// proportion to `gains`.
pub fn follow(job: &Job, strip: &Strip, leftover: &[&[f32]], gains: &[f64]) -> Option<Followed> {
    let (rate, length) = (Rate::under(job.sample_rate_hz), job.span().len());
    let track = emphasised(rate.lower(length, |start, count| strip.mono(start, count)));
    let target = emphasised(rate.lower(length, |start, count| {
        let mut target = vec![0.0; count];
        let early = start.min(0).unsigned_abs();
        let outputs = strip.output(start.max(0) as usize..(start + count as isize).max(0) as usize);
        for ((side, output), &gain) in leftover.iter().zip(outputs).zip(gains) {
            add_scaled(&mut target, gain, &excerpt(side, start, count));
            add_scaled(&mut target[early.min(count)..], gain, &output);
        }
        target
    }));
    let reach = (REACH_SECONDS * job.sample_rate_hz) as usize / rate.factor;
    let [upright, inverted] = path::find(&track, &target, reach);
    let (sign, right, wrong) = match upright.score >= inverted.score {
        true => (1.0, upright, inverted),
        false => (-1.0, inverted, upright),
    };
    let is_true = right.score > LEAST_SCORE.max(right.fixed_score + LEAST_GAIN)
        && 1.0 - right.score < POLARITY_PROOF * (1.0 - wrong.score);
    if !is_true {
        return None;
    }

    let window = window();
    let refine = |frame| {
        refine(
            &track,
            &target,
            &window,
            frame,
            first_course(&right.lags, frame),
            sign,
        )
    };
    let courses: Vec<Course> = (0..right.lags.len()).into_par_iter().map(refine).collect();
    let [early, usual, late] = percentiles(&courses, &track).map(|lag| lag * rate.factor as f32);
    let lag = strip.lag + usual.round() as isize;
    let render = |input: &&[f32]| render(input, &courses, rate.factor, lag, lag - strip.lag);
    Some(Followed {
        track: strip.track,
        inputs: strip.inputs.iter().map(render).collect(),
        lag,
        range_ms: 1e3 * (late - early) / job.sample_rate_hz as f32,
    })
}

fn window() -> Vec<f32> {
    Vec::from_iter((0..2 * HOP).map(|n| (0.5 * PI * n as f32 / HOP as f32).sin().powi(2)))
}

/// Also brings it to a level at which single precision is ample.
fn emphasised(mut samples: Vec<f32>) -> Vec<f32> {
    let peak = samples
        .iter()
        .fold(f32::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
    let mut last = 0.0;
    samples
        .iter_mut()
        .for_each(|sample| (*sample, last) = ((*sample - EMPHASIS * last) / peak, *sample));
    samples
}

/// The slope is that to the nearer of the neighbours, since the other may be a jump away.
fn first_course(lags: &[isize], frame: usize) -> Course {
    let steps = lags[frame.saturating_sub(1)..lags.len().min(frame + 2)].windows(2);
    let step = steps
        .map(|pair| pair[1] - pair[0])
        .min_by_key(|step| step.abs());
    Course {
        lag: lags[frame] as f32,
        slope: step.filter(|step| step.abs() <= 4).unwrap_or(0) as f32 / HOP as f32,
    }
}

/// Gauss and Newton's steps on the lag and its slope, to a fraction of a sample.
fn refine(
    track: &[f32],
    target: &[f32],
    window: &[f32],
    frame: usize,
    mut course: Course,
    sign: f32,
) -> Course {
    let centre = (frame * HOP) as isize;
    for _ in 0..REFINEMENTS {
        // Weighted products of the track, its rise by lag and by slope, and the target.
        let mut sums = [[0.0_f32; 4]; 3];
        for (offset, weight) in (-(HOP as isize)..).zip(window) {
            let (value, rise) = between(
                track,
                centre + offset,
                course.lag + course.slope * offset as f32,
            );
            let wanted = target
                .get((centre + offset) as usize)
                .map_or(0.0, |sample| sign * sample);
            let terms = [value, -rise, -rise * offset as f32 / HOP as f32, wanted];
            for (sums, term) in sums.iter_mut().zip(terms) {
                *sums = std::array::from_fn(|other| sums[other] + weight * term * terms[other]);
            }
        }
        let gain = sums[0][3] / sums[0][0];
        let [by_lag, by_slope] = [1, 2].map(|row| sums[row][3] / gain - sums[row][0]);
        let (a, b, d) = (sums[1][1], sums[1][2], sums[2][2] + 0.01 * sums[1][1]);
        let steps = [d * by_lag - b * by_slope, a * by_slope - b * by_lag]
            .map(|step| step / (a * d - b * b));
        if !(gain > 0.0 && steps.iter().all(|step| step.is_finite())) {
            break;
        }
        course.lag += steps[0].clamp(-0.5, 0.5);
        course.slope += steps[1].clamp(-1.5, 1.5) / HOP as f32;
    }
    course
}

/// A signal's value and its rise, `lag` before a sample, on Catmull and Rom's cubic.
fn between(samples: &[f32], index: isize, lag: f32) -> (f32, f32) {
    // Truncation is quick where rounding down is not, and is the same for a positive number.
    const OFFSET: f32 = 16_384.0;
    let whole = (OFFSET - lag) as isize - OFFSET as isize;
    let (first, t) = (index + whole - 1, -lag - whole as f32);
    let Some(&[a, b, c, d]) = samples.get(first as usize..).and_then(<[f32]>::first_chunk) else {
        return (0.0, 0.0);
    };
    let (linear, square, cube) = (
        0.5 * (c - a),
        a - 2.5 * b + 2.0 * c - 0.5 * d,
        1.5 * (b - c) + 0.5 * (d - a),
    );
    (
        b + t * (linear + t * (square + t * cube)),
        linear + t * (2.0 * square + 3.0 * t * cube),
    )
}

/// The lags with 5%, 50% and 95% of the track's energy below them.
fn percentiles(courses: &[Course], track: &[f32]) -> [f32; 3] {
    let energies = track.chunks(HOP).map(super::numeric::energy);
    let mut lags = Vec::from_iter(courses.iter().map(|course| course.lag).zip(energies));
    lags.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = lags.iter().map(|(_, energy)| energy).sum();
    [0.05, 0.5, 0.95].map(|share| {
        let mut below = 0.0;
        let reached = lags.iter().find(|(_, energy)| {
            below += energy;
            below >= share * total
        });
        reached.map_or(0.0, |(lag, _)| *lag)
    })
}

/// The input as the courses move it, less the `usual` move, for a strip that has this `lag`.
/// Neighbouring frames are faded into each other, which hides a jump.
fn render(input: &[f32], courses: &[Course], factor: usize, lag: isize, usual: isize) -> Vec<f32> {
    let hop = (HOP * factor) as isize;
    let fades = Vec::from_iter((0..hop).map(|n| (0.5 * PI * n as f32 / hop as f32).sin().powi(2)));
    let sample = |index: usize| {
        let in_mix = index as isize + lag;
        let (frame, offset) = (in_mix.div_euclid(hop), in_mix.rem_euclid(hop));
        let [this, next] = [0, 1].map(|step| {
            let course = courses[(frame + step).clamp(0, courses.len() as isize - 1) as usize];
            let moved = factor as f32 * course.lag + course.slope * (offset - step * hop) as f32;
            between(input, index as isize + usual, moved).0
        });
        this + fades[offset as usize] * (next - this)
    };
    (0..input.len()).into_par_iter().map(sample).collect()
}
