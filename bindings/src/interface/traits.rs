//! What `#[interface]` implements for a trait's `dyn` types.
#![allow(unsafe_code, missing_docs, reason = "only the macro implements these, and it vouches for the types")]

use super::Proxy;
use super::class::Methods;

/// `dyn Trait` for a trait that is marked `#[phiscript::interface]`, alone or with `Send` and `Sync`.
///
/// # Safety
/// Only that attribute implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an interface",
    note = "mark the trait `#[phiscript::interface]`, and name it as `dyn Trait`"
)]
pub unsafe trait Interface {
    /// The same without `Send` and `Sync`, and with `'static` for its lifetime.
    #[doc(hidden)]
    type Plain: Declared + ?Sized;

    /// The same with another lifetime.
    #[doc(hidden)]
    type At<'a>: Interface<Plain = Self::Plain> + ?Sized + 'a;

    /// It changes only the type, and erases the lifetime.
    #[doc(hidden)]
    fn plain(this: *mut Self) -> *mut Self::Plain;

    /// The way back.
    #[doc(hidden)]
    fn marked(this: *mut Self::Plain) -> *mut Self;

    #[doc(hidden)]
    fn adopt(proxy: Proxy<Self::Plain>) -> Box<Self>;

    /// True only if it is `Send`.
    #[doc(hidden)]
    fn is_send() -> bool;

    /// True only if it is `Sync`.
    #[doc(hidden)]
    fn is_sync() -> bool;
}

/// `dyn Trait` itself.
pub trait Declared: Interface<Plain = Self> + Describes<Self> + 'static {
    /// What implements the trait for a script's object.
    type Proxy;
    /// `dyn Trait + Send + Sync`.
    type Shared: Interface<Plain = Self> + ?Sized;

    const NAME: &'static str;
    const DOC: &'static str;

    /// Its own, without those of its supertraits. It is the same slice each time.
    fn methods() -> &'static [Method];

    fn wrap(proxy: Proxy<Self>) -> Self::Proxy;

    /// The proxy that it is, if it is one.
    fn script(&self) -> Option<&super::proxy::Link>;
}

/// An interface that can add its methods to the type of `D`, which is itself or has it as a supertrait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an interface, so it cannot be the supertrait of one",
    note = "mark it `#[phiscript::interface]` too; only `Send`, `Sync`, `Debug`, `Any`, `Unpin` and `'static` need not be"
)]
pub trait Describes<D: ?Sized> {
    fn describe(methods: &mut Methods);
}

pub struct Method {
    pub name: &'static str,
    pub arguments: usize,
    pub has_default: bool,
    /// It returns a `&str`, which the proxy has to keep.
    pub keeps_text: bool,
}
