//! Where a host value's Rust value is, and who is using it.
//!
//! Invariants:
//! - A root's address is that of a live value of its `TypeId` until the root is marked `GONE`. A loan is marked so
//!   before the lender's reference ends, by a guard that no caller can forget.
//! - A place finds its address again at each borrow, from the root down. `returned.rs` has the one exception.
//! - Each field and each element has at most one place that is not `GONE`.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell};
use std::marker::PhantomData;
use std::ptr;

use super::locks::{Share, Shared};
use super::routes::{Element, ElementType, Elements, KeyOf, Project, Route};
use super::table::{Key, PlaceTable};
use super::threads::Thread;
use super::user::User;
use crate::heap::{GcCell, Sliced, Trace, Visitor};
use crate::{Host, Rec};

// A value's state is three counts of 16 bits, and flags. Re-entry is limited, so no count overflows.
pub(super) const READER: u64 = 1;
pub(super) const READER_BELOW: u64 = 1 << 16;
pub(super) const WRITER_BELOW: u64 = 1 << 32;
pub(super) const READERS: u64 = 0xffff * READER;
pub(super) const WRITERS_BELOW: u64 = 0xffff * WRITER_BELOW;
pub(super) const WRITER: u64 = 1 << 48;
pub(super) const BORROWS: u64 = 2 * WRITER - 1;
/// It is a place, or behind a lock.
pub(super) const INDIRECT: u64 = 1 << 49;
pub(super) const READ_ONLY: u64 = 1 << 50;
pub(super) const LENT: u64 = 1 << 51;
/// Its loan has ended, it was moved, or it has lost its element.
pub(super) const GONE: u64 = 1 << 52;
/// Its box is empty.
pub(super) const MOVED: u64 = 1 << 53;
/// What the locks in it guard is read-only too.
pub(super) const FROZEN: u64 = 1 << 54;
/// It is read-only because it is a copy.
pub(super) const COPY: u64 = 1 << 55;
/// It is an element that has a key, or a part of one.
pub(super) const KEYED: u64 = 1 << 56;
/// It is an element that has been written to since its key was read.
pub(super) const KEY_IS_STALE: u64 = 1 << 57;
/// It is a root whose value is not `Send`, and belongs to the thread in its table.
pub(super) const LOCAL: u64 = 1 << 58;
/// It is a root with places from `returned.rs` in it.
pub(super) const HAS_RETURNED: u64 = 1 << 59;
/// It is the root of a loan from `state.rs`.
pub(super) const STANDING: u64 = 1 << 60;
/// It is a root in whose private fields scripts have places.
pub(super) const IS_OPENED: u64 = 1 << 61;
/// It is a place that a method finds again, or a part of one. See `returned.rs`.
pub(super) const LOOKED_UP: u64 = 1 << 62;
/// It is a root that a future may still be borrowing. See `detention.rs`.
pub(super) const DETAINED: u64 = 1 << 63;

pub(crate) struct Anchor {
    pub(super) type_id: TypeId,
    /// Of an owned or lent root. That of a shared root or of an element holds only while it is borrowed.
    pub(super) address: Cell<*mut ()>,
    pub(super) state: Cell<u64>,
    /// The first of those that have borrowed it, or a part of it.
    pub(super) user: Cell<User>,
    /// How often it has been claimed for writing. For a root, also how often a part of it has.
    pub(crate) changes: Cell<u32>,
    /// For a root: how many of those changed only a part of it.
    pub(super) part_changes: Cell<u32>,
    pub(super) origin: Origin,
    /// A place loses its parent when its value is moved out to it, and is an owned root from then on.
    pub(super) parent: GcCell<Option<Rec<Host>>>,
    /// Frees the box at `address`, if it has one.
    pub(super) free: Cell<Option<unsafe fn(*mut ())>>,
    /// The first of its fields that have become places.
    pub(super) fields: GcCell<Option<Rec<Host>>>,
    /// The next field of its parent, or the next loan of the same call.
    pub(super) next: GcCell<Option<Rec<Host>>>,
    pub(super) table: OnceCell<Box<PlaceTable>>,
}

