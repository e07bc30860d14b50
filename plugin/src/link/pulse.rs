//! Tells whether an instance is on the same transport as a mix, which is all that shows a project.
//!
//! No plugin format names the project that an instance is in. But a host calls the tracks of one
//! project in turn, at about one position, and leaves another project stopped or elsewhere.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex};

use crate::mutex::lock;

/// Hosts render some tracks up to 200 ms ahead of others.
const NEAR_S: f32 = 0.25;
/// Projects that are played in turn meet once a turn. Tracks of one project meet all the time.
const MEETINGS: u32 = 4;
const LONGEST_APART_US: u32 = 500_000;
/// An instance that has played for this long has met any mix that it is going to.
const TRIAL_US: u32 = 1_000_000;
/// However long the blocks are, that takes enough of them for the meetings.
const LONGEST_BEAT_US: u32 = TRIAL_US / (3 * MEETINGS);
/// The position of a transport that does not roll.
const STOPPED: i64 = i64::MIN;

/// A block in which the transport rolls, or sound comes in.
#[derive(Clone, Copy)]
pub struct Beat {
    pub position: Option<i64>,
    pub frames: usize,
    pub sample_rate_hz: f32,
}

impl Beat {
    fn microseconds(self) -> u32 {
        (1e6 * self.frames as f32 / self.sample_rate_hz) as u32
    }

    fn is_near(self, other: i64) -> bool {
        let near_frames = (NEAR_S * self.sample_rate_hz) as u64 + 2 * self.frames as u64;
        self.position.unwrap_or(STOPPED).abs_diff(other) <= near_frames
    }
}

/// The beats of all the instances in one mix.
#[derive(Default)]
pub struct Pulse {
    count: AtomicU64,
    position: AtomicI64,
}

impl Pulse {
    pub fn note(&self, beat: Beat) {
        self.position
            .store(beat.position.unwrap_or(STOPPED), Relaxed);
        self.count.fetch_add(1, Relaxed);
    }

    pub fn has_played(&self) -> bool {
        self.count.load(Relaxed) > 0
    }
}

/// What one instance's audio thread has seen since the instance entered its mix.
#[derive(Default)]
pub struct Log {
    played_us: AtomicU32,
    rolled_us: AtomicU32,
    /// The key of a mix on the same transport, or zero.
    met: AtomicU64,
    /// Kept from one [`Lookout`] to the next, since every track that moves renews them all. Not for the audio thread.
    neighbours: Mutex<Vec<Arc<Neighbour>>>,
}

impl Log {
    pub fn has_played(&self) -> bool {
        self.played_us.load(Relaxed) > 0
    }

    pub fn has_played_long(&self) -> bool {
        self.played_us.load(Relaxed) >= TRIAL_US
    }

    pub fn has_rolled_long(&self) -> bool {
        self.rolled_us.load(Relaxed) >= TRIAL_US
    }

    /// The key of the mix that it has met since the last call.
    pub fn take_met(&self) -> Option<u64> {
        Some(self.met.swap(0, Relaxed)).filter(|key| *key != 0)
    }
}

/// Adds a beat to a count of time, and returns whether that ends the trial.
fn count(microseconds: &AtomicU32, beat: Beat) -> bool {
    let beat_us = beat.microseconds().min(LONGEST_BEAT_US);
    microseconds.load(Relaxed) < TRIAL_US
        && microseconds.fetch_add(beat_us, Relaxed) + beat_us >= TRIAL_US
}

/// Another mix, as one instance has seen it. Only that instance's audio thread writes to it.
struct Neighbour {
    key: u64,
    pulse: Arc<Pulse>,
    count: AtomicU64,
    meetings: AtomicU32,
    apart_us: AtomicU32,
}

impl Neighbour {
    fn new(key: u64, pulse: Arc<Pulse>) -> Self {
        Self {
            key,
            count: pulse.count.load(Relaxed).into(),
            pulse,
            meetings: AtomicU32::default(),
            apart_us: AtomicU32::default(),
        }
    }

