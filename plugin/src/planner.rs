//! Decides when a song is planned. Both plugins plan in the background while the song is played, so
//! that a plan is at hand whenever Freeze is pressed.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use mixwright::settings::Learning;
use mixwright::song::{self, Brief, Stamp};

use crate::keeper::Bell;
use crate::mutex::lock;

/// While the song plays, planning rests for this many times as long as it took.
const REST: u32 = 10;
/// A host that plays faster than real time is followed once it has played this many times as long.
const HASTE: f32 = 20.0;
const FRAME_S: f32 = 0.1;
/// When nothing has moved for this long, the user has stopped.
const STILL: Duration = Duration::from_millis(250);
/// How much audio passes between two rings for the planner.
const RING_S: f32 = 1.0;

/// A mix, as its planner sees it.
pub trait Score {
    fn mode(&self) -> Learning;
    fn brief(&self) -> Brief;
    fn adopt(&self, planned: &Brief);
}

#[derive(Default)]
pub struct Planner {
    /// Whether the mix has been out of Freeze since it was last planned. If not, its plan stands.
    is_open: AtomicBool,
    /// Held while planning, so that whoever needs the plan can wait for it.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// What was last planned, when that ended, and how long it took.
    planned: Option<(Brief, Instant, Duration)>,
    /// What was last seen, and since when it has been so.
    seen: Option<(Brief, Vec<Stamp>, Instant)>,
    /// The most frames that any log had then been given.
    planned_frames: u64,
}

impl Planner {
    /// Plans the song if that is due. Returns whether to look again soon.
    pub fn serve(&self, score: &impl Score) -> bool {
        self.plan(score, false)
    }

    /// Waits until all that has been played is planned. Call it before a bounce or a save may need that.
    pub fn finish(&self, score: &impl Score) {
        self.plan(score, true);
    }

    /// Has a frozen mix keep the plan that it has just been loaded with.
    pub fn close(&self) {
        self.is_open.store(false, Ordering::SeqCst);
    }

    fn plan(&self, score: &impl Score, is_urgent: bool) -> bool {
        let mut state = lock(&self.state);
        let is_frozen = score.mode() == Learning::Freeze;
        let is_open = self.is_open.swap(!is_frozen, Ordering::SeqCst) || !is_frozen;
        let mut brief = score.brief();
        if !state.is_due(&brief, is_open, is_frozen) {
            return false;
        }
        let stamps = Vec::from_iter(brief.songs().map(|song| song.log().stamp()));
        let frames = stamps.iter().map(|it| it.heard_frames).max().unwrap_or(0);
        if !is_frozen && !is_urgent && state.can_wait(&brief, stamps, frames) {
            return true;
        }
        let start = Instant::now();
        song::plan(&mut brief);
        score.adopt(&brief);
        (state.planned, state.planned_frames) =
            (Some((brief, Instant::now(), start.elapsed())), frames);
        // A host may play on for less than a ring, and then stop calling.
        !is_frozen
    }
}

impl State {
    fn is_due(&self, brief: &Brief, is_open: bool, is_frozen: bool) -> bool {
        let mut songs = brief.songs();
        let has_news = songs.clone().any(|song| song.has_news());
        let is_planned = songs.clone().any(|song| song.is_planned());
        let was_loaded = songs.clone().any(|song| song.was_loaded());
        let is_heard = songs.any(|song| song.log().stamp().heard_frames > 0);
        let asks_anew = self
            .planned
            .as_ref()
            .is_none_or(|it| !it.0.asks_the_same(brief));
        match (is_open, was_loaded) {
            (false, _) => has_news && !is_planned,
            (true, true) => has_news || !is_frozen,
            (true, false) => has_news || is_heard && asks_anew,
        }
    }

    fn can_wait(&mut self, brief: &Brief, stamps: Vec<Stamp>, frames: u64) -> bool {
        let seen = self.seen.take();
        let still_since = seen
            .filter(|it| it.1 == stamps && it.0.asks_the_same(brief))
            .map(|it| it.2);
        let still_since = still_since.unwrap_or_else(Instant::now);
        self.seen = Some((brief.clone(), stamps, still_since));
        let played_s = frames.saturating_sub(self.planned_frames) as f32 * FRAME_S;
        let is_resting = |(_, end, took): &(Brief, Instant, Duration)| {
            end.elapsed() < REST * *took && played_s < HASTE * took.as_secs_f32()
        };
        still_since.elapsed() < STILL && self.planned.as_ref().is_some_and(is_resting)
    }
}

/// Wakes the planner from an audio thread, which it never holds up.
#[derive(Default)]
pub struct Reminder {
    since_ring_s: f32,
    last: Option<(Learning, bool)>,
    has_rolled: bool,
}

impl Reminder {
    /// Whether the host has played any of a song.
    pub fn has_rolled(&self) -> bool {
        self.has_rolled
    }

    /// Notes a block that has been played in this `mode`.
    pub fn note(
        &mut self,
        planner: &Planner,
        bell: &Bell,
        mode: Learning,
        is_rolling: bool,
        seconds: f32,
    ) {
        self.has_rolled |= is_rolling;
        let has_changed = self.last.replace((mode, is_rolling)) != self.last;
        if mode != Learning::Freeze {
            // After the block, so that the planner cannot close over frames that are still to come.
            planner.is_open.store(true, Ordering::SeqCst);
            self.since_ring_s += f32::from(self.has_rolled) * seconds;
        }
        let is_overdue = mode == Learning::Freeze && planner.is_open.load(Ordering::SeqCst);
        if has_changed || is_overdue || self.since_ring_s >= RING_S {
            self.since_ring_s = 0.0;
            bell.ring();
        }
    }
}
