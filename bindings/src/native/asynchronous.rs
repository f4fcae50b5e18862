//! Native functions that the run waits for.

use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{self, Poll, Waker};

use phiscript_runtime::{Args, NativeCode, Outcome, Vm};

use super::callable::{Returns, answer_or_prepare_to_wait};
use super::parameter::argument;
use crate::{FromPhi, Function, IntoPhi, Raw, Slot, host_error};

/// The future that a paused run waits for.
pub type Awaited = Pin<Box<dyn Future<Output = Answer> + Send>>;

/// Converts a future's result, once the engine is at hand.
pub type Answer = Box<dyn FnOnce(&mut Vm) -> Outcome<Raw> + Send>;

/// A closure that gives a future, for [`Function::asynchronous`]. `A` is inferred.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this async function",
    note = "write `move |text: String| async move {{ … }}`, with at most 8 parameters that are `FromPhi` and no references",
    note = "the future must be `Send + 'static`, and its result `IntoPhi + Send`",
    note = "for references, `State` or `Rest`, write an ordinary closure that returns `Later::new(async move {{ … }})`"
)]
pub trait AsyncFunction<A>: Send + 'static {
    #[doc(hidden)]
    type Output: IntoPhi;

    #[doc(hidden)]
    fn begin(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome<Awaited>;

    #[doc(hidden)]
    fn slots(vm: &mut Vm) -> Vec<Slot>;
}

macro_rules! asynchronous {
    ($len:literal $($type:ident $index:tt)*) => {
        #[allow(unused_variables, clippy::let_unit_value, reason = "there may be no arguments")]
        impl<Closure, Pending, $($type: FromPhi),*> AsyncFunction<($($type,)*)> for Closure
        where
            Closure: Fn($($type),*) -> Pending + Send + 'static,
            Pending: Future<Output: IntoPhi + Send> + Send + 'static,
        {
            type Output = Pending::Output;

            fn begin(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome<Awaited> {
                let reserved = ($(argument::<$type>(vm, args, $index)?,)*);
                Ok(awaited(self($($type::commit(vm, reserved.$index)),*)))
            }

            fn slots(vm: &mut Vm) -> Vec<Slot> {
                vec![$(Slot::of::<$type>(vm)),*]
            }
        }
    };
}

asynchronous!(0);
crate::for_each_tuple!(asynchronous);

impl Function {
    /// A function whose closure gives a future. A script calls it like any other, and its run pauses until
    /// the future is ready. So it works only in a run that began with one of the engine's `start` methods.
    #[doc(alias = "async_function")]
    pub fn asynchronous<A>(closure: impl AsyncFunction<A>) -> Function {
        fn of<A, F: AsyncFunction<A>>(closure: F) -> Function {
            let call = |closure: &F, vm: &mut Vm, args: &Args<'_>| match answer_or_prepare_to_wait(vm)? {
                Some(answer) => Ok(answer),
                None => vm
                    .with_pins(|vm| closure.begin(vm, args))
                    .and_then(|awaited| vm.wait(|| Box::new(awaited))),
            };
            Function::with_code(NativeCode::of(closure, call), F::slots, <F::Output as IntoPhi>::gives)
        }
        of(closure)
    }
}

/// A native's result that the run waits for. The native can first use its references, its state and its context,
/// which the closure of [`Function::asynchronous`] cannot have.
pub struct Later<T>(Awaited, PhantomData<fn() -> T>);

impl<T: IntoPhi + Send + 'static> Later<T> {
    /// Scripts get the result of `future`.
    pub fn new(future: impl Future<Output = T> + Send + 'static) -> Later<T> {
        Later(awaited(future), PhantomData)
    }
}

impl<T: IntoPhi + Send + 'static> Later<T> {
    /// Runs `future` up to its [`begun`] at once, while the native still has the machine.
    #[doc(hidden)]
    pub fn begin(future: impl Future<Output = T> + Send + 'static) -> Later<T> {
        let mut awaited = awaited(future);
        if let Poll::Ready(answer) = awaited.as_mut().poll(&mut task::Context::from_waker(Waker::noop())) {
            awaited = Box::pin(std::future::ready(answer));
        }
        Later(awaited, PhantomData)
    }
}

/// Ends the part of a future that [`Later::begin`] runs.
pub fn begun() -> impl Future<Output = ()> + Send {
    let mut is_first = true;
    std::future::poll_fn(move |_| if std::mem::take(&mut is_first) { Poll::Pending } else { Poll::Ready(()) })
}

fn awaited(future: impl Future<Output: IntoPhi + Send> + Send + 'static) -> Awaited {
    Box::pin(async move {
        let result = future.await;
        Box::new(|vm: &mut Vm| result.into_phi(vm)) as Answer
    })
}

impl<T> fmt::Debug for Later<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Later").finish_non_exhaustive()
    }
}

impl<T: IntoPhi> Returns<()> for Later<T> {
    // A write to its result cannot be watched, since that would keep the run from pausing.
    const HAS_PARTS: bool = false;
    const PAUSES: bool = true;

    fn finish(self, vm: &mut Vm) -> Outcome<Raw> {
        vm.wait(|| Box::new(self.0))
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }
}

impl<T: IntoPhi, E: Into<Box<dyn std::error::Error + Send + Sync>> + 'static> Returns<()>
    for Result<Later<T>, E>
{
    const HAS_PARTS: bool = false;
    const PAUSES: bool = true;

    fn finish(self, vm: &mut Vm) -> Outcome<Raw> {
        self.map_err(host_error::<E>)?.finish(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }
}
