//! Taking a paused call through its slices and its waits. A host's `Run` and a proxy's async method both do so here.

use std::cell::Cell;
use std::task::{Poll, Waker};

use phiscript_runtime::{Callee, Error, ErrorKind, MOST_REENTRIES, Outcome, Paused, Progress, Vm, fail};

use crate::{Answer, Awaited, Raw};

/// The fuel that a call uses before the executor's other tasks get a turn.
pub const TURN: u64 = 100_000;

thread_local! {
    /// How many runs are polling their futures, one inside another. Each takes some of the Rust stack.
    static NESTING: Cell<usize> = const { Cell::new(0) };
    /// The fuel of all slices that ran inside such a poll. The waiting run pays for them too, or a script could get
    /// fuel without end by calling itself through an async Rust method.
    static NESTED_FUEL: Cell<u64> = const { Cell::new(0) };
}

/// A call that has begun.
pub struct Running {
    paused: Paused,
    awaited: Option<Awaited>,
    answer: Option<Answer>,
    fuel_used: u64,
}

/// One level of [`NESTING`].
struct Nested;

impl Drop for Nested {
    fn drop(&mut self) {
        NESTING.set(NESTING.get() - 1);
    }
}

impl Running {
    /// Readies a call, and runs none of it.
    pub fn start(vm: &mut Vm, callee: Callee, args: &[Raw]) -> Outcome<Running> {
        if NESTING.get() >= MOST_REENTRIES {
            let message =
                format!("scripts and async natives call each other more than {MOST_REENTRIES} deep");
            return Err(vm.trip(ErrorKind::Depth, message));
        }
        let paused = vm.start(callee, args)?;
        Ok(Running { paused, awaited: None, answer: None, fuel_used: vm.fuel_used() })
    }

    /// The fuel of all its slices so far.
    pub fn fuel_used(&self) -> u64 {
        self.fuel_used
    }

    /// Goes on for about `fuel` units. `slice` gets the machine, and calls [`Running::advance`] with the fuel that it is
    /// given. It is pending if it cannot have the machine yet.
    pub fn go_on<T>(
        &mut self,
        fuel: u64,
        task: Option<&Waker>,
        mut slice: impl FnMut(&mut Running, u64) -> Poll<Result<Option<T>, Error>>,
    ) -> Poll<Result<T, Error>> {
        let until = self.fuel_used.saturating_add(fuel);
        loop {
            std::task::ready!(self.poll_wait(task));
            match std::task::ready!(slice(self, until.saturating_sub(self.fuel_used)))? {
                Some(result) => return Poll::Ready(Ok(result)),
                None if self.awaited.is_none() => return Poll::Pending,
                None if self.fuel_used < until => {}
                None => {
                    task.into_iter().for_each(Waker::wake_by_ref);
                    return Poll::Pending;
                }
            }
        }
    }

    fn poll_wait(&mut self, task: Option<&Waker>) -> Poll<()> {
        // Take the future out of the run while polling it, so that if it panics it is never polled again.
        let Some(mut awaited) = self.awaited.take() else { return Poll::Ready(()) };
        NESTING.set(NESTING.get() + 1);
        let (_nested, fuel_before) = (Nested, NESTED_FUEL.get());
        let polled = self.paused.poll_wait(awaited.as_mut(), task);
        let nested_fuel = NESTED_FUEL.get().wrapping_sub(fuel_before);
        self.paused.charge(nested_fuel);
        self.fuel_used = self.fuel_used.saturating_add(nested_fuel);
        match polled {
            // There is none if a limit ended the wait, and then the next slice ends the run.
            Poll::Ready(answer) => self.answer = answer,
            Poll::Pending => self.awaited = Some(awaited),
        }
        if self.awaited.is_some() { Poll::Pending } else { Poll::Ready(()) }
    }

    /// One slice, directly inside the outermost `Vm::enter`. Gives the call's result, if it has ended.
    pub fn advance(&mut self, vm: &mut Vm, fuel: u64, task: Option<&Waker>) -> Outcome<Option<Raw>> {
        let waker = task.unwrap_or(Waker::noop());
        let answer = |vm: &mut Vm| match self.answer.take() {
            Some(answer) => answer(vm),
            None => fail!(Host, "the async function has panicked"),
        };
        let progress = vm.resume(&mut self.paused, fuel, waker, answer);
        self.note_fuel(vm);
        match progress? {
            Progress::Done(result) => return Ok(Some(result)),
            Progress::OutOfFuel => waker.wake_by_ref(),
            Progress::Blocked => task.into_iter().for_each(|task| self.paused.wake_on_interrupt(task)),
            Progress::Waiting(what) => self.awaited = what.downcast().ok().map(|awaited| *awaited),
        }
        Ok(None)
    }

    /// Counts what the machine has done for it since.
    pub fn note_fuel(&mut self, vm: &Vm) {
        let more = vm.fuel_used().saturating_sub(self.fuel_used);
        self.fuel_used += more;
        NESTED_FUEL.set(NESTED_FUEL.get().wrapping_add(more));
    }
}
