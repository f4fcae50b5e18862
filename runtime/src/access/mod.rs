//! Who may use a machine now.
//!
//! An engine is its machine's only user until Rust takes a script's object as an implementation of a trait. A trait's
//! method has no parameter for the engine, so that proxy needs a way of its own to the machine: a [`Remote`]. From then
//! on all users take turns, at the machine's *gate*.
//!
//! The thread whose turn it is may come back, as when a native calls a proxy. It gets in only through the *door*, which
//! an [`Opening`] holds open at the points where the machine is ready for a callback. Anywhere else, as in a `Drop`
//! that the collector runs, coming back is an error.
//!
//! Invariants:
//! - A `&mut Vm` comes only from a [`Held`], and the door is shut for as long as the newest one is in use.
//! - Only the thread whose turn it is touches the door.
#![allow(unsafe_code)]

mod deadlock;
mod gate;
mod hook;
mod remote;

use std::cell::{Cell, UnsafeCell};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::sync::{Arc, Weak};

pub(crate) use deadlock::{HeldLock, Wait, Wanted};
use gate::Gate;
pub use gate::Patience;
pub use hook::ErrorHook;
pub use remote::{Remote, WeakRemote};

use crate::{Error, ErrorKind, Interrupt, Outcome, Vm};

/// In the door: a thread has reserved the machine, and is not using it.
const IDLE: *mut Vm = ptr::dangling_mut();

/// It is aligned as a [`Gate`] is.
#[repr(align(128))]
struct Home {
    vm: UnsafeCell<Vm>,
    gate: Arc<Gate>,
    /// The one that the machine's roots have.
    number: u64,
    interrupt: Interrupt,
    hook: ErrorHook,
}

// SAFETY: the gate lets one thread at a time at the machine, which is `Send`.
unsafe impl Sync for Home where Vm: Send {}

/// What a machine knows of the ways to it.
#[derive(Default)]
pub(crate) struct Access {
    home: Weak<Home>,
    gate: Arc<Gate>,
    hook: ErrorHook,
    /// There is or was a [`Remote`].
    is_reachable: bool,
}

impl Access {
    pub(crate) fn set_timeout(&self, timeout: Option<std::time::Duration>) {
        self.gate.set_timeout(timeout);
    }
}

/// An engine's hold on its machine.
pub struct Machine {
    home: Arc<Home>,
    /// [`Machine::look`] takes no turn while the machine is private, so it must not be shared between threads.
    unshared: PhantomData<Cell<()>>,
}

impl Machine {
    /// Takes `vm` in.
    pub fn new(mut vm: Vm) -> Machine {
        let home = Arc::new_cyclic(|home| {
            vm.access.home = home.clone();
            Home {
                gate: vm.access.gate.clone(),
                number: vm.roots.machine,
                interrupt: vm.interrupt(),
                hook: vm.error_hook(),
                vm: UnsafeCell::new(vm),
            }
        });
        Machine { home, unshared: PhantomData }
    }

    /// Waits for this thread's turn. It fails inside a call on this machine.
    #[inline]
    pub fn hold(&mut self) -> Result<Held<'_>, Error> {
        match self.home.gate.is_private() {
            true => Ok(self.home.outermost()),
            false => self.home.hold_unused(),
        }
    }

    /// [`Vm::enter`] in this thread's turn.
    #[inline]
    pub fn enter<T>(&mut self, work: impl FnOnce(&mut Vm) -> Outcome<T>) -> Result<T, Error> {
        self.hold()?.enter(work)
    }

    /// Reads something off the machine, also inside a native.
    pub fn look<T>(&self, read: fn(&Vm) -> T) -> Result<T, Error> {
        match self.home.gate.is_private() {
            true => Ok(read(&self.home.outermost())),
            false => self.home.hold().map(|vm| read(&vm)),
        }
    }

    /// [`Vm::error_hook`], with no wait.
    pub fn error_hook(&self) -> &ErrorHook {
        &self.home.hook
    }

    /// [`Vm::interrupt`], with no wait for the call that is to be stopped.
    pub fn interrupt(&self) -> Interrupt {
        self.home.interrupt.clone()
    }
}

