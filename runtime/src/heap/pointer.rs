//! Pointers into the heap, and the header that every cell starts with.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::ptr::NonNull;

/// The layout of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Kind {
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

#[derive(Clone)]
#[repr(C, align(8))]
pub(crate) struct Header {
    pub(super) kind: Kind,
    pub(super) mark: Cell<bool>,
    /// Their meaning depends on the kind.
    flags: Cell<u16>,
    /// The last stretch between safe points in which Rust code may have held the cell unrooted.
    pub(super) epoch: Cell<u32>,
}

impl Header {
    pub(super) fn new(kind: Kind, mark: bool, epoch: u32) -> Header {
        Header { kind, mark: Cell::new(mark), flags: Cell::new(0), epoch: Cell::new(epoch) }
    }

    #[inline]
    pub(crate) fn has(&self, flag: u16) -> bool {
        self.flags.get() & flag != 0
    }

    #[inline]
    pub(crate) fn set(&self, flag: u16, on: bool) {
        self.flags.set(if on { self.flags.get() | flag } else { self.flags.get() & !flag });
    }
}

/// A pointer to a cell. It is valid under the crate's rooting rule.
#[repr(transparent)]
pub struct Gc<T>(Part<T>);

impl<T> Gc<T> {
    /// # Safety
    /// `address` is that of a live cell laid out as `T`.
    #[inline(always)]
    pub(crate) unsafe fn at(address: usize) -> Gc<T> {
        // SAFETY: the caller's promise.
        Gc(unsafe { Part::at(address) })
    }

    /// Identifies the cell for as long as it lives.
    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.address()
    }

    #[inline(always)]
    pub(crate) fn header(self) -> Part<Header> {
        Part(self.0.0.cast())
    }
}

/// A pointer to something that a cell owns and never moves, such as a function of a loaded file.
/// Whoever stores one also traces the owner.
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
        let pointer = std::ptr::with_exposed_provenance_mut::<T>(address);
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

impl<T> Deref for Part<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the rooting rule keeps the owner alive, and nothing in the heap is borrowed mutably.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Deref for Gc<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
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
// pointers from being used apart from that machine.
unsafe impl<T> Send for Part<T> {}
