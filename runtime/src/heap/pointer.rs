//! Pointers into the heap, and the header that every cell starts with.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::ops::Deref;
use std::ptr::{self, NonNull};

use super::checked;

/// Which layout a cell has. The heap itself looks inside records only.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum CellKind {
    Free,
    Text,
    SharedText,
    Object,
    List,
    Values,
    Closure,
    Variable,
    Record,
}

#[repr(C, align(8))]
pub(crate) struct Header {
    kind: CellKind,
    pub(super) mark: Cell<bool>,
    /// Their meaning depends on the kind.
    flags: Cell<u8>,
    /// For the checking build: see `checked.rs`.
    serial: u8,
    /// The last stretch between two safe points in which Rust code may have held the cell unrooted.
    pub(super) epoch: Cell<u32>,
}

impl Header {
    /// A flag of any kind of cell: a host has had a handle to it.
    pub(crate) const WAS_ROOTED: u8 = 128;

    #[inline(always)]
    pub(super) fn new(kind: CellKind, mark: bool, serial: u8, epoch: u32) -> Header {
        Header { kind, mark: Cell::new(mark), flags: Cell::new(0), serial, epoch: Cell::new(epoch) }
    }

    #[inline(always)]
    pub(crate) fn kind(&self) -> CellKind {
        self.kind
    }

    #[inline]
    pub(crate) fn has(&self, flag: u8) -> bool {
        self.flags.get() & flag != 0
    }

    #[inline]
    pub(crate) fn set(&self, flag: u8, on: bool) {
        self.flags.set(if on { self.flags.get() | flag } else { self.flags.get() & !flag });
    }
}

/// A pointer to a cell. It is valid under the crate's rooting rule.
#[repr(transparent)]
pub struct Gc<T>(NonZeroUsize, PhantomData<fn(T) -> T>);

impl<T> Gc<T> {
    /// # Safety
    /// `address` came from [`Gc::address`] of a cell that is laid out as `T`.
    #[inline(always)]
    pub(crate) unsafe fn at(address: usize) -> Gc<T> {
        // SAFETY: no cell is at zero. Saying so spares each `Option` of a pointer a test.
        unsafe {
            std::hint::assert_unchecked(address != 0);
            Gc(NonZeroUsize::new_unchecked(address), PhantomData)
        }
    }

    /// # Safety
    /// `cell` is in a page of the heap, and has been initialised as a `T`.
    #[inline(always)]
    pub(crate) unsafe fn to(cell: *const T) -> Gc<T> {
        // SAFETY: the caller's promise, and every cell starts with a header.
        unsafe {
            let serial = if checked::IS_ON { (*cell.cast::<Header>()).serial } else { 0 };
            Gc::at(checked::with_serial(cell.expose_provenance(), serial))
        }
    }

    /// Identifies the cell for as long as it lives.
    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.get()
    }

    /// Where the cell is. Every access comes through here, so the checking build checks here.
    #[inline(always)]
    pub(crate) fn as_ptr(self) -> *mut T {
        let cell = ptr::with_exposed_provenance_mut::<T>(checked::without_serial(self.address()));
        if checked::IS_ON {
            // SAFETY: a header starts every cell, free ones too, and this build holds freed pages back.
            checked::require_live(self.address(), unsafe { (*cell.cast::<Header>()).serial });
        }
        cell
    }

    #[inline(always)]
    pub(crate) fn header(self) -> Gc<Header> {
        Gc(self.0, PhantomData)
    }

    /// In the checking build, panics if the cell has been freed.
    #[inline(always)]
    pub(crate) fn require_live(self) {
        self.as_ptr();
    }
}

impl<T> Deref for Gc<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the rooting rule keeps the cell alive, and nothing in the heap is borrowed mutably.
        unsafe { &*self.as_ptr() }
    }
}

/// Something that a cell owns and never moves, such as a function of a loaded file.
pub(crate) trait Owned {
    /// That cell, for the checking build. When it is dropped, it hands its parts to [`checked::drop_later`].
    fn owner(&self) -> Option<Gc<Header>>;
}

/// A pointer to something [`Owned`]. Whoever stores one also traces the owner.
#[repr(transparent)]
pub(crate) struct Part<T>(NonNull<T>);

impl<T> Part<T> {
    pub(crate) fn of(part: &T) -> Part<T> {
        Part(NonNull::from(part))
    }

    /// # Safety
    /// `address` came from [`Part::address`], and the owner is alive.
    #[inline(always)]
    pub(crate) unsafe fn at(address: usize) -> Part<T> {
        let pointer = ptr::with_exposed_provenance_mut::<T>(address);
        // SAFETY: the address of a part is not null. Saying so spares each `Option` of one a test.
        unsafe {
            std::hint::assert_unchecked(!pointer.is_null());
            Part(NonNull::new_unchecked(pointer))
        }
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }
}

impl<T: Owned> Deref for Part<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the rooting rule keeps the owner alive, and nothing in the heap is borrowed mutably.
        let part = unsafe { self.0.as_ref() };
        if checked::IS_ON
            && let Some(owner) = part.owner()
        {
            owner.require_live();
        }
        part
    }
}

macro_rules! by_address {
    ($($pointer:ident),*) => {$(
        impl<T> Clone for $pointer<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $pointer<T> {}

        impl<T> PartialEq for $pointer<T> {
            fn eq(&self, other: &Self) -> bool {
                self.address() == other.address()
            }
        }

        impl<T> Eq for $pointer<T> {}

        impl<T> Hash for $pointer<T> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                state.write_usize(self.address());
            }
        }
    )*};
}

by_address!(Gc, Part);

// SAFETY: a heap moves between threads only as a whole, inside its machine, and the rooting rule keeps
// pointers from being used apart from that machine. A `Gc` is `Send` for the same reason.
unsafe impl<T> Send for Part<T> {}
