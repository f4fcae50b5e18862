//! How a value tells the collector of its pointers.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use indexmap::IndexMap;

use super::{Gc, Header};

/// Something that may hold pointers into the heap.
///
/// # Safety
/// `trace` visits each pointer that will be used again and that nothing else keeps alive. Those that can change
/// while the value is in a cell are in a [`GcCell`](super::GcCell) or a [`GcTable`](super::GcTable).
pub(crate) unsafe trait Trace {
    fn trace(&self, visitor: &mut impl Visitor);
}

/// What is told of those pointers: the [`Tracer`](super::Tracer) while it marks, or the heap's write barrier.
pub(crate) trait Visitor {
    fn visit(&mut self, cell: Gc<Header>);

    /// Which of the `len` positions of a [`Sliced`] sequence to trace now.
    #[inline]
    fn slice(&mut self, len: usize) -> Range<usize> {
        0..len
    }
}

/// A sequence in a cell that may be too long to scan in one step. The collector traces the cell again and again, and each
/// time takes a slice of each such sequence, from the end towards the start.
///
/// Scripts run between two slices. So an item may move to a higher position only through the write barrier. It may move
/// to a lower one freely, as when a map closes its gaps: that never takes it out of the part which is still to come.
/// The items themselves are traced whole, and may not use this.
pub(crate) trait Sliced {
    fn trace_slice(&self, visitor: &mut impl Visitor);
}

impl<T: Trace> Sliced for [T] {
    #[inline]
    fn trace_slice(&self, visitor: &mut impl Visitor) {
        self[visitor.slice(self.len())].trace(visitor);
    }
}

impl<K: Trace, V: Trace, S> Sliced for IndexMap<K, V, S> {
    fn trace_slice(&self, visitor: &mut impl Visitor) {
        self.as_slice()[visitor.slice(self.len())].iter().for_each(|entry| entry.trace(visitor));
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
