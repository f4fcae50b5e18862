//! The place of a `&mut` that a method has returned, where no other route to that value is known.
//!
//! It is the one kind of place that keeps an address. So it follows Rust's rule for such a reference: the address is
//! lost as soon as what it was borrowed from is used in any other way that could run Rust code or move the value. Then
//! the place ends, unless its method is a *lookup*, which may be called again.
#![allow(unsafe_code)]

use std::any::Any;
use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::anchor::{Anchor, BORROWS, GONE, HAS_RETURNED, LOOKED_UP};
use super::routes::Route;
use super::table::Key;
use super::user::User;
use crate::{Host, Kind, LockHold, Outcome, Rec, Vm, fail};

/// How many addresses one root keeps, since each borrow in that root goes through them. The oldest is lost first.
const MOST_RETURNED: usize = 64;

/// Borrows a place's parent for writing, and calls its method again.
pub type Lookup = Box<dyn Fn(&mut Vm, Rec<Host>, User) -> Outcome<Option<NonNull<()>>> + Send>;

pub(super) struct Returned {
    address: Cell<Option<NonNull<()>>>,
    /// Behind a lock, the address holds until that has been let go once more.
    unlocks: Cell<u64>,
    /// A lookup's answer holds until anything in its root is written, since that may be what it goes by.
    changes: Cell<u32>,
    lookup: Option<Lookup>,
}

impl Returned {
    /// That of a place, with the place's parent.
    fn of(place: &Host) -> Option<(Rec<Host>, &Returned)> {
        if let Some((parent, Route::Returned(returned))) = place.anchor.route() {
            Some((parent, returned))
        } else {
            None
        }
    }

    pub(super) fn is_lookup(&self) -> bool {
        self.lookup.is_some()
    }

    pub(super) fn address(&self, parent: Rec<Host>) -> Option<*mut ()> {
        self.address
            .get()
            .filter(|_| self.unlocks.get() == Host::root(parent).anchor.unlocks())
            .map(NonNull::as_ptr)
    }
}

fn lose_address(place: Rec<Host>) {
    if let Some((_, returned)) = Returned::of(&place) {
        returned.address.set(None);
        place.anchor.mark(if returned.is_lookup() { 0 } else { GONE });
    }
}

impl Vm {
    /// The place of a `C` that was borrowed from `parent`. A lookup comes with a key for its method and arguments, and
    /// gives the same place for the same key, so that its parts have one place each too.
    ///
    /// # Safety
    /// `address` is that of a `&mut C` which lives as long as the `&mut` to `parent` whose borrow has just ended. So
    /// is each that `lookup` gives.
    pub unsafe fn returned_place<C: Any>(
        &mut self,
        parent: Rec<Host>,
        address: NonNull<C>,
        lookup: Option<(Key, Lookup)>,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        let (key, lookup) =
            lookup.map(|(key, lookup)| ((ptr::from_ref(&*parent).addr(), key), lookup)).unzip();
        let known = key.as_ref().and_then(|key| self.hosts.looked_up.get(key)).copied();
        let known = known.filter(|place| !self.heap.is_dead(place));
        if let Some(place) =
            known.filter(|place| place.is::<C>() && place.anchor.parent.get() == Some(parent))
        {
            self.heap.keep(place);
            self.keep_address(place, address.cast());
            return Ok(place);
        }
        let returned =
            Returned { address: Cell::new(None), unlocks: Cell::new(0), changes: Cell::new(0), lookup };
        let anchor = Anchor::returned::<C>(parent, Route::Returned(Box::new(returned)));
        let place = self.new_place(parent, anchor, kind, 2 * super::places::ENTRY_BYTES)?;
        if let Some(key) = key {
            place.anchor.mark(LOOKED_UP);
            self.hosts.looked_up.insert(key, place);
        }
        self.keep_address(place, address.cast());
        Ok(place)
    }

    fn keep_address(&mut self, place: Rec<Host>, address: NonNull<()>) {
        let (Some((_, returned)), root) = (Returned::of(&place), Host::root(place)) else { return };
        returned.address.set(Some(address));
        returned.unlocks.set(root.anchor.unlocks());
        returned.changes.set(Host::changes(root));
        root.anchor.mark(HAS_RETURNED);
        root.anchor.table().returned.edit(&mut self.heap, |places| {
            if places.len() >= MOST_RETURNED
                && let Some(oldest) = places.iter().position(|old| !Host::path(place).any(|at| at == *old))
            {
                lose_address(places.remove(oldest));
            }
            places.push(place);
        });
    }

    /// Before a borrow of `host`, which is or lies in the place of a lookup: finds that place's address, if it is lost.
    /// The lock that this gives must not be let go before the borrow has begun.
    #[inline(never)]
    pub(super) fn look_up_again(&mut self, host: Rec<Host>, user: User) -> Outcome<Option<LockHold>> {
        let Some(place) = Host::path(host).find(|at| Returned::of(at).is_some()) else { return Ok(None) };
        let Some((parent, returned @ Returned { lookup: Some(lookup), .. })) = Returned::of(&place) else {
            return Ok(None);
        };
        let is_current = returned.changes.get() == Host::changes(parent) || parent.anchor.has(BORROWS);
        if is_current && returned.address(parent).is_some() {
            return Ok(None);
        }
        let lock = self.hold_lock_of(Host::root(parent), true, user)?;
        match lookup(self, parent, user.harmful())? {
            Some(address) => self.keep_address(place, address),
            None => fail!(
                Borrow,
                "this {} is no longer there: the method that gave it finds nothing now",
                place.class.name
            ),
        }
        Ok(lock)
    }

    /// Loses the addresses that a borrow of `host` may disturb. The borrow takes all of `claimed`.
    #[inline(never)]
    pub(super) fn disturb_returned_places(&mut self, root: Rec<Host>, host: Rec<Host>, claimed: Rec<Host>) {
        let is_in = |part: Rec<Host>, whole: Rec<Host>| Host::path(part).any(|at| at == whole);
        self.end_returned_places(root, |place| {
            let is_beside = || place.anchor.parent.get().is_some_and(|lender| is_in(host, lender));
            !is_in(host, place) && (is_in(place, claimed) || is_beside())
        });
    }

    /// Loses the addresses of the places in `root` that `ends` chooses.
    pub(super) fn end_returned_places(&mut self, root: Rec<Host>, ends: impl Fn(Rec<Host>) -> bool) {
        if !root.anchor.has(HAS_RETURNED)
            || !root.anchor.table().returned.borrow().iter().any(|place| ends(*place))
        {
            return;
        }
        root.anchor.table().returned.edit(&mut self.heap, |places| {
            places.extract_if(.., |place| ends(*place)).for_each(lose_address);
            if places.is_empty() {
                root.anchor.unmark(HAS_RETURNED);
            }
        });
    }
}
