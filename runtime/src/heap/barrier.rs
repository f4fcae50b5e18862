//! The changeable parts of cells.
//!
//! A collection keeps whatever was reachable when it began, but it marks a little at a time. A pointer that is
//! overwritten before the collector has seen it would be missed, so each write first hands the old pointer to
//! the heap. That is the write barrier, and these types are why no write can go around it.

use std::cell::{Cell, Ref, RefCell};

use super::{Heap, Trace, Visitor};

/// A place in a cell that holds a value or a pointer.
#[derive(Default)]
#[repr(transparent)]
pub struct GcCell<T: Copy>(Cell<T>);

impl<T: Copy> GcCell<T> {
    #[inline(always)]
    pub(crate) fn new(content: T) -> GcCell<T> {
        GcCell(Cell::new(content))
    }

    /// What it holds.
    #[inline(always)]
    pub fn get(&self) -> T {
        self.0.get()
    }

    #[inline(always)]
    pub(crate) fn as_ptr(&self) -> *const T {
        self.0.as_ptr()
    }

    /// Writes `new`. The old content stays usable until script code next runs.
    #[inline(always)]
    pub(crate) fn replace(&self, heap: &mut Heap, new: T) -> T
    where
        T: Trace,
    {
        heap.keep(self.get());
        self.0.replace(new)
    }

    /// A quicker [`GcCell::replace`], for when no Rust code uses the old content again.
    #[inline(always)]
    pub(crate) fn overwrite(&self, heap: &mut Heap, new: T)
    where
        T: Trace,
    {
        if heap.is_marking() {
            keep_slowly(heap, self);
        }
        self.0.set(new);
    }

    /// [`GcCell::overwrite`], unless the barrier has work to do. Tells whether it wrote.
    #[inline(always)]
    pub(crate) fn overwrite_unless_marking(&self, heap: &Heap, new: T) -> bool {
        if heap.is_marking() {
            return false;
        }
        self.0.set(new);
        true
    }
}

#[cold]
#[inline(never)]
fn keep_slowly<T: Copy + Trace>(heap: &mut Heap, cell: &GcCell<T>) {
    heap.keep(cell.get());
}

// SAFETY: it traces its content, and each write keeps the old one.
unsafe impl<T: Copy + Trace> Trace for GcCell<T> {
    #[inline]
    fn trace(&self, visitor: &mut impl Visitor) {
        self.get().trace(visitor);
    }
}

/// A Rust collection in a cell, with pointers among its entries.
#[derive(Default)]
pub(crate) struct GcTable<T>(RefCell<T>);

impl<T> GcTable<T> {
    #[inline]
    pub(crate) fn borrow(&self) -> Ref<'_, T> {
        self.0.borrow()
    }

    /// Changes the collection. `change` returns what it has taken out, as `insert` and `remove` do, and the
    /// barrier keeps that. It cannot allocate in the heap, so the collector never meets the table borrowed.
    #[inline(always)]
    pub(crate) fn edit<Removed: Trace>(
        &self,
        heap: &mut Heap,
        change: impl FnOnce(&mut T) -> Removed,
    ) -> Removed {
        let removed = change(&mut self.0.borrow_mut());
        removed.trace(heap);
        removed
    }

    /// A quicker [`GcTable::edit`], for when no Rust code uses again what is taken out. False if the barrier has work
    /// to do, and otherwise what `change` gives.
    #[inline(always)]
    pub(crate) fn edit_unless_marking(&self, heap: &Heap, change: impl FnOnce(&mut T) -> bool) -> bool {
        !heap.is_marking() && change(&mut self.0.borrow_mut())
    }

    /// Changes what is no pointer in the collection. `change` may not add, remove or move one.
    pub(crate) fn edit_data<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        change(&mut self.0.borrow_mut())
    }

    /// Replaces the collection without the barrier, in a cell that the collection under way has not looked into yet.
    /// Nothing but the collector may have read the old content.
    pub(crate) fn reset(&self, content: T) {
        self.0.replace(content);
    }
}

// SAFETY: it traces its content, and `edit` keeps what leaves it.
unsafe impl<T: Trace> Trace for GcTable<T> {
    fn trace(&self, visitor: &mut impl Visitor) {
        self.borrow().trace(visitor);
    }
}
