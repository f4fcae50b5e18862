//! A handle to a host value of a known type.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use phiscript_runtime::{Error, Outcome, Vm};

use crate::holds::{Holds, Search};
use crate::stored::{Locate, expect_host};
use crate::{Caller, FromPhi, Host, Internals, IntoPhi, Raw, Stored, Value, operations};

/// A [`Value`] that is a `T`, or a decorator of one. It borrows nothing until it is asked to.
///
/// A method whose first parameter is `this: Handle<Self>` has that as its receiver, so a script that it calls back can
/// change the value.
pub struct Handle<T>(Value, PhantomData<fn() -> T>);

impl<T: Host> Handle<T> {
    /// Lets `work` read the value.
    pub fn borrow<R>(&self, engine: &mut impl Caller, work: impl FnOnce(&T) -> R) -> Result<R, Error> {
        operations::borrow::<T, R, false>(&mut *engine.hold()?, self, |value| work(value))
    }

    /// Lets `work` change the value.
    pub fn borrow_mut<R>(
        &self,
        engine: &mut impl Caller,
        work: impl FnOnce(&mut T) -> R,
    ) -> Result<R, Error> {
        operations::borrow::<T, R, true>(&mut *engine.hold()?, self, |value| work(value))
    }
}

impl<T> Deref for Handle<T> {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Handle(self.0.clone(), PhantomData)
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}

impl<T: Host> IntoPhi for Handle<T> {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.open(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::describe(vm)
    }
}

impl<T: Host> IntoPhi for &Handle<T> {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.open(vm)
    }
}

impl<T: Host> FromPhi for Handle<T> {
    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        expect_host::<T>(vm, value).map(|_| Handle(Value::new(vm, value), PhantomData))
    }

    fn accepts(vm: &mut Vm) -> String {
        T::describe(vm)
    }
}

impl<T> Holds for Handle<T> {
    fn may_hold(_: usize) -> bool {
        true
    }

    fn show_handles(&self, search: &mut Search<'_>) {
        self.0.show_handles(search);
    }
}

impl<T: Host> Stored for Handle<T> {
    const HAS_PLACES: bool = false;

    fn describe(vm: &mut Vm) -> String {
        T::describe(vm)
    }

    fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
        self.open(vm)
    }

    fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
        self.open(vm)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        self.open(vm)
    }

    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
        Self::from_phi(vm, value)
    }

    fn is_send() -> bool {
        true
    }
}
