//! The mirrors of sets. Their class is that of any host's set.

use std::collections::{BTreeSet, HashSet};
use std::hash::BuildHasher;

use phiscript_runtime::{Outcome, Vm};

use super::collections::OuterKey;
use super::seen::Mirror;
use super::transparent::Seen;
use crate::Raw;
use crate::convert::collections::{items, new_list};
use crate::host::allow_copies;
use crate::stored::behaviour::kind;
use crate::stored::sets::{AsSet, Set};
use crate::stored::{Locate, Weight};

macro_rules! sets {
    ($([$($generics:tt)*] $mirror:ty, $inner:ty;)*) => {$(
        impl<$($generics)*> Set for Seen<$mirror> {
            type Item = K;

            fn len(&self) -> usize {
                self.0.len()
            }

            fn contains(&self, item: &K) -> bool {
                self.0.contains(item.inner())
            }

            fn insert(&mut self, item: K) -> bool {
                self.0.insert(item.into_inner())
            }

            fn remove(&mut self, item: &K) -> bool {
                self.0.remove(item.inner())
            }

            fn iter(&self) -> impl Iterator<Item = &K> {
                self.0.iter().map(K::from_ref)
            }
        }

        impl<$($generics)*> Mirror for $mirror {
            type Inner = $inner;
            // All sets are described alike, and this one asks the least of its items.
            type Like = HashSet<K>;
            type Reserved = Vec<K::Reserved>;
            const HAS_TEXT: bool = K::HAS_TEXT;

            fn introduce(vm: &mut Vm) {
                allow_copies::<K::Inner>(vm);
                // A set's description does not name its items, so nothing else would introduce them.
                K::describe(vm);
            }

            fn expose(_: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, kind::<AsSet<Seen<Self>>>).map(Raw::from)
            }

            fn snapshot(inner: &$inner, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                new_list(vm, inner, |vm, item| K::from_ref(item).snapshot(vm, writable))
            }

            fn give(inner: $inner, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, inner, |vm, item| K::wrap(item).give(vm))
            }

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                items(vm, value, |vm, item| K::reserve(vm, item, may_move))
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> $inner {
                reserved.into_iter().map(|item| K::commit(vm, item).into_inner()).collect()
            }

            fn weigh(inner: &$inner, total: &mut Weight) {
                total.add_items(inner.iter().map(K::from_ref));
            }
        }
    )*};
}

sets! {
    [K: OuterKey<Inner: Ord>] BTreeSet<K>, BTreeSet<K::Inner>;
    [K: OuterKey, S: BuildHasher + Default + Send + 'static] HashSet<K, S>, HashSet<K::Inner, S>;
}
