//! What a native function gets to call back with.

use phiscript_runtime::{Error, Held, Opening, Vm};

/// The engine, as a native function sees it. A native that has `&mut Context` as its first parameter,
/// after `self`, can call scripts and read their objects.
///
/// Those calls use the Rust stack, under a depth limit of their own, and cannot pause.
pub struct Context<'a>(Opening<'a>);

impl Context<'_> {
    #[doc(hidden)]
    #[inline]
    pub fn new(vm: &mut Vm) -> Context<'_> {
        Context(Opening::new(vm))
    }
}

/// An `Engine` or a [`Context`].
pub trait Caller {
    #[doc(hidden)]
    fn machine(&mut self, _: Internal) -> Result<Held<'_>, Error>;
}

/// Shows that a call comes from one of Phi's own crates. Safe code that has a [`Vm`] can break the rooting rule, so
/// `phiscript` exports neither this, nor [`Internals`], nor anything else that names a `Vm` or hands one to a closure.
pub struct Internal(());

/// The way to the machine, for Phi's own crates and tests.
pub trait Internals: Caller {
    /// The machine. Whoever uses it keeps the rooting rule.
    #[inline]
    fn hold(&mut self) -> Result<Held<'_>, Error> {
        self.machine(Internal(()))
    }

    /// The same, for a caller that has no way to fail. It panics if it has come back into a call on this machine.
    #[inline]
    fn vm(&mut self) -> Held<'_> {
        self.hold().unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<C: Caller + ?Sized> Internals for C {}

impl Caller for Context<'_> {
    #[inline]
    fn machine(&mut self, _: Internal) -> Result<Held<'_>, Error> {
        self.0.hold()
    }
}

impl std::fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
