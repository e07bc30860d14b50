//! Gathers one track's hops into entries, on the audio thread.

use std::sync::Arc;

use super::{Entry, Remarks, TrackLog};
use crate::measure::HOPS_PER_FRAME;
use crate::measure::input::Reading;
use crate::measure::timbre::Snapshot;
use crate::time::HOP_S;
use crate::units::power_ratio;

/// A frame whose power has moved by more than this since it was last played has other audio in it.
const CHANGE: f32 = power_ratio(3.0);

/// The place in the song of a hop that has just ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SongHop {
    pub number: i64,
    /// Whether all of it was played there, with no jump.
    pub is_whole: bool,
}

impl SongHop {
    /// Its frame, and its place in that. A timeline ends after six years.
    pub fn in_frame(number: i64) -> (i32, usize) {
        let frame = number.div_euclid(HOPS_PER_FRAME as i64);
        (
            frame.clamp(i64::from(i32::MIN / 2), i64::from(i32::MAX / 2)) as i32,
            number.rem_euclid(HOPS_PER_FRAME as i64) as usize,
        )
    }

    /// Where the hop after it ends, which is where that hop's controls arrive.
    pub fn next_end_s(self) -> f32 {
        self.number.saturating_add(2) as f32 * HOP_S
    }
}

/// What a log held where a frame has just been played.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Visit {
    #[default]
    First,
    Again,
    Changed,
}

impl Visit {
    pub(super) const ALL: [Self; 3] = [Self::First, Self::Again, Self::Changed];

    pub(super) fn of(before: &Entry, now: &Entry) -> Self {
        let (before, now) = (before.power(), now.power());
        match before.max(now) > CHANGE * before.min(now) {
            true => Self::Changed,
            false => Self::Again,
        }
    }

    /// How much the frame counts in an average over the song. A loop must not outweigh the rest.
    pub fn weight(self) -> f32 {
        if self == Self::Again { 0.02 } else { 1.0 }
    }
}

#[derive(Default)]
pub struct Logger {
    log: Option<Arc<TrackLog>>,
    readings: [Reading; HOPS_PER_FRAME],
    spectrum: Option<(Snapshot, usize)>,
    /// The hop that would go on with a frame that is whole so far.
    next_hop: Option<i64>,
    /// What the last frame that it wrote came upon.
    pub visit: Visit,
}

impl Logger {
    /// This allocates.
    pub fn attach(&mut self, log: Arc<TrackLog>) {
        log.open();
        self.log = Some(log);
    }

    pub fn log(&self) -> Option<&TrackLog> {
        self.log.as_deref()
    }

    pub fn add_spectrum(&mut self, snapshot: Snapshot, side: usize) {
        self.spectrum = Some((snapshot, side));
    }

    /// Takes in a `hop`, or with `None` one that is not to be logged. `remarks` is asked as a frame ends.
    pub fn add(
        &mut self,
        hop: Option<SongHop>,
        reading: &Reading,
        remarks: impl FnOnce() -> Remarks,
    ) {
        let expected = self.next_hop.take();
        let (Some(log), Some(hop)) = (&self.log, hop.filter(|hop| hop.is_whole)) else {
            self.spectrum = None;
            return;
        };
        let (frame, place) = SongHop::in_frame(hop.number);
        if place > 0 && expected != Some(hop.number) {
            return;
        }
        (self.readings[place], self.next_hop) = (*reading, hop.number.checked_add(1));
        if place + 1 == HOPS_PER_FRAME {
            let remarks = Remarks {
                spectrum: self.spectrum.take(),
                ..remarks()
            };
            let entry = Entry::new(&self.readings, &remarks);
            self.visit = log.write(frame, entry).unwrap_or(Visit::Again);
        }
    }
}
