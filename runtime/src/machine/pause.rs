//! Runs that can be put aside and taken up again.

use std::any::Any;
use std::collections::btree_map::Entry;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::time::{Duration, Instant};

use super::run::Halt;
use super::wait::{Clock, Wait};
use super::write_back::Link;
use super::{After, Fiber};
use crate::native::Callable;
use crate::root::Pins;
use crate::stop::{Answer, Question, Request};
use crate::value::Object;
use crate::{Outcome, Value, Vm, fail};

/// The fuel by which a slice may overrun, so that a copy gets back to its setter within one loan.
const MOST_OVERRUN: i64 = 10_000;
/// How many of the newest pins are searched for such a copy.
const NEAREST_PINS: usize = 64;

/// A call that has not ended. Dropping it cancels the call.
pub struct Paused {
    pub(super) id: u32,
    waiters: Arc<Waiters>,
    pub(super) wait: Wait,
    pub(super) clock: Clock,
    /// See [`Paused::charge`].
    fuel_owed: u64,
}

impl Paused {
    /// Counts fuel that was used elsewhere on its behalf.
    pub fn charge(&mut self, fuel: u64) {
        self.fuel_owed = self.fuel_owed.saturating_add(fuel);
    }
}

impl Drop for Paused {
    fn drop(&mut self) {
        let wakers = self.waiters.lock().take();
        wakers.into_iter().flatten().for_each(Waker::wake);
    }
}

/// The runs that one run blocks. `None` once its handle is dropped, which any thread may do.
struct Waiters(Mutex<Option<Vec<Waker>>>);

impl Waiters {
    fn lock(&self) -> MutexGuard<'_, Option<Vec<Waker>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells whether there is anything left to wait for.
    fn add(&self, waker: &Waker) -> bool {
        let Some(wakers) = &mut *self.lock() else { return false };
        if !wakers.iter().any(|known| known.will_wake(waker)) {
            wakers.push(waker.clone());
        }
        true
    }

    fn wake(&self) {
        let wakers = self.lock().as_mut().map(std::mem::take);
        wakers.into_iter().flatten().for_each(Waker::wake);
    }
}

/// How far [`Vm::resume`] came.
pub enum Progress {
    /// The call's result.
    Done(Value),
    /// The slice of fuel is used up.
    OutOfFuel,
    /// It needs a formula that another paused run is in the middle of.
    Blocked,
    /// A native waits for the host, and gave this to [`Vm::wait`].
    Waiting(Box<dyn Any + Send>),
}

pub(crate) struct PausedRun {
    pub(super) fiber: Fiber,
    pub(super) pins: Pins,
    waiters: Arc<Waiters>,
    fuel_used: u64,
    abandon_below: i64,
    /// Kept from slice to slice, since the end of a task's turn costs fuel and slicing must cost none.
    task_turn_below: i64,
    is_waiting: bool,
    pub(super) blocked_by: Option<u32>,
}

impl Vm {
    /// The host's answer to `what`. The run pauses for it. See [`Vm::ask`].
    pub fn wait(&mut self, what: impl FnOnce() -> Box<dyn Any + Send>) -> Outcome {
        self.answer().ok_or_else(|| self.request(Request::Wait(what())))
    }

    /// Readies a call, and runs none of it.
    pub fn start(&mut self, callee: Value, args: &[Value]) -> Outcome<Paused> {
        let id = loop {
            self.fibers.last_id = self.fibers.last_id.wrapping_add(1);
            if self.fibers.last_id != 0 && !self.fibers.paused.contains_key(&self.fibers.last_id) {
                break self.fibers.last_id;
            }
        };
        let waiters = Arc::new(Waiters(Mutex::new(Some(Vec::new()))));
        let handle =
            Paused { id, waiters, wait: Wait::default(), clock: Clock::new(&self.meter), fuel_owed: 0 };
        let mut run = PausedRun {
            fiber: Fiber { id, ..Fiber::default() },
            pins: Pins::default(),
            waiters: handle.waiters.clone(),
            fuel_used: 0,
            abandon_below: 0,
            task_turn_below: self.meter.task_turn_below,
            is_waiting: false,
            blocked_by: None,
        };
        self.fibers.parked.push(std::mem::replace(&mut self.fiber, std::mem::take(&mut run.fiber)));
        let pushed = self.push_question(Question::OWN, Callable::of(callee, Value::NULL), args, 0);
        run.fiber = std::mem::replace(&mut self.fiber, self.fibers.parked.pop().unwrap_or_default());
        run.fuel_used = self.fuel_used();
        self.fibers.paused.insert(id, run);
        pushed.map(|()| handle)
    }

