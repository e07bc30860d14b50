//! Finds the compressor that best imitates an envelope.
//!
//! The compressor smooths the square of its input with an attack and a release time, and has a hard
//! knee. For given times, the best threshold and ratio follow from a regression. The times are
//! searched.

use std::ops::RangeInclusive;

use mixwright::units::{db_to_power, power_to_db};

use crate::Compressor;

const ATTACK_MS: RangeInclusive<f32> = 0.1..=300.0;
const RELEASE_MS: RangeInclusive<f32> = 5.0..=3000.0;
/// Where the search begins: attack and release.
const STARTS_MS: [Times; LANES] = [
    [1.0, 30.0],
    [1.0, 150.0],
    [1.0, 700.0],
    [8.0, 30.0],
    [8.0, 150.0],
    [8.0, 700.0],
    [50.0, 60.0],
    [50.0, 400.0],
];
/// The search ends when its step, as a factor on the times, has shrunk to this.
const FINEST_STEP: f32 = 1.04;
const MAX_STEPS: usize = 24;
/// Detectors run side by side, since one alone is a recursion and cannot be vectorised.
const LANES: usize = 8;
/// The thresholds that are tried.
const LOWEST_THRESHOLD_DB: f32 = -90.0;
const THRESHOLD_STEP_DB: f32 = 0.25;
const THRESHOLDS: usize = 400;
/// The slope of a ratio of 50:1, past which a compressor is a limiter.
const STEEPEST: f64 = 0.98;
/// A ratio or an effect on the gain smaller than these is no compression.
const MILDEST_RATIO: f32 = 1.05;
const SMALLEST_EFFECT_DB: f64 = 0.1;
/// With more than this share of the observations above it, a threshold is not pinned down.
const ALWAYS_COMPRESSING: f64 = 0.99;

/// Keeps a fading level from becoming denormal, which is slow.
const FLOOR: f32 = 1e-15;
/// Keeps the undoing of a limiter from running away.
const CEILING: f32 = 1e3;

type Times = [f32; 2];

/// The envelope in the middle of one window.
#[derive(Clone, Copy)]
pub struct Observation {
    pub gain_db: f32,
    /// How far it is to be trusted.
    pub weight: f32,
}

/// `power` is the square of the compressor's input, `window` samples for each observation.
pub fn fit(
    power: &[f32],
    observations: &[Observation],
    window: usize,
    sample_rate_hz: f32,
) -> Option<Compressor> {
    let best_of = |times: [Times; LANES]| {
        let levels = detect(power, window, times, sample_rate_hz);
        let lane = |lane: usize| {
            let curve = Curve::fit(levels.iter().map(|levels| levels[lane]), observations);
            (times[lane], curve)
        };
        (1..LANES).map(lane).fold(lane(0), better)
    };
    let mut best = best_of(STARTS_MS);
    let mut step = 2.0;
    for _ in 0..MAX_STEPS {
        let next = better(best, best_of(neighbours(best.0, step)));
        if next.0 == best.0 {
            step = step.sqrt();
        }
        best = next;
        if step < FINEST_STEP {
            break;
        }
    }

    let ([attack_ms, release_ms], curve) = best;
    let ratio = (1.0 / (1.0 - curve.slope)) as f32;
    let effect = curve.variance - curve.error;
    (ratio >= MILDEST_RATIO && effect >= SMALLEST_EFFECT_DB.powi(2)).then(|| Compressor {
        threshold_db: curve.threshold_db,
        threshold_may_be_lower: curve.share_above > ALWAYS_COMPRESSING,
        ratio,
        attack_ms,
        release_ms,
        explained: (effect / curve.variance) as f32,
        error_db: curve.error.max(0.0).sqrt() as f32,
    })
}

/// The gain that a compressor has in the middle of each window.
pub fn gains_db(
    compressor: Compressor,
    power: &[f32],
    window: usize,
    sample_rate_hz: f32,
) -> Vec<f32> {
    let times = [[compressor.attack_ms, compressor.release_ms]; LANES];
    let levels = detect(power, window, times, sample_rate_hz);
    levels
        .iter()
        .map(|levels| gain_db(compressor, levels[0]))
        .collect()
}

/// The same from the square of what came out of it, by undoing each window with the gain of the last.
pub fn gains_from_output_db(
    compressor: Compressor,
    mut power: impl Iterator<Item = f32>,
    window: usize,
    sample_rate_hz: f32,
) -> Vec<f32> {
    let [attack, release] =
        [compressor.attack_ms, compressor.release_ms].map(|ms| speed(ms, sample_rate_hz));
    let mut level = FLOOR;
    let next = || {
        let (before, mut samples) = (level, power.by_ref().take(window).peekable());
        samples.peek()?;
        let undo = db_to_power(-gain_db(compressor, power_to_db(level)));
        for sample in samples {
            let gap = (undo * sample).min(CEILING) + FLOOR - level;
            level += gap * if gap > 0.0 { attack } else { release };
        }
        Some(gain_db(compressor, power_to_db(0.5 * (before + level))))
    };
    std::iter::from_fn(next).collect()
}

