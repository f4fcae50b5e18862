//! Finding the handles in a host's value, so that a cycle through one can be collected.
//!
//! Only a handle that belongs to the value alone is found, so nothing looks behind an `Arc` or a reference. One that
//! is not found is no fault: it stays a root.

use std::any::Any;
use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, RwLock};
use std::time::{Duration, Instant, SystemTime};

use indexmap::{IndexMap, IndexSet};
use phiscript_runtime::{External, Root, Slice};

use crate::{Callback, Value};

/// How many host types deep the search for handles goes. It recurses.
const MOST_DEPTH: usize = 128;
/// A type that is nested deeper than this in its own definition, as a recursive one is, is taken to hold handles.
const MOST_TYPE_DEPTH: usize = 6;

/// A type whose handles can be found.
pub trait Holds {
    /// Whether a value can have one. `depth` counts the host types around it.
    #[inline]
    fn may_hold(_depth: usize) -> bool {
        false
    }

    /// Shows each to `search`.
    #[inline]
    fn show_handles(&self, _search: &mut Search<'_>) {}
}

/// A search for the handles in one value.
pub struct Search<'a> {
    found: &'a mut dyn FnMut(&Root),
    depth: usize,
}

impl Search<'_> {
    pub(crate) fn through(value: &impl Holds, found: &mut dyn FnMut(&Root)) {
        value.show_handles(&mut Search { found, depth: 0 });
    }

    /// Goes through the fields of a host type.
    #[inline]
    pub fn inside(&mut self, fields: impl FnOnce(&mut Self)) {
        if self.depth < MOST_DEPTH {
            self.depth += 1;
            fields(self);
            self.depth -= 1;
        }
    }

    /// [`Holds::may_hold`] for a host type, given that of its fields.
    #[inline]
    pub fn may_hold_inside(depth: usize, fields: impl FnOnce(usize) -> bool) -> bool {
        depth == MOST_TYPE_DEPTH || fields(depth + 1)
    }
}

impl Holds for Value {
    fn may_hold(_: usize) -> bool {
        true
    }

    fn show_handles(&self, search: &mut Search<'_>) {
        (search.found)(&self.0);
    }
}

macro_rules! containers {
    ($([$($generics:tt)*] $type:ty: $item:ty, |$this:ident| $items:expr;)*) => {$(
        impl<$($generics)*> Holds for $type {
            #[inline]
            fn may_hold(depth: usize) -> bool {
                <$item>::may_hold(depth)
            }

            #[inline]
            fn show_handles(&self, search: &mut Search<'_>) {
                let $this = self;
                $items.into_iter().for_each(|item| item.show_handles(search));
            }
        }
    )*};
}

containers! {
    [F] Callback<F>: Value, |this| [&this.function];
    [T: Holds] Option<T>: T, |this| this;
    [T: Holds, E] Result<T, E>: T, |this| this;
    [T: Holds + ?Sized] Box<T>: T, |this| [&**this];
    [T: Holds] [T]: T, |this| this;
    [T: Holds, const N: usize] [T; N]: T, |this| this;
    [T: Holds] Vec<T>: T, |this| this;
    [T: Holds] VecDeque<T>: T, |this| this;
    [T: Holds] LinkedList<T>: T, |this| this;
    [T: Holds] BinaryHeap<T>: T, |this| this;
    [T: Holds] BTreeSet<T>: T, |this| this;
    [T: Holds, S] HashSet<T, S>: T, |this| this;
    [T: Holds, S] IndexSet<T, S>: T, |this| this;
    [K, V: Holds] BTreeMap<K, V>: V, |this| this.values();
    [K, V: Holds, S] HashMap<K, V, S>: V, |this| this.values();
    [K, V: Holds, S] IndexMap<K, V, S>: V, |this| this.values();
    [T: Holds] OnceCell<T>: T, |this| this.get();
    [T: Holds] OnceLock<T>: T, |this| this.get();
    [T: Holds] RefCell<T>: T, |this| this.try_borrow();
    [T: Holds] Mutex<T>: T, |this| this.try_lock();
    [T: Holds] RwLock<T>: T, |this| this.try_read();
}

macro_rules! tuple {
    ($len:literal $($type:ident $index:tt)+) => {
        impl<$($type: Holds),*> Holds for ($($type,)*) {
            fn may_hold(depth: usize) -> bool {
                $($type::may_hold(depth))||*
            }

            fn show_handles(&self, search: &mut Search<'_>) {
                $(self.$index.show_handles(search);)*
            }
        }
    };
}

crate::for_each_tuple!(tuple);

/// These are here so that they can be next to a handle in a tuple.
macro_rules! hold_none {
    ($($type:ty),*) => {$(impl Holds for $type {})*};
}

hold_none!((), bool, char, f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
hold_none!(str, &'static str, String, Cow<'static, str>, PathBuf, Duration, Instant, SystemTime);

impl<T: ?Sized> Holds for Arc<T> {}

impl<T: Any> Holds for External<T> {}

impl<T> Holds for Slice<T> {}
