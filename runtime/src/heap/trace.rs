//! Marking: finding every cell that another can reach, with an explicit stack.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexMap;

use super::{CellKind, Gc, Header};

/// Something that may hold pointers into the heap.
///
/// # Safety
/// `trace` visits each pointer that will be used again and that nothing else keeps alive. Those that can change
/// while the value is in a cell are in a [`GcCell`](super::GcCell) or a [`GcTable`](super::GcTable).
pub(crate) unsafe trait Trace {
    fn trace(&self, visitor: &mut impl Visitor);
}

/// What is told of those pointers: the [`Tracer`] while it marks, or the heap's write barrier.
pub(crate) trait Visitor {
    fn visit(&mut self, cell: Gc<Header>);
}

/// The cells that are known to be alive and have not been looked into.
#[derive(Default)]
pub(crate) struct Tracer {
    gray: Vec<Gc<Header>>,
    /// The mark of live cells. It flips when a collection starts, which unmarks them all.
    pub(super) mark: bool,
}

impl Visitor for Tracer {
    #[inline]
    fn visit(&mut self, cell: Gc<Header>) {
        debug_assert!(cell.kind() != CellKind::Free, "a freed cell is still reachable");
        if cell.mark.replace(self.mark) != self.mark && cell.kind() != CellKind::Text {
            self.gray.push(cell);
        }
    }
}

impl Tracer {
    /// Has `scan` look into cells until about `bytes` of them are done, and tells whether none is left. `scan`
    /// gives the size of what it went through.
    #[inline]
    pub(super) fn drain(&mut self, bytes: usize, scan: impl Fn(Gc<Header>, &mut Tracer) -> usize) -> bool {
        let mut done: usize = 0;
        while done < bytes {
            let Some(cell) = self.gray.pop() else {
                self.gray.shrink_to(256);
                return true;
            };
            done += 32 + scan(cell, self);
        }
        false
    }

    /// Once marking has ended: whether all that `pointer` points at survives.
    #[inline]
    pub(crate) fn survives(&self, pointer: impl Trace) -> bool {
        struct AllMarked(bool, bool);

        impl Visitor for AllMarked {
            #[inline]
            fn visit(&mut self, cell: Gc<Header>) {
                self.1 &= cell.mark.get() == self.0;
            }
        }

        let mut all = AllMarked(self.mark, true);
        pointer.trace(&mut all);
        all.1
    }
}

// SAFETY: it is one pointer.
unsafe impl<T> Trace for Gc<T> {
    #[inline]
    fn trace(&self, visitor: &mut impl Visitor) {
        visitor.visit(self.header());
    }
}

macro_rules! trace_each {
    ($([$($generics:tt)*] $type:ty, |$this:ident| $parts:expr;)*) => {$(
        // SAFETY: it traces all that it holds, and cannot be changed through a shared reference.
        unsafe impl<$($generics)*> Trace for $type {
            #[inline]
            fn trace(&self, visitor: &mut impl Visitor) {
                let $this = self;
                $parts.for_each(|part| part.trace(visitor));
            }
        }
    )*};
}

trace_each! {
    [T: Trace + ?Sized] &T, |this| std::iter::once::<&T>(this);
    [T: Trace + ?Sized] Box<T>, |this| std::iter::once::<&T>(this);
    [T: Trace] Option<T>, |this| this.iter();
    [T: Trace] [T], |this| this.iter();
    [T: Trace, const N: usize] [T; N], |this| this.iter();
    [T: Trace] Vec<T>, |this| this.iter();
    [K: Trace, V: Trace] BTreeMap<K, V>, |this| this.iter();
    [K: Trace, V: Trace, S] HashMap<K, V, S>, |this| this.iter();
    [K: Trace, V: Trace, S] IndexMap<K, V, S>, |this| this.iter();
}

// SAFETY: it traces both.
unsafe impl<A: Trace, B: Trace> Trace for (A, B) {
    #[inline]
    fn trace(&self, visitor: &mut impl Visitor) {
        self.0.trace(visitor);
        self.1.trace(visitor);
    }
}

macro_rules! no_pointers {
    ($($type:ty),*) => {$(
        // SAFETY: there is nothing to visit.
        unsafe impl Trace for $type {
            #[inline]
            fn trace(&self, _: &mut impl Visitor) {}
        }
    )*};
}

no_pointers!((), bool, str, String);
