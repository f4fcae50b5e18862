//! The traits of the host's own types.

use phiscript_runtime::{self as runtime, Class, Makeup, Outcome, Rec, Terms, Vm};

use super::TypeBuilder;
use crate::stored::{Placed, Seeker, Survey, Weight};

/// A type that an engine can register: one that derives `Host`, with or without a lifetime or `remote`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a host type",
    note = "add `#[derive(phiscript::Host)]` to it; a generic one lists its instances, with `#[phi(instances(…))]`",
    note = "for another crate's struct, derive it on a copy of the declaration, with `#[phi(remote = …)]`"
)]
pub trait HostType {
    /// The fields that scripts see.
    #[doc(hidden)]
    const FIELDS: &'static [&'static str] = &[];

    /// Makes its class complete, and gives that with its name.
    #[doc(hidden)]
    fn introduce(vm: &mut Vm) -> Outcome<(&'static str, Rec<Class>)>;

    #[doc(hidden)]
    fn terms() -> Terms;
}

/// Moves a value into the engine, given the bytes that it holds outside itself. Only a `Send` type has one.
pub struct Owner<T>(pub(super) fn(&mut Vm, T, usize) -> Outcome<Rec<runtime::Host>>);

impl<T: Placed + Send> Default for Owner<T> {
    #[inline]
    fn default() -> Owner<T> {
        Owner(|vm, value, bytes| vm.own(value, bytes, T::KIND))
    }
}

/// A Rust type whose values scripts use as objects. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a host type",
    note = "add `#[derive(phiscript::Host)]` to it; one that has a lifetime can only be lent"
)]
pub trait Host: Placed + HostType {
    /// The variants that have no fields.
    #[doc(hidden)]
    const UNIT_VARIANTS: &'static [&'static str] = &[];

    /// It is an enum of only those, so that reading a field gives a copy.
    #[doc(hidden)]
    const IS_CONSTANT: bool = false;

    /// It has a `#[phi(key)]` field.
    #[doc(hidden)]
    const IS_KEYED: bool = false;

    /// It has a `#[phi(external)]` field.
    #[doc(hidden)]
    const HAS_EXTERNALS: bool = false;

    /// It has `#[phi(constructor)]`.
    #[doc(hidden)]
    const HAS_CONSTRUCTOR: bool = false;

    /// Only a derived type has one.
    #[doc(hidden)]
    const MAKEUP: Option<fn(&Self) -> Makeup> = None;

    #[doc(hidden)]
    fn key_of(&self) -> u64 {
        0
    }

    #[doc(hidden)]
    fn members() -> TypeBuilder<Self>;

    /// Its `clone`, if it has one.
    #[doc(hidden)]
    fn cloner() -> Option<fn(&Self) -> Self>;

    /// It has one if it is `Send`.
    #[doc(hidden)]
    fn owner() -> Option<Owner<Self>>;

    #[doc(hidden)]
    fn weigh_fields(&self, _: &mut Weight) {}

    #[doc(hidden)]
    #[inline(always)]
    fn own_size(&self) -> Option<usize> {
        None
    }

    #[doc(hidden)]
    fn fields_may_contain(_: &mut Survey) -> bool {
        false
    }

    #[doc(hidden)]
    fn seek_in_fields(&self, _: &mut Seeker<'_>) -> bool {
        false
    }

    #[doc(hidden)]
    fn unit_variant(&self) -> Option<&'static str> {
        None
    }

    #[doc(hidden)]
    fn from_unit_variant(_: &str) -> Option<Self> {
        None
    }
}
