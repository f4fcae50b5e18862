//! A host's `HashMap`, `BTreeMap` or `IndexMap` as a map.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use indexmap::IndexMap;
use phiscript_runtime::{
    Args, Borrow, Builtin, Definition, Host, Key, Kind, NativeFn, Outcome, Project, Rec, User, Vm, fail,
};

use super::{Behaviour, Collection, Locate, Placed, Stored, Weight, kind, receiver, taken, weight};
use crate::Raw;
use crate::convert::collections::{entries, key_text, new_list, new_map};

trait Table: Stored {
    type Key: Stored + Clone + Eq + Hash + Send;
    type Item: Stored;

    fn len(&self) -> usize;
    fn get(&self, key: &Self::Key) -> Option<&Self::Item>;
    fn get_mut(&mut self, key: &Self::Key) -> Option<&mut Self::Item>;
    fn insert(&mut self, key: Self::Key, item: Self::Item) -> Option<Self::Item>;
    fn remove(&mut self, key: &Self::Key) -> Option<Self::Item>;
    /// What removing costs, in units of fuel.
    fn removal_cost(&self) -> usize;
    fn clear(&mut self);
    fn iter(&self) -> impl Iterator<Item = (&Self::Key, &Self::Item)>;
}

/// From a map to the value under this key.
struct Entry<K>(K);

impl<M: Table> Project<M, M::Item> for Entry<M::Key> {
    fn get<'a>(&self, map: &'a M) -> Option<&'a M::Item> {
        map.get(&self.0)
    }

    fn get_mut<'a>(&self, map: &'a mut M) -> Option<&'a mut M::Item> {
        map.get_mut(&self.0)
    }
}

/// The class of an `M`.
struct AsMap<M>(PhantomData<M>);

impl<M: Table> AsMap<M> {
    fn this<const WRITES: bool>(vm: &mut Vm, args: &Args<'_>) -> Outcome<(Rec<Host>, Borrow<M, WRITES>)> {
        let this = receiver(args)?;
        Ok((this, vm.borrow(this, User::argument(args, None))?))
    }

    fn expose(vm: &mut Vm, this: Rec<Host>, key: &M::Key, item: &M::Item) -> Outcome<Raw> {
        item.expose(vm, |vm: &mut Vm, kind| {
            vm.entry_place::<M, M::Item, _>(this, Key::entry(key.clone()), || Entry(key.clone()), kind)
        })
    }

    fn find(vm: &mut Vm, args: &Args<'_>) -> Outcome<Option<Raw>> {
        let key = taken::<M::Key>(vm, args, 0, false)?;
        let (this, map) = Self::this::<false>(vm, args)?;
        map.get(&key).map(|item| Self::expose(vm, this, &key, item)).transpose()
    }

    fn at(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        match Self::find(vm, args)? {
            Some(item) => Ok(item),
            None => fail!(Missing, "the map has no key {}", key_text(args.get(0))),
        }
    }

    fn contains(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let key = taken::<M::Key>(vm, args, 0, false)?;
        Ok(Self::this::<false>(vm, args)?.1.get(&key).is_some().into())
    }

    fn store(vm: &mut Vm, args: &Args<'_>) -> Outcome<Option<M::Item>> {
        let (key, item) = (taken::<M::Key>(vm, args, 0, false)?, taken::<M::Item>(vm, args, 1, true)?);
        let (this, mut map) = Self::this::<true>(vm, args)?;
        let old_weight = map.get(&key).map(|old| weight(&key) + weight(old));
        vm.note_growth_of(this, weight(&key) + weight(&item), old_weight.unwrap_or(0))?;
        Self::end_place(vm, this, &key);
        Ok(map.insert(key, item))
    }

    fn remove(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let key = taken::<M::Key>(vm, args, 0, false)?;
        let (this, mut map) = Self::this::<true>(vm, args)?;
        vm.spend(map.removal_cost())?;
        let Some(item) = map.remove(&key) else { return Ok(Raw::NULL) };
        Self::end_place(vm, this, &key);
        vm.note_growth_of(this, 0, weight(&key) + weight(&item))?;
        item.give(vm)
    }

    fn end_place(vm: &mut Vm, this: Rec<Host>, key: &M::Key) {
        if M::Item::HAS_PLACES {
            vm.end_place(this, &Key::entry(key.clone()));
        }
    }

    fn clear(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (this, mut map) = Self::this::<true>(vm, args)?;
        vm.note_growth_of(this, 0, Weight::of(&*map).bytes)?;
        map.clear();
        vm.end_places(this);
        Ok(Raw::NULL)
    }

