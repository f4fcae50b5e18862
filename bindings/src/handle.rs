//! The handle to a script's value.

use std::fmt;

use phiscript_runtime::{Outcome, Root, Vm};

use crate::{FromPhi, IntoPhi, Raw};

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
    const HAS_PARTS: bool = false;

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
    crate::convert::in_one_step!();

    #[inline]
    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Value> {
        Ok(Value::new(vm, value))
    }
}
