//! Collecting cycles that pass through the handles in owned host values.
//!
//! A handle is a root, so a value that holds a handle to a function which names that value would never be freed.
//! When a collection begins, it therefore counts the handles inside owned values. One whose every clone is inside
//! is treated as a pointer from those values, and not as a root.
//!
//! The values that this leaves unmarked are dropped at once, and their handles with them. Only then does marking go on
//! from every handle that is left. So a `Drop` that puts a handle somewhere else does not leave it dangling.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Hosts;
use crate::{Host, Rec, Vm};

impl Hosts {
    #[inline]
    pub(super) fn watch_handles(&mut self, owned: Rec<Host>) {
        if *owned.class.may_hold_handles.get_or_init(|| owned.data.may_hold_handles()) {
            self.holders.push(owned);
        }
    }
}

impl Vm {
    /// Before marking: notes in each owned value what its handles lead to, and counts those handles.
    pub(crate) fn count_inner_handles(&mut self) {
        for holder in &self.hosts.holders {
            let mut values = Vec::new();
            holder.data.handles(holder, &mut |root| values.extend(self.roots.count_as_inner(root)));
            self.hosts.defers_handles |= !values.is_empty();
            if !values.is_empty() || holder.anchor.table.get().is_some() {
                // Through the barrier the old values would count as in use, and no cycle would ever be freed.
                holder.anchor.table().handles.reset(&self.heap, values);
            }
        }
    }

    /// When nothing is left to mark: drops the unreachable values that hold handles, and marks from the handles that
    /// remain. Tells whether marking has to go on.
    pub(crate) fn drop_unreachable_holders(&mut self) -> bool {
        if !std::mem::take(&mut self.hosts.defers_handles) {
            return false;
        }
        for holder in self.hosts.holders.clone() {
            let has_handles =
                holder.anchor.table.get().is_some_and(|table| !table.handles.borrow().is_empty());
            if has_handles && !self.heap.tracer().survives(holder) {
                self.close_account(holder);
                // If a host's `Drop` panics, the panic hook has already reported it, and the collection must go on.
                let _ = catch_unwind(AssertUnwindSafe(|| holder.anchor.drop_value()));
            }
        }
        self.roots.prune();
        self.roots.mark(self.heap.tracer_mut());
        true
    }
}
