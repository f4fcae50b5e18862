//! A paused run's wait for a future, which a timeout or an interrupt ends.
//!
//! The time that the future takes counts against the timeout, and the time that the host takes to come back to a run
//! that could go on does not. So the time between two polls counts in full if the future is pending at both. If it
//! is ready at the second, the time counts up to when the future woke the task, and not at all if there is no task.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

use super::Paused;
use super::fiber::After;
use crate::alarm::Alarm;
use crate::limits::Listener;
use crate::meter::Meter;
use crate::{Error, ErrorKind, Interrupt, Outcome, Value, Vm};

/// What ends a run's waits.
pub(super) struct Clock {
    interrupt: Interrupt,
    pub past_interrupts: u64,
    /// As it was in the last slice.
    pub timeout: Option<Duration>,
    /// The time of its slices and waits, counted while there is a timeout.
    pub time_used: Duration,
}

impl Clock {
    pub(super) fn new(meter: &Meter) -> Clock {
        let (interrupt, past_interrupts) = (meter.interrupt.clone(), meter.past_interrupts);
        Clock { interrupt, past_interrupts, timeout: meter.limits.timeout, time_used: Duration::ZERO }
    }
}

/// What a run keeps from one poll to the next.
#[derive(Default)]
pub(super) struct Wait {
    /// When the future was last found pending, if there is a timeout.
    since: Option<Instant>,
    relay: Option<Arc<Relay>>,
    /// These two wake the task for as long as they are kept.
    _alarm: Option<Alarm>,
    _listener: Option<Listener>,
}

/// Passes a future's wake on to the task, and notes the time.
struct Relay {
    task: Waker,
    woken: Mutex<Option<Instant>>,
}

impl Relay {
    fn woken(&self) -> MutexGuard<'_, Option<Instant>> {
        self.woken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        *self.woken() = Some(Instant::now());
        self.task.wake_by_ref();
    }
}

/// Each call under `locked` keeps a clone for as long as it lasts, so the count is right after a panic too.
#[derive(Default)]
struct LockedCalls(Arc<()>);

const NEEDS_START: &str = "an async function can only be called in a run that the host began with `start`";

// The places where even such a run cannot pause.
const UNDER_LOCK: &str = "under `locked`";
const IN_CALLBACK: &str = "through a native that calls back";
const IN_CONVERSION: &str = "in a formula that first runs while a value is converted for Rust";

#[cold]
pub(super) fn cannot_wait() -> Error {
    Error::new(ErrorKind::Host, format!("{NEEDS_START}, and not {IN_CALLBACK}"))
}

impl Vm {
    /// Fails where [`Vm::wait`] would, so that a native can find out before it has any effect.
    pub fn require_pausable(&mut self) -> Outcome<()> {
        if self.fiber.id != 0 && self.fibers.parked.is_empty() {
            Ok(())
        } else {
            Err(self.why_not_pausable().into())
        }
    }

    /// [`Vm::call`] for the body of `locked`, so that an async function in it can say why it fails.
    pub fn call_under_lock(&mut self, body: Value) -> Outcome {
        let _under_way = Arc::clone(&self.state::<LockedCalls>().0);
        self.call(body, &[])
    }

    #[cold]
    fn why_not_pausable(&mut self) -> Error {
        let is_locked = Arc::strong_count(&self.state::<LockedCalls>().0) > 1;
        // The first of the script's frames is the one that Rust code is waiting for.
        let first = self.fiber.frames.iter().find(|frame| frame.func.is_users());
        let (place, cure) = match first.map(|frame| frame.after) {
            _ if is_locked => (UNDER_LOCK, "call it before or after"),
            Some(After::Slot(_) | After::Thunk) => (IN_CONVERSION, "read the attribute first"),
            _ => (IN_CALLBACK, "call it outside the callback"),
        };
        // A started run has no number any more while its result is converted, so the place matters here too.
        let message = match self.fiber.id {
            0 => format!("{NEEDS_START}, and not {place}"),
            _ => format!(
                "an async function cannot be called {place}, since the run cannot pause there: {cure}"
            ),
        };
        Error::new(ErrorKind::Host, message)
    }
}

impl Paused {
    /// Polls the future that a run waits for. While that is pending, `task` is also woken by the timeout and by an
    /// interrupt. After either of those this gives `None`, and [`Vm::resume`] ends the run with the error.
    ///
    /// It needs no machine, so that the future can call into that.
    pub fn poll_wait<T>(
        &mut self,
        future: Pin<&mut (impl Future<Output = T> + ?Sized)>,
        task: Option<&Waker>,
    ) -> Poll<Option<T>> {
        let poll =
            |waker: Option<&Waker>| future.poll(&mut Context::from_waker(waker.unwrap_or(Waker::noop())));
        let last = std::mem::take(&mut self.wait);
        let Clock { ref interrupt, past_interrupts, timeout, ref mut time_used } = self.clock;
        if interrupt.count() != past_interrupts {
            return Poll::Ready(None);
        }
        let relay = task.filter(|_| timeout.is_some()).map(|task| {
            let known = last.relay.clone().filter(|relay| relay.task.will_wake(task));
            known.unwrap_or_else(|| Arc::new(Relay { task: task.clone(), woken: Mutex::new(None) }))
        });
        let polled = poll(relay.clone().map(Waker::from).as_ref().or(task));
        let woken = last.relay.and_then(|relay| *relay.woken());
        let until = if polled.is_ready() { woken } else { timeout.map(|_| Instant::now()) };
        if let Some((since, until)) = last.since.zip(until) {
            *time_used += until.saturating_duration_since(since);
        }
        if polled.is_ready() {
            return polled.map(Some);
        }
        let left = timeout.map(|timeout| timeout.saturating_sub(*time_used));
        if left.is_some_and(|left| left.is_zero()) {
            return Poll::Ready(None);
        }
        let deadline = until.zip(left).and_then(|(now, left)| now.checked_add(left));
        let _alarm = task.zip(deadline).and_then(|(task, deadline)| {
            let alarm = Alarm::set(deadline, task);
            // With no thread to keep the time, the task has to come back and look.
            if alarm.is_none() {
                task.wake_by_ref();
            }
            alarm
        });
        let _listener = task.map(|task| interrupt.listen(past_interrupts, task));
        self.wait = Wait { since: until, relay, _alarm, _listener };
        Poll::Pending
    }

    /// Has an interrupt wake `task`, whose run is [blocked](super::Progress::Blocked).
    pub fn wake_on_interrupt(&mut self, task: &Waker) {
        let _listener = Some(self.clock.interrupt.listen(self.clock.past_interrupts, task));
        self.wait = Wait { _listener, ..Wait::default() };
    }
}
