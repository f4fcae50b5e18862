//! What the code that the derives write refers to. Any host can name these items, so none of them may name a `Vm`
//! or hand one to a closure.
#![allow(missing_docs, reason = "only the macros use it")]

use std::marker::PhantomData;
use std::path::Path;

use phiscript_runtime::{Error, Outcome, Vm, fail};
pub use phiscript_runtime::{Makeup, Role, key_hash};

pub use super::blocks::Block;
pub use super::constructor::{Constructor, Parts, with_hidden_fields};
pub use super::fields::{Field, Guard};
pub use super::members::Members;
pub use super::payloads::Payload;
pub use super::probe::{HasClone, HasHandles, HasIntoPhi, HasSend, HasSendIterator, HasStored, Lacks, Probe};
pub use super::references::{Reference, weigh_targets};
pub use super::remote::Remote;
pub use super::scoped::Scoped;
pub use super::traits::Owner;
pub use crate::coded::derived::*;
use crate::convert::collections::new_list;
pub use crate::holds::{Holds, Search};
pub use crate::interface::derived::*;
pub use crate::native::returned::{Lender, Part, Receiver};
pub use crate::native::{Drained, Kept, Lasting, begun};
pub use crate::stored::external::{HasLayer, HasLeaf, LacksLayer, Outer, around};
pub use crate::stored::{Seeker, Survey, Weight};
pub use crate::{
    Context, External, Function, Host, HostType, IntoPhi, Later, Lazy, Module, TypeBuilder, enlist,
    host_type, remote_type, scoped_type,
};
use crate::{FromPhi, Internals, Raw, Stored};

#[inline(always)]
pub fn cloneable<T: Clone>(value: T) -> T {
    value
}

pub fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

pub const fn is_among(name: &str, names: &[&str]) -> bool {
    let [first, rest @ ..] = names else { return false };
    let (mut a, mut b) = (name.as_bytes(), first.as_bytes());
    while let ([x, more_a @ ..], [y, more_b @ ..]) = (a, b) {
        if *x != *y {
            break;
        }
        (a, b) = (more_a, more_b);
    }
    a.is_empty() && b.is_empty() || is_among(name, rest)
}

/// Crosses as a field of its type would.
pub struct AsField<T>(pub T);

/// The argument for an `external` field. The first parameter tells the compiler its wrapper.
pub fn unwrap_field<O: Outer>(_: PhantomData<O>, argument: AsField<O>) -> O::Inner {
    argument.0.into_inner()
}

#[inline]
pub fn weigh_field<F: Field>(_: F, whole: &F::Whole, total: &mut Weight) {
    F::weigh(whole, total);
}

#[inline]
pub fn weigh_payload<P: Payload>(_: P, whole: &P::Whole, total: &mut Weight) {
    P::weigh(whole, total);
}

impl<T: Stored> FromPhi for AsField<T> {
    const OPTIONAL: bool = T::IS_OPTION;

    type Reserved = T::Reserved;

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<T::Reserved> {
        T::reserve(vm, value, true)
    }

    fn commit(vm: &mut Vm, reserved: T::Reserved) -> Self {
        AsField(T::commit(vm, reserved))
    }

    fn accepts(vm: &mut Vm) -> String {
        T::accepted(vm)
    }
}

impl<T: Stored> IntoPhi for AsField<T> {
    fn into_phi(self, vm: &mut Vm) -> Outcome {
        self.0.give(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::describe(vm)
    }
}

/// A result that was converted while what it borrows from was still held. It is the index of a pin and not the value
/// itself, so that keeping it for too long is no danger.
pub struct Converted(Result<usize, Error>);

impl Converted {
    #[inline]
    pub fn new<M>(context: &mut Context<'_>, result: impl crate::Returns<M>) -> Converted {
        let vm = &mut *context.vm();
        let converted = result.finish(vm);
        Converted::of(vm, converted)
    }

    #[inline]
    pub(crate) fn of(vm: &mut Vm, converted: Outcome) -> Converted {
        Converted(converted.and_then(|value| vm.pin(value)).map_err(Error::from))
    }
}

impl IntoPhi for Converted {
    #[inline]
    fn into_phi(self, vm: &mut Vm) -> Outcome {
        match vm.pinned(self.0?) {
            Some(value) => Ok(value),
            None => fail!(Host, "a converted result has outlived its call"),
        }
    }
}

/// A reference that a method returned. Scripts get a copy, whose host values are read-only, so that a
/// change that would not reach the original is an error.
pub struct Copied<'a, T: ?Sized>(pub &'a T);

impl<T: Stored> IntoPhi for Copied<'_, T> {
    const HAS_PARTS: bool = T::HAS_PLACES;

    fn into_phi(self, vm: &mut Vm) -> Outcome {
        self.0.snapshot(vm, false)
    }

    fn gives(vm: &mut Vm) -> String {
        T::describe(vm)
    }
}

impl<T: Stored> IntoPhi for Copied<'_, [T]> {
    fn into_phi(self, vm: &mut Vm) -> Outcome {
        new_list(vm, self.0, |vm, item| item.snapshot(vm, false))
    }

    fn gives(vm: &mut Vm) -> String {
        Vec::<T>::describe(vm)
    }
}

macro_rules! copied_text {
    ($($type:ty),*) => {$(
        impl IntoPhi for Copied<'_, $type> {
            const HAS_PARTS: bool = false;

            #[inline]
            fn into_phi(self, vm: &mut Vm) -> Outcome {
                self.0.into_phi(vm)
            }

            fn gives(vm: &mut Vm) -> String {
                String::gives(vm)
            }
        }
    )*};
}

copied_text!(str, Path);
