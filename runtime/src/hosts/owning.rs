//! Moving Rust values into the engine and out of it.
#![allow(unsafe_code)]

use std::any::Any;

use super::anchor::{Anchor, BORROWS, GONE, INDIRECT, LOCAL, MOVED, READ_ONLY};
use super::borrow::Borrow;
use super::table::PlaceTable;
use super::user::User;
use crate::{Host, Kind, Outcome, Rec, Root, Vm};

/// An owned value that is about to be moved out. Until then nothing else can use it, and if this is dropped it stays
/// where it is.
pub struct Reservation<T> {
    /// It comes before the root, which keeps what it borrows alive.
    borrow: Borrow<T, true>,
    _root: Root,
}

impl Vm {
    /// Moves a Rust value into the machine. It holds `bytes` outside itself.
    #[inline]
    pub fn own<T: Any + Send>(&mut self, value: T, bytes: usize, kind: Kind) -> Outcome<Rec<Host>> {
        // SAFETY: it is `Send`.
        unsafe { self.own_unchecked(value, bytes, kind) }
    }

    /// [`Vm::own`] for generic code.
    ///
    /// # Safety
    /// `T` is `Send`.
    #[inline]
    pub unsafe fn own_unchecked<T: Any>(&mut self, value: T, bytes: usize, kind: Kind) -> Outcome<Rec<Host>> {
        let host = self.new_anchored(Anchor::boxed(value, 0), kind, bytes.saturating_add(size_of::<T>()))?;
        self.hosts.watch_handles(host);
        if std::mem::needs_drop::<T>() {
            self.note_destructor();
        }
        Ok(host)
    }

    /// The same for a value that need not be `Send`. Only this thread can use it, and any other leaks it.
    pub fn own_here<T: Any>(&mut self, value: T, bytes: usize, kind: Kind) -> Outcome<Rec<Host>> {
        let anchor = Anchor::boxed(value, 0);
        anchor.bind_to_thread();
        let host =
            self.new_anchored(anchor, kind, bytes.saturating_add(size_of::<T>() + size_of::<PlaceTable>()))?;
        self.hosts.watch_handles(host);
        self.note_destructor();
        Ok(host)
    }

    /// The first step of moving an owned `T` out again, and the one that can fail. `None` for a loan, a shared
    /// value or a place.
    pub fn reserve_value<T: Any>(&mut self, host: Rec<Host>) -> Outcome<Option<Reservation<T>>> {
        if !host.anchor.is_owned() || host.anchor.has(READ_ONLY) {
            return Ok(None);
        }
        Ok(Some(Reservation { borrow: self.borrow(host, User::HOST)?, _root: self.root(host.into()) }))
    }

    /// The second step.
    pub fn move_out<T>(&mut self, reservation: Reservation<T>) -> T {
        let Borrow { address, host, .. } = reservation.borrow;
        self.close_account(host);
        self.heap.set_charge(host, 0);
        host.anchor.mark(GONE | MOVED);
        // SAFETY: an owned root is a box. Only the reservation borrows it, and nothing will again.
        *unsafe { Box::from_raw(address) }
    }

    /// Gives a place the value that a script has just taken out of it, so that whoever holds the place keeps that
    /// value. It is an owned root from then on. The value holds `bytes` outside itself.
    ///
    /// # Safety
    /// `T` is `Send` if `is_send` says so. If not, the value was no part of a loan.
    pub unsafe fn detach<T: Any>(&mut self, place: Rec<Host>, value: T, bytes: usize, is_send: bool) {
        assert!(place.anchor.parent.get().is_some() && !place.anchor.has(BORROWS), "its whole is borrowed");
        if !is_send && Host::root(place).anchor.has(LOCAL) {
            place.anchor.bind_to_thread();
        }
        // It counts on from its old root, so that it cannot repeat a version that it had there.
        let (changes, version) =
            (Host::changes(place).wrapping_add(1), Host::whole_changes(place).wrapping_add(1));
        place.anchor.changes.set(changes);
        place.anchor.part_changes.set(changes.wrapping_sub(version));
        self.unlink(place);
        place.anchor.put_in_box(value);
        place.anchor.parent.replace(&mut self.heap, None);
        place.anchor.unmark(INDIRECT);
        // This cannot fail, and may be a large value of the host's that no script holds. So it is charged only as
        // far as leaves room to go on, which still brings a script that hoards such values to the cap.
        let bytes = bytes.saturating_add(size_of::<T>()).min(self.room() / 2);
        self.heap.set_charge(place, place.charged() + bytes);
        self.note_heap_growth(bytes);
        self.hosts.watch_handles(place);
    }
}
