//! Two threads that hand a few buffers back and forth, so that neither waits and nothing allocates.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::ScopedJoinHandle;

/// One buffer for each thread to work on, and two to absorb the difference in their pace.
const BUFFERS: usize = 4;

/// One thread's end. Dropping it tells the other that no more will come.
pub(crate) struct End<T> {
    incoming: Receiver<T>,
    outgoing: Sender<T>,
}

/// The end that fills buffers, and the end that empties them.
pub(crate) fn relay<T>(buffer: impl Fn() -> T) -> (End<T>, End<T>) {
    let (to_filler, empty) = channel();
    let (to_emptier, full) = channel();
    let end = |incoming, outgoing| End { incoming, outgoing };
    let (filler, emptier) = (end(empty, to_emptier), end(full, to_filler));
    (0..BUFFERS).for_each(|_| emptier.pass(buffer()));
    (filler, emptier)
}

impl<T> End<T> {
    /// Waits for the next buffer, or for the other end to go.
    pub fn take(&self) -> Option<T> {
        self.incoming.recv().ok()
    }

    /// Hands a buffer over. If the other end has gone, [`take`](Self::take) will soon say so.
    pub fn pass(&self, buffer: T) {
        let _ = self.outgoing.send(buffer);
    }
}

/// Waits for a thread, and carries on its panic if it had one.
pub(crate) fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}
