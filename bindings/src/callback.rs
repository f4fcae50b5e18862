//! Calling a script's function from Rust.

use std::fmt;
use std::marker::PhantomData;

use phiscript_runtime::{Error, Outcome, Vm};

use crate::convert::{about, mismatch};
use crate::{Arguments, Caller, FromPhi, Internals, IntoPhi, Raw, Value};

/// A handle to a script's function, with the type that Rust calls it by, such as
/// `Callback<fn(&mut Player, i64) -> bool>`.
pub struct Callback<F> {
    pub(crate) function: Value,
    signature: PhantomData<fn() -> F>,
}

/// The type of a function that takes the tuple `A`.
pub trait Takes<A> {
    /// Its result.
    type Output;
}

macro_rules! takes {
    ($len:literal $($type:ident $index:tt)*) => {
        impl<Pointer: FnOnce($($type),*) -> R, R, $($type),*> Takes<($($type,)*)> for Pointer {
            type Output = R;
        }
    };
}

takes!(0);
crate::for_each_tuple!(takes);

impl<F> Callback<F> {
    /// Calls it on its engine, or in a native function on the [`Context`](crate::Context).
    #[inline]
    pub fn call<A: Arguments>(&self, engine: &mut impl Caller, args: A) -> Result<F::Output, Error>
    where
        F: Takes<A, Output: FromPhi>,
    {
        invoke(&mut *engine.hold()?, &self.function, args)
    }
}

impl<F> Clone for Callback<F> {
    fn clone(&self) -> Self {
        Callback { function: self.function.clone(), signature: PhantomData }
    }
}

impl<F> fmt::Debug for Callback<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Callback").finish_non_exhaustive()
    }
}

impl<F> IntoPhi for Callback<F> {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.function.open(vm)
    }

    fn gives(_: &mut Vm) -> String {
        "Function".into()
    }
}

impl<F> FromPhi for Callback<F> {
    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        if !value.is_function() {
            return Err(mismatch("Function", value));
        }
        Ok(Callback { function: Value::new(vm, value), signature: PhantomData })
    }

    fn accepts(vm: &mut Vm) -> String {
        Self::gives(vm)
    }
}

/// What the `invoke` of an engine or a context does.
#[inline]
pub fn invoke<T: FromPhi>(vm: &mut Vm, function: &Value, args: impl Arguments) -> Result<T, Error> {
    vm.enter(|vm| {
        let function = function.open(vm)?;
        args.pass(vm, |vm, args| {
            let result = vm.call(function, args)?;
            T::from_phi(vm, result).map_err(|stop| about(stop, || "the result".into()))
        })
    })
}
