//! Telling the caller how far the work has come, and hearing whether to go on.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::MixError;

/// Hears how far the work has come: the name of a step, and the fraction of it that is done.
/// It is called from any thread. `Break` stops the work with a `Cancelled` error.
pub type Progress<'a> = &'a (dyn Fn(&'static str, f32) -> ControlFlow<()> + Sync);

/// A [`Progress`] that shows nothing and never stops the work.
pub const SILENTLY: Progress = &|_, _| ControlFlow::Continue(());

/// Counts one step's work from any thread.
pub(crate) struct Tally<'a> {
    progress: Progress<'a>,
    step: &'static str,
    done: AtomicU64,
    total: u64,
}

impl<'a> Tally<'a> {
    pub fn new(progress: Progress<'a>, step: &'static str, total: u64) -> Self {
        Self {
            progress,
            step,
            done: AtomicU64::new(0),
            total,
        }
    }

    pub fn add(&self, amount: usize) -> Result<(), MixError> {
        let done = self.done.fetch_add(amount as u64, Ordering::Relaxed);
        match (self.progress)(self.step, done as f32 / self.total.max(1) as f32) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(MixError::Cancelled),
        }
    }
}
