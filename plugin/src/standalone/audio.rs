//! What the supervisor needs of a source of audio, and what that source's threads tell it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};

use anyhow::Result;

use super::desk::Desk;

/// JACK's connections: the short name of one of our ports, and the full name of the one at the other end.
pub type Patch = BTreeSet<(String, String)>;

/// JACK, or a pair of devices.
pub trait Connection: Send {
    /// Starts mixing, and returns words for what it runs on.
    fn open(&mut self, desk: &Desk, signs: &Arc<Signs>) -> Result<String>;

    /// Called now and then while all is well.
    fn tend(&mut self) {}

    /// What should be connected again at the next start, if it has connections.
    fn patch(&self) -> Option<Patch> {
        None
    }

    fn close(&mut self);
}

/// Why audio has ended.
#[derive(Clone, Copy)]
pub enum Loss {
    ServerStopped,
    DeviceGone,
    FormatChanged,
    DeviceFailed,
    Stalled,
}

const CAUSES: [&str; 5] = [
    "JACK has stopped",
    "the device is gone",
    "the sample rate or format has changed",
    "the device has failed",
    "no audio is arriving",
];

/// Signs of life. Any thread may give them, even a signal handler.
#[derive(Default)]
pub struct Signs {
    pub periods_in: AtomicU32,
    pub periods_out: AtomicU32,
    /// How often audio was late or had to be skipped.
    pub dropouts: AtomicU32,
    /// Whether the system has refused an audio thread real-time priority.
    pub is_priority_denied: AtomicBool,
    /// One more than the first [`Loss`], or zero.
    loss: AtomicU8,
}

impl Signs {
    pub fn count(counter: &AtomicU32) {
        counter.fetch_add(1, Ordering::Relaxed);
    }

    pub fn report(&self, loss: Loss) {
        // What follows the first loss is only its echo.
        let _ = self
            .loss
            .compare_exchange(0, loss as u8 + 1, Ordering::Relaxed, Ordering::Relaxed);
    }

    pub fn cause_of_loss(&self) -> Option<&'static str> {
        let index = self.loss.load(Ordering::Relaxed).checked_sub(1)?;
        CAUSES.get(usize::from(index)).copied()
    }
}
