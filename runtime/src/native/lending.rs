//! The pointers behind host values: owning, lending, locking and borrowing.
//!
//! A host value is a root, which is owned, lent or shared, or a part of another host value. Invariants:
//! - A root's address is that of a live value of its `TypeId` until the root is marked `GONE`. A loan is
//!   marked so before the lender's reference ends, by a guard that no caller can forget.
//! - A part keeps no address. Each borrow finds it again, from the root down.
//! - A reference exists only inside a [`Borrow`], and only once `claims.rs` has found that no other
//!   overlaps it. The steps above a claim make no references to what they pass through.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell};
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::{Arc, Mutex, RwLock, TryLockError};

use super::claims::{
    self, BORROWS, GONE, INDIRECT, LENT, MOVED, READ_ONLY, READER, User, WRITER, WRITERS_BELOW,
};
use super::locks::Held;
use super::places::PlaceTable;
use crate::heap::{GcCell, Trace, Visitor};
use crate::{Host, Kind, Outcome, Rec, Vm};

/// Where a host value's Rust value is, and who is using it.
pub(crate) struct Anchor {
    type_id: TypeId,
    /// Of an owned or lent root; and of a shared one while it is locked.
    address: Cell<*mut ()>,
    pub(super) state: Cell<u64>,
    /// The first of those that have borrowed it, or a part of it.
    pub(super) user: Cell<User>,
    pub(super) origin: Origin,
    /// The first of its fields that have become places.
    pub(super) fields: GcCell<Option<Rec<Host>>>,
    /// The next field of its parent, or the next loan of the same call.
    pub(super) next: GcCell<Option<Rec<Host>>>,
    pub(super) table: OnceCell<Box<PlaceTable>>,
}

// SAFETY: what is owned or shared is `Send`. A loan or a lock lasts only within a Rust call that has the
// machine, and a native's `Context` cannot leave its thread.
unsafe impl Send for Anchor {}

pub(super) enum Origin {
    /// A loan, or a host value that is no Rust value.
    Elsewhere,
    Boxed(unsafe fn(*mut ())),
    Shared(Box<Shared>),
    Part(Rec<Host>, Route),
}

pub(super) struct Shared {
    /// It comes before the lock, since it borrows from it.
    pub(super) held: Cell<Option<(Box<dyn Guard>, Held)>>,
    pub(super) lock: Arc<dyn Lock>,
}

/// From a value to a part of it.
pub(super) enum Route {
    /// A struct's field, by its offset.
    Field(usize),
    Element {
        index: usize,
        is_apart: bool,
        locate: unsafe fn(*mut (), usize, bool) -> (Option<*mut ()>, usize),
    },
    /// Through a reference to the whole. The number tells it from its siblings.
    Through(usize, Box<dyn Projection>),
}

impl Anchor {
    pub(crate) fn none() -> Anchor {
        Anchor::new::<Origin>(ptr::null_mut(), INDIRECT | GONE, Origin::Elsewhere)
    }

    #[inline]
    fn new<T: Any>(address: *mut (), state: u64, origin: Origin) -> Anchor {
        let (user, fields, next, table) = Default::default();
        let (address, state) = (Cell::new(address), Cell::new(state));
        Anchor { type_id: TypeId::of::<T>(), address, state, user, origin, fields, next, table }
    }

    #[inline]
    fn boxed<T: Any>(value: T, state: u64) -> Anchor {
        // SAFETY: it is called once, with the address of this box, unless the value was moved out.
        let free = |address: *mut ()| drop(unsafe { Box::from_raw(address.cast::<T>()) });
        Anchor::new::<T>(Box::into_raw(Box::new(value)).cast(), state, Origin::Boxed(free))
    }

    #[inline(always)]
    pub(crate) fn is<T: Any>(&self) -> bool {
        self.type_id == TypeId::of::<T>()
    }

    #[inline]
    pub(super) fn mark(&self, flags: u64) {
        self.state.set(self.state.get() | flags);
    }

