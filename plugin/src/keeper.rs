//! A thread for the work that an audio thread finds due, and may not do itself.
//!
//! A host's main thread will not serve: some never lend it, and none does during a bounce.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

/// Work that is put off is looked at again this soon.
const AGAIN_AFTER: Duration = Duration::from_millis(100);

/// It sleeps until it is rung. Dropping it waits for the thread, since the library may be unloaded next.
pub struct Keeper {
    thread: Option<JoinHandle<()>>,
    is_dismissed: Arc<AtomicBool>,
}

/// Wakes a [`Keeper`], without waiting or allocating.
#[derive(Clone, Default)]
pub struct Bell(Option<Thread>);

impl Bell {
    pub fn ring(&self) {
        self.0.iter().for_each(Thread::unpark);
    }
}

impl Keeper {
    /// If the system has no thread to give, the work waits for a window or a save, which do it too.
    /// The `work` returns whether it has put any off.
    pub fn new(name: &str, work: impl Fn() -> bool + Send + 'static) -> Self {
        let is_dismissed = Arc::<AtomicBool>::default();
        let must_end = is_dismissed.clone();
        let serve = move || {
            while !must_end.load(Ordering::Acquire) {
                match work() {
                    true => thread::park_timeout(AGAIN_AFTER),
                    false => thread::park(),
                }
            }
        };
        let builder = thread::Builder::new().name(name.into());
        Self {
            thread: builder.spawn(serve).ok(),
            is_dismissed,
        }
    }

    pub fn bell(&self) -> Bell {
        Bell(self.thread.as_ref().map(|it| it.thread().clone()))
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Ordering::Release);
        self.bell().ring();
        // A panic on that thread has been reported there.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