// SAFETY: what is owned or shared is `Send`, or is `LOCAL` and so is never touched by another thread. A loan or a
// lock lasts only within a Rust call that has the machine, and a native's `Context` cannot leave its thread. A
// `STANDING` loan is `GONE` for as long as another thread has the machine.
unsafe impl Send for Anchor {}

pub(super) enum Origin {
    Direct,
    Shared(Box<Shared>),
    /// The way from its parent, for as long as it has one.
    Place(Route),
}

impl Anchor {
    pub(super) fn none() -> Anchor {
        Anchor::new::<Origin>(ptr::null_mut(), INDIRECT | GONE, Origin::Direct)
    }

    #[inline]
    pub(super) fn new<T: Any>(address: *mut (), state: u64, origin: Origin) -> Anchor {
        let (user, changes, part_changes, parent, free, fields, next, table) = Default::default();
        let (type_id, address, state) = (TypeId::of::<T>(), Cell::new(address), Cell::new(state));
        Anchor {
            type_id,
            address,
            state,
            user,
            changes,
            part_changes,
            origin,
            parent,
            free,
            fields,
            next,
            table,
        }
    }

    #[inline]
    pub(super) fn boxed<T: Any>(value: T, state: u64) -> Anchor {
        let anchor = Anchor::new::<T>(ptr::null_mut(), state, Origin::Direct);
        anchor.put_in_box(value);
        anchor
    }

    #[inline]
    pub(super) fn put_in_box<T: Any>(&self, value: T) {
        assert!(self.is::<T>() && self.free.get().is_none(), "the box is for this value");
        self.address.set(Box::into_raw(Box::new(value)).cast());
        // SAFETY: it is called once, with the address of this box.
        self.free.set(Some(|address| drop(unsafe { Box::from_raw(address.cast::<T>()) })));
    }

    /// Drops the value of an owned root now, unless it is borrowed or is another thread's.
    pub(super) fn drop_value(&self) {
        if let Some(free) = self.free.get().filter(|_| !self.has(BORROWS | MOVED) && !self.is_elsewhere()) {
            self.mark(GONE | MOVED);
            // SAFETY: the box is still there, nothing borrows it, and nothing will again.
            unsafe { self.free_when_done(free) }
        }
    }

    /// Counts a write to a root. If it `is_to_a_part`, the other parts are as they were.
    #[inline(always)]
    pub(super) fn count_change(&self, is_to_a_part: bool) {
        self.changes.set(self.changes.get().wrapping_add(1));
        if is_to_a_part {
            self.part_changes.set(self.part_changes.get().wrapping_add(1));
        }
    }

    /// Keeps a root's value for this thread.
    pub(super) fn bind_to_thread(&self) {
        self.table().thread.set(Some(Thread::current()));
        self.mark(LOCAL);
    }

    /// Whether it is a root whose value belongs to another thread.
    #[inline]
    pub(super) fn is_elsewhere(&self) -> bool {
        self.has(LOCAL) && self.table().thread.get() != Some(Thread::current())
    }

    /// How often a root's lock has been let go, if it has one.
    pub(super) fn unlocks(&self) -> u64 {
        self.as_shared().map_or(0, |shared| shared.unlocks.get())
    }

    pub(super) fn shared<L: Share>(shared: Shared) -> Anchor {
        Anchor::new::<L::Target>(ptr::null_mut(), INDIRECT, Origin::Shared(Box::new(shared)))
    }

    /// The anchor of a struct's field. A borrow of it will cover only the field.
    pub(super) fn field<P: Any, F: Any>(parent: Rec<Host>, offset: usize) -> Anchor {
        assert!(offset.checked_add(size_of::<F>()).is_some_and(|end| end <= size_of::<P>()), "not a field");
        Anchor::place::<P, F>(parent, Route::Field(offset))
    }

    pub(super) fn element<S: Elements, K: KeyOf<S::Item>>(
        parent: Rec<Host>,
        index: usize,
        key: u64,
    ) -> Anchor {
        let element = Element { index: Cell::new(index), key: Cell::new(key), of: ElementType::of::<S, K>() };
        let anchor = Anchor::place::<S, S::Item>(parent, Route::Element(element));
        anchor.mark(if K::HAS_KEY { KEYED } else { 0 });
        anchor
    }

