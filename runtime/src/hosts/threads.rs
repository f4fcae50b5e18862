//! Values that are not `Send`, in an engine that is. Each stays with the thread that it came from.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU64, Ordering};

/// Tells threads apart, also those that have ended. It is cheaper to get than a `ThreadId`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Thread(u64);

impl Thread {
    #[inline]
    pub(crate) fn current() -> Thread {
        static LAST: AtomicU64 = AtomicU64::new(0);
        thread_local!(static OWN: Cell<u64> = const { Cell::new(0) });
        if OWN.get() == 0 {
            OWN.set(LAST.fetch_add(1, Ordering::Relaxed) + 1);
        }
        Thread(OWN.get())
    }

    /// It is never zero.
    #[inline]
    pub(crate) fn number(self) -> u64 {
        self.0
    }
}

/// A value that only the thread which wrapped it can reach. Another thread that drops it leaks it.
pub struct ThreadBound<T> {
    value: ManuallyDrop<T>,
    thread: Thread,
}

// SAFETY: no other thread reaches the value, not even to drop it.
unsafe impl<T> Send for ThreadBound<T> {}

impl<T> ThreadBound<T> {
    /// Binds `value` to this thread.
    pub fn new(value: T) -> ThreadBound<T> {
        ThreadBound { value: ManuallyDrop::new(value), thread: Thread::current() }
    }

    /// The value, on its own thread.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        (self.thread == Thread::current()).then(|| &*self.value)
    }
}

impl<T> Drop for ThreadBound<T> {
    fn drop(&mut self) {
        if self.thread == Thread::current() {
            // SAFETY: nothing uses it after this.
            unsafe { ManuallyDrop::drop(&mut self.value) }
        }
    }
}
