//! Calls that can be paused: slices of fuel, and async.

use std::fmt;
use std::future::poll_fn;
use std::task::{Context, Poll, Waker};

use phiscript_bindings::{Answer, Awaited, OwnedArguments, Raw};
use phiscript_runtime::{Outcome, Paused, Progress, Vm, fail};

use crate::{Engine, Error, FromPhi, Script, Value};

/// The fuel that [`Engine::finish`] uses before the executor's other tasks get a turn.
const TURN: u64 = 100_000;

/// A call that goes on only when the host asks, and gives a `T` in the end. Dropping it cancels the call,
/// and the async function that it waits for.
///
/// The limits on fuel and time count all its slices together, but not the pauses that the host makes between
/// them. The time that it waits for an async function counts.
#[must_use = "a run does nothing until it is resumed"]
pub struct Run<T> {
    paused: Paused,
    awaited: Option<Awaited>,
    answer: Option<Answer>,
    fuel_used: u64,
    ending: Ending<T>,
}

/// How a run's result is made from that of its call.
enum Ending<T> {
    Conversion(fn(&mut Vm, Raw) -> Outcome<T>),
    Purpose(Box<dyn Purpose<T>>),
}

/// Work of the engine's that a run makes its call for, such as loading a plugin.
pub(crate) trait Purpose<T>: Send {
    fn succeed(&self, vm: &mut Vm, result: Raw) -> Outcome<T>;

    fn fail(&self, error: Error) -> Error;
}

impl<T> Run<T> {
    /// The fuel of all its slices so far.
    pub fn fuel_used(&self) -> u64 {
        self.fuel_used
    }

    /// Readies a call whose result goes to `purpose`.
    pub(crate) fn serving(
        vm: &mut Vm,
        callee: Raw,
        args: &[Raw],
        purpose: impl Purpose<T> + 'static,
    ) -> Outcome<Run<T>> {
        Run::new(vm, callee, args, Ending::Purpose(Box::new(purpose)))
    }

    fn new(vm: &mut Vm, callee: Raw, args: &[Raw], ending: Ending<T>) -> Outcome<Run<T>> {
        let paused = vm.start(callee, args)?;
        Ok(Run { paused, awaited: None, answer: None, fuel_used: vm.fuel_used(), ending })
    }
}

impl<T> Ending<T> {
    fn succeed(&self, vm: &mut Vm, result: Raw) -> Outcome<T> {
        match self {
            Ending::Conversion(convert) => convert(vm, result),
            Ending::Purpose(purpose) => purpose.succeed(vm, result),
        }
    }

    fn fail(&self, error: Error) -> Error {
        match self {
            Ending::Conversion(_) => error,
            Ending::Purpose(purpose) => purpose.fail(error),
        }
    }
}

impl<T> fmt::Debug for Run<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("fuel_used", &self.fuel_used).finish_non_exhaustive()
    }
}

impl Engine {
    /// Readies a [`call`](Engine::call) that can be paused. Its arguments cannot be references:
    /// [lend](Engine::lend) to each slice instead.
    ///
    /// ```compile_fail,E0277
    /// # #[derive(phiscript::Host)] struct Player { pub hp: i64 }
    /// # fn lend(engine: &mut phiscript::Engine, plugin: &phiscript::Value, player: &mut Player) {
    /// let run = engine.start::<()>(plugin, "think", (player,));
    /// # }
    /// ```
    pub fn start<T: FromPhi>(
        &mut self,
        object: &Value,
        name: &str,
        args: impl OwnedArguments,
    ) -> Result<Run<T>, Error> {
        self.start_with(args, |vm| {
            let object = object.open(vm)?;
            vm.complete(|vm| vm.name(name).and_then(|name| vm.get(object, name)))
        })
    }

    /// Readies an [`invoke`](Engine::invoke) that can be paused.
    pub fn start_invoke<T: FromPhi>(
        &mut self,
        function: &Value,
        args: impl OwnedArguments,
    ) -> Result<Run<T>, Error> {
        self.start_with(args, |vm| function.open(vm))
    }