    pub(super) fn through<P: Any, C: Any>(
        parent: Rec<Host>,
        number: usize,
        projection: impl Project<P, C>,
    ) -> Anchor {
        Anchor::place::<P, C>(parent, Route::Through(number, Box::new((projection, PhantomData::<fn(P, C)>))))
    }

    pub(super) fn returned<C: Any>(parent: Rec<Host>, route: Route) -> Anchor {
        let mut anchor = Anchor::new::<C>(ptr::null_mut(), INDIRECT, Origin::Place(route));
        anchor.parent = GcCell::new(Some(parent));
        anchor
    }

    fn place<P: Any, C: Any>(parent: Rec<Host>, route: Route) -> Anchor {
        assert!(parent.anchor.is::<P>(), "a part of another type");
        let state = INDIRECT | parent.anchor.state.get() & (KEYED | LOOKED_UP);
        let mut anchor = Anchor::new::<C>(ptr::null_mut(), state, Origin::Place(route));
        anchor.parent = GcCell::new(Some(parent));
        anchor
    }

    #[inline(always)]
    pub(super) fn is<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>()
    }

    /// Whether it has any of these flags or counts.
    #[inline(always)]
    pub(super) fn has(&self, flags: u64) -> bool {
        self.state.get() & flags != 0
    }

    #[inline]
    pub(super) fn mark(&self, flags: u64) {
        self.state.set(self.state.get() | flags);
    }

    #[inline]
    pub(super) fn unmark(&self, flags: u64) {
        self.state.set(self.state.get() & !flags);
    }

    /// Whether it is a root that the engine owns.
    #[inline]
    pub(crate) fn is_owned(&self) -> bool {
        !self.has(LENT | INDIRECT)
    }

    /// Its parent and the way from there, if it is a place.
    #[inline(always)]
    pub(super) fn route(&self) -> Option<(Rec<Host>, &Route)> {
        let (Some(parent), Origin::Place(route)) = (self.parent.get(), &self.origin) else { return None };
        Some((parent, route))
    }

    #[inline]
    pub(super) fn as_element(&self) -> Option<&Element> {
        if let Some((_, Route::Element(element))) = self.route() { Some(element) } else { None }
    }

    #[inline]
    pub(super) fn as_shared(&self) -> Option<&Shared> {
        if let Origin::Shared(shared) = &self.origin { Some(shared) } else { None }
    }

    #[inline]
    pub(super) fn table(&self) -> &PlaceTable {
        self.table.get_or_init(Box::default)
    }

    /// Lets go of a shared root's lock, if nothing needs it any more.
    #[inline]
    pub(super) fn unlock_if_idle(&self) {
        if let Some(shared) = self.as_shared().filter(|shared| !self.has(BORROWS) && shared.holds.get() == 0)
        {
            shared.unlock();
        }
    }
}

impl Drop for Anchor {
    fn drop(&mut self) {
        self.drop_value();
    }
}

// SAFETY: the native in `user` is running for as long as that field is read, and so is alive.
unsafe impl Trace for Anchor {
    fn trace(&self, visitor: &mut impl Visitor) {
        let Anchor {
            parent,
            fields,
            next,
            table,
            type_id: _,
            address: _,
            state: _,
            user: _,
            changes: _,
            part_changes: _,
            origin: _,
            free: _,
        } = self;
        [parent, fields, next].trace(visitor);
        if let Some(PlaceTable {
            elements,
            entries,
            handles,
            attachment,
            returned,
            thread: _,
            detained: _,
            is_lent_to_run: _,
            rekeyed: _,
            len: _,
        }) = table.get().map(Box::as_ref)
        {
            elements.borrow().trace_slice(visitor);
            entries.borrow().trace_slice(visitor);
            handles.borrow().trace_slice(visitor);
            (attachment, returned).trace(visitor);
        }
    }
}

// SAFETY: a host's own key cannot point into the heap.
unsafe impl Trace for Key {
    fn trace(&self, _: &mut impl Visitor) {}
}
