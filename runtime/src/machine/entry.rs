//! Calls from Rust that wait for their result.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::{After, Fiber};
use crate::code::Func;
use crate::heap::Part;
use crate::native::Callable;
use crate::object::OwnFunction;
use crate::stop::{Question, Signal};
use crate::{Error, ErrorKind, Outcome, Value, Vm};

/// How often scripts and natives may call each other in turn. Each round takes some of the Rust stack.
pub const MOST_REENTRIES: usize = 48;

/// Tells the runs of one machine apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RunId(u32, u64);

impl Vm {
    /// Whether script code is under way, or a native that such code has called.
    pub fn is_running_code(&self) -> bool {
        !self.fiber.frames.is_empty() || !self.fibers.parked.is_empty()
    }

    /// The run that is under way. One that can pause keeps its id until it ends.
    #[inline]
    pub fn run_id(&self) -> RunId {
        RunId(self.fiber.id, if self.fiber.id == 0 { self.fibers.entries } else { 0 })
    }

    /// Wraps everything that the host asks of the machine. The outermost one is a run: it has its own
    /// fuel and time, and no unrooted value from before it is valid inside.
    #[inline]
    pub fn enter<T>(&mut self, work: impl FnOnce(&mut Vm) -> Outcome<T>) -> Result<T, Error> {
        let (is_outermost, pins) = (!self.fibers.entered, self.pin_count());
        if is_outermost {
            self.begin_run();
        }
        let work = || work(self).map_err(|stop| self.convert_thrown(stop.into()));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        self.unpin_to(pins);
        if is_outermost {
            self.end_run();
        }
        match (outcome.unwrap_or_else(|panic| resume_unwind(panic)), &self.meter.tripped) {
            (Ok(result), None) => Ok(result),
            (Ok(_), Some(limit)) => Err(limit.clone()),
            (Err(error), Some(limit)) if error.kind() != limit.kind() => Err(limit.clone()),
            (Err(error), _) => Err(error),
        }
    }

    #[inline(always)]
    fn begin_run(&mut self) {
        self.fibers.entered = true;
        self.fibers.entries += 1;
        self.meter.start(0, Duration::ZERO);
        self.fiber.frame_room = self.fiber.frames.capacity().min(self.meter.limits.depth);
        if self.hosts.has_standing_loans() {
            self.review_loans();
        }
        self.safe_point();
    }

    #[inline]
    fn end_run(&mut self) {
        self.fibers.entered = false;
        self.inbox = None;
        if self.fiber.is_oversized() || self.pins.charged > 1 << 16 {
            self.release_stacks();
        }
    }

    #[cold]
    fn release_stacks(&mut self) {
        let charged = std::mem::take(&mut self.fiber).charged + std::mem::take(&mut self.pins).charged;
        self.heap.refund(charged);
    }

    /// Repeats `operation` until it has its result, and runs what it requests meanwhile on the Rust stack.
    /// Script code may run, so the values that `operation` uses must be rooted or pinned.
    #[inline]
    pub fn complete<T>(&mut self, mut operation: impl FnMut(&mut Vm) -> Outcome<T>) -> Outcome<T> {
        loop {
            let outcome = operation(self);
            match self.empty_inbox(outcome) {
                Err(stop) => match self.fibers.spares.open(stop) {
                    Signal::Request(request) => self.run_apart(|vm| vm.serve(request))?,
                    Signal::Error(error) => return Err(error.into()),
                },
                result => return result,
            }
        }
    }

    /// Calls a function or applies an object, on the Rust stack.
    #[inline(always)]
    pub fn call(&mut self, callee: Value, args: &[Value]) -> Outcome {
        match callee.as_closure().map(|closure| closure.func).filter(|func| self.is_usual_call(func, args)) {
            Some(func) => self.call_directly(func, [callee, Value::NULL], args),
            None => self.call_any(Callable::of(callee, Value::NULL), args),
        }
    }

