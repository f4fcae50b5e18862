//! Calling a method of a script's object with no engine at hand.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, Waker, ready};

use phiscript_runtime::{
    Error, Gc, Held, Loans, Outcome, OwnFunction, Patience, Remote, RunLoans, Stop, Str, Vm, WeakRemote,
};

use super::Targets;
use crate::convert::about;
use crate::running::{Running, TURN};
use crate::{Arguments, FromPhi, Raw, Value};

/// Where an object is.
#[derive(Clone)]
pub struct Place {
    /// The object, or a list whose only element it is.
    pub(super) value: Value,
    /// For such a list: what tells its plugin that someone still relies on it.
    reliance: Option<Arc<()>>,
}

impl Place {
    /// The object itself.
    pub fn of(object: Value) -> Place {
        Place { value: object, reliance: None }
    }

    /// Whatever is the only element of `list` at each call.
    pub fn in_list(list: Value, reliance: Arc<()>) -> Place {
        Place { value: list, reliance: Some(reliance) }
    }

    /// The object.
    #[inline(always)]
    pub fn open(&self, vm: &mut Vm) -> Outcome<Raw> {
        let value = self.value.open(vm)?;
        Ok(if self.reliance.is_none() {
            value
        } else {
            value.as_list().and_then(|list| list.get(0)).unwrap_or(value)
        })
    }

    #[inline(always)]
    pub(super) fn own_function(&self, name: Gc<Str>, vm: &mut Vm) -> Outcome<Option<OwnFunction>> {
        self.open(vm).map(|object| object.own_function(name))
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.reliance.is_none()
    }
}

/// An object, and the way to its machine.
#[derive(Clone)]
pub struct Target {
    /// The way to the machine.
    pub home: WeakRemote,
    /// Keeps the machine alive. A target that may end up inside it has none.
    pub strong: Option<Remote>,
    /// The object.
    pub place: Place,
}

impl Target {
    /// One that keeps its machine alive.
    pub fn new(remote: Remote, place: Place) -> Target {
        Target { home: remote.downgrade(), strong: Some(remote), place }
    }

    pub(super) fn remote(&self) -> Result<Remote, Error> {
        self.strong.clone().map_or_else(|| self.home.upgrade(), Ok)
    }
}

impl Targets for Target {
    fn serve(
        &self,
        task: Option<&Waker>,
        work: &mut dyn FnMut(&Target, Held<'_>),
    ) -> Poll<Result<(), Error>> {
        let remote = self.remote()?;
        let held = remote.hold_within(task.map_or(Patience::Endless, Patience::Task))?;
        held.map_or(Poll::Pending, |held| {
            work(self, held);
            Poll::Ready(Ok(()))
        })
    }

    fn report(&self, error: &Error) {
        self.home.report(error);
    }
}

/// The method that a call is for.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// Its name.
    pub name: &'a str,
    /// The object may lack it.
    pub is_optional: bool,
}

impl Wanted<'_> {
    /// It is `None` only if it is optional.
    fn find(self, vm: &mut Vm, place: &Place) -> Outcome<Option<Raw>> {
        let (object, name) = (place.open(vm)?, vm.name(self.name)?);
        vm.pin(object).and_then(|_| vm.pin(name.into()))?;
        vm.complete(|vm| {
            if self.is_optional { vm.get_optional(object, name) } else { vm.get(object, name).map(Some) }
        })
    }

    #[inline(always)]
    fn convert<T: FromPhi>(self, vm: &mut Vm, result: Raw) -> Outcome<T> {
        T::from_phi(vm, result).map_err(|stop| self.about_result(stop))
    }

    #[cold]
    fn about_result(self, stop: Stop) -> Stop {
        about(stop, || format!("the result of `{}`", self.name))
    }

    /// Makes the call, or gives `args` back if the method is not there. `find` is the caller's quick way to
    /// the method, which need not always work.
    #[inline(always)]
    pub(super) fn call<A, B: Arguments, T: FromPhi>(
        self,
        vm: &mut Vm,
        place: &Place,
        find: impl FnOnce(&mut Vm) -> Outcome<Option<OwnFunction>>,
        args: A,
        wrap: impl FnOnce(A) -> B,
    ) -> Result<Result<T, A>, Error> {
        vm.enter(|vm| match find(vm)? {
            Some(function) => wrap(args).pass(vm, |vm, args| {
                vm.call_own(function, args).and_then(|result| self.convert(vm, result)).map(Ok)
            }),
            None => self.call_any(vm, place, args, wrap),
        })
    }

    #[inline(never)]
    fn call_any<A, B: Arguments, T: FromPhi>(
        self,
        vm: &mut Vm,
        place: &Place,
        args: A,
        wrap: impl FnOnce(A) -> B,
    ) -> Outcome<Result<T, A>> {
        let Some(function) = self.find(vm, place)? else { return Ok(Err(args)) };
        wrap(args)
            .pass(vm, |vm, args| vm.call(function, args).and_then(|result| self.convert(vm, result)).map(Ok))
    }
}