    /// At the end of a slice: lets the run go on for a step, if a method is working on a getter's copy of a part of a
    /// standing loan. The host may change the original before the next loan, so the copy could not go back then.
    #[cold]
    pub(super) fn puts_off_pause(&mut self) -> bool {
        let pins = (0..self.pin_count()).rev().take(NEAREST_PINS);
        let mut links = pins.filter_map(|index| self.pinned(index)?.as_opaque::<Link>());
        let puts_off = self.meter.left() >= self.meter.overdue_below && links.any(Link::goes_back_into_loan);
        if puts_off {
            self.meter.pause_below = self.meter.left();
            self.meter.refill();
        }
        puts_off
    }

    /// Goes on with a run for at most about `slice` units of fuel, directly inside the outermost
    /// [`Vm::enter`] and with nothing pinned. If the run was waiting, `answer` gives the native's result.
    /// If it ends up blocked, `waker` is told when to try again.
    pub fn resume(
        &mut self,
        paused: &mut Paused,
        slice: u64,
        waker: &Waker,
        answer: impl FnOnce(&mut Vm) -> Outcome,
    ) -> Outcome<Progress> {
        if !self.fiber.frames.is_empty() || !self.fibers.parked.is_empty() || self.pin_count() > 0 {
            fail!(Host, "a run cannot be resumed from inside a native function");
        }
        let is_ours = self.fibers.paused.get(&paused.id).is_some_and(|run| run.belongs_to(paused));
        let Some(mut run) = is_ours.then(|| self.fibers.paused.remove(&paused.id)).flatten() else {
            fail!(Host, "this run has ended, or belongs to another engine")
        };
        if self.heap.is_marking() {
            run.fiber.start_marking_with(&mut run.pins, self.heap.tracer_mut());
        }
        paused.wait = Wait::default();
        paused.clock.timeout = self.meter.limits.timeout;
        let fuel_used = run.fuel_used.saturating_add(std::mem::take(&mut paused.fuel_owed));
        self.meter.start(fuel_used, paused.clock.time_used);
        let began = self.meter.limits.timeout.map(|_| Instant::now());
        self.meter.past_interrupts = paused.clock.past_interrupts;
        self.meter.pause_below = self.meter.left().saturating_sub_unsigned(slice).max(0);
        self.meter.overdue_below = self.meter.pause_below - MOST_OVERRUN;
        (self.meter.abandon_below, self.meter.task_turn_below) = (run.abandon_below, run.task_turn_below);
        self.meter.refill();
        self.fibers.spare.push(std::mem::replace(&mut self.fiber, std::mem::take(&mut run.fiber)));
        std::mem::swap(&mut self.pins, &mut run.pins);
        self.fiber.frame_room = self.fiber.frame_room.min(self.meter.limits.depth);
        self.fiber.flag_asserted_objects(true);
        let halt = catch_unwind(AssertUnwindSafe(|| {
            // A slice may be shorter than the time between two looks at the clock, so look now.
            let mut first = self.check_clock();
            if run.is_waiting {
                first =
                    first.and_then(|()| answer(self)).and_then(|answer| self.deliver(Answer::own(answer)));
            }
            self.run(first, true)
        }));
        if halt.is_err() {
            self.drop_frames(0);
        }
        self.fiber.flag_asserted_objects(false);
        paused.clock.time_used += began.map_or(Duration::ZERO, |began| began.elapsed());
        std::mem::swap(&mut self.pins, &mut run.pins);
        let idle =
            Fiber { id: 0, outer_depth: 0, frame_room: 0, ..self.fibers.spare.pop().unwrap_or_default() };
        run.fiber = std::mem::replace(&mut self.fiber, idle);
        (run.fuel_used, run.abandon_below) =
            (self.fuel_used(), std::mem::take(&mut self.meter.abandon_below));
        (self.meter.pause_below, run.task_turn_below) = (0, self.meter.task_turn_below);
        run.is_waiting = matches!(halt, Ok(Ok(Halt::Waiting(_))));
        run.blocked_by = if let Ok(Ok(Halt::Blocked(by))) = halt { Some(by) } else { None };
        if run.fiber.frames.is_empty() {
            self.heap.refund(run.fiber.charged + run.pins.charged);
        } else {
            self.fibers.paused.insert(paused.id, run);
        }
        paused.waiters.wake();
        Ok(match halt.unwrap_or_else(|panic| resume_unwind(panic))? {
            Halt::Done => Progress::Done(self.answer().unwrap_or(Value::NULL)),
            Halt::OutOfSlice => Progress::OutOfFuel,
            Halt::Blocked(by) => {
                if !self.fibers.paused.get(&by).is_some_and(|run| run.waiters.add(waker)) {
                    waker.wake_by_ref();
                }
                Progress::Blocked
            }
            Halt::Waiting(what) => Progress::Waiting(what),
        })
    }