    /// The anchor of a struct's field. A borrow of it will cover only the field.
    pub(super) fn field<P: Any, F: Any>(parent: Rec<Host>, offset: usize) -> Anchor {
        assert!(offset.checked_add(size_of::<F>()).is_some_and(|end| end <= size_of::<P>()), "not a field");
        Anchor::part::<P, F>(parent, Route::Field(offset))
    }

    pub(super) fn element<S: Elements>(parent: Rec<Host>, index: usize) -> Anchor {
        let locate = |address: *mut (), index, writes| {
            // SAFETY: `resolve` gives it the address of the parent, which is an `S`.
            let (element, len) = unsafe { S::locate(address.cast(), index, writes) };
            (element.map(|element| element.cast()), len)
        };
        Anchor::part::<S, S::Item>(parent, Route::Element { index, is_apart: S::ARE_APART, locate })
    }

    pub(super) fn through<P: Any, C: Any>(
        parent: Rec<Host>,
        number: usize,
        projection: impl Project<P, C>,
    ) -> Anchor {
        Anchor::part::<P, C>(parent, Route::Through(number, Box::new((projection, PhantomData::<fn(P, C)>))))
    }

    fn part<P: Any, C: Any>(parent: Rec<Host>, step: Route) -> Anchor {
        assert!(parent.anchor.is::<P>(), "a part of another type");
        Anchor::new::<C>(ptr::null_mut(), INDIRECT, Origin::Part(parent, step))
    }

    pub(super) fn shared<L: Share>(lock: Arc<L>) -> Anchor {
        let shared = Shared { held: Cell::new(None), lock };
        Anchor::new::<L::Target>(ptr::null_mut(), INDIRECT, Origin::Shared(Box::new(shared)))
    }

    /// Takes the lock of a shared root, if it is free.
    pub(super) fn try_lock(&self, shared: &Shared, writes: bool) -> Result<(), TryLockError<()>> {
        let (address, guard) = shared.lock.acquire(writes)?;
        // SAFETY: `shared` keeps the lock alive for longer than the guard.
        let guard = unsafe { std::mem::transmute::<Box<dyn Guard + '_>, Box<dyn Guard>>(guard) };
        shared.held.set(Some((guard, Held::new(&shared.lock))));
        self.address.set(address);
        Ok(())
    }
}

impl Drop for Anchor {
    fn drop(&mut self) {
        if let (Origin::Boxed(free), 0) = (&self.origin, self.state.get() & MOVED) {
            // SAFETY: the box is still there, and nothing can reach it any more.
            unsafe { free(self.address.get()) }
        }
    }
}

// SAFETY: the native in `user` is running for as long as that field is read, and so is alive.
unsafe impl Trace for Anchor {
    fn trace(&self, visitor: &mut impl Visitor) {
        let Anchor { origin, fields, next, table, type_id: _, address: _, state: _, user: _ } = self;
        if let Origin::Part(parent, _) = origin {
            parent.trace(visitor);
        }
        ([fields, next], table.get().map(|table| &table.places)).trace(visitor);
    }
}

// SAFETY: a host's own key cannot point into the heap.
unsafe impl Trace for super::Key {
    fn trace(&self, _: &mut impl Visitor) {}
}

/// A reference to a host value, which is `&mut` if `WRITES`. The value must stay rooted while it lasts.
pub struct Borrow<T, const WRITES: bool> {
    address: *mut T,
    claim: Rec<Host>,
}

impl<T, const WRITES: bool> Deref for Borrow<T, WRITES> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the claim keeps writers away.
        unsafe { &*self.address }
    }
}

impl<T> DerefMut for Borrow<T, true> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the claim keeps everyone else away, and nothing on the path is read-only.
        unsafe { &mut *self.address }
    }
}

impl<T, const WRITES: bool> Drop for Borrow<T, WRITES> {
    #[inline(always)]
    fn drop(&mut self) {
        let state = &self.claim.anchor.state;
        state.set(state.get() - if WRITES { WRITER } else { READER });
        if state.get() & INDIRECT != 0 {
            claims::release_above(self.claim, WRITES);
        }
    }
}

/// The loans of one call.
pub struct Loans<'a> {
    last: Cell<Option<Rec<Host>>>,
    lender: PhantomData<*mut &'a ()>,
}

