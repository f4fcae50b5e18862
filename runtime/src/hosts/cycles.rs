//! Collecting cycles that pass through the handles in owned host values.
//!
//! A handle is a root, so a value that holds a handle to a function which names that value would never be freed.
//! When a collection begins, it therefore counts the handles inside owned values. One whose every clone is inside
//! is treated as a pointer from those values, and not as a root.
//!
//! The values that this leaves unmarked are dropped, and their handles with them. Only then does marking go on
//! from every handle that is left. So a `Drop` that puts a handle somewhere else does not leave it dangling.
//!
//! Scripts run while the handles are counted, and may move one that has been. That takes access to the value that held
//! it, so that value survives, and with it all that its handles led to when they were counted.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Hosts;
use crate::heap::{Pass, Tracer};
use crate::{Host, Rec, Vm};

impl Hosts {
    #[inline]
    pub(super) fn watch_handles(&mut self, owned: Rec<Host>) {
        if *owned.class.may_hold_handles.get_or_init(|| owned.data.may_hold_handles()) {
            self.holders.push(owned);
        }
    }

    pub(crate) fn forget_dead_holders(&mut self, tracer: &Tracer, pass: &mut Pass) {
        while let Some(position) = pass.next(self.holders.len()) {
            if !tracer.survives(self.holders[position]) {
                self.holders.swap_remove(position);
            }
        }
    }
}

/// The work of asking a host's value for its handles, or of dropping it.
const HOLDER_WORK: usize = 256;

impl Vm {
    /// Before any cell is scanned: notes in each owned value what its handles lead to, and counts those handles.
    pub(crate) fn count_inner_handles(&mut self, pass: &mut Pass) {
        while let Some(position) = pass.next(self.hosts.holders.len()) {
            let (holder, mut values) = (self.hosts.holders[position], Vec::new());
            // One that is marked already may be new, and then it is never scanned. Its handles stay roots.
            if !self.heap.tracer().survives(holder) {
                holder.data.handles(&holder, &mut |root| values.extend(self.roots.count_as_inner(root)));
            }
            pass.spend(HOLDER_WORK + 4 * size_of_val(&*values));
            self.hosts.defers_handles |= !values.is_empty();
            if !values.is_empty() || holder.anchor.table.get().is_some() {
                // Through the barrier the old values would count as in use, and no cycle would ever be freed.
                holder.anchor.table().handles.reset(values);
            }
        }
    }

    /// While nothing is left to scan: drops the unreachable values that hold handles.
    pub(crate) fn drop_unreachable_holders(&mut self, pass: &mut Pass) {
        let len = if self.hosts.defers_handles { self.hosts.holders.len() } else { 0 };
        while let Some(position) = pass.next(len) {
            let holder = self.hosts.holders[position];
            let has_handles =
                || holder.anchor.table.get().is_some_and(|table| !table.handles.borrow().is_empty());
            if !self.heap.tracer().survives(holder) && has_handles() {
                pass.spend(HOLDER_WORK);
                self.close_account(holder);
                // If a host's `Drop` panics, the panic hook has already reported it, and the collection must go on.
                let _ = catch_unwind(AssertUnwindSafe(|| holder.anchor.drop_value()));
            }
        }
    }

    /// After that: removes the handles that went with them.
    pub(crate) fn prune_dropped_handles(&mut self, pass: &mut Pass) {
        match self.hosts.defers_handles {
            true => self.roots.prune(pass),
            false => pass.left = 0,
        }
    }

    /// And marks from the handles that remain.
    pub(crate) fn mark_remaining_handles(&mut self, pass: &mut Pass) {
        match self.hosts.defers_handles {
            true => self.roots.mark(self.heap.tracer_mut(), pass),
            false => pass.left = 0,
        }
        self.hosts.defers_handles &= pass.left > 0;
    }
}
