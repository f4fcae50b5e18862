//! The place of a `&mut` that a method has returned, where no other route to that value is known.
//!
//! It is the one kind of place that keeps an address. So it follows Rust's rule for such a reference, and ends as soon
//! as what it was borrowed from is used in any other way that could run Rust code or move the value.
#![allow(unsafe_code)]

use std::any::Any;

use super::anchor::{Anchor, GONE, HAS_RETURNED};
use super::routes::Route;
use crate::{Host, Kind, Outcome, Rec, Vm};

/// How many one root can have at a time, since each borrow in that root goes through them. The oldest ends first.
const MOST_RETURNED: usize = 64;

impl Vm {
    /// The place of a `C` that was borrowed from `parent`.
    ///
    /// # Safety
    /// `address` is that of a `&mut C` which lives as long as the `&mut` to `parent` whose borrow has just ended.
    pub unsafe fn returned_place<C: Any>(
        &mut self,
        parent: Rec<Host>,
        address: *mut C,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        let root = Host::root(parent);
        let route = Route::Returned { address: address.cast(), unlocks: root.anchor.unlocks() };
        let place = self.new_place(parent, Anchor::returned::<C>(parent, route), kind, 0)?;
        root.anchor.mark(HAS_RETURNED);
        root.anchor.table().returned.edit(&mut self.heap, |places| {
            places.push(place);
            let is_idle = |old: &Rec<Host>| !Host::path(place).any(|at| at == *old);
            if let Some(oldest) = places.iter().position(is_idle).filter(|_| places.len() > MOST_RETURNED) {
                places.remove(oldest).anchor.mark(GONE);
            }
        });
        Ok(place)
    }

    /// Ends those that a borrow of `host` may disturb. The borrow takes all of `claimed`.
    #[cold]
    pub(super) fn disturb_returned_places(&mut self, root: Rec<Host>, host: Rec<Host>, claimed: Rec<Host>) {
        let is_in = |part: Rec<Host>, whole: Rec<Host>| Host::path(part).any(|at| at == whole);
        self.end_returned_places(root, |place| {
            let is_beside = || place.anchor.parent.get().is_some_and(|lender| is_in(host, lender));
            !is_in(host, place) && (is_in(place, claimed) || is_beside())
        });
    }

    pub(super) fn end_returned_places(&mut self, root: Rec<Host>, ends: impl Fn(Rec<Host>) -> bool) {
        if !root.anchor.has(HAS_RETURNED) {
            return;
        }
        root.anchor.table().returned.edit(&mut self.heap, |places| {
            places.iter().filter(|place| ends(**place)).for_each(|place| place.anchor.mark(GONE));
            places.retain(|place| !place.anchor.has(GONE));
            if places.is_empty() {
                root.anchor.unmark(HAS_RETURNED);
            }
        });
    }
}