impl Drop for Loans<'_> {
    #[inline]
    fn drop(&mut self) {
        while let Some(loan) = self.last.get() {
            loan.anchor.mark(GONE);
            self.last.set(loan.anchor.next.get());
        }
    }
}

impl<'a> Loans<'a> {
    /// Runs `work`, and then ends the loans that it made, also if it panics. They stay pinned.
    #[inline(always)]
    pub fn scope<R>(work: impl FnOnce(&Loans<'a>) -> R) -> R {
        work(&Loans { last: Cell::new(None), lender: PhantomData })
    }

    /// Lends a value for reading.
    #[inline]
    pub fn lend<T: Any>(&self, vm: &mut Vm, value: &'a T, kind: Kind) -> Outcome<Rec<Host>> {
        self.add(
            vm,
            Anchor::new::<T>(ptr::from_ref(value).cast_mut().cast(), READ_ONLY, Origin::Elsewhere),
            kind,
        )
    }

    /// Lends a value for reading and writing.
    #[inline]
    pub fn lend_mut<T: Any>(&self, vm: &mut Vm, value: &'a mut T, kind: Kind) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::new::<T>(ptr::from_mut(value).cast(), 0, Origin::Elsewhere), kind)
    }

    /// Lends a slice for reading, as a [`Slice`].
    pub fn lend_slice<T: Any>(&self, vm: &mut Vm, items: &'a [T], kind: Kind) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::boxed(Slice(ptr::from_ref(items).cast_mut()), READ_ONLY), kind)
    }

    /// Lends a slice for reading and writing, as a [`Slice`].
    pub fn lend_slice_mut<T: Any>(&self, vm: &mut Vm, items: &'a mut [T], kind: Kind) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::boxed(Slice(ptr::from_mut(items)), 0), kind)
    }

    #[inline]
    fn add(&self, vm: &mut Vm, anchor: Anchor, kind: Kind) -> Outcome<Rec<Host>> {
        anchor.mark(LENT);
        let loan = vm.new_anchored(anchor, kind, 0)?;
        vm.pin(loan.into())?;
        loan.anchor.next.overwrite(&mut vm.heap, self.last.replace(Some(loan)));
        Ok(loan)
    }
}

impl Vm {
    /// Moves a Rust value into the machine. It holds `bytes` outside itself.
    #[inline]
    pub fn own<T: Any + Send>(&mut self, value: T, bytes: usize, kind: Kind) -> Outcome<Rec<Host>> {
        self.new_anchored(Anchor::boxed(value, 0), kind, bytes.saturating_add(size_of::<T>()))
    }

    /// Moves an owned `T` out again. `None` for a loan, a shared value or a part.
    pub fn disown<T: Any>(&mut self, host: Rec<Host>) -> Outcome<Option<T>> {
        if host.anchor.state.get() & (LENT | INDIRECT | READ_ONLY) != 0 {
            return Ok(None);
        }
        let address = self.borrow::<T, true>(host, User::HOST)?.address;
        self.recharge(host, 0)?;
        host.anchor.mark(GONE | MOVED);
        // SAFETY: a direct root that is not lent is a box. Nothing borrows it, and nothing will again.
        Ok(Some(*unsafe { Box::from_raw(address) }))
    }

    /// Borrows the `T` that `host` is.
    #[inline(always)]
    pub fn borrow<T: Any, const WRITES: bool>(
        &mut self,
        host: Rec<Host>,
        user: User,
    ) -> Outcome<Borrow<T, WRITES>> {
        let (anchor, state) = (&host.anchor, host.anchor.state.get());
        let obstacles = INDIRECT | GONE | if WRITES { BORROWS | READ_ONLY } else { WRITER | WRITERS_BELOW };
        let (address, claim) = if anchor.is::<T>() && state & obstacles == 0 {
            if state & BORROWS == 0 {
                anchor.user.set(user);
            }
            (anchor.address.get(), host)
        } else {
            self.borrow_part(host, TypeId::of::<T>(), WRITES, user)?
        };
        claim.anchor.state.set(claim.anchor.state.get() + if WRITES { WRITER } else { READER });
        Ok(Borrow { address: address.cast(), claim })
    }

