//! The loop around dispatch: serving requests, ending frames, and polling.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{After, Frame};
use crate::native::Callable;
use crate::stop::{Request, Signal};
use crate::value::Object;
use crate::{Error, ErrorKind, Gc, Outcome, Stop, Value, Vm};

/// Why the fiber is no longer running.
pub(super) enum Halt {
    /// It has no frames left. A result is in the inbox.
    Done,
    OutOfSlice,
    Blocked(u32),
    Waiting(Box<dyn Any + Send>),
}

impl Vm {
    /// Runs the fiber. `first` is the outcome of whatever set it going.
    #[inline]
    pub(super) fn run(&mut self, first: Outcome<()>, can_pause: bool) -> Result<Halt, Error> {
        catch_unwind(AssertUnwindSafe(|| self.run_unguarded(first, can_pause)))
            .unwrap_or_else(|panic| self.pass_on(panic))
    }

    /// Ends the fiber's frames, and lets a native's panic go on to the host.
    #[cold]
    pub(super) fn pass_on(&mut self, panic: Box<dyn Any + Send>) -> ! {
        self.drop_frames(0);
        resume_unwind(panic)
    }

    #[inline]
    fn run_unguarded(&mut self, mut outcome: Outcome<()>, can_pause: bool) -> Result<Halt, Error> {
        loop {
            outcome = match outcome.map_err(|stop| self.fibers.spares.open(stop)) {
                Ok(()) if self.fiber.frames.is_empty() => return Ok(Halt::Done),
                Ok(()) if self.meter.budget >= 0 => self.dispatch(),
                Ok(()) => match self.poll() {
                    Ok(())
                        if can_pause
                            && self.meter.left() < self.meter.pause_below
                            && !self.puts_off_pause() =>
                    {
                        return Ok(Halt::OutOfSlice);
                    }
                    polled => polled,
                },
                Err(Signal::Error(error)) => self.unwind(error)?,
                Err(Signal::Request(Request::Wait(what))) if can_pause => return Ok(Halt::Waiting(what)),
                Err(Signal::Request(Request::Blocked(by))) if can_pause => {
                    self.fiber.jump(-1);
                    return Ok(Halt::Blocked(by));
                }
                Err(Signal::Request(request)) => self.serve(request),
            };
        }
    }

    pub(super) fn poll(&mut self) -> Outcome<()> {
        self.meter.check_limits()?;
        self.safe_point();
        self.meter.refill();
        Ok(())
    }

    /// Pushes the frame that a request asks for, above all of the asking frame.
    pub(super) fn serve(&mut self, request: Request) -> Outcome<()> {
        match request {
            Request::Formula { formula, slot } => self.push_formula(formula, slot),
            Request::Thunk(thunk) => {
                let callee = Callable::of(thunk.items()[1].get(), Value::thunk(thunk));
                self.push_call(callee, &[], After::Thunk)?;
                thunk.items()[0].overwrite(&mut self.heap, Value::running(self.fiber.id));
                Ok(())
            }
            Request::Assertions(object) => self.next_assertion(object, object.verified_layers(), 0),
            Request::Call { callee, args, question, begun } => self.serve_call(callee, args, question, begun),
            Request::Poll if self.fiber.frames.is_empty() => self.poll(),
            Request::Poll => {
                self.fiber.jump(-1);
                Ok(())
            }
            Request::Wait(_) => Err(super::wait::cannot_wait().into()),
            Request::Blocked(_) => {
                Err(Stop::error(ErrorKind::Borrow, "a paused run is in the middle of computing this value"))
            }
        }
    }

    #[inline]
    pub(super) fn push_formula(&mut self, formula: Callable, slot: u32) -> Outcome<()> {
        self.push_call(formula, &[], After::Slot(slot))?;
        if let Some(holder) = formula.head.as_object() {
            holder.slots()[slot as usize].overwrite(&mut self.heap, Value::running(self.fiber.id));
        }
        Ok(())
    }

    /// Runs the first assertion from this one on; with none left, starts the asking instruction again.
    fn next_assertion(&mut self, object: Gc<Object>, from_layer: u32, mut index: u32) -> Outcome<()> {
        object.header.set(Object::CHECKING, false);
        for (layer, number) in object.shape().layers[from_layer as usize..].iter().zip(from_layer..) {
            if let Some(code) = layer.literal.compiled().assertions.get(index as usize) {
                let (holder, code) = (Value::from(object), Some(layer.literal.unit.func(*code)));
                self.push_call(
                    Callable { head: holder.with_extra(number), receiver: holder, code },
                    &[],
                    After::Assertion(index),
                )?;
                object.header.set(Object::CHECKING, true);
                self.fiber.may_be_asserting = true;
                return Ok(());
            }
            index = 0;
        }
        object.header.set(Object::VERIFIED, true);
        self.fiber.jump(-1);
        Ok(())
    }

    /// Ends the top frame.
    #[inline(never)]
    pub(super) fn finish(&mut self, result: Value) -> Outcome<()> {
        let Some(frame) = self.fiber.frames.pop() else { return Ok(()) };
        match frame.after {
            After::Call | After::Host => self.fiber.stack[frame.base].set(result),
            After::CallIntoUnmarked => {
                self.fiber.mark_more(self.heap.tracer_mut());
                self.fiber.stack[frame.base].set(result);
            }
            After::Into(register) => self.fiber.stack[register as usize].set(result),
            After::Verdict => unreachable!("dispatch ends such a frame"),
            After::Slot(_) | After::Thunk => {
                self.settle_frame(&frame, result);
                self.fiber.jump(-1);
            }
            After::Assertion(index) => {
                let holder = self.fiber.stack[frame.base].get();
                return holder
                    .as_object()
                    .map_or(Ok(()), |object| self.next_assertion(object, holder.extra(), index + 1));
            }
            After::Answer(pins) => {
                self.unpin_to(pins as usize);
                return self.deliver(self.answer_of(frame.base, result));
            }
            After::Detour(pins) => {
                self.unpin_to(pins as usize);
                self.fiber.jump(-1);
            }
        }
        Ok(())
    }

    /// Puts `state` into the slot or the thunk that `frame` was computing, in the place of `Value::running`.
    #[inline(always)]
    pub(super) fn settle_frame(&mut self, frame: &Frame, state: Value) {
        let running = Value::running(self.fiber.id);
        let (head, receiver) = (self.fiber.stack[frame.base].get(), self.fiber.stack[frame.base + 1].get());
        if let (After::Slot(slot), Some(holder)) = (frame.after, head.as_object()) {
            // If an assignment or an `extend` has filled the slot while the formula ran, that value wins.
            let cell = &holder.slots()[slot as usize];
            if cell.get().tag() == running.tag() && cell.get().extra() == running.extra() {
                cell.overwrite(&mut self.heap, state);
            }
        } else if let Some(thunk) = receiver.as_thunk() {
            thunk.items()[0].overwrite(&mut self.heap, state);
            if state.is_ready() {
                thunk.items()[1].replace(&mut self.heap, Value::NULL);
            }
        }
    }
}
