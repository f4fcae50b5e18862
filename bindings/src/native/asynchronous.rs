//! Native functions that the run waits for.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;

use phiscript_runtime::{Args, NativeCode, Outcome, Vm};

use super::callable::{Returns, answer_or_prepare_to_wait};
use super::parameter::argument;
use crate::stored::{find_arc, find_host};
use crate::{FromPhi, Function, IntoPhi, Raw, Slot, Stored, host_error};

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

/// What an `async fn` borrows from while it waits: the `Arc` that a value is shared in, a value that the engine
/// owns, or else a copy.
pub struct Kept<T: ?Sized>(Arc<T>);

impl<T: ?Sized> Deref for Kept<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Stored + Send + Sync> FromPhi for Kept<T> {
    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        if let Some(shared) = find_arc::<T>(vm, value)? {
            return Ok(Kept(shared));
        }
        // The overrides of a decorator would need a copy, but a native that borrows never sees those.
        if let Some(owned) = find_host::<T>(vm, value)?.and_then(|host| vm.share_owned(host)) {
            return Ok(Kept(owned));
        }
        let advise = |message: &str| match message.ends_with("is not `Clone`") {
            true => format!(
                "{message}, so an async function can borrow it only if the engine owns it or the host shares it as an `Arc`"
            ),
            false => message.to_owned(),
        };
        let copy =
            T::take(vm, value, false).map_err(|stop| stop.map_error(|error| error.reworded(advise)))?;
        Ok(Kept(Arc::new(copy)))
    }

    fn accepts(vm: &mut Vm) -> String {
        T::accepted(vm)
    }
}

macro_rules! kept_copies {
    ($([$($generics:tt)*] $type:ty, $owned:ty;)*) => {$(
        impl<$($generics)*> FromPhi for Kept<$type> {
            crate::convert::in_one_step!();

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
                <$owned as Stored>::take(vm, value, false).map(|copy| Kept(copy.into()))
            }

            fn accepts(vm: &mut Vm) -> String {
                <$owned>::accepted(vm)
            }
        }
    )*};
}

kept_copies! {
    [] str, String;
    [] Path, PathBuf;
    [T: Stored] [T], Vec<T>;
}
