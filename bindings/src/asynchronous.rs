//! Async closures as native functions.

use std::pin::Pin;

use phiscript_runtime::{Args, Outcome, Vm};

use crate::parameter::argument;
use crate::{Callable, FromPhi, Function, IntoPhi, Raw, Slot};

/// The future that a paused run waits for.
pub type Awaited = Pin<Box<dyn Future<Output = Answer> + Send>>;

/// Converts a future's result, once the engine is at hand.
pub type Answer = Box<dyn FnOnce(&mut Vm) -> Outcome<Raw> + Send>;

/// What a pause costs. It also ends the slice of a loop whose futures are all ready at once.
const PAUSE_FUEL: usize = 100;

/// A closure that gives a future, for [`Function::asynchronous`]. `A` is inferred.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this async function",
    note = "write `move |text: String| async move {{ … }}`, with at most 8 parameters that are `FromPhi` and no references",
    note = "the future must be `Send + 'static`, and its result `IntoPhi + Send`"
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
        impl<Closure, Later, $($type: FromPhi),*> AsyncFunction<($($type,)*)> for Closure
        where
            Closure: Fn($($type),*) -> Later + Send + 'static,
            Later: Future<Output: IntoPhi + Send> + Send + 'static,
        {
            type Output = Later::Output;

            fn begin(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome<Awaited> {
                let reserved = ($(argument::<$type>(vm, args, $index)?,)*);
                let later = self($($type::commit(vm, reserved.$index)),*);
                Ok(Box::pin(async move {
                    let result = later.await;
                    Box::new(|vm: &mut Vm| result.into_phi(vm)) as Answer
                }))
            }

            fn slots(vm: &mut Vm) -> Vec<Slot> {
                vec![$(Slot::of::<$type>(vm)),*]
            }
        }
    };
}

asynchronous!(0);
crate::for_each_tuple!(asynchronous);

struct Pausing<F>(F);

impl<A, F: AsyncFunction<A>> Callable<Pausing<A>, false> for Pausing<F> {
    fn call(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw> {
        if let Some(answer) = vm.answer() {
            return Ok(answer);
        }
        // Converting the arguments may move them out of the script, so first make sure that the call can be made.
        vm.require_pausable()?;
        vm.spend(PAUSE_FUEL)?;
        let awaited = vm.with_pins(|vm| self.0.begin(vm, args))?;
        vm.wait(|| Box::new(awaited))
    }

    fn slots(vm: &mut Vm) -> Vec<Slot> {
        F::slots(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        F::Output::gives(vm)
    }
}

impl Function {
    /// A function whose closure gives a future. A script calls it like any other, and its run pauses until
    /// the future is ready. So it works only in a run that began with one of the engine's `start` methods.
    #[doc(alias = "async_function")]
    pub fn asynchronous<A>(closure: impl AsyncFunction<A>) -> Function {
        Function::new::<Pausing<A>, _>(Pausing(closure))
    }
}