    /// Readies a [`run`](Engine::run) of a whole script that can be paused.
    pub fn start_script<T: FromPhi>(&mut self, script: &Script) -> Result<Run<T>, Error> {
        self.start_with((), |vm| {
            vm.main_realm().and_then(|realm| vm.link_entry(script.program().clone(), realm))
        })
    }

    fn start_with<T: FromPhi>(
        &mut self,
        args: impl OwnedArguments,
        callee: impl FnOnce(&mut Vm) -> Outcome<Raw>,
    ) -> Result<Run<T>, Error> {
        self.vm.enter(|vm| {
            let (callee, args) = (callee(vm)?, args.into_values(vm)?);
            Run::new(vm, callee, &args, Ending::Conversion(T::from_phi))
        })
    }

    /// Goes on with a run for about `fuel` units. It is pending if it needs more, or if it waits for an
    /// async function or for a formula that another run is computing. Resuming a run that has ended is an
    /// error.
    pub fn resume<T>(&mut self, run: &mut Run<T>, fuel: u64) -> Poll<Result<T, Error>> {
        self.go_on(run, fuel, None)
    }

    /// Takes a run to its end, on any executor. It lets other tasks run while it waits for an async
    /// function, and now and then while it computes.
    #[doc(alias = "call_async")]
    pub async fn finish<T>(&mut self, mut run: Run<T>) -> Result<T, Error> {
        poll_fn(|task| self.poll_run(&mut run, TURN, task)).await
    }

    /// [`Engine::resume`], which also wakes `task` when the run can go on, is out of time or is
    /// interrupted. With [`poll_fn`] it lets many tasks share an engine, since none holds it while it waits.
    pub fn poll_run<T>(
        &mut self,
        run: &mut Run<T>,
        fuel: u64,
        task: &mut Context<'_>,
    ) -> Poll<Result<T, Error>> {
        self.go_on(run, fuel, Some(task.waker()))
    }

    fn go_on<T>(&mut self, run: &mut Run<T>, fuel: u64, task: Option<&Waker>) -> Poll<Result<T, Error>> {
        let until = run.fuel_used.saturating_add(fuel);
        loop {
            // Take the future out of the run while polling it, so that if it panics it is never polled again.
            if let Some(mut awaited) = run.awaited.take() {
                let Poll::Ready(answer) = self.vm.poll_wait(&mut run.paused, awaited.as_mut(), task) else {
                    run.awaited = Some(awaited);
                    return Poll::Pending;
                };
                // There is none if a limit ended the wait, and then the next slice ends the run.
                run.answer = answer;
            }
            let slice = until.saturating_sub(run.fuel_used);
            let result = self.vm.enter(|vm| run.advance(vm, slice, task));
            run.fuel_used = run.fuel_used.max(self.vm.fuel_used());
            match result.transpose() {
                Some(result) => return Poll::Ready(result.map_err(|error| run.ending.fail(error))),
                None if run.awaited.is_none() => return Poll::Pending,
                None if run.fuel_used < until => {}
                None => {
                    task.into_iter().for_each(Waker::wake_by_ref);
                    return Poll::Pending;
                }
            }
        }
    }
}

impl<T> Run<T> {
    fn advance(&mut self, vm: &mut Vm, slice: u64, task: Option<&Waker>) -> Outcome<Option<T>> {
        let waker = task.unwrap_or(Waker::noop());
        let answer = |vm: &mut Vm| match self.answer.take() {
            Some(answer) => answer(vm),
            None => fail!(Host, "the async function has panicked"),
        };
        match vm.resume(&mut self.paused, slice, waker, answer)? {
            Progress::Done(result) => return self.ending.succeed(vm, result).map(Some),
            Progress::OutOfFuel => waker.wake_by_ref(),
            Progress::Blocked => {
                task.into_iter().for_each(|task| vm.wake_on_interrupt(&mut self.paused, task))
            }
            Progress::Waiting(what) => self.awaited = what.downcast().ok().map(|awaited| *awaited),
        }
        Ok(None)
    }
}
