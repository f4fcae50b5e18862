//! Work in Rust that needs many pieces of script code to run, and keeps its place between them.

use std::cell::{Cell, RefCell};

use super::Frame;
use super::fiber::Guard;
use crate::native::Callable;
use crate::stop::{Begun, Question, Request, Signal};
use crate::{Args, Docs, Outcome, Stop, Value, Vm, fail};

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

    /// If its last request is only an attempt, which may fail without failing the task: the fuel that it may use.
    fn attempt_fuel(&self) -> Option<u64> {
        None
    }

    /// That attempt has failed. `step` is called next.
    fn give_up(&mut self) {}

    /// A script function that it has asked gave `answer`. If `step` would only take that and ask the same function
    /// again, this may do so instead: it puts the next arguments into `params`, and tells so. The function's frame is
    /// then used again, which is several times quicker. It must not allocate.
    fn ask_again(&mut self, _vm: &mut Vm, _answer: Value, _params: &[Cell<Value>]) -> bool {
        false
    }
}

/// The fuel for a task's own work between two calls in one frame.
const TASK_ROUND: i64 = 4;

type Waiting = RefCell<Box<dyn Task>>;

impl Vm {
    /// Now and then lets the collector work and the run pause. A long task calls it between items.
    #[inline]
    pub fn end_turn_if_due(&mut self) -> Outcome<()> {
        // A task that has an answer waiting takes that first.
        if self.inbox.is_none() && self.meter.ends_turn() { Err(self.request(Request::Poll)) } else { Ok(()) }
    }

    /// The result of `task`. See [`Vm::ask`]. It gets a frame only if it cannot finish at once.
    #[inline]
    pub fn drive(&mut self, task: impl Task) -> Outcome {
        self.answer().map_or_else(|| self.launch(task, Some(Question::OWN)), Ok)
    }

    /// Has `task` run for its effects, before the running operation starts again.
    pub(crate) fn detour(&mut self, task: impl Task) -> Stop {
        self.launch(task, None).err().unwrap_or_else(|| self.request(Request::Poll))
    }

    fn launch(&mut self, mut task: impl Task, question: Option<Question>) -> Outcome {
        let pins = self.pin_count();
        match task.step(self) {
            Err(stop) if stop.as_error().is_none() => {
                Err(self.task_stopped(Box::new(task), stop, pins, question))
            }
            result => {
                self.unpin_to(pins);
                result
            }
        }
    }

    /// Makes the request that gives `task` a frame, and then serves what it stopped for.
    fn task_stopped(
        &mut self,
        task: Box<dyn Task>,
        stop: Stop,
        pins: usize,
        question: Option<Question>,
    ) -> Stop {
        let (attempt_fuel, owned) = (task.attempt_fuel(), task.owned_bytes());
        let native = self.new_native("", Docs::default(), resume, Box::new(Waiting::new(task)));
        match native.and_then(|native| self.recharge(native, owned).map(|()| native)) {
            Ok(native) => stop.map_request(|request| Request::Call {
                callee: Callable::of(native.into(), Value::NULL),
                args: Vec::new(),
                question,
                begun: Some(self.fibers.spares.begun(Begun { request, pins, attempt_fuel })),
            }),
            Err(out_of_memory) => {
                self.unpin_to(pins);
                out_of_memory
            }
        }
    }

    /// Starts the top frame anew, if a task has asked for its `result` and wants another. Tells whether it did.
    #[inline(always)]
    pub(super) fn ask_again(&mut self, result: Value) -> bool {
        let [.., below, Frame { func, base, .. }] = self.fiber.frames[..] else { return false };
        if below.func.unit.is_some() || func.unit.is_none() {
            return false;
        }
        let [_, question, _, _, params @ ..] = self.window(base - 2, 4 + func.params as usize) else {
            return false;
        };
        let Some(native) = self.fiber.stack[below.base].get().as_native() else { return false };
        let Some(task) = native.data.downcast_ref::<Waiting>() else { return false };
        if !Question::is_own(question.get()) || !task.borrow_mut().ask_again(self, result, params) {
            return false;
        }
        self.fiber.go_to(0);
        self.meter.budget -= func.cost + TASK_ROUND;
        true
    }

    /// If the task in the top frame allows `request` to fail, has a failure or the end of `fuel` come back to it.
    pub(super) fn guard_attempt(&mut self, request: &Request, fuel: Option<u64>) {
        let runs_code = !matches!(request, Request::Poll | Request::Blocked(_) | Request::Wait(_));
        if let Some(fuel) = fuel.filter(|_| runs_code) {
            let outer_floor = self.meter.abandon_below;
            self.fiber.guards.push(Guard { depth: self.fiber.frames.len(), outer_floor });
            self.meter.abandon_below = outer_floor.max(self.meter.left().saturating_sub_unsigned(fuel));
            self.meter.request_poll();
        }
    }
}

/// The native of a task's frame.
fn resume(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let Some(task) = args.native.data.downcast_ref::<Waiting>() else { fail!(Host, "this is no task") };
    let (mut task, depth) = (task.borrow_mut(), vm.fiber.frames.len());
    if let Some(guard) = vm.fiber.guards.pop_if(|guard| guard.depth == depth) {
        vm.meter.abandon_below = guard.outer_floor;
    }
    if vm.inbox.take_if(|answer| answer.value.same(Value::ABSENT)).is_some() {
        task.give_up();
    }
    // While it runs, a task checks for room for all that it holds, so that must not be counted twice.
    let held = args.native.charged();
    vm.heap.set_charge(args.native, 0);
    let result = task.step(vm);
    if let Err(Stop(signal)) = &result
        && let Signal::Request(request) = &**signal
    {
        vm.charge_again(args.native, task.owned_bytes(), held)?;
        vm.guard_attempt(request, task.attempt_fuel());
    }
    result
}
