//! What the code that `#[interface]` writes refers to. Any host can name these items.
#![allow(missing_docs, reason = "only the macro uses it")]

use std::marker::PhantomData;

pub use async_trait::async_trait;
use phiscript_runtime::{Error, Loans, Outcome, Vm};

pub use super::Proxy;
pub use super::class::Methods;
pub use super::proxy::Link;
pub use super::references::This;
pub use super::traits::{Declared, Describes, Interface, Method};
pub use crate::interface_type;
use crate::{Argument, FromPhi, Raw};

/// A result that a script's method can give.
#[diagnostic::on_unimplemented(
    message = "a script cannot give `{Self}` as a method's result",
    note = "a type of your own needs `#[derive(phiscript::Host)]`, or `#[derive(phiscript::FromPhi, phiscript::IntoPhi)]`",
    note = "for another crate's type, mark the method `#[phi(serde)]`, `#[phi(as_string)]` or `#[phi(external)]`"
)]
pub trait Expected {
    type Value: FromPhi;

    fn of(value: Self::Value) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: FromPhi> Expected for T {
    type Value = T;

    #[inline(always)]
    fn of(value: T) -> T {
        value
    }
}

impl<T: FromPhi, E> Expected for Result<T, E> {
    type Value = T;

    #[inline(always)]
    fn of(value: T) -> Self {
        Ok(value)
    }
}

/// A result that can hold a script's error.
#[diagnostic::on_unimplemented(
    message = "a script may fail, and `{Self}` cannot hold its error",
    label = "needs a fallback",
    note = "say what Rust gets then, with `#[phi(fallback = …)]`",
    note = "or return a `Result` whose error is `From<phiscript::Error>`, as `anyhow`'s is"
)]
pub trait Fallible {
    fn failed(error: Error) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T, E: From<Error>> Fallible for Result<T, E> {
    #[cold]
    fn failed(error: Error) -> Self {
        Err(error.into())
    }
}

/// An `Option` of a reference, which is lent.
pub struct Optional<T>(pub Option<T>);

impl<T: Argument> Argument for Optional<T> {
    fn pass<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Raw>
    where
        Self: 'a,
    {
        self.0.map_or(Ok(Raw::NULL), |value| value.pass(vm, loans))
    }
}

/// Finds out whether a `dyn` type is `Send` or `Sync`, as [`Probe`](crate::derived::Probe) does.
pub struct Markers<T: ?Sized>(pub PhantomData<T>);

impl<T: Send + ?Sized> Markers<T> {
    pub const IS_SEND: bool = true;
}

impl<T: Sync + ?Sized> Markers<T> {
    pub const IS_SYNC: bool = true;
}

pub trait LacksMarker {
    const IS_SEND: bool = false;
    const IS_SYNC: bool = false;
}

impl<T: ?Sized> LacksMarker for Markers<T> {}