/// Does `work` once, with one of `targets`.
fn serve_once<R>(
    targets: &dyn Targets,
    task: Option<&Waker>,
    work: impl FnOnce(&Target, Held<'_>) -> Result<R, Error>,
) -> Poll<Result<R, Error>> {
    let (mut work, mut result) = (Some(work), None);
    ready!(targets.serve(task, &mut |target, held| result = work.take().map(|work| work(target, held))))?;
    result.map_or(Poll::Pending, Poll::Ready)
}

/// Calls a method of one of `targets`. It gives `args` back if the method is optional and absent.
#[inline(never)]
pub fn call<A, B: Arguments, T: FromPhi>(
    targets: &dyn Targets,
    wanted: Wanted<'_>,
    args: A,
    wrap: impl FnOnce(A) -> B,
) -> Result<Result<T, A>, Error> {
    match serve_once(targets, None, |target, mut vm| {
        wanted.call(
            &mut vm,
            &target.place,
            |vm| target.place.own_function(vm.name(wanted.name)?, vm),
            args,
            wrap,
        )
    }) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("only a task is ever left waiting"),
    }
}

/// [`call`] in slices, so that the script can wait for async functions. Other users of the machine get their turns in
/// between.
pub async fn call_async<'a, A, B: Arguments + Send + 'a, T: FromPhi>(
    targets: &dyn Targets,
    wanted: Wanted<'_>,
    args: A,
    wrap: fn(A) -> B,
) -> Result<Result<T, A>, Error> {
    let mut args = Some(args);
    let started = poll_fn(|task| {
        serve_once(targets, Some(task.waker()), |target, vm| {
            let args = args.take().expect("a call is made once");
            vm.unused()?.enter(|vm| {
                let Some(function) = wanted.find(vm, &target.place)? else { return Ok(Err(args)) };
                Loans::<'a>::scope(|loans| {
                    let (args, remote) = (wrap(args).pass_in(vm, loans)?, vm.remote()?);
                    Ok(Ok((remote, loans.for_run(vm), Running::start(vm, function, &args)?)))
                })
            })
        })
    });
    let (remote, loans, mut run) = match started.await? {
        Ok(started) => started,
        Err(args) => return Ok(Err(args)),
    };
    let mut grown = 0;
    let ended = poll_fn(|task| {
        run.go_on(TURN, Some(task.waker()), |run, fuel| {
            slice(&remote, &loans, wanted, (run, &mut grown), fuel, task.waker())
        })
    });
    ended.await.map(Ok)
}

fn slice<T: FromPhi>(
    remote: &Remote,
    loans: &RunLoans<'_>,
    wanted: Wanted<'_>,
    (run, grown): (&mut Running, &mut usize),
    fuel: u64,
    task: &Waker,
) -> Poll<Result<Option<T>, Error>> {
    let Some(vm) = remote.hold_within(Patience::Task(task))? else { return Poll::Pending };
    let work =
        |vm: &mut Vm| run.advance(vm, fuel, Some(task))?.map(|result| wanted.convert(vm, result)).transpose();
    // SAFETY: the arguments are `Send`. The run is a part of the future of `call_async`, which cannot outlive them.
    #[allow(unsafe_code, reason = "the loans outlast a slice")]
    let slice = |vm: &mut Vm| unsafe { loans.during(vm, work) };
    Poll::Ready(vm.unused()?.enter(|vm| vm.leaving_room(grown, slice)))
}
