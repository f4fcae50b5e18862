//! Who waits for whom, so that a wait which could never end is an error. It knows of the machines, and of the locks
//! that machines hold.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use super::Gate;
use crate::hosts::Thread;

thread_local! {
    /// The addresses of the locks that this thread's engines hold.
    static HELD: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

/// The threads that are waiting.
static WAITING: Mutex<Vec<Waiter>> = Mutex::new(Vec::new());

/// An entry in `HELD`.
pub(crate) struct HeldLock(usize);

impl HeldLock {
    pub(crate) fn new(address: usize) -> HeldLock {
        // While a thread ends the list may be gone, and only a deadlock's report depends on it.
        let _ = HELD.try_with(|held| held.borrow_mut().push(address));
        HeldLock(address)
    }
}

impl Drop for HeldLock {
    fn drop(&mut self) {
        let _ = HELD.try_with(|held| {
            let mut held = held.borrow_mut();
            held.iter().rposition(|lock| *lock == self.0).map(|index| held.swap_remove(index))
        });
    }
}

/// What a thread waits for.
pub(crate) enum Wanted {
    /// The lock at this address.
    Lock(usize),
    Machine(Arc<Gate>),
}

struct Waiter {
    thread: Thread,
    wants: Wanted,
    locks: Vec<usize>,
}

impl Waiter {
    fn holds(&self, wanted: &Wanted) -> bool {
        match wanted {
            Wanted::Lock(address) => self.locks.contains(address),
            Wanted::Machine(gate) => gate.is_held_by(self.thread),
        }
    }
}

/// This thread's entry in `WAITING`.
pub(crate) struct Wait(());

impl Wait {
    /// `None` if those that hold what it `wants` are waiting for this thread.
    pub(crate) fn begin(wants: Wanted) -> Option<Wait> {
        let locks = HELD.try_with(|held| held.borrow().clone()).unwrap_or_default();
        let own = Waiter { thread: Thread::current(), wants, locks };
        let mut waiting = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut unvisited, mut needed): (Vec<_>, _) = (waiting.iter().collect(), vec![&own.wants]);
        while let Some(wanted) = needed.pop() {
            if own.holds(wanted) {
                return None;
            }
            needed
                .extend(unvisited.extract_if(.., |waiter| waiter.holds(wanted)).map(|waiter| &waiter.wants));
        }
        waiting.push(own);
        Some(Wait(()))
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        let own = Thread::current();
        WAITING.lock().unwrap_or_else(PoisonError::into_inner).retain(|waiter| waiter.thread != own);
    }
}
