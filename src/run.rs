//! Calls that can be paused: slices of fuel, and async.

use std::fmt;
use std::future::poll_fn;
use std::task::{Context, Poll, Waker};

use phiscript_bindings::{OwnedArguments, Raw, Running, TURN};
use phiscript_runtime::{Outcome, Vm};

use crate::{Engine, Error, FromPhi, Script, Value};

/// A call that goes on only when the host asks, and gives a `T` in the end. Dropping it cancels the call,
/// and the async function that it waits for.
///
/// The limits on fuel and time count all its slices together, but not the pauses that the host makes between
/// them. The time that it waits for an async function counts.
#[must_use = "a run does nothing until it is resumed"]
pub struct Run<T> {
    running: Running,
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
        self.running.fuel_used()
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
        Ok(Run { running: Running::start(vm, callee.into(), args)?, ending })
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
        f.debug_struct("Run").field("fuel_used", &self.fuel_used()).finish_non_exhaustive()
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
        let Run { running, ending } = run;
        let slice = |running: &mut Running, fuel| {
            let mut vm = self.vm.hold()?;
            let result = vm.enter(|vm| {
                running.advance(vm, fuel, task)?.map(|result| ending.succeed(vm, result)).transpose()
            });
            running.note_fuel(&vm);
            Poll::Ready(result)
        };
        running.go_on(fuel, task, slice).map_err(|error| ending.fail(error))
    }
}
