//! What a run may use.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::time::Duration;

/// The fuel of a run that has no limit. It outlasts any machine.
const ENDLESS: u64 = 1 << 62;

/// What scripts may use. Fuel and time count for each call from the host; memory for the whole engine.
///
/// The defaults only stop a runaway from taking the process down: 2 GiB and 200,000 frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) fuel: u64,
    pub(crate) memory: usize,
    pub(crate) depth: usize,
    pub(crate) timeout: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { fuel: ENDLESS, memory: 1 << 31, depth: 200_000, timeout: None }
    }
}

impl Limits {
    /// For a stranger's script: 100 million units of fuel, 64 MiB, 20,000 frames and 2 seconds.
    pub fn untrusted() -> Limits {
        Limits::default().fuel(100_000_000).memory(64 << 20).depth(20_000).timeout(Duration::from_secs(2))
    }

    /// Limits the work. A unit is about one instruction, and the same run always takes the same amount.
    #[must_use]
    pub fn fuel(self, units: u64) -> Limits {
        Limits { fuel: units.min(ENDLESS), ..self }
    }

    /// Limits the bytes of values, code and frames.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Limits {
        Limits { memory: bytes, ..self }
    }

    /// Limits how many calls and formulas can be under way at once.
    #[must_use]
    pub fn depth(self, frames: usize) -> Limits {
        Limits { depth: frames, ..self }
    }

    /// Limits the wall time, waits for async functions included. It does nothing
    /// on `wasm32-unknown-unknown`, which has no clock.
    #[must_use]
    pub fn timeout(self, time: Duration) -> Limits {
        let has_clock = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        Limits { timeout: has_clock.then_some(time), ..self }
    }
}

/// Stops an engine's run from any thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Interrupts>);

#[derive(Debug, Default)]
struct Interrupts {
    count: AtomicU64,
    /// How many listeners there have been. With none an interrupt takes no lock, so a signal handler can make it.
    listened: AtomicU64,
    /// The tasks whose runs are waiting. Their wakers are woken and dropped outside the lock, as either may drop a run.
    listeners: Mutex<BTreeMap<u64, Waker>>,
}

impl Interrupt {
    /// Ends the run that is under way with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted), and each paused
    /// one when it is resumed. It wakes the tasks whose runs are waiting. Does nothing to runs that start later.
    pub fn interrupt(&self) {
        self.0.count.fetch_add(1, Ordering::SeqCst);
        if self.0.listened.load(Ordering::SeqCst) > 0 {
            let tasks = std::mem::take(&mut *self.listeners());
            tasks.into_values().for_each(Waker::wake);
        }
    }

    /// How many interrupts there have been.
    #[inline]
    pub(crate) fn count(&self) -> u64 {
        self.0.count.load(Ordering::Relaxed)
    }

    /// Wakes `task` as soon as there have been more than `past` interrupts.
    pub(crate) fn listen(&self, past: u64, task: &Waker) -> Listener {
        let (key, waker) = (self.0.listened.fetch_add(1, Ordering::SeqCst), task.clone());
        self.listeners().insert(key, waker);
        if self.0.count.load(Ordering::SeqCst) != past {
            task.wake_by_ref();
        }
        Listener { interrupt: self.clone(), key }
    }

    fn listeners(&self) -> MutexGuard<'_, BTreeMap<u64, Waker>> {
        self.0.listeners.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Listens for an interrupt until it is dropped.
pub(crate) struct Listener {
    interrupt: Interrupt,
    key: u64,
}

impl Drop for Listener {
    fn drop(&mut self) {
        let task = self.interrupt.listeners().remove(&self.key);
        drop(task);
    }
}
