//! What a native function gets to call back with.

use std::marker::PhantomData;

use phiscript_runtime::Vm;

/// The engine, as a native function sees it. A native that has `&mut Context` as its first parameter,
/// after `self`, can call scripts and read their objects.
///
/// Those calls use the Rust stack, under a depth limit of their own, and cannot pause.
pub struct Context<'a> {
    vm: &'a mut Vm,
    /// What is lent need not be `Send`, so the engine stays on the lender's thread.
    thread: PhantomData<*mut ()>,
}

impl Context<'_> {
    #[doc(hidden)]
    #[inline]
    pub fn new(vm: &mut Vm) -> Context<'_> {
        Context { vm, thread: PhantomData }
    }
}

/// An `Engine` or a [`Context`].
pub trait Caller {
    #[doc(hidden)]
    fn machine(&mut self, _: Internal) -> &mut Vm;
}

/// Shows that a call comes from one of Phi's own crates. Safe code that has a [`Vm`] can break the rooting rule, so
/// `phiscript` exports neither this, nor [`Internals`], nor anything else that names a `Vm` or hands one to a closure.
pub struct Internal(());

/// The way to the machine, for Phi's own crates and tests.
pub trait Internals: Caller {
    /// The machine. Whoever uses it keeps the rooting rule.
    #[inline]
    fn vm(&mut self) -> &mut Vm {
        self.machine(Internal(()))
    }
}

impl<C: Caller + ?Sized> Internals for C {}

impl Caller for Context<'_> {
    #[inline]
    fn machine(&mut self, _: Internal) -> &mut Vm {
        self.vm
    }
}

impl std::fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
