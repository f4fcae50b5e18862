//! Work in Rust that needs many pieces of script code to run, and keeps its place between them.

use std::cell::RefCell;

use super::fiber::Guard;
use crate::limits::BREATH;
use crate::native::Callable;
use crate::stop::{Request, Signal};
use crate::{Args, Docs, Outcome, Stop, Trace, Tracer, Value, Vm, fail};

/// A native operation that goes on where it stopped. It [pins](Vm::pin) the values that it keeps, and they
/// are let go when it ends.
pub trait Task: Send + 'static {
    /// Works until it has its result or meets a [`Stop`]. After a request it is called again, and then
    /// repeats the operation that made the request.
    fn step(&mut self, vm: &mut Vm) -> Outcome;

    /// What it holds outside the heap, which counts against the cap while it waits.
    fn owned_bytes(&self) -> usize {
        0
    }

    /// The fuel that its last request may use, if that request is allowed to fail.
    fn patience(&self) -> Option<u64> {
        None
    }

    /// That request has failed. `step` is called next.
    fn give_up(&mut self) {}
}

#[derive(Default)]
pub(crate) struct Pins {
    pub values: Vec<Value>,
    pub charged: usize,
}

impl Trace for Pins {
    fn trace(&self, tracer: &mut Tracer) {
        self.values.trace(tracer);
    }
}

impl Vm {
    /// Keeps `value` alive until it is unpinned, or the task or the call from the host ends. Gives its index.
    #[inline]
    pub fn pin(&mut self, value: Value) -> Outcome<usize> {
        let len = self.pins.values.len();
        if len * size_of::<Value>() == self.pins.charged {
            self.grow_pins(value)?;
        }
        self.pins.values.push(value);
        Ok(len)
    }

    #[cold]
    fn grow_pins(&mut self, next: Value) -> Outcome<()> {
        self.heap.keep(next);
        let more = self.pins.values.len().max(8);
        self.charge(more * size_of::<Value>())?;
        self.pins.charged += more * size_of::<Value>();
        self.pins.values.reserve_exact(more);
        Ok(())
    }

    /// How many values are pinned.
    #[inline]
    pub fn pin_count(&self) -> usize {
        self.pins.values.len()
    }

    /// Lets go of what `work` pins.
    #[inline(always)]
    pub fn with_pins<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let count = self.pin_count();
        let result = work(self);
        self.unpin_to(count);
        result
    }

    /// Pins `value` in the place of another.
    pub fn set_pin(&mut self, index: usize, value: Value) {
        self.heap.keep(std::mem::replace(&mut self.pins.values[index], value));
    }

    /// Lets go of the pins from `count` on.
    #[inline]
    pub fn unpin_to(&mut self, count: usize) {
        while self.pins.values.len() > count {
            self.heap.keep(self.pins.values.pop().unwrap_or(Value::NULL));
        }
    }

    /// The result of calling `callee`. An operation that is started again may do only one of `ask`,
    /// [`Vm::drive`], [`Vm::wait`] and reading a getter: the answer goes to the first that it meets.
    pub fn ask(&mut self, callee: Value, args: &[Value]) -> Outcome {
        self.ask_for(Callable::of(callee, Value::NULL), args.iter().copied())
    }

    pub(crate) fn ask_for(&mut self, callee: Callable, args: impl Iterator<Item = Value>) -> Outcome {
        self.inbox.take().ok_or_else(|| Request::Ask { callee, args: args.collect() }.into())
    }

    /// The answer that the running operation asked for before it was started again. A native that does
    /// something costly or visible before it asks looks here first.
    #[inline]
    pub fn answer(&mut self) -> Option<Value> {
        self.inbox.take()
    }

    /// Now and then lets the collector work and the run pause. A long task calls it between items.
    #[inline]
    pub fn breathe(&mut self) -> Outcome<()> {
        // Starting again costs a little fuel, so this goes by fuel alone and not by whether a poll is due.
        // With an answer waiting, the task has to take that first.
        if self.meter.left() >= self.meter.breathe_below || self.inbox.is_some() {
            return Ok(());
        }
        self.meter.breathe_below = self.meter.left() - BREATH;
        Err(Request::Poll.into())
    }

    /// The result of `task`. See [`Vm::ask`]. It gets a frame only if it cannot finish at once.
    #[inline]
    pub fn drive(&mut self, task: impl Task) -> Outcome {
        self.inbox.take().map_or_else(|| self.launch(task, true), Ok)
    }

    /// Has `task` run for its effects, before the running operation starts again.
    pub(crate) fn detour(&mut self, task: impl Task) -> Stop {
        self.launch(task, false).err().unwrap_or_else(|| Request::Poll.into())
    }

    fn launch(&mut self, mut task: impl Task, answers: bool) -> Outcome {
        let pins = self.pin_count();
        match task.step(self) {
            Err(stop) if stop.as_error().is_none() => {
                let data: RefCell<Box<dyn Task>> = RefCell::new(Box::new(task));
                let native = self
                    .new_native("", Docs::default(), resume, Box::new(data))
                    .inspect_err(|_| self.unpin_to(pins))?;
                Err(Request::Task { native: native.into(), pins, answers }.into())
            }
            result => {
                self.unpin_to(pins);
                result
            }
        }
    }
}

/// The native of a task's frame.
fn resume(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let Some(task) = args.native.data.downcast_ref::<RefCell<Box<dyn Task>>>() else {
        fail!(Host, "this is no task")
    };
    let (mut task, depth) = (task.borrow_mut(), vm.fiber.frames.len());
    if let Some(guard) = vm.fiber.guards.pop_if(|guard| guard.depth == depth) {
        vm.meter.abandon_below = guard.outer_floor;
    }
    if vm.inbox.take_if(|answer| answer.same(Value::ABSENT)).is_some() {
        task.give_up();
    }
    let held = vm.discharge(args.native);
    let result = task.step(vm);
    if let Err(Stop(signal)) = &result
        && let Signal::Request(request) = &**signal
    {
        vm.charge_again(args.native, task.owned_bytes(), held)?;
        if let Some(fuel) = task
            .patience()
            .filter(|_| !matches!(request, Request::Poll | Request::Blocked(_) | Request::Wait(_)))
        {
            let outer_floor = vm.meter.abandon_below;
            vm.fiber.guards.push(Guard { depth, outer_floor });
            vm.meter.abandon_below = outer_floor.max(vm.meter.left().saturating_sub_unsigned(fuel));
            vm.meter.request_poll();
        }
    }
    result
}