    #[inline(never)]
    fn borrow_part(
        &mut self,
        host: Rec<Host>,
        wanted: TypeId,
        writes: bool,
        user: User,
    ) -> Outcome<(*mut (), Rec<Host>)> {
        if host.anchor.type_id != wanted {
            crate::fail!(Type, "{} needs another type than {}", user, host.class.name);
        }
        let claim = self.claim(host, writes, user)?;
        // A host's `Hash` or `Ord` may panic on the way.
        let release = claims::Release(claim, writes);
        let address = self.resolve(host, writes).ok_or_else(|| claims::gone(host))?;
        std::mem::forget(release);
        Ok((address, claim))
    }

    /// The address of a claimed value. Places are not deep, so this recursion is not.
    fn resolve(&mut self, host: Rec<Host>, writes: bool) -> Option<*mut ()> {
        let Origin::Part(parent, step) = &host.anchor.origin else { return Some(host.anchor.address.get()) };
        let whole = self.resolve(*parent, writes)?;
        // SAFETY: `whole` is the address of the type that the step was made for, and the claim covers
        // whatever the step takes a reference to.
        unsafe {
            match step {
                Route::Field(offset) => Some(whole.byte_add(*offset)),
                Route::Through(_, projection) => projection.apply(whole, writes),
                Route::Element { index, locate, .. } => {
                    let (element, len) = locate(whole, *index, writes);
                    self.note_len(*parent, len);
                    element.filter(|_| host.anchor.state.get() & GONE == 0)
                }
            }
        }
    }
}

/// How to reach a part that may not be there, such as a map's entry or a variant's field.
pub trait Project<P, C>: Send + 'static {
    /// The part, to read.
    fn get<'a>(&self, whole: &'a P) -> Option<&'a C>;

    /// The part, to write.
    fn get_mut<'a>(&self, whole: &'a mut P) -> Option<&'a mut C>;
}

pub(super) trait Projection {
    /// # Safety
    /// `whole` is of the right type, and may be borrowed as `writes` says.
    unsafe fn apply(&self, whole: *mut (), writes: bool) -> Option<*mut ()>;
}

impl<P, C, T: Project<P, C>> Projection for (T, PhantomData<fn(P, C)>) {
    unsafe fn apply(&self, whole: *mut (), writes: bool) -> Option<*mut ()> {
        // SAFETY: the caller's promise.
        unsafe {
            match writes {
                true => self.0.get_mut(&mut *whole.cast()).map(|part| ptr::from_mut(part).cast()),
                false => self.0.get(&*whole.cast()).map(|part| ptr::from_ref(part).cast_mut().cast()),
            }
        }
    }
}

/// A lent slice. It can be reached only while the loan lasts, and mutably only if it was lent so.
pub struct Slice<T>(*mut [T]);

impl<T> Deref for Slice<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: see the type.
        unsafe { &*self.0 }
    }
}

impl<T> DerefMut for Slice<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: see the type.
        unsafe { &mut *self.0 }
    }
}

/// A collection whose elements can be places.
///
/// # Safety
/// `locate` gives an element's address. If they `ARE_APART`, it makes no reference to any element.
pub unsafe trait Elements: Any {
    /// The type of an element.
    type Item: Any;

    /// Whether two elements can be borrowed at once.
    const ARE_APART: bool = true;

    /// The element at `index`, and the number of elements.
    ///
    /// # Safety
    /// `this` is valid, and for writing if `writes`.
    unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut Self::Item>, usize);
}

fn nth<T>(first: *mut T, len: usize, index: usize) -> (Option<*mut T>, usize) {
    ((index < len).then(|| first.wrapping_add(index)), len)
}

// SAFETY: `Vec` promises that its pointer methods make no reference to the elements.
unsafe impl<T: Any> Elements for Vec<T> {
    type Item = T;

    unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut T>, usize) {
        // SAFETY: the caller's promise.
        unsafe {
            nth(if writes { (*this).as_mut_ptr() } else { (*this).as_ptr().cast_mut() }, (*this).len(), index)
        }
    }
}