    /// A list of something for each entry. Unlike a snapshot, it can hold keys of any type.
    fn listed(
        vm: &mut Vm,
        args: &Args<'_>,
        part: fn(&mut Vm, Rec<Host>, &M::Key, &M::Item) -> Outcome,
    ) -> Outcome {
        let (this, map) = Self::this::<false>(vm, args)?;
        new_list(vm, map.iter(), |vm, (key, item)| part(vm, this, key, item))
    }
}

impl<M: Table> Behaviour for AsMap<M> {
    fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let map = vm.borrow::<M, false>(this, User::HOST)?;
        new_map(vm, map.iter(), |vm, key, item| {
            Ok((key.snapshot(vm, true)?, Self::expose(vm, this, key, item)?))
        })
        .map(Some)
    }

    fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
        vm.borrow::<M, false>(this, User::HOST)?.snapshot(vm, true)
    }
}

impl<M: Table> Collection for AsMap<M> {
    const STANDS_FOR: Option<Builtin> = Some(Builtin::Map);
    const NATIVES: &[(&str, &str, NativeFn)] = &[
        ("len", "()", |vm, args| Ok((Self::this::<false>(vm, args)?.1.len() as i64).into())),
        ("is_empty", "()", |vm, args| Ok((Self::this::<false>(vm, args)?.1.len() == 0).into())),
        ("get", "(key)", |vm, args| Ok(Self::find(vm, args)?.unwrap_or(Raw::NULL))),
        ("at", "(key)", Self::at),
        ("contains", "(key)", Self::contains),
        ("contains_key", "(key)", Self::contains),
        ("put", "(key, value)", |vm, args| Self::store(vm, args).map(|_| Raw::NULL)),
        ("insert", "(key, value)", |vm, args| Self::store(vm, args)?.give(vm)),
        ("remove", "(key)", Self::remove),
        ("clear", "()", Self::clear),
        ("keys", "()", |vm, args| Self::listed(vm, args, |vm, _, key, _| key.snapshot(vm, true))),
        ("values", "()", |vm, args| Self::listed(vm, args, Self::expose)),
    ];

    fn name(vm: &mut Vm) -> String {
        M::describe(vm)
    }

    fn written_in_phi() -> &'static [Definition] {
        super::written_in_phi! {
            entries "() = self.keys().zip(self.values())"
            filter "(keep) { let kept = Map(); for key, value in self { if keep(key, value) { kept[key] = value } }; kept }"
        }
    }
}

macro_rules! tables {
    ($($type:ty, [$($generics:tt)*], $remove:ident, $shifts:literal;)*) => {$(
        impl<V: Stored, $($generics)*> Table for $type {
            type Key = K;
            type Item = V;

            fn len(&self) -> usize {
                Self::len(self)
            }

            fn get(&self, key: &K) -> Option<&V> {
                Self::get(self, key)
            }

            fn get_mut(&mut self, key: &K) -> Option<&mut V> {
                Self::get_mut(self, key)
            }

            fn insert(&mut self, key: K, item: V) -> Option<V> {
                Self::insert(self, key, item)
            }

            fn remove(&mut self, key: &K) -> Option<V> {
                Self::$remove(self, key)
            }

            fn removal_cost(&self) -> usize {
                if $shifts { Self::len(self) } else { 4 }
            }

            fn clear(&mut self) {
                Self::clear(self);
            }

            fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
                Self::iter(self)
            }
        }

        impl<V: Stored, $($generics)*> Stored for $type {
            const HAS_PLACES: bool = true;

            fn describe(vm: &mut Vm) -> String {
                format!("Map<{}, {}>", K::describe(vm), V::describe(vm))
            }

            fn accepted(vm: &mut Vm) -> String {
                format!("Map<{}, {}> | Object", K::accepted(vm), V::accepted(vm))
            }

            fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, Self::KIND).map(Raw::from)
            }

            fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                new_map(vm, self, |vm, key, item| Ok((key.snapshot(vm, writable)?, item.snapshot(vm, writable)?)))
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                new_map(vm, self, |vm, key, item| Ok((key.give(vm)?, item.give(vm)?)))
            }

            fn take(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self> {
                entries(vm, value, |vm, key| K::take(vm, key, false), |vm, item| V::take(vm, item, may_move))
            }

            fn weigh(&self, total: &mut Weight) {
                total.add_items(self.keys());
                total.add_items(self.values());
            }
        }

        impl<V: Stored, $($generics)*> Placed for $type {
            const KIND: Kind = kind::<AsMap<Self>>;
        }

        crate::lendable!([V: Stored, $($generics)*] $type);
    )*};
}

tables! {
    BTreeMap<K, V>, [K: Stored + Clone + Ord + Hash + Send], remove, false;
    HashMap<K, V, S>, [K: Stored + Clone + Eq + Hash + Send, S: BuildHasher + Default + 'static], remove, false;
    IndexMap<K, V, S>, [K: Stored + Clone + Eq + Hash + Send, S: BuildHasher + Default + 'static], shift_remove, true;
}
