//! A flag for each track and one for the mix, raised on any thread and taken by the audio thread.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::TRACKS;

/// A set of tracks, with or without the mix as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts(u64);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const MIX: Self = Self(1 << TRACKS);
    const EVERY_TRACK: Self = Self(Self::MIX.0 - 1);

    /// One track, or nothing if there is no such track.
    pub fn track(track: usize) -> Self {
        if track < TRACKS {
            Self(1 << track)
        } else {
            Self::NONE
        }
    }

    pub fn has_mix(self) -> bool {
        self.meets(Self::MIX)
    }

    pub fn has_track(self, track: usize) -> bool {
        self.meets(Self::track(track))
    }

    pub fn has_any_track(self) -> bool {
        self.meets(Self::EVERY_TRACK)
    }

    fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// The parts that want attention.
#[derive(Debug, Default)]
pub struct Flags(AtomicU64);

impl Flags {
    pub fn raise(&self, parts: Parts) {
        self.0.fetch_or(parts.0, Ordering::Release);
    }

    pub fn raise_all(&self) {
        self.raise(Parts(Parts::MIX.0 | Parts::EVERY_TRACK.0));
    }

    pub fn peek(&self) -> Parts {
        Parts(self.0.load(Ordering::Acquire))
    }

    /// Lowers every flag, and returns those that were up. Costs one load when none is.
    pub fn take(&self) -> Parts {
        match self.peek() {
            Parts::NONE => Parts::NONE,
            _ => Parts(self.0.swap(0, Ordering::Acquire)),
        }
    }
}