    /// Ends the runs whose handles are gone.
    pub(crate) fn cancel_dropped_runs(&mut self) {
        let dropped = self.fibers.paused.iter().filter(|(_, run)| run.is_dropped());
        for id in dropped.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.cancel_if_dropped(id);
        }
    }

    pub(super) fn cancel_if_dropped(&mut self, id: u32) {
        let Entry::Occupied(entry) = self.fibers.paused.entry(id) else { return };
        if !entry.get().is_dropped() {
            return;
        }
        let mut run = entry.remove();
        // If it has run during this collection, it may have put its values where the collector does not look again.
        while run.fiber.mark_more_with(&mut run.pins, self.heap.tracer_mut()).is_some() {}
        run.fiber.guards.clear();
        run.pins.clear();
        // Unwinding an assertion's frame clears its object's "being checked" flag. This run cleared its flags when it
        // paused, so one that is set now belongs to another run: drop these frames without unwinding.
        run.fiber.frames.retain(|frame| !matches!(frame.after, After::Assertion(_)));
        std::mem::swap(&mut self.fiber, &mut run.fiber);
        std::mem::swap(&mut self.pins, &mut run.pins);
        self.drop_frames(0);
        std::mem::swap(&mut self.fiber, &mut run.fiber);
        std::mem::swap(&mut self.pins, &mut run.pins);
        self.heap.refund(run.fiber.charged + run.pins.charged);
    }
}

impl PausedRun {
    /// Ids alone do not tell, since another engine uses the same ones.
    fn belongs_to(&self, paused: &Paused) -> bool {
        Arc::ptr_eq(&self.waiters, &paused.waiters)
    }

    pub(super) fn is_dropped(&self) -> bool {
        self.waiters.lock().is_none()
    }
}

impl Fiber {
    /// Sets or clears the "being checked" flag of each object whose assertions this fiber is running. The flag lets
    /// assertions read their own object. Other runs must not skip the check, so it is cleared during a pause.
    fn flag_asserted_objects(&mut self, on: bool) {
        if !std::mem::take(&mut self.may_be_asserting) {
            return;
        }
        for frame in self.frames.iter().filter(|frame| matches!(frame.after, After::Assertion(_))) {
            self.may_be_asserting = true;
            if let Some(holder) = self.stack[frame.base].get().as_object() {
                holder.header.set(Object::CHECKING, on);
            }
        }
    }
}
