//! Whether the lag between two tracks is that of their recorders.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use mixwright::read_names;

use super::{is_played, is_recorder};
use crate::input::excerpts::length_s;
use crate::input::measure::{self, Contour, Link, Sketch, WINDOW_S, db, moments_s, power};
use crate::input::talkers::LONGEST_ECHO_S;
use crate::input::{InputError, Track};

/// How much of each track is searched at once, and for how long a lag.
const STRETCH_S: f64 = 240.0;
const REACH_S: f64 = 120.0;
/// Music that repeats has several likely lags.
const CANDIDATES: usize = 3;
/// Sound crosses 15 m in this time, so a shorter lag may be a distance.
const LONGEST_DISTANCE_S: f64 = 0.045;
/// Less than this is not worth a change.
const NEGLIGIBLE_S: f64 = 0.000_5;
/// No microphone in a room is this like another.
const COPY_LIKENESS: f64 = 0.9;
/// Two loops can be this alike by chance, again and again.
const CHANCE_LIKENESS: f64 = 0.3;
/// A second within this of a track's loudest holds talk.
const TALKING_DB: f64 = 15.0;

/// From one time to another: `start_s + stretch * time`.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub start_s: f64,
    pub stretch: f64,
}

impl Clock {
    pub const SAME: Self = Self {
        start_s: 0.0,
        stretch: 1.0,
    };

    pub fn inverse(self) -> Self {
        Self {
            start_s: -self.start_s / self.stretch,
            stretch: self.stretch.recip(),
        }
    }

    pub fn then(self, next: Self) -> Self {
        Self {
            start_s: next.start_s + next.stretch * self.start_s,
            stretch: next.stretch * self.stretch,
        }
    }

    /// Not counting the rounding that a clock and its inverse leave.
    pub fn drifts(self) -> bool {
        (self.stretch - 1.0).abs() > 1e-12
    }

    pub fn is_near(self, other: Self) -> bool {
        (self.start_s - other.start_s).abs() < LONGEST_DISTANCE_S
    }

    pub fn words(self) -> String {
        let when = if self.start_s > 0.0 {
            "later"
        } else {
            "earlier"
        };
        let start = format!("it started {:.3} s {when}", self.start_s.abs());
        let how = if self.stretch > 1.0 { "slow" } else { "fast" };
        let ppm = 1e6 * (self.stretch - 1.0).abs();
        match self.drifts() {
            true => format!("{start}, and its clock ran {ppm:.1} ppm {how}"),
            false => start,
        }
    }
}

pub(super) enum Verdict {
    InStep,
    /// From the second track's time to the first's.
    Apart(Clock),
    /// The second has the first's sound so much later, but that may be meant.
    Unclear(f64),
}

/// Compares tracks, and reads each only once.
pub(super) struct Listener<'a> {
    tracks: &'a [Track],
    is_speech: bool,
    sketches: HashMap<usize, Sketch>,
    /// By track, and by the second at which they start.
    contours: HashMap<(usize, u64), Contour>,
}

impl<'a> Listener<'a> {
    pub fn new(tracks: &'a [Track], is_speech: bool) -> Self {
        Self {
            tracks,
            is_speech,
            sketches: HashMap::new(),
            contours: HashMap::new(),
        }
    }

    /// Returns `None` if the two share no sound.
    pub fn compare(&mut self, pair: [usize; 2]) -> Result<Option<Verdict>, InputError> {
        for track in pair {
            if let Entry::Vacant(entry) = self.sketches.entry(track) {
                entry.insert(Sketch::open(&self.tracks[track])?);
            }
        }
        let sketches = self.sketches.get_disjoint_mut(pair.each_ref());
        let [one, other] = sketches.map(|sketch| sketch.expect("both were opened"));
        // A show may open with minutes in which nobody is heard.
        let shared_s = one.length_s.min(other.length_s);
        let middle_s = (shared_s > 2.0 * STRETCH_S)
            .then_some((shared_s / 2.0 / STRETCH_S).floor() * STRETCH_S);
        for start_s in [0.0].into_iter().chain(middle_s) {
            let keys = pair.map(|track| (track, start_s as u64));
            let take = |key, sketch: &mut Sketch| {
                let length_s = STRETCH_S.min(sketch.length_s - start_s);
                let is_new = !self.contours.contains_key(&key);
                is_new.then(|| Ok((key, Contour::take(sketch, start_s, length_s)?)))
            };
            let taken = rayon::join(|| take(keys[0], one), || take(keys[1], other));
            let taken: Result<Vec<_>, InputError> = taken.0.into_iter().chain(taken.1).collect();
            self.contours.extend(taken?);

            let [ours, theirs] = keys.map(|key| &self.contours[&key]);
            let at_s = start_s + STRETCH_S.min(shared_s) / 2.0;
            for lag_s in ours.lags_s(theirs, REACH_S, CANDIDATES) {
                if let Some(link) = Link::find([one, other], (at_s, lag_s), LONGEST_ECHO_S)? {
                    let tracks = pair.map(|track| &self.tracks[track]);
                    let is_alone = self.tracks.len() == 2;
                    return judge(&link, tracks, [one, other], self.is_speech, is_alone);
                }
            }
        }
        Ok(None)
    }
}