fn gain_db(compressor: Compressor, level_db: f32) -> f32 {
    (compressor.threshold_db - level_db).min(0.0) * (1.0 - compressor.ratio.recip())
}

fn speed(ms: f32, sample_rate_hz: f32) -> f32 {
    -(-1000.0 / (ms * sample_rate_hz)).exp_m1()
}

fn better(a: (Times, Curve), b: (Times, Curve)) -> (Times, Curve) {
    if b.1.error < a.1.error { b } else { a }
}

fn neighbours([attack_ms, release_ms]: Times, step: f32) -> [Times; LANES] {
    let within = |ms: f32, range: RangeInclusive<f32>| ms.clamp(*range.start(), *range.end());
    [0, 1, 2, 3, 5, 6, 7, 8].map(|cell: i32| {
        [
            within(attack_ms * step.powi(cell / 3 - 1), ATTACK_MS),
            within(release_ms * step.powi(cell % 3 - 1), RELEASE_MS),
        ]
    })
}

/// Each detector's level in the middle of each window, in decibels.
fn detect(power: &[f32], window: usize, times: [Times; LANES], rate_hz: f32) -> Vec<[f32; LANES]> {
    let attack = times.map(|[attack_ms, _]| speed(attack_ms, rate_hz));
    let release = times.map(|[_, release_ms]| speed(release_ms, rate_hz));
    let mut levels = [FLOOR; LANES];
    let mut follow = |samples: &[f32]| {
        for &sample in samples {
            levels = std::array::from_fn(|lane| {
                let gap = sample + FLOOR - levels[lane];
                levels[lane]
                    + gap
                        * if gap > 0.0 {
                            attack[lane]
                        } else {
                            release[lane]
                        }
            });
        }
        levels
    };
    let middle = |samples: &[f32]| {
        let (first, second) = samples.split_at(samples.len() / 2);
        let levels = follow(first);
        follow(second);
        levels.map(power_to_db)
    };
    power.chunks(window).map(middle).collect()
}

/// A gain that is constant up to a threshold, and falls at a slope above it.
#[derive(Clone, Copy)]
struct Curve {
    threshold_db: f32,
    slope: f64,
    /// The share of the observations that lie above the threshold.
    share_above: f64,
    /// The mean square of the observed gains about the curve, and about their own mean.
    error: f64,
    variance: f64,
}

/// Weighted sums of levels `l` and gains `g`.
#[derive(Clone, Copy, Default)]
struct Sums {
    weight: f64,
    l: f64,
    ll: f64,
    g: f64,
    lg: f64,
    gg: f64,
}

impl std::ops::Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            l: self.l + other.l,
            ll: self.ll + other.ll,
            g: self.g + other.g,
            lg: self.lg + other.lg,
            gg: self.gg + other.gg,
        }
    }
}

impl Sums {
    fn of(level_db: f32, observation: Observation) -> Self {
        let [l, g, weight] = [level_db, observation.gain_db, observation.weight].map(f64::from);
        Self {
            weight,
            l: weight * l,
            ll: weight * l * l,
            g: weight * g,
            lg: weight * l * g,
            gg: weight * g * g,
        }
    }
}

impl Curve {
    /// Tries every threshold from the top down, keeping sums over the observations above it.
    fn fit(levels_db: impl Iterator<Item = f32>, observations: &[Observation]) -> Self {
        let mut bins = [Sums::default(); THRESHOLDS];
        for (level_db, &observation) in levels_db.zip(observations) {
            let bin = ((level_db - LOWEST_THRESHOLD_DB) / THRESHOLD_STEP_DB) as usize;
            let bin = &mut bins[bin.min(THRESHOLDS - 1)];
            *bin = *bin + Sums::of(level_db, observation);
        }
        let all = bins.iter().fold(Sums::default(), |all, &bin| all + bin);
        let total = all.weight.max(f64::MIN_POSITIVE);
        let variance = all.gg / total - (all.g / total).powi(2);
        let mut best = Self {
            threshold_db: 0.0,
            slope: 0.0,
            share_above: 0.0,
            error: variance,
            variance,
        };
        let mut above = Sums::default();
        for (index, &bin) in bins.iter().enumerate().skip(1).rev() {
            above = above + bin;
            let threshold_db = LOWEST_THRESHOLD_DB + index as f32 * THRESHOLD_STEP_DB;
            let t = f64::from(threshold_db);
            let excess = (above.l - t * above.weight) / total;
            let square = (above.ll - 2.0 * t * above.l + t * t * above.weight) / total;
            let spread = square - excess * excess;
            let covariance = (above.lg - t * above.g - excess * all.g) / total;
            let slope = (-covariance / spread.max(1e-12)).clamp(0.0, STEEPEST);
            let error = variance + slope * (2.0 * covariance + slope * spread);
            // Every threshold under the quietest level fits alike. The highest of them is kept.
            if error < best.error - 1e-9 {
                best = Self {
                    threshold_db,
                    slope,
                    share_above: above.weight / total,
                    error,
                    variance,
                };
            }
        }
        best
    }
}
