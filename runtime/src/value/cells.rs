//! The cells that have layouts of their own, most of them with items after the fixed part.

use std::cell::Cell;
use std::ptr;
use std::slice;

use super::Value;
use crate::code::Func;
use crate::heap::{Gc, GcCell, Header, Part, Rec};
use crate::object::Shape;

/// The address just past the fixed part of a cell.
#[inline(always)]
pub(super) fn tail<T, Item>(cell: &T) -> *mut Item {
    ptr::with_exposed_provenance_mut(ptr::from_ref(cell).addr() + size_of::<T>())
}

/// A fixed number of values.
#[repr(C)]
pub(crate) struct Values {
    pub(super) header: Header,
    pub(super) len: usize,
}

impl Values {
    #[inline(always)]
    pub(crate) fn items(&self) -> &[GcCell<Value>] {
        // SAFETY: `len` values follow.
        unsafe { slice::from_raw_parts(tail(self), self.len) }
    }

    /// # Safety
    /// `captures` is a closure or a `Values`, with more than `index` items.
    #[inline(always)]
    pub(crate) unsafe fn capture(captures: Value, index: u16) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            Gc::<Values>::at(captures.bits() as usize)
                .as_ptr()
                .add(1)
                .cast::<Value>()
                .add(index.into())
                .read()
        }
    }
}

/// A function with what it captured. The captures lie where those of [`Values`] do.
#[repr(C)]
pub(crate) struct Closure {
    pub(super) header: Header,
    pub(crate) func: Part<Func>,
}

const _: () = assert!(size_of::<Closure>() == size_of::<Values>());

impl Closure {
    pub(crate) fn captures(&self) -> &[GcCell<Value>] {
        // SAFETY: as many values follow as the function captures.
        unsafe { slice::from_raw_parts(tail(self), self.func.captures as usize) }
    }
}

/// A variable that outlives its frame.
#[repr(C)]
pub(crate) struct Variable {
    pub(super) header: Header,
    pub(crate) value: GcCell<Value>,
}

/// A shape and its slots, which follow it until `extend` moves them into a [`Values`].
#[repr(C)]
pub struct Object {
    pub(crate) header: Header,
    pub(super) shape: GcCell<Rec<Shape>>,
    pub(super) slots: Cell<*const GcCell<Value>>,
}

impl Object {
    /// A flag: its assertions have passed.
    pub(crate) const VERIFIED: u8 = 1;
    /// A flag: its assertions are running.
    pub(crate) const CHECKING: u8 = 2;
    /// A flag: it holds what scripts added to a type.
    pub(crate) const EXTENSION: u8 = 4;
    /// A flag: its shape's `verified_layers` is about this object, and not about one that it is a copy of.
    pub(crate) const PARTLY_VERIFIED: u8 = 8;

    #[inline(always)]
    pub(crate) fn shape(&self) -> Rec<Shape> {
        self.shape.get()
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> &[GcCell<Value>] {
        // SAFETY: the shape and the slots are only ever set together, with matching lengths.
        unsafe { slice::from_raw_parts(self.slots.get(), self.shape().rules.len()) }
    }

    /// # Safety
    /// `index` is a slot of the object's present shape.
    #[inline(always)]
    pub(crate) unsafe fn slot(&self, index: u32) -> &GcCell<Value> {
        // SAFETY: the caller's promise.
        unsafe { &*self.slots.get().add(index as usize) }
    }

    pub(super) fn moved_slots(&self) -> Option<Gc<Values>> {
        let slots = self.slots.get();
        // SAFETY: slots that do not follow the object are the items of a `Values`.
        (slots != tail(self)).then(|| unsafe { Gc::to(slots.cast::<Values>().sub(1)) })
    }
}
