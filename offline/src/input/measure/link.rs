//! The sound that two tracks share: at what lags, and how those drift.
//!
//! Each source reaches the two by a path with a lag of its own. Sightings along one path lie on a
//! line over time, and all the lines have one slope, which is the difference between the clocks.

use std::ops::Range;

use super::{Sighter, Sighting, Sketch, WINDOW_S, db, median, power};
use crate::input::InputError;
use crate::input::excerpts::spread;

/// Half as much again as the worst clocks that are met.
const MAX_DRIFT: f64 = 300e-6;
/// A path's sightings lie this close to their neighbours.
const TOLERANCE_S: f64 = 0.000_4;
/// Fewer agree by chance.
const MIN_SIGHTINGS: usize = 3;
/// A drift needs so many, and must be so many times its standard error.
const MIN_DRIFT_SIGHTINGS: usize = 6;
const MIN_DRIFT_ERRORS: f64 = 12.0;
/// One look in so many seconds, within these bounds.
const LOOK_EVERY_S: f64 = 3.0;
const LOOKS: [usize; 2] = [20, 128];
/// Paths whose levels differ by more than this come from different places.
const OTHER_SOURCE_DB: f64 = 6.0;
const ROUND_TRIP_DB: f64 = 2.0;
const ROUND_TRIP_S: f64 = 0.08;
/// A track's own sound is this much louder than a path explains, and within the second of its loudest.
const OWN_DB: [f64; 2] = [12.0, 20.0];

/// The way of one source into both tracks.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    /// How much later the second track has it, at the start of the first.
    pub lag_s: f64,
    /// How much louder the second track has it.
    pub level_db: f64,
    /// The size of the waveforms' correlation. Only a copy comes close to 1.
    pub likeness: f64,
    count: usize,
}

#[derive(Clone, Debug)]
pub struct Link {
    /// By how many seconds the lags grow in each second. It is 0 unless that is beyond doubt.
    pub drift: f64,
    /// At least one, the most often seen first.
    paths: Vec<Path>,
}

/// The starts of the seconds to look at.
pub fn moments_s(within_s: Range<f64>) -> Vec<f64> {
    let length_s = within_s.end - within_s.start;
    let count = ((length_s / LOOK_EVERY_S) as usize).clamp(LOOKS[0], LOOKS[1]);
    let starts_s = spread(length_s.max(0.0), WINDOW_S, count);
    starts_s.iter().map(|it| within_s.start + it).collect()
}

impl Link {
    /// Searches all the time that the two share, within `reach_s` of the lag that they have at `at_s`.
    pub fn find(
        [one, other]: [&mut Sketch; 2],
        (at_s, lag_s): (f64, f64),
        reach_s: f64,
    ) -> Result<Option<Self>, InputError> {
        let (mut sighter, mut sightings) = (Sighter::default(), Vec::new());
        for start_s in moments_s((-lag_s).max(0.0)..one.length_s.min(other.length_s - lag_s)) {
            let reach_s = reach_s + MAX_DRIFT * (start_s - at_s).abs();
            sightings.extend(sighter.seek([one, other], start_s, lag_s, reach_s)?);
        }
        Ok(Self::through(&sightings))
    }

    /// The lines that the most of `sightings` lie on.
    pub fn through(sightings: &[Sighting]) -> Option<Self> {
        let mut drift = likeliest_drift(sightings);
        drift = evident_drift(&groups(sightings, drift)).unwrap_or(0.0);
        let groups = groups(sightings, drift);
        let path = |group: &Vec<Sighting>| Path {
            lag_s: median(group.iter().map(|it| it.lag_s - drift * it.at_s)),
            level_db: median(group.iter().map(|it| it.level_db)),
            likeness: median(group.iter().map(|it| it.likeness)),
            count: group.len(),
        };
        let mut paths = Vec::from_iter(groups.iter().map(path));
        paths.sort_by_key(|path| std::cmp::Reverse(path.count));
        (!paths.is_empty()).then_some(Self { drift, paths })
    }

    /// The path that was seen most.
    pub fn main(&self) -> Path {
        self.paths[0]
    }

    /// If each track has a source that is nearer to it: the path of the first's, and of the second's.
    pub fn both_ways(&self) -> Option<[Path; 2]> {
        // A reflection has the level of its source, and is seen less often than the direct sound.
        let nearest = |sign: f64| {
            let levels_db = self.paths.iter().map(|path| sign * path.level_db);
            let least_db = levels_db.fold(f64::MIN, f64::max) - OTHER_SOURCE_DB / 2.0;
            (self.paths.iter().copied()).find(|path| sign * path.level_db >= least_db)
        };
        let differ = |[first, second]: &[Path; 2], level_db: f64, lag_s: f64| {
            second.level_db - first.level_db > level_db && first.lag_s - second.lag_s > lag_s
        };
        let in_a_room = [nearest(-1.0)?, nearest(1.0)?];
        // Through two loudspeakers the levels differ less, and the lags far more.
        let (main, others) = (self.main(), self.paths[1..].iter());
        let mut in_a_call = others.flat_map(|&other| [[main, other], [other, main]]);
        let in_a_room = Some(in_a_room).filter(|both| differ(both, OTHER_SOURCE_DB, 0.0));
        in_a_room.or_else(|| in_a_call.find(|both| differ(both, ROUND_TRIP_DB, ROUND_TRIP_S)))
    }

