//! Script values that Rust holds or builds.

use std::fmt;
use std::marker::PhantomData;

use phiscript_runtime::{Error, Gc, Outcome, Root, Str, Vm};

use crate::convert::{about, mismatch};
use crate::{Arguments, Caller, FromPhi, IntoFunction, IntoPhi, Raw, operations};

/// A handle to any script value. It keeps the value alive until its last clone is dropped, and is an error
/// to use with another engine.
#[derive(Clone)]
pub struct Value(#[doc(hidden)] pub Root);

impl Value {
    #[doc(hidden)]
    #[inline]
    pub fn new(vm: &mut Vm, value: Raw) -> Value {
        Value(vm.root(value))
    }

    #[doc(hidden)]
    #[inline]
    pub fn open(&self, vm: &mut Vm) -> Outcome<Raw> {
        Ok(vm.open(&self.0)?)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Value").finish_non_exhaustive()
    }
}

impl IntoPhi for Value {
    #[inline]
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.open(vm)
    }
}

impl IntoPhi for &Value {
    #[inline]
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.open(vm)
    }
}

impl FromPhi for Value {
    #[inline]
    fn from_phi(vm: &mut Vm, value: Raw) -> Outcome<Value> {
        Ok(Value::new(vm, value))
    }
}

/// A handle to a script's function, with the type that Rust calls it by, such as
/// `Callback<fn(&mut Player, i64) -> bool>`.
pub struct Callback<F> {
    function: Value,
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
        operations::invoke(engine.vm(), &self.function, args)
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
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.function.open(vm)
    }

    fn gives(_: &mut Vm) -> String {
        "Function".into()
    }
}

impl<F> FromPhi for Callback<F> {
    fn from_phi(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        if !value.is_function() {
            return Err(mismatch("Function", value));
        }
        Ok(Callback { function: Value::new(vm, value), signature: PhantomData })
    }

    fn accepts(vm: &mut Vm) -> String {
        Self::gives(vm)
    }
}

type Maker<'a> = Box<dyn FnOnce(&mut Vm) -> Outcome<Raw> + 'a>;

/// An object that Rust builds. It becomes a script's object of plain values when it is given to an engine.
#[derive(Default)]
pub struct Object<'a>(Vec<(String, Maker<'a>)>);

impl<'a> Object<'a> {
    /// An object with no attributes.
    pub fn new() -> Object<'a> {
        Object::default()
    }

    /// Adds an attribute, or replaces one.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl IntoPhi + 'a) -> Object<'a> {
        self.0.push((name.into(), Box::new(|vm| value.into_phi(vm))));
        self
    }

    /// Adds a native function.
    #[must_use]
    pub fn function<M>(mut self, name: &str, function: impl IntoFunction<M>) -> Object<'a> {
        let (function, own_name) = (function.into_function(), name.to_owned());
        self.0.push((name.into(), Box::new(|vm| function.into_native(vm, own_name).map(Raw::from))));
        self
    }

    pub(crate) fn into_entries(self, vm: &mut Vm) -> Outcome<Vec<(Gc<Str>, Raw)>> {
        let entry = |(name, make): (String, Maker<'_>)| {
            Ok((vm.name(&name)?, make(vm).map_err(|stop| about(stop, || format!("`{name}`")))?))
        };
        self.0.into_iter().map(entry).collect()
    }
}

impl IntoPhi for Object<'_> {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        let entries = self.into_entries(vm)?;
        vm.new_data(&entries)
    }

    fn gives(_: &mut Vm) -> String {
        "Object".into()
    }
}

impl std::fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Object").finish_non_exhaustive()
    }
}
