//! The ways to a machine that do not go through its engine.

use std::marker::PhantomData;
use std::ptr;
use std::sync::{Arc, Weak};

use super::{Gate, Held, Home, IDLE, Machine, Patience};
use crate::{Error, ErrorKind, Outcome, Root, Vm, fail};

/// A way to a machine, for any thread. It keeps the machine alive.
#[derive(Clone)]
pub struct Remote(Arc<Home>);

/// A [`Remote`] that does not keep the machine alive, and so can be kept inside it.
#[derive(Clone)]
pub struct WeakRemote {
    home: Weak<Home>,
    gate: Arc<Gate>,
}

impl Vm {
    /// A way to this machine.
    pub fn remote(&mut self) -> Outcome<Remote> {
        let Some(home) = self.access.home.upgrade() else { fail!(Host, "this machine has no engine") };
        if !std::mem::replace(&mut self.access.is_reachable, true) {
            home.gate.begin_turns();
        }
        Ok(Remote(home))
    }

    /// Whether `remote` leads to this machine.
    pub fn is_at(&self, remote: &WeakRemote) -> bool {
        self.access.home.ptr_eq(&remote.home)
    }
}

impl Machine {
    /// Gives the machine up to those who take turns.
    pub fn into_remote(mut self) -> Remote {
        if self.home.gate.is_private() {
            drop(self.enter(Vm::remote));
        }
        Remote(self.home)
    }
}

impl Remote {
    /// Waits for this thread's turn, or comes back in it.
    #[inline(always)]
    pub fn hold(&self) -> Result<Held<'_>, Error> {
        self.0.hold()
    }

    /// The same, but gives `None` if another thread has the machine for longer than there is `patience`.
    pub fn hold_within(&self, patience: Patience<'_>) -> Result<Option<Held<'_>>, Error> {
        self.0.hold_within(patience)
    }

    /// Whether this thread has its turn.
    pub fn is_this_threads(&self) -> bool {
        self.0.gate.is_this_threads()
    }

    /// Whether its machine made `root`.
    pub fn has_root(&self, root: &Root) -> bool {
        root.machine() == self.0.number
    }

    /// Keeps other threads out while `work` runs, and lets that own the machine.
    pub fn reserve<R>(&self, work: impl FnOnce(Machine) -> R) -> Result<R, Error> {
        struct Reserved<'a>(Held<'a>);

        impl Drop for Reserved<'_> {
            fn drop(&mut self) {
                self.0.gate.set_door(ptr::null_mut());
            }
        }

        let reserved = Reserved(self.0.hold_unused()?);
        reserved.0.gate.set_door(IDLE);
        Ok(work(Machine { home: self.0.clone(), unshared: PhantomData }))
    }

    /// A way that does not keep the machine alive.
    pub fn downgrade(&self) -> WeakRemote {
        WeakRemote { home: Arc::downgrade(&self.0), gate: self.0.gate.clone() }
    }
}

impl WeakRemote {
    /// Fails once the machine is gone.
    pub fn upgrade(&self) -> Result<Remote, Error> {
        let gone = || Error::new(ErrorKind::Host, "the engine of this script object has been dropped");
        self.home.upgrade().map(Remote).ok_or_else(gone)
    }

    /// Gives the host an error that a proxy cannot return.
    pub fn report(&self, error: &Error) {
        self.gate.report(error);
    }
}