    /// Whether each track holds sound that the other lacks: first the one that the main path reaches
    /// earlier, and then the later.
    pub fn own_sounds(&self, both: [&mut Sketch; 2]) -> Result<[bool; 2], InputError> {
        let ([one, other], path) = (both, self.main());
        let mut looks = Vec::new();
        for start_s in moments_s(0.0..one.length_s.min(other.length_s)) {
            let lag_s = path.lag_s + self.drift * start_s;
            let first_db = db(power(&one.piece(start_s, WINDOW_S)?));
            let second_db = db(power(&other.piece(start_s + lag_s, WINDOW_S)?));
            let excess_db = second_db - first_db - path.level_db;
            looks.push([(first_db, -excess_db), (second_db, excess_db)]);
        }
        let has_own = |track: usize| {
            let looks = || looks.iter().map(|look| look[track]);
            let loudest_db = looks().map(|look| look.0).fold(f64::MIN, f64::max);
            let is_own = |look: &(f64, f64)| look.1 > OWN_DB[0] && look.0 > loudest_db - OWN_DB[1];
            looks().filter(is_own).count() >= 2
        };
        Ok(if path.lag_s > 0.0 { [0, 1] } else { [1, 0] }.map(has_own))
    }
}

/// Of the slopes between any two sightings, and none, that which brings the most of them together.
fn likeliest_drift(sightings: &[Sighting]) -> f64 {
    let pairs = (0..sightings.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let steps = pairs.map(|(a, b)| {
        let (a, b) = (sightings[a], sightings[b]);
        (a.at_s - b.at_s, a.lag_s - b.lag_s)
    });
    let is_possible = |step: &(f64, f64)| step.1.abs() <= MAX_DRIFT * step.0.abs() + TOLERANCE_S;
    let steps = Vec::from_iter(steps.filter(is_possible));
    let agreement = |drift: f64| {
        let misses = steps.iter().map(|step| (step.1 - drift * step.0).abs());
        misses.map(|s| (TOLERANCE_S - s).max(0.0)).sum::<f64>()
    };
    // A few hundred candidates are enough, since most pairs on a line give its slope.
    let tried = steps.iter().step_by(steps.len() / 256 + 1);
    let drifts = tried.map(|step| step.1 / step.0).chain([0.0]);
    let scored = drifts.map(|drift| (drift, agreement(drift)));
    (scored.max_by(|a, b| a.1.total_cmp(&b.1))).map_or(0.0, |best| best.0)
}

/// The slope by least squares, with a line for each group, if it is too steady to be a player who moves.
fn evident_drift(groups: &[Vec<Sighting>]) -> Option<f64> {
    let mut steps = Vec::new();
    for group in groups {
        let mean =
            |of: fn(&Sighting) -> f64| group.iter().map(of).sum::<f64>() / group.len() as f64;
        let (at_s, lag_s) = (mean(|it| it.at_s), mean(|it| it.lag_s));
        steps.extend(group.iter().map(|it| (it.at_s - at_s, it.lag_s - lag_s)));
    }
    let sum = |of: &dyn Fn(&(f64, f64)) -> f64| steps.iter().map(of).sum::<f64>();
    let variance = sum(&|step| step.0 * step.0);
    let drift = sum(&|step| step.0 * step.1) / variance;
    let misses = sum(&|step| (step.1 - drift * step.0).powi(2));
    let error = (misses / (steps.len() - groups.len()) as f64 / variance).sqrt();
    let times_s = || groups.iter().flatten().map(|it| it.at_s);
    let span_s = times_s().reduce(f64::max)? - times_s().reduce(f64::min)?;
    let is_evident = steps.len() >= MIN_DRIFT_SIGHTINGS
        && drift.abs() > MIN_DRIFT_ERRORS * error
        && drift.abs() * span_s > TOLERANCE_S;
    is_evident.then_some(drift.clamp(-MAX_DRIFT, MAX_DRIFT))
}

/// The sightings of each path that was seen often enough.
fn groups(sightings: &[Sighting], drift: f64) -> Vec<Vec<Sighting>> {
    let start_lag_s = |sighting: &Sighting| sighting.lag_s - drift * sighting.at_s;
    let mut sorted = sightings.to_vec();
    sorted.sort_by(|a, b| start_lag_s(a).total_cmp(&start_lag_s(b)));
    let groups = sorted.chunk_by(|a, b| start_lag_s(b) - start_lag_s(a) < TOLERANCE_S);
    let seen = groups.filter(|group| group.len() >= MIN_SIGHTINGS);
    seen.map(<[_]>::to_vec).collect()
}
