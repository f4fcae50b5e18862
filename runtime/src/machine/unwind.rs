//! Errors on their way out: `catch`, traces and cycles.

use phiscript_compiler::{FunctionKind, Handler};

use super::caught::Calls;
use super::{After, Frame};
use crate::stop::{Answer, Request};
use crate::value::Object;
use crate::{Error, ErrorKind, GcCell, Outcome, Stop, TraceEntry, Value, Vm};

impl Frame {
    fn handler(&self) -> Option<&Handler> {
        let index = self.index() as u32;
        self.func.compiled()?.handlers.iter().find(|handler| handler.guards.contains(&index))
    }

    pub(super) fn trace_entry(&self) -> Option<TraceEntry> {
        Some(TraceEntry { what: self.func.describe(), location: self.location()? })
    }
}

impl Vm {
    /// Hands `error` to the nearest `catch` or guard. With none, ends every frame and gives it back.
    #[cold]
    pub(super) fn unwind(&mut self, error: Error) -> Result<Outcome<()>, Error> {
        self.inbox = None;
        let error = self.convert_thrown(error);
        let error = match &self.meter.tripped {
            Some(limit) if limit.kind() != error.kind() => limit.clone(),
            _ => error,
        };
        let guarded = self.fiber.guards.last().map(|guard| guard.depth);
        if !error.kind().is_limit() {
            let inner = &self.fiber.frames[guarded.unwrap_or(0)..];
            if let Some(index) = inner.iter().rposition(|frame| frame.handler().is_some()) {
                let calls = self.calls_for(&error);
                self.drop_frames(guarded.unwrap_or(0) + index + 1);
                return Ok(self.catch(error, calls));
            }
        }
        let ends_the_run = self.meter.tripped.is_some() && error.kind() != ErrorKind::Depth;
        if let Some(depth) = guarded.filter(|_| !ends_the_run) {
            return Ok(self.abandon(depth));
        }
        let error = self.traced(error);
        self.drop_frames(0);
        Err(error)
    }

    fn catch(&mut self, error: Error, calls: Calls) -> Outcome<()> {
        // Wording an error, with the nearest name perhaps, takes far longer than an instruction.
        self.spend(200)?;
        self.check_clock()?;
        let caught = self.new_caught(error, calls)?;
        let frame = *self.fiber.frame();
        if let Some(handler) = frame.handler() {
            self.fiber.go_to(handler.start as usize);
            self.fiber.set_register(handler.error, caught);
        }
        Ok(())
    }

    /// Tells the task at `depth` that its attempt has failed.
    fn abandon(&mut self, depth: usize) -> Outcome<()> {
        self.drop_frames(depth);
        if let Some(guard) = self.fiber.guards.pop() {
            self.meter.abandon_below = guard.outer_floor;
        }
        self.meter.tripped = None;
        // The task's trampoline is to be in the middle of its call, which is its first instruction.
        self.fiber.go_to(1);
        self.deliver(Answer::own(Value::ABSENT))
    }

    fn traced(&self, mut error: Error) -> Error {
        if !error.is_fully_traced() {
            let frames: Vec<&Frame> =
                self.fiber.frames.iter().rev().filter(|frame| frame.func.is_users()).collect();
            error = error.at(frames.first().and_then(|frame| frame.location()));
            error.extend_trace(frames.len(), |index| frames[index].trace_entry());
        } else if self.fibers.parked.is_empty() {
            // It leaves this machine, and the host may raise it in another, whose calls it does not have.
            error.set_fully_traced(false);
        }
        error
    }

    /// Ends the frames above `depth` without results, so that what they were computing can be tried again.
    pub(super) fn drop_frames(&mut self, depth: usize) {
        while self.fiber.frames.len() > depth {
            let count = self.fiber.frames.len();
            if let Some(guard) = self.fiber.guards.pop_if(|guard| guard.depth == count) {
                self.meter.abandon_below = guard.outer_floor;
            }
            let Some(frame) = self.fiber.frames.pop() else { break };
            match frame.after {
                After::Slot(_) | After::Thunk => self.settle_frame(&frame, Value::PENDING),
                After::Assertion(_) => {
                    if let Some(holder) = self.fiber.stack[frame.base].get().as_object() {
                        holder.header.set(Object::CHECKING, false);
                    }
                }
                After::Answer(pins) | After::Detour(pins) => self.unpin_to(pins as usize),
                After::CallIntoUnmarked => drop(self.fiber.mark_more(self.heap.tracer_mut())),
                After::Call | After::Host | After::Into(_) | After::Verdict => {}
            }
        }
    }

    /// What to do about a slot or a thunk that is being computed.
    #[cold]
    pub(crate) fn already_running(&mut self, state: &GcCell<Value>) -> Stop {
        let owner = state.get().extra();
        if owner != self.fiber.id {
            return self.blocked_by(owner);
        }
        let mut names = Vec::new();
        let fibers = std::iter::once(&self.fiber).chain(self.fibers.parked.iter().rev());
        for (fiber, frame) in
            fibers.flat_map(|fiber| fiber.frames.iter().rev().map(move |frame| (fiber, frame)))
        {
            let (head, receiver) = (fiber.stack[frame.base].get(), fiber.stack[frame.base + 1].get());
            let is_first = match (frame.after, head.as_object(), receiver.as_thunk()) {
                (After::Slot(slot), Some(holder), _) => std::ptr::eq(&holder.slots()[slot as usize], state),
                (After::Thunk, _, Some(thunk)) => std::ptr::eq(&thunk.items()[0], state),
                _ => continue,
            };
            names.push(frame);
            if is_first {
                break;
            }
        }
        let name = |frame: &&Frame| match frame.func.unit {
            Some(unit) if frame.func.compiled().is_some_and(|code| code.kind == FunctionKind::File) => {
                unit.file.0.name().to_owned()
            }
            _ => frame.func.name().to_owned(),
        };
        let mut cycle: Vec<_> = names.iter().rev().take(20).map(name).collect();
        cycle.extend((names.len() > 20).then(|| "…".to_owned()));
        cycle.extend(names.last().map(name));
        let cure = match (&names[..], cycle.first()) {
            ([Frame { after: After::Slot(_), .. }], Some(name)) if phiscript_syntax::is_identifier(name) => {
                format!(
                    "; write `{name}: …` to use an outer `{name}`, or `super.{name}` for the overridden one"
                )
            }
            _ => String::new(),
        };
        let (work, message) =
            (names.len(), format!("a value needs itself, in the cycle {}{cure}", cycle.join(" → ")));
        self.spend(work).err().unwrap_or_else(|| Stop::error(ErrorKind::Cycle, message))
    }

    fn blocked_by(&mut self, owner: u32) -> Stop {
        self.cancel_if_dropped(owner);
        if !self.fibers.paused.contains_key(&owner) {
            return self.request(Request::Poll);
        }
        let waits = std::iter::successors(Some(owner), |run| {
            self.fibers.paused.get(run).filter(|run| !run.is_dropped())?.blocked_by
        });
        if waits.take(self.fibers.paused.len() + 1).any(|run| run == self.fiber.id) {
            return Stop::error(ErrorKind::Cycle, "a value needs itself, in a cycle through a paused run");
        }
        self.request(Request::Blocked(owner))
    }
}
