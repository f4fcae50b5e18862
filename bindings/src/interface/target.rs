//! Calling a method of a script's object with no engine at hand.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, Waker, ready};

use phiscript_runtime::{
    Callee, Error, Held, Loans, Outcome, Patience, Remote, RunLoans, Stop, Vm, WeakRemote,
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
    /// `name` is the machine's own string for it, if that is known already. It is `None` only if it is optional.
    #[inline(always)]
    fn find(self, vm: &mut Vm, place: &Place, name: Option<Raw>) -> Outcome<Option<Callee>> {
        let name = match name.and_then(Raw::as_str) {
            Some(name) => name,
            None => vm.name(self.name).and_then(|name| vm.pin(name.into()).map(|_| name))?,
        };
        let object = place.open(vm)?;
        match vm.callee(object, name)? {
            None if !self.is_optional => {
                vm.complete(|vm| vm.get(object, name)).map(|found| Some(found.into()))
            }
            found => Ok(found),
        }
    }

    #[cold]
    fn about_result(self, stop: Stop) -> Stop {
        about(stop, || format!("the result of `{}`", self.name))
    }

    /// Makes the call, and takes `args` only if the method is there.
    #[inline(always)]
    pub(super) fn call<A, B: Arguments, T: FromPhi>(
        self,
        vm: &mut Vm,
        (place, name): (&Place, Option<Raw>),
        args: &mut Option<A>,
        wrap: impl FnOnce(A) -> B,
    ) -> Result<Option<T>, Error> {
        vm.enter(|vm| {
            let Some(callee) = self.find(vm, place, name)? else { return Ok(None) };
            wrap(args.take().expect("a call is made once")).pass(vm, |vm, args| {
                let result = vm.call_found(callee, args)?;
                T::from_phi(vm, result).map(Some).map_err(|stop| self.about_result(stop))
            })
        })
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

/// Calls a method of one of `targets`. It is `None`, and `args` are still there, if the method is optional and absent.
pub fn call<A, B: Arguments, T: FromPhi>(
    targets: &dyn Targets,
    wanted: Wanted<'_>,
    args: &mut Option<A>,
    wrap: impl FnOnce(A) -> B,
) -> Result<Option<T>, Error> {
    match serve_once(targets, None, |target, mut vm| wanted.call(&mut vm, (&target.place, None), args, wrap))
    {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("only a task is ever left waiting"),
    }
}

/// [`call`] in slices, so that the script can wait for async functions. Other users of the machine get their turns in
/// between.
pub async fn call_async<'a, A, B: Arguments + Send + 'a, T: FromPhi>(
    targets: &dyn Targets,
    wanted: Wanted<'_>,
    args: &mut Option<A>,
    wrap: fn(A) -> B,
) -> Result<Option<T>, Error> {
    let started = poll_fn(|task| {
        serve_once(targets, Some(task.waker()), |target, vm| {
            vm.unused()?.enter(|vm| {
                let Some(callee) = wanted.find(vm, &target.place, None)? else { return Ok(None) };
                let args = wrap(args.take().expect("a call is made once"));
                Loans::<'a>::scope(|loans| {
                    let (args, remote) = (args.pass_in(vm, loans)?, vm.remote()?);
                    Ok(Some((remote, loans.for_run(vm), Running::start(vm, callee, &args)?)))
                })
            })
        })
    });
    let Some((remote, loans, mut run)) = started.await? else { return Ok(None) };
    poll_fn(|task| {
        run.go_on(TURN, Some(task.waker()), |run, fuel| {
            slice(&remote, &loans, wanted, run, fuel, task.waker())
        })
    })
    .await
    .map(Some)
}

fn slice<T: FromPhi>(
    remote: &Remote,
    loans: &RunLoans<'_>,
    wanted: Wanted<'_>,
    run: &mut Running,
    fuel: u64,
    task: &Waker,
) -> Poll<Result<Option<T>, Error>> {
    let Some(vm) = remote.hold_within(Patience::Task(task))? else { return Poll::Pending };
    let work = |vm: &mut Vm| match run.advance(vm, fuel, Some(task))? {
        Some(result) => T::from_phi(vm, result).map(Some).map_err(|stop| wanted.about_result(stop)),
        None => Ok(None),
    };
    // SAFETY: the arguments are `Send`. The run is a part of the future of `call_async`, which cannot outlive them.
    #[allow(unsafe_code, reason = "the loans outlast a slice")]
    Poll::Ready(vm.unused()?.enter(|vm| unsafe { loans.during(vm, work) }))
}
