//! The lock at which a machine's users take turns.
//!
//! A `Mutex` would not do: the holder may come back, tasks wait without blocking their thread, and a wait that could
//! never end has to be an error.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::thread;
use std::time::{Duration, Instant};

use super::{IDLE, Wait, Wanted};
use crate::hosts::Thread;
use crate::{Error, ErrorKind, Vm};

// Besides these, the holder is a thread's number.
const FREE: u64 = 0;
/// There is no other user than the engine, which takes no turns.
const PRIVATE: u64 = 1 << 62;
/// Added to the holder: someone is in the queue.
const AWAITED: u64 = 1 << 63;

/// A thread that has waited this long gets the next turn. Until then whoever comes first does, which is much faster.
const FAIR_WAIT: Duration = Duration::from_millis(1);
/// How long a native may keep the machine beyond the timeout before those who wait take it to be stuck.
const GRACE: Duration = Duration::from_secs(1);

/// How long to wait for a machine that another thread has.
#[derive(Clone, Copy)]
pub enum Patience<'a> {
    /// Not at all.
    None,
    /// Not at all, but this task is woken when the machine is let go.
    Task(&'a Waker),
    /// About this long.
    For(Duration),
    /// Until it is free.
    Endless,
}

/// Each call writes to it, so it shares no cache line with what another thread's machine uses.
#[repr(align(128))]
pub(crate) struct Gate {
    holder: AtomicU64,
    door: AtomicPtr<Vm>,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    threads: VecDeque<(Thread, thread::Thread, Instant)>,
    tasks: Vec<Waker>,
    /// How many turns have ended while someone waited.
    turns: u64,
    timeout: Option<Duration>,
}

impl Default for Gate {
    fn default() -> Gate {
        let (door, queue) = Default::default();
        Gate { holder: AtomicU64::new(PRIVATE), door, queue }
    }
}

impl Gate {
    #[inline(always)]
    pub(super) fn is_private(&self) -> bool {
        self.holder.load(Relaxed) == PRIVATE
    }

    /// Ends the privacy. The first turn is this thread's, since it is using the machine.
    pub(super) fn begin_turns(&self) {
        self.holder.store(Thread::current().number(), Relaxed);
    }

    pub(super) fn is_held_by(&self, thread: Thread) -> bool {
        self.holder.load(Relaxed) & !AWAITED == thread.number()
    }

    pub(super) fn is_this_threads(&self) -> bool {
        self.is_held_by(Thread::current())
    }

    #[inline(always)]
    pub(super) fn door(&self) -> *mut Vm {
        self.door.load(Relaxed)
    }

    #[inline(always)]
    pub(super) fn set_door(&self, vm: *mut Vm) {
        self.door.store(vm, Relaxed);
    }

    #[inline(always)]
    pub(super) fn try_take(&self) -> bool {
        self.holder.compare_exchange(FREE, Thread::current().number(), Acquire, Relaxed).is_ok()
    }

    /// Tells whether it has become this thread's turn.
    pub(super) fn take(gate: &Arc<Gate>, patience: Patience<'_>) -> Result<bool, Error> {
        match patience {
            _ if gate.try_take() => Ok(true),
            Patience::None => Ok(false),
            Patience::Task(task) => {
                let (task, mut queue) = (task.clone(), gate.queue());
                let is_taken = gate.take_or_mark(&queue);
                if !is_taken && !queue.tasks.iter().any(|known| known.will_wake(&task)) {
                    queue.tasks.push(task);
                }
                Ok(is_taken)
            }
            Patience::For(time) => Gate::wait(gate, Some(time)),
            Patience::Endless => Gate::wait(gate, None),
        }
    }

    /// Takes the gate if it is free, and else has its holder look at the queue.
    fn take_or_mark(&self, queue: &Queue) -> bool {
        let own = Thread::current().number() | if queue.threads.is_empty() { 0 } else { AWAITED };
        let next = |holder| Some(if holder == FREE { own } else { holder | AWAITED });
        self.holder.fetch_update(Acquire, Relaxed, next) == Ok(FREE)
    }

    fn wait(gate: &Arc<Gate>, most: Option<Duration>) -> Result<bool, Error> {
        let refusal = |why| Error::new(ErrorKind::Borrow, format!("cannot wait for the engine: {why}"));
        let Some(_wait) = Wait::begin(Wanted::Machine(gate.clone())) else {
            return Err(refusal("the thread that has it waits for this one"));
        };
        let (own, began, mut queue) = (Thread::current(), Instant::now(), gate.queue());
        let (mut turn, mut turn_began) = (queue.turns, began);
        queue.threads.push_back((own, thread::current(), began));
        let outcome = loop {
            // A handover happens under the queue's lock, which orders it.
            if gate.is_held_by(own) || gate.take_or_mark(&queue) {
                break Ok(true);
            }
            let now = Instant::now();
            if turn != queue.turns {
                (turn, turn_began) = (queue.turns, now);
            }
            // Only the host's own code can overrun the timeout, and it may be waiting for this very thread.
            let is_overdue = queue.timeout.is_some_and(|time| now - turn_began > time.saturating_add(GRACE));
            if is_overdue && !gate.door().is_null() && gate.door() != IDLE {
                break Err(refusal("a native function on another thread has kept it beyond the timeout"));
            }
            if most.is_some_and(|most| now - began >= most) {
                break Ok(false);
            }
            drop(queue);
            thread::park_timeout(most.unwrap_or(GRACE / 10));
            queue = gate.queue();
        };
        queue.threads.retain(|(thread, ..)| *thread != own);
        outcome
    }

    #[inline(always)]
    pub(super) fn release(&self) {
        let holder = self.holder.load(Relaxed);
        if holder != PRIVATE
            && self.holder.compare_exchange(holder & !AWAITED, FREE, Release, Relaxed).is_err()
        {
            self.release_to_queue();
        }
    }

    #[cold]
    fn release_to_queue(&self) {
        let mut queue = self.queue();
        queue.turns += 1;
        // Every other turn is left open while tasks wait, since they cannot be handed one: they may never be polled.
        let may_hand_over = queue.tasks.is_empty() || queue.turns.is_multiple_of(2);
        let first = queue.threads.front().cloned();
        let heir = first.as_ref().filter(|(.., since)| may_hand_over && since.elapsed() >= FAIR_WAIT);
        self.holder.store(heir.map_or(FREE, |(thread, ..)| thread.number() | AWAITED), Release);
        let tasks = if heir.is_none() { std::mem::take(&mut queue.tasks) } else { Vec::new() };
        drop(queue);
        first.iter().for_each(|(_, thread, _)| thread.unpark());
        tasks.into_iter().for_each(Waker::wake);
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn set_timeout(&self, timeout: Option<Duration>) {
        self.queue().timeout = timeout;
    }
}
