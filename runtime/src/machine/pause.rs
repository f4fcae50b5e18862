//! Runs that can be put aside and taken up again.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::run::Halt;
use super::{After, Fiber, Pins};
use crate::native::Callable;
use crate::stop::Request;
use crate::{Outcome, Trace, Tracer, Value, Vm, fail};

/// A call that has not ended. Dropping it cancels the call.
pub struct Paused(Arc<u32>);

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
    fiber: Fiber,
    pins: Pins,
    handle: Arc<u32>,
    fuel_used: u64,
    abandon_below: i64,
    is_waiting: bool,
    pub(super) blocked_by: Option<u32>,
}

impl Trace for PausedRun {
    fn trace(&self, tracer: &mut Tracer) {
        self.fiber.trace(tracer);
        self.pins.trace(tracer);
    }
}

impl Vm {
    /// The host's answer to `what`. The run pauses for it. See [`Vm::ask`].
    pub fn wait(&mut self, what: impl FnOnce() -> Box<dyn Any + Send>) -> Outcome {
        self.inbox.take().ok_or_else(|| Request::Wait(what()).into())
    }

    /// Readies a call, and runs none of it.
    pub fn start(&mut self, callee: Value, args: &[Value]) -> Outcome<Paused> {
        let id = loop {
            self.fibers.last_id = self.fibers.last_id.wrapping_add(1);
            if self.fibers.last_id != 0 && !self.fibers.paused.contains_key(&self.fibers.last_id) {
                break self.fibers.last_id;
            }
        };
        let (handle, fiber) = (Arc::new(id), Fiber { id, ..Fiber::default() });
        let mut run = PausedRun {
            fiber,
            pins: Pins::default(),
            handle: handle.clone(),
            fuel_used: 0,
            abandon_below: 0,
            is_waiting: false,
            blocked_by: None,
        };
        self.fibers.parked.push(std::mem::replace(&mut self.fiber, std::mem::take(&mut run.fiber)));
        let pushed = self.push_call(Callable::of(callee, Value::NULL), args, After::Answer(0));
        run.fiber = std::mem::replace(&mut self.fiber, self.fibers.parked.pop().unwrap_or_default());
        self.fibers.paused.insert(id, run);
        pushed.map(|()| Paused(handle))
    }

    /// Goes on with a run for at most about `slice` units of fuel, directly inside the outermost
    /// [`Vm::enter`] and with nothing pinned. If the run was waiting, `answer` gives the native's result.
    pub fn resume(
        &mut self,
        paused: &Paused,
        slice: Option<u64>,
        answer: impl FnOnce(&mut Vm) -> Outcome,
    ) -> Outcome<Progress> {
        if !self.fiber.frames.is_empty() || !self.fibers.parked.is_empty() || self.pin_count() > 0 {
            fail!(Host, "a run cannot be resumed from inside a native function");
        }
        let is_ours =
            self.fibers.paused.get(&paused.0).is_some_and(|run| Arc::ptr_eq(&run.handle, &paused.0));
        let Some(mut run) = is_ours.then(|| self.fibers.paused.remove(&paused.0)).flatten() else {
            fail!(Host, "this run has ended, or belongs to another engine")
        };
        self.meter.start(&self.limits, run.fuel_used);
        self.meter.pause_below =
            slice.map_or(0, |slice| self.meter.left().saturating_sub_unsigned(slice).max(0));
        self.meter.abandon_below = run.abandon_below;
        self.meter.refill();
        self.fibers.spare.push(std::mem::replace(&mut self.fiber, std::mem::take(&mut run.fiber)));
        std::mem::swap(&mut self.pins, &mut run.pins);
        self.fiber.frame_room = self.fiber.frame_room.min(self.limits.depth);
        let halt = catch_unwind(AssertUnwindSafe(|| {
            let first =
                if run.is_waiting { answer(self).and_then(|answer| self.deliver(answer)) } else { Ok(()) };
            self.run(first, true)
        }));
        if halt.is_err() {
            self.drop_frames(0);
        }
        std::mem::swap(&mut self.pins, &mut run.pins);
        let idle =
            Fiber { id: 0, outer_depth: 0, frame_room: 0, ..self.fibers.spare.pop().unwrap_or_default() };
        run.fiber = std::mem::replace(&mut self.fiber, idle);
        (run.fuel_used, run.abandon_below) =
            (self.fuel_used(), std::mem::take(&mut self.meter.abandon_below));
        self.meter.pause_below = 0;
        run.is_waiting = matches!(halt, Ok(Ok(Halt::Waiting(_))));
        run.blocked_by = if let Ok(Ok(Halt::Blocked(by))) = halt { Some(by) } else { None };
        if run.fiber.frames.is_empty() {
            self.refund(run.fiber.charged + run.pins.charged);
        } else {
            self.fibers.paused.insert(*paused.0, run);
        }
        Ok(match halt.unwrap_or_else(|panic| resume_unwind(panic))? {
            Halt::Done => Progress::Done(self.inbox.take().unwrap_or(Value::NULL)),
            Halt::OutOfSlice => Progress::OutOfFuel,
            Halt::Blocked(_) => Progress::Blocked,
            Halt::Waiting(what) => Progress::Waiting(what),
        })
    }

    /// Ends the runs whose handles are gone.
    pub(crate) fn cancel_dropped_runs(&mut self) {
        let dropped: Vec<u32> = self
            .fibers
            .paused
            .iter()
            .filter(|(_, run)| Arc::strong_count(&run.handle) == 1)
            .map(|(id, _)| *id)
            .collect();
        for id in dropped {
            let Some(mut run) = self.fibers.paused.remove(&id) else { continue };
            run.fiber.guards.clear();
            run.pins.values.clear();
            std::mem::swap(&mut self.fiber, &mut run.fiber);
            std::mem::swap(&mut self.pins, &mut run.pins);
            self.drop_frames(0);
            std::mem::swap(&mut self.fiber, &mut run.fiber);
            std::mem::swap(&mut self.pins, &mut run.pins);
            self.refund(run.fiber.charged + run.pins.charged);
        }
    }
}
