//! Locking, for the threads that may wait.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Everything behind this crate's mutexes is valid at every moment, so a panic elsewhere does not spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