    /// Returns whether it has now been met often enough.
    fn watch(&self, beat: Beat, has_gone_back: bool) -> bool {
        let count = self.pulse.count.load(Relaxed);
        let has_played = self.count.swap(count, Relaxed) != count;
        let (mut meetings, mut apart_us) =
            (self.meetings.load(Relaxed), self.apart_us.load(Relaxed));
        if has_gone_back || apart_us > LONGEST_APART_US {
            meetings = 0;
        }
        if has_played && beat.is_near(self.pulse.position.load(Relaxed)) {
            (meetings, apart_us) = (meetings.saturating_add(1), 0);
        } else {
            apart_us = apart_us.saturating_add(beat.microseconds());
        }
        self.meetings.store(meetings, Relaxed);
        self.apart_us.store(apart_us, Relaxed);
        meetings >= MEETINGS
    }
}

/// Keeps an instance's [`Log`], on its audio thread.
#[derive(Clone)]
pub struct Lookout {
    log: Arc<Log>,
    neighbours: Vec<Arc<Neighbour>>,
    position: Option<i64>,
}

impl Lookout {
    /// It watches the mixes with these keys, and prefers the first.
    pub fn new(log: Arc<Log>, mixes: impl Iterator<Item = (u64, Arc<Pulse>)>) -> Self {
        let mut known = lock(&log.neighbours);
        let neighbour = |(key, pulse)| match known.iter().find(|it| it.key == key) {
            Some(neighbour) => neighbour.clone(),
            None => Arc::new(Neighbour::new(key, pulse)),
        };
        let neighbours = Vec::from_iter(mixes.map(neighbour));
        known.clone_from(&neighbours);
        drop(known);
        Self {
            log,
            neighbours,
            position: None,
        }
    }

    /// Returns whether the log holds news.
    pub fn watch(&mut self, beat: Beat) -> bool {
        let has_gone_back = beat.position < std::mem::replace(&mut self.position, beat.position);
        let mut met = None;
        for neighbour in &self.neighbours {
            if neighbour.watch(beat, has_gone_back) {
                met.get_or_insert(neighbour.key);
            }
        }
        let has_met = met.is_some_and(|key| self.log.met.swap(key, Relaxed) != key);
        has_met
            | count(&self.log.played_us, beat)
            | (beat.position.is_some() && count(&self.log.rolled_us, beat))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether an instance meets a mix in 40 turns of so many blocks of 10 ms. Each function gives the
    /// position of a block, in blocks.
    fn meets(turn: i64, own: fn(i64) -> Option<i64>, other: fn(i64) -> Option<i64>) -> bool {
        let (log, pulse) = (Arc::<Log>::default(), Arc::<Pulse>::default());
        let mut lookout = Lookout::new(log.clone(), [(7, pulse.clone())].into_iter());
        let beat = |block: Option<i64>| Beat {
            position: block.map(|block| 480 * block),
            frames: 480,
            sample_rate_hz: 48_000.0,
        };
        for blocks in (0..40).map(|number| number * turn..(number + 1) * turn) {
            blocks.clone().for_each(|at| pulse.note(beat(other(at))));
            blocks.for_each(|at| _ = lookout.watch(beat(own(at))));
        }
        log.take_met() == Some(7)
    }

    #[test]
    fn tracks_of_one_project_meet_rolling_or_live_and_when_rendered_ahead() {
        assert!(meets(1, Some, Some));
        assert!(meets(1, |_| None, |_| None));
        assert!(meets(1, Some, |at| Some(at + 20)));
        assert!(meets(20, Some, Some));
    }

    #[test]
    fn projects_that_are_elsewhere_stopped_or_played_in_turn_do_not() {
        assert!(!meets(1, Some, |at| Some(at + 100)));
        assert!(!meets(1, Some, |_| None) && !meets(1, |_| None, Some));
        assert!(!meets(100, |at| Some(at + 100), Some));
        assert!(!meets(10, |at| Some(at % 10), |at| Some(at % 10)));
    }
}
