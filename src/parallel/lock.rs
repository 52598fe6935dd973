//! Locking that goes on after a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic is reported by the thread that had it. The others must still finish, or clean up.
pub(crate) fn lock<T: ?Sized>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