// SAFETY: it makes no reference at all.
unsafe impl<T: Any, const N: usize> Elements for [T; N] {
    type Item = T;

    unsafe fn locate(this: *mut Self, index: usize, _: bool) -> (Option<*mut T>, usize) {
        nth(this.cast(), N, index)
    }
}

// SAFETY: it only reads the pointer.
unsafe impl<T: Any> Elements for Slice<T> {
    type Item = T;

    unsafe fn locate(this: *mut Self, index: usize, _: bool) -> (Option<*mut T>, usize) {
        // SAFETY: the caller's promise.
        let items = unsafe { (*this).0 };
        nth(items.cast(), items.len(), index)
    }
}

// SAFETY: the addresses come from references, so the elements do not count as apart.
unsafe impl<T: Any> Elements for VecDeque<T> {
    type Item = T;
    const ARE_APART: bool = false;

    unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut T>, usize) {
        // SAFETY: the caller's promise.
        unsafe {
            let len = (*this).len();
            match writes {
                true => ((*this).get_mut(index).map(ptr::from_mut), len),
                false => ((*this).get(index).map(|item| ptr::from_ref(item).cast_mut()), len),
            }
        }
    }
}

/// Keeps a lock until it is dropped.
pub trait Guard {}

impl<T> Guard for T {}

type Acquired<'a> = Result<(*mut (), Box<dyn Guard + 'a>), TryLockError<()>>;

/// A `Mutex` or an `RwLock`.
///
/// # Safety
/// The address that `acquire` gives is that of the [`Share::Target`], and is valid while the guard lasts.
pub unsafe trait Lock: Any + Send + Sync {
    /// Takes it, if it is free.
    fn acquire(&self, writes: bool) -> Acquired<'_>;

    /// Whether many can read at once.
    fn admits_readers(&self) -> bool;
}

/// A [`Lock`] with the type that it guards.
pub trait Share: Lock {
    /// That type.
    type Target: Any;
}

fn without_guard<G>(error: TryLockError<G>) -> TryLockError<()> {
    match error {
        TryLockError::WouldBlock => TryLockError::WouldBlock,
        TryLockError::Poisoned(_) => std::sync::PoisonError::new(()).into(),
    }
}

// SAFETY: the address comes from the guard.
unsafe impl<T: Any + Send> Lock for Mutex<T> {
    fn acquire(&self, _: bool) -> Acquired<'_> {
        let mut guard = Box::new(self.try_lock().map_err(without_guard)?);
        Ok((ptr::from_mut::<T>(&mut guard).cast(), guard))
    }

    fn admits_readers(&self) -> bool {
        false
    }
}

// SAFETY: the address comes from the guard.
unsafe impl<T: Any + Send + Sync> Lock for RwLock<T> {
    fn acquire(&self, writes: bool) -> Acquired<'_> {
        if writes {
            let mut guard = Box::new(self.try_write().map_err(without_guard)?);
            return Ok((ptr::from_mut::<T>(&mut guard).cast(), guard));
        }
        let guard = Box::new(self.try_read().map_err(without_guard)?);
        Ok((ptr::from_ref::<T>(&guard).cast_mut().cast(), guard))
    }

    fn admits_readers(&self) -> bool {
        true
    }
}

impl<T: Any + Send> Share for Mutex<T> {
    type Target = T;
}

impl<T: Any + Send + Sync> Share for RwLock<T> {
    type Target = T;
}

/// A value of a type from another crate, which cannot derive `Host`. A `TypeBuilder` says what scripts
/// can do with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct External<T>(pub T);

impl<T> External<T> {
    /// Wraps a reference, to lend it.
    pub fn from_ref(value: &T) -> &External<T> {
        // SAFETY: the wrapper is transparent.
        unsafe { &*ptr::from_ref(value).cast() }
    }

    /// Wraps a mutable reference, to lend it.
    pub fn from_mut(value: &mut T) -> &mut External<T> {
        // SAFETY: the wrapper is transparent.
        unsafe { &mut *ptr::from_mut(value).cast() }
    }
}

impl<T> Deref for External<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for External<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: std::fmt::Display> std::fmt::Display for External<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
