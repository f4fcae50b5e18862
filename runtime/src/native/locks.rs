//! Values that the host shares behind a lock, and waiting for that lock without a deadlock.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use super::lending::{Anchor, Lock, Origin, Share, Shared};
use crate::{Host, Kind, Outcome, Rec, Vm, fail};

thread_local! {
    /// The addresses of the locks that this thread's engines hold.
    static HELD: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

/// The threads that wait for a lock while they hold others.
static WAITING: Mutex<Vec<Waiter>> = Mutex::new(Vec::new());

/// The host value of each lock, by its address. Weak.
pub(crate) type SharedRoots = BTreeMap<usize, Rec<Host>>;

fn address_of(lock: &Arc<impl ?Sized>) -> usize {
    Arc::as_ptr(lock).addr()
}

/// An entry in `HELD`.
pub(super) struct Held(usize);

impl Held {
    pub(super) fn new(lock: &Arc<dyn Lock>) -> Held {
        // While a thread ends the list may be gone, and only a deadlock's report depends on it.
        let _ = HELD.try_with(|held| held.borrow_mut().push(address_of(lock)));
        Held(address_of(lock))
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let _ = HELD.try_with(|held| {
            let mut held = held.borrow_mut();
            held.iter().rposition(|lock| *lock == self.0).map(|index| held.swap_remove(index))
        });
    }
}

struct Waiter {
    thread: ThreadId,
    wants: usize,
    holds: Vec<usize>,
}

/// This thread's entry in `WAITING`.
struct Wait;

impl Wait {
    /// `None` if those that hold `wants` are waiting for this thread.
    fn begin(wants: usize) -> Option<Wait> {
        let holds = HELD.try_with(|held| held.borrow().clone()).unwrap_or_default();
        let mut waiting = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut needed, mut next) = (vec![wants], 0);
        while let Some(&lock) = needed.get(next) {
            if holds.contains(&lock) {
                return None;
            }
            for holder in waiting.iter().filter(|waiter| waiter.holds.contains(&lock)) {
                needed.extend(Some(holder.wants).filter(|wants| !needed.contains(wants)));
            }
            next += 1;
        }
        waiting.push(Waiter { thread: thread::current().id(), wants, holds });
        Some(Wait)
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        let this = thread::current().id();
        WAITING.lock().unwrap_or_else(PoisonError::into_inner).retain(|waiter| waiter.thread != this);
    }
}

impl Vm {
    /// The host value of what `lock` guards. It is the same one each time, so that its places are.
    pub fn share<L: Share>(&mut self, lock: Arc<L>, kind: Kind) -> Outcome<Rec<Host>> {
        let address = address_of(&lock);
        if let Some(&known) = self.classes.shared.get(&address) {
            self.heap.keep(known);
            return Ok(known);
        }
        let host = self.new_anchored(Anchor::shared(lock), kind, size_of::<Shared>() + 32)?;
        self.classes.shared.insert(address, host);
        Ok(host)
    }

    /// Waits by trying again, so that the time limit and an interrupt still end the run.
    pub(super) fn lock(&mut self, root: Rec<Host>, shared: &Shared, writes: bool) -> Outcome<()> {
        let (name, mut wait) = (&root.class.name, None);
        for round in 0u64.. {
            match root.anchor.try_lock(shared, writes) {
                Ok(()) => break,
                Err(TryLockError::Poisoned(_)) => {
                    fail!(Borrow, "the lock of the {name} is poisoned by a panic")
                }
                Err(TryLockError::WouldBlock) if round < 16 => thread::yield_now(),
                Err(TryLockError::WouldBlock) => {
                    wait = wait.or_else(|| Wait::begin(address_of(&shared.lock)));
                    if wait.is_none() {
                        fail!(
                            Borrow,
                            "cannot wait for the lock of the {name}: its holder waits for this thread"
                        );
                    }
                    self.check_clock()?;
                    thread::sleep(Duration::from_micros(round.min(200)));
                }
            }
        }
        Ok(())
    }
}

impl Host {
    /// The lock that it was shared with, if that is an `L`.
    pub fn lock<L: Share>(&self) -> Option<Arc<L>> {
        let Origin::Shared(shared) = &self.anchor.origin else { return None };
        (shared.lock.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
    }
}
