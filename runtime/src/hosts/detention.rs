//! Host values that a future borrows while its run waits.
//!
//! A [`Borrow`](crate::Borrow) cannot last that long, since the future may be dropped on any thread, or outlive the
//! machine. So it gets a *detention* of the value's whole root. While that lasts, claims that would conflict fail, and
//! if the machine lets go of the root, the detention frees it.
#![allow(unsafe_code)]

use std::sync::{Arc, OnceLock};

use super::anchor::{Anchor, BORROWS, DETAINED, LOCAL, WRITER, WRITERS_BELOW};
use crate::{Host, Outcome, Rec, Vm, fail};

/// Keeps a host value where it is, and keeps scripts from changing it.
pub struct Detention(#[allow(dead_code, reason = "it works by being kept")] Arc<dyn Send + Sync>);

pub(super) struct Detained {
    /// Scripts cannot read it either.
    is_exclusive: bool,
    remains: OnceLock<Remains>,
}

/// The box of a root that the machine has let go of.
struct Remains(*mut (), unsafe fn(*mut ()));

// SAFETY: a root that is not `Send` is never detained, and nothing but the drop touches this.
unsafe impl Send for Remains {}
// SAFETY: as above.
unsafe impl Sync for Remains {}

impl Drop for Remains {
    fn drop(&mut self) {
        // SAFETY: it is the anchor's own address and function, and the last borrower is gone.
        unsafe { (self.1)(self.0) }
    }
}

impl Anchor {
    /// The detention of a root, unless all its holders are done.
    fn detention(&self) -> Option<Arc<Detained>> {
        let mut detained = self.has(DETAINED).then(|| self.table().detained.borrow_mut())?;
        // `get_mut` also orders this thread's next use after their last.
        if detained.take_if(|detained| Arc::get_mut(detained).is_some()).is_some() {
            self.unmark(DETAINED);
        }
        detained.clone()
    }

    /// Whether a future's borrow of this root stands in the way of another.
    #[cold]
    pub(super) fn is_detained_against(&self, writes: bool) -> bool {
        self.detention().is_some_and(|detained| writes || detained.is_exclusive)
    }

    /// Frees an owned root's box, now or when its detention ends.
    ///
    /// # Safety
    /// `free` is the anchor's own, and nothing but a detention uses the value any more.
    #[inline]
    pub(super) unsafe fn free_when_done(&self, free: unsafe fn(*mut ())) {
        let remains = Remains(self.address.get(), free);
        if let Some(detained) = self.detention() {
            drop(detained.remains.set(remains));
        }
    }
}

impl Host {
    /// Whether it is a root that the engine owns.
    pub fn is_owned(&self) -> bool {
        self.anchor.is_owned()
    }
}

impl Vm {
    /// Lets a future keep the address that a borrow of `host` has just found. It is `None` if the root is behind a
    /// lock, is not `Send`, or is lent by someone who may take it back while the run waits.
    ///
    /// A value that is [lent to the run](super::RunLoans) lasts only as long as that run, so the future must be its.
    pub fn detain(&mut self, host: Rec<Host>, writes: bool) -> Outcome<Option<Detention>> {
        let root = Host::root(host);
        let anchor = &root.anchor;
        if let Some(shared) = anchor.as_shared() {
            return Ok((!shared.lock.is_real()).then(|| Detention(shared.lock.clone())));
        }
        if anchor.has(LOCAL) || !anchor.is_owned() && !anchor.table().is_lent_to_run.get() {
            return Ok(None);
        }
        if anchor.has(if writes { BORROWS } else { WRITER | WRITERS_BELOW })
            || anchor.is_detained_against(writes)
        {
            fail!(Borrow, "cannot give the {} to an async function: it is borrowed", root.class.name);
        }
        let fresh = || Arc::new(Detained { is_exclusive: writes, remains: OnceLock::new() });
        let detained = anchor.detention().unwrap_or_else(fresh);
        anchor.table().detained.replace(Some(detained.clone()));
        anchor.mark(DETAINED);
        Ok(Some(Detention(detained)))
    }
}