    /// [`Vm::call`] for a method that needs no [`Bound`](crate::native::Bound).
    #[inline(always)]
    pub fn call_own(&mut self, OwnFunction { code, head, receiver }: OwnFunction, args: &[Value]) -> Outcome {
        match self.is_usual_call(&code, args) {
            true => self.call_directly(code, [head, receiver], args),
            false => self.call_any(Callable { head, receiver, code: Some(code) }, args),
        }
    }

    /// Whether a call of this function is what hosts usually make: with all its arguments, on an idle machine.
    #[inline(always)]
    fn is_usual_call(&self, func: &Func, args: &[Value]) -> bool {
        func.params as usize == args.len() && self.fiber.frames.is_empty()
    }

    #[inline(always)]
    fn call_directly(&mut self, func: Part<Func>, [head, receiver]: [Value; 2], args: &[Value]) -> Outcome {
        self.push_frame(func, 0, After::Host)?;
        let registers = &self.fiber.stack[..2 + args.len()];
        registers[0].set(head);
        registers[1].set(receiver);
        registers[2..].iter().zip(args).for_each(|(register, arg)| register.set(*arg));
        match catch_unwind(AssertUnwindSafe(|| self.dispatch())) {
            Ok(Ok(())) if self.fiber.frames.is_empty() => {}
            unfinished => self.run_on(unfinished)?,
        }
        let result = Value::load(&self.fiber.stack[0]);
        self.heap.keep(result);
        Ok(result)
    }

    #[inline(never)]
    fn run_on(&mut self, so_far: std::thread::Result<Outcome<()>>) -> Outcome<()> {
        let so_far = so_far.unwrap_or_else(|panic| self.pass_on(panic));
        self.run(so_far, false).map(drop).map_err(Into::into)
    }

    #[inline(never)]
    fn call_any(&mut self, callee: Callable, args: &[Value]) -> Outcome {
        let pins = self.pin_count();
        self.run_apart(|vm| vm.push_question(Question::OWN, callee, args, pins))?;
        Ok(self.answer().inspect(|result| self.heap.keep(result)).unwrap_or(Value::NULL))
    }

    /// Runs the frame that `start` pushes. A native's caller keeps its fiber untouched meanwhile, so the
    /// native's arguments stay where they are.
    #[inline]
    fn run_apart(&mut self, start: impl FnOnce(&mut Vm) -> Outcome<()>) -> Outcome<()> {
        let start_and_run = |vm: &mut Vm| {
            let started = start(vm);
            vm.run(started, false).map(drop).map_err(Into::into)
        };
        if self.fiber.frames.is_empty() {
            return start_and_run(self);
        }
        let pause_below = self.park()?;
        let outcome = catch_unwind(AssertUnwindSafe(|| start_and_run(self)));
        self.unpark(pause_below);
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Sets the running fiber aside for a fresh one, which cannot pause. Gives the fuel mark at which the run was
    /// to pause, for `unpark` to put back.
    fn park(&mut self) -> Outcome<i64> {
        if self.fibers.parked.len() >= MOST_REENTRIES {
            let message = format!("scripts and natives call each other more than {MOST_REENTRIES} deep");
            return Err(self.trip(ErrorKind::Depth, message));
        }
        let (id, outer_depth) = (self.fiber.id, self.fiber.outer_depth + self.fiber.frames.len());
        let spare = self.fibers.spare.pop().unwrap_or_default();
        let frame_room = spare.frames.capacity().min(self.meter.limits.depth.saturating_sub(outer_depth));
        self.fibers
            .parked
            .push(std::mem::replace(&mut self.fiber, Fiber { id, outer_depth, frame_room, ..spare }));
        Ok(std::mem::take(&mut self.meter.pause_below))
    }

    fn unpark(&mut self, pause_below: i64) {
        let done = std::mem::replace(&mut self.fiber, self.fibers.parked.pop().unwrap_or_default());
        if done.is_oversized() {
            self.heap.refund(done.charged);
        } else {
            self.fibers.spare.push(done);
        }
        if pause_below > 0 {
            self.meter.pause_below = pause_below;
            self.meter.request_poll();
        }
    }
}
