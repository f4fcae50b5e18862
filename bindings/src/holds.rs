//! Finding the handles in a host's value, so that a cycle through one can be collected.
//!
//! Only a handle that belongs to the value alone is found, so nothing looks behind an `Arc` or a reference. One that
//! is not found is no fault: it stays a root.
//!
//! The same walk weighs a `serde` or `convert` field, since the types in one need not be `Stored`.

use std::any::Any;
use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::OsString;
use std::num::NonZero;
use std::ops::Deref;
use std::path::{Path, PathBuf};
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
    /// Only a search that weighs has one.
    tally: Option<Tally>,
}

/// What a value holds outside itself.
#[derive(Default)]
pub(crate) struct Tally {
    pub bytes: usize,
    /// It has an `Arc`, which may hide one.
    pub may_have_locks: bool,
    pub is_too_deep: bool,
}

impl Search<'_> {
    pub(crate) fn through(value: &impl Holds, found: &mut dyn FnMut(&Root)) {
        value.show_handles(&mut Search { found, depth: 0, tally: None });
    }

    pub(crate) fn tally(value: &impl Holds) -> Tally {
        let mut search = Search { found: &mut |_| {}, depth: 0, tally: Some(Tally::default()) };
        value.show_handles(&mut search);
        search.tally.unwrap_or_default()
    }

    /// Adds to the tally, if there is one.
    #[inline]
    pub(crate) fn count(&mut self, bytes: impl FnOnce() -> usize) {
        if let Some(tally) = &mut self.tally {
            tally.bytes += bytes();
        }
    }

    /// Goes through an item of a container.
    #[inline]
    fn item(&mut self, item: impl Deref<Target: Holds>) {
        self.count(|| size_of_val(&*item));
        item.show_handles(self);
    }

    /// Goes through the fields of a host type.
    #[inline]
    pub fn inside(&mut self, fields: impl FnOnce(&mut Self)) {
        if self.depth < MOST_DEPTH {
            self.depth += 1;
            fields(self);
            self.depth -= 1;
        } else if let Some(tally) = &mut self.tally {
            tally.is_too_deep = true;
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
                $items.into_iter().for_each(|item| search.item(item));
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
    [T: Holds + Clone] Cow<'static, [T]>: T, |this| if let Cow::Owned(items) = this { &items[..] } else { &[] };
    [T: Holds] OnceCell<T>: T, |this| this.get();
    [T: Holds] OnceLock<T>: T, |this| this.get();
    [T: Holds] RefCell<T>: T, |this| this.try_borrow();
    [T: Holds] Mutex<T>: T, |this| this.try_lock();
    [T: Holds] RwLock<T>: T, |this| this.try_read();
}

macro_rules! maps {
    ($($map:ident $($hasher:ident)?),*) => {$(
        impl<K: Any, V: Holds $(, $hasher)?> Holds for $map<K, V $(, $hasher)?> {
            #[inline]
            fn may_hold(depth: usize) -> bool {
                V::may_hold(depth)
            }

            #[inline]
            fn show_handles(&self, search: &mut Search<'_>) {
                search.count(|| self.keys().map(|key| size_of::<(K, V)>() + key_bytes(key)).sum());
                self.values().for_each(|item| item.show_handles(search));
            }
        }
    )*};
}

maps!(BTreeMap, HashMap S, IndexMap S);

/// A key need not be `Holds`, or the handles in a map with keys from another crate would not be found.
fn key_bytes(key: &dyn Any) -> usize {
    macro_rules! first_of {
        ($($type:ty),*) => {
            None$(.or_else(|| key.downcast_ref::<$type>().map(|key| Search::tally(key).bytes)))*
        };
    }
    first_of!(String, Box<str>, Arc<str>, Cow<'static, str>, PathBuf, OsString).unwrap_or(0)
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
hold_none!(NonZero<i8>, NonZero<i16>, NonZero<i32>, NonZero<i64>, NonZero<i128>, NonZero<isize>);
hold_none!(NonZero<u8>, NonZero<u16>, NonZero<u32>, NonZero<u64>, NonZero<u128>, NonZero<usize>);
hold_none!(str, &'static str, Path, Duration, Instant, SystemTime);

macro_rules! texts {
    ($($type:ty),*) => {$(
        impl Holds for $type {
            #[inline]
            fn show_handles(&self, search: &mut Search<'_>) {
                search.count(|| size_of_val(&**self));
            }
        }
    )*};
}

texts!(String, Cow<'static, str>, PathBuf, Cow<'static, Path>, OsString);

impl<T: ?Sized> Holds for Arc<T> {
    #[inline]
    fn show_handles(&self, search: &mut Search<'_>) {
        if let Some(tally) = &mut search.tally {
            tally.bytes += size_of_val(&**self);
            tally.may_have_locks |= std::any::type_name::<T>() != "str";
        }
    }
}

impl<T: Any> Holds for External<T> {}

impl<T> Holds for Slice<T> {}
