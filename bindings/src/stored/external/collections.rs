//! The mirrors of lists and maps. Their classes are those of any host's list or map.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};

use indexmap::IndexMap;
use phiscript_runtime::{Outcome, Vm};

use super::seen::Mirror;
use super::transparent::{Outer, Seen, edit_wrapped, wrap_slice};
use crate::Raw;
use crate::convert::collections::{entries, exactly, items, new_list, new_map};
use crate::host::allow_copies;
use crate::stored::behaviour::kind;
use crate::stored::edits::Gathered;
use crate::stored::maps::{AsMap, Table};
use crate::stored::sequence::Sequence;
use crate::stored::sequences::AsList;
use crate::stored::{Locate, Weight};

macro_rules! sequences {
    ($(
        [$($generics:tt)*] $mirror:ty, $inner:ty, $parts:ty, $count:expr, |$each:ident, $reserved:ident| $finish:expr,
        $slice:ident $(, |$items:ident, $edit:ident| $resize:expr)?;
    )*) => {$(
        impl<E: Outer, $($generics)*> Sequence for Seen<$mirror> {
            fn len(&self) -> usize {
                self.0.len()
            }

            fn get(&self, index: usize) -> Option<&E> {
                (index < self.0.len()).then(|| E::from_ref(&self.0[index]))
            }

            fn items_mut(&mut self) -> &mut [E] {
                wrap_slice(self.0.$slice())
            }

            $(
                const CAN_RESIZE: bool = true;

                fn resize<R>(&mut self, $edit: impl FnOnce(&mut Vec<E>) -> R) -> Option<R> {
                    let $items = &mut self.0;
                    Some($resize)
                }
            )?
        }

        impl<E: Outer, $($generics)*> Mirror for $mirror {
            type Inner = $inner;
            type Like = Self;
            type Reserved = Gathered<Seen<Self>, $parts>;
            const HAS_TEXT: bool = E::HAS_TEXT;

            fn expose(_: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, kind::<AsList<Seen<Self>>>).map(Raw::from)
            }

            fn snapshot(inner: &$inner, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                new_list(vm, inner, |vm, item| E::from_ref(item).snapshot(vm, writable))
            }

            fn give(inner: $inner, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, inner, |vm, item| E::wrap(item).give(vm))
            }

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                Gathered::reserve(vm, value, may_move, |vm| {
                    items(vm, value, |vm, item| E::reserve(vm, item, may_move)).and_then($count)
                })
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> $inner {
                let assemble = |vm: &mut Vm, $reserved: $parts| {
                    let $each = |item| E::commit(vm, item).into_inner();
                    Seen($finish)
                };
                reserved.commit(vm, assemble).0
            }

            fn weigh(inner: &$inner, total: &mut Weight) {
                total.add_items(inner.iter().map(E::from_ref));
            }
        }
    )*};
}

sequences! {
    [] Vec<E>, Vec<E::Inner>, Vec<E::Reserved>, Ok, |each, items| items.into_iter().map(each).collect(),
        as_mut_slice, |items, edit| edit_wrapped(items, edit);
    [] VecDeque<E>, VecDeque<E::Inner>, Vec<E::Reserved>, Ok, |each, items| items.into_iter().map(each).collect(),
        make_contiguous, |items, edit| {
            let mut contiguous = Vec::from(std::mem::take(items));
            let result = edit_wrapped(&mut contiguous, edit);
            *items = contiguous.into();
            result
        };
    [const N: usize] [E; N], [E::Inner; N], [E::Reserved; N], exactly, |each, items| items.map(each), as_mut_slice;
}

/// How scripts see a map's key or a set's item.
pub trait OuterKey: Outer<Inner: Clone + Eq + Hash> + Clone + Eq + Hash {}

impl<K: Outer<Inner: Clone + Eq + Hash> + Clone + Eq + Hash> OuterKey for K {}

macro_rules! maps {
    ($([$($generics:tt)*] $mirror:ty, $inner:ty, $remove:ident, $shifts:literal;)*) => {$(
        impl<V: Outer, $($generics)*> Table for Seen<$mirror> {
            type Key = K;
            type Item = V;

            fn len(&self) -> usize {
                self.0.len()
            }

            fn get(&self, key: &K) -> Option<&V> {
                self.0.get(key.inner()).map(V::from_ref)
            }

            fn get_mut(&mut self, key: &K) -> Option<&mut V> {
                self.0.get_mut(key.inner()).map(V::from_mut)
            }

            fn insert(&mut self, key: K, item: V) -> Option<V> {
                self.0.insert(key.into_inner(), item.into_inner()).map(V::wrap)
            }

            fn remove(&mut self, key: &K) -> Option<V> {
                self.0.$remove(key.inner()).map(V::wrap)
            }

            fn removal_cost(&self) -> usize {
                if $shifts { self.0.len() } else { 4 }
            }

            fn drain(&mut self, mut each: impl FnMut(K, V)) {
                std::mem::take(&mut self.0).into_iter().for_each(|(key, item)| each(K::wrap(key), V::wrap(item)));
            }

            fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
                self.0.iter().map(|(key, item)| (K::from_ref(key), V::from_ref(item)))
            }
        }

        impl<V: Outer, $($generics)*> Mirror for $mirror {
            type Inner = $inner;
            // All maps are described alike, and this one asks the least of its keys.
            type Like = HashMap<K, V>;
            type Reserved = Gathered<Seen<Self>, Vec<(K, V::Reserved)>>;
            const HAS_TEXT: bool = K::HAS_TEXT || V::HAS_TEXT;

            fn introduce(vm: &mut Vm) {
                allow_copies::<K::Inner>(vm);
            }

            fn expose(_: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, kind::<AsMap<Seen<Self>>>).map(Raw::from)
            }

            fn snapshot(inner: &$inner, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                new_map(vm, inner, |vm, key, item| {
                    Ok((K::from_ref(key).snapshot(vm, writable)?, V::from_ref(item).snapshot(vm, writable)?))
                })
            }

            fn give(inner: $inner, vm: &mut Vm) -> Outcome<Raw> {
                new_map(vm, inner, |vm, key, item| Ok((K::wrap(key).give(vm)?, V::wrap(item).give(vm)?)))
            }

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                Gathered::reserve(vm, value, may_move, |vm| {
                    entries(vm, value, |vm, key| K::take(vm, key, false), |vm, item| V::reserve(vm, item, may_move))
                })
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> $inner {
                let assemble = |vm: &mut Vm, entries: Vec<(K, V::Reserved)>| {
                    let entry = |(key, item): (K, _)| (key.into_inner(), V::commit(vm, item).into_inner());
                    Seen(entries.into_iter().map(entry).collect())
                };
                reserved.commit(vm, assemble).0
            }

            fn weigh(inner: &$inner, total: &mut Weight) {
                total.add_items(inner.keys().map(K::from_ref));
                total.add_items(inner.values().map(V::from_ref));
            }
        }
    )*};
}

maps! {
    [K: OuterKey<Inner: Ord>] BTreeMap<K, V>, BTreeMap<K::Inner, V::Inner>, remove, false;
    [K: OuterKey, S: BuildHasher + Default + Send + 'static] HashMap<K, V, S>, HashMap<K::Inner, V::Inner, S>, remove, false;
    [K: OuterKey, S: BuildHasher + Default + Send + 'static] IndexMap<K, V, S>, IndexMap<K::Inner, V::Inner, S>, shift_remove, true;
}