fn judge(
    link: &Link,
    tracks: [&Track; 2],
    [one, other]: [&mut Sketch; 2],
    is_speech: bool,
    is_alone: bool,
) -> Result<Option<Verdict>, InputError> {
    let (main, drifts) = (link.main(), link.drift != 0.0);
    let is_one_take = (length_s(tracks[0]) - length_s(tracks[1])).abs() < NEGLIGIBLE_S;
    let lag_s = match link.both_ways() {
        // Each voice takes as long to reach the far microphone, so the recorders' lag lies midway.
        Some([first, second]) => {
            let is_distance = (second.lag_s..first.lag_s).contains(&0.0);
            let middle_s = (first.lag_s + second.lag_s) / 2.0;
            match is_one_take && is_distance && !drifts || middle_s.abs() < NEGLIGIBLE_S {
                true => 0.0,
                false => middle_s,
            }
        }
        None if main.lag_s.abs() < LONGEST_DISTANCE_S && !drifts => 0.0,
        // A loudspeaker's echo is late by nature, and moving it would move the talk too.
        None if is_speech
            && main.lag_s.abs() < LONGEST_ECHO_S
            && link.own_sounds([one, other])?[1] =>
        {
            0.0
        }
        None if !drifts => {
            let hints = read_names(&tracks.map(Track::name));
            let played = (0..2)
                .filter(|&it| is_played(tracks[it], &hints[it]))
                .count();
            let is_copy = main.likeness > COPY_LIKENESS;
            let shared_s = one.length_s.min(other.length_s);
            let levels = [moments(one, shared_s)?, moments(other, shared_s)?];
            // Two sequenced parts may share a sample, and an effect repeats its source.
            let is_meant = if is_speech && measure::is_speech(tracks[0], &levels[0])? {
                is_copy && take_turns(&levels)
            } else {
                let may_be_export =
                    is_one_take || played == 2 || is_copy && (played == 1 || !is_alone);
                may_be_export && !tracks.into_iter().any(is_recorder)
            };
            if is_meant {
                return Ok(
                    (main.likeness > CHANCE_LIKENESS).then_some(Verdict::Unclear(main.lag_s))
                );
            }
            main.lag_s
        }
        None => main.lag_s,
    };
    let to_other = Clock {
        start_s: lag_s,
        stretch: 1.0 + link.drift,
    };
    Ok(Some(match lag_s == 0.0 && !drifts {
        true => Verdict::InStep,
        false => Verdict::Apart(to_other.inverse()),
    }))
}

/// Some times within the first `length_s`, and the power at each.
fn moments(sketch: &mut Sketch, length_s: f64) -> Result<Vec<(f64, f64)>, InputError> {
    let moment = |start_s| Ok((start_s, power(&sketch.piece(start_s, WINDOW_S)?)));
    moments_s(0.0..length_s).into_iter().map(moment).collect()
}

/// Whether the two, as they lie now, hardly ever talk at once.
fn take_turns(both: &[Vec<(f64, f64)>; 2]) -> bool {
    let [ours, theirs] = both.each_ref().map(|moments| {
        let least_db = db(moments.iter().map(|it| it.1).fold(0.0, f64::max)) - TALKING_DB;
        moments.iter().map(move |it| db(it.1) > least_db)
    });
    20 * ours.zip(theirs).filter(|&(a, b)| a && b).count() <= both[0].len()
}