impl Home {
    /// The caller's thread has just been given its turn, or the machine is private and the caller is its owner.
    #[inline(always)]
    fn outermost(&self) -> Held<'_> {
        // SAFETY: a cell's address is not null.
        Held { vm: unsafe { NonNull::new_unchecked(self.vm.get()) }, gate: &self.gate, door: ptr::null_mut() }
    }

    /// The caller's thread has its turn already.
    #[cold]
    fn come_back(&self) -> Result<Held<'_>, Error> {
        let held = Held::through_door(&self.gate)?;
        Ok(match held.door == IDLE {
            true => {
                std::mem::forget(held);
                Held { vm: NonNull::from(&self.vm).cast(), gate: &self.gate, door: IDLE }
            }
            false => held,
        })
    }

    #[inline(always)]
    fn hold(&self) -> Result<Held<'_>, Error> {
        if self.gate.try_take() { Ok(self.outermost()) } else { self.hold_slowly() }
    }

    #[cold]
    fn hold_slowly(&self) -> Result<Held<'_>, Error> {
        loop {
            if let Some(held) = self.hold_within(Patience::Endless)? {
                return Ok(held);
            }
        }
    }

    fn hold_within(&self, patience: Patience<'_>) -> Result<Option<Held<'_>>, Error> {
        if self.gate.is_this_threads() {
            return self.come_back().map(Some);
        }
        Ok(Gate::take(&self.gate, patience)?.then(|| self.outermost()))
    }

    #[inline(never)]
    fn hold_unused(&self) -> Result<Held<'_>, Error> {
        self.hold()?.unused()
    }
}

/// The use of a machine. Dropping it ends the thread's turn, or opens the door again.
pub struct Held<'a> {
    vm: NonNull<Vm>,
    gate: &'a Gate,
    /// What was in the door. It is null if the turn began with this.
    door: *mut Vm,
}

impl<'a> Held<'a> {
    #[inline]
    fn through_door(gate: &'a Gate) -> Result<Held<'a>, Error> {
        let Some(vm) = NonNull::new(gate.door()) else { return Err(cannot_come_back()) };
        gate.set_door(ptr::null_mut());
        Ok(Held { vm, gate, door: vm.as_ptr() })
    }

    /// Whether this thread has come back in the middle of a call.
    #[inline]
    pub fn is_nested(&self) -> bool {
        !self.door.is_null() && self.door != IDLE
    }

    /// Fails if it is nested.
    pub fn unused(self) -> Result<Held<'a>, Error> {
        match self.is_nested() {
            true => Err(Error::new(
                ErrorKind::Borrow,
                "the engine is in the middle of a call on this thread, which only a `Context` or a proxy's plain method can join",
            )),
            false => Ok(self),
        }
    }
}

#[cold]
fn cannot_come_back() -> Error {
    Error::new(
        ErrorKind::Borrow,
        "the engine cannot be called from here: it is at work on this thread, and not in a native function",
    )
}

impl Deref for Held<'_> {
    type Target = Vm;

    #[inline(always)]
    fn deref(&self) -> &Vm {
        // SAFETY: see the top of this file.
        unsafe { self.vm.as_ref() }
    }
}

impl DerefMut for Held<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vm {
        // SAFETY: see the top of this file.
        unsafe { self.vm.as_mut() }
    }
}

impl Drop for Held<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.door.is_null() { self.gate.release() } else { self.gate.set_door(self.door) }
    }
}

/// Keeps the door open while the host's own code runs. Script code may run meanwhile, so whoever makes one has pinned
/// all that it goes on to use.
pub struct Opening<'a> {
    gate: &'a Gate,
    /// What is lent need not be `Send`, so it stays on the lender's thread.
    vm: PhantomData<(&'a mut Vm, *mut ())>,
}

impl Opening<'_> {
    /// Opens the door.
    #[inline(always)]
    pub fn new(vm: &mut Vm) -> Opening<'_> {
        // SAFETY: the machine keeps its gate for good, and outlives this.
        let gate = unsafe { &*Arc::as_ptr(&vm.access.gate) };
        gate.set_door(vm);
        Opening { gate, vm: PhantomData }
    }

    /// Goes in. That fails only in code that a proxy's call has led to, if the door is shut there.
    #[inline]
    pub fn hold(&mut self) -> Result<Held<'_>, Error> {
        Held::through_door(self.gate)
    }
}

impl Drop for Opening<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.gate.set_door(ptr::null_mut());
    }
}

impl Vm {
    /// Whether a proxy could come back into this machine, so that a native has to make an [`Opening`].
    #[inline(always)]
    pub fn is_reachable(&self) -> bool {
        self.access.is_reachable
    }
}
