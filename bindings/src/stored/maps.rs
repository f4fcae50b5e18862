//! A host's `HashMap`, `BTreeMap` or `IndexMap` as a map.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use indexmap::IndexMap;
use phiscript_runtime::{
    Args, Borrow, Builtin, Definition, Host, Key, Kind, NativeFn, Outcome, Project, Rec, Round, Script, User,
    Vm, fail,
};

use super::access::{exposed, receiver, reserved, taken};
use super::behaviour::{Behaviour, Collection, kind, prepared, written_in_phi};
use super::edits::{Gathered, admit, admit_all, is_in_place, is_send_hasher, parting, retire, weight};
use super::traits::{Leaves, Locate, Placed, Stored, Weight};
use crate::Raw;
use crate::convert::about_argument;
use crate::convert::collections::{entries, items, key_text, list, member, new_list, new_map};

pub(super) trait Table: Stored {
    type Key: Stored + Clone + Eq + Hash + Send;
    type Item: Stored;

    fn len(&self) -> usize;
    fn get(&self, key: &Self::Key) -> Option<&Self::Item>;
    fn get_mut(&mut self, key: &Self::Key) -> Option<&mut Self::Item>;
    fn insert(&mut self, key: Self::Key, item: Self::Item) -> Option<Self::Item>;
    fn remove(&mut self, key: &Self::Key) -> Option<Self::Item>;
    /// What removing costs, in units of fuel.
    fn removal_cost(&self) -> usize;
    fn drain(&mut self, each: impl FnMut(Self::Key, Self::Item));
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
pub(super) struct AsMap<M>(PhantomData<M>);

impl<M: Table> AsMap<M> {
    fn this<const WRITES: bool>(vm: &mut Vm, args: &Args<'_>) -> Outcome<(Rec<Host>, Borrow<M, WRITES>)> {
        let this = receiver(args)?;
        Ok((this, vm.borrow(this, User::argument(args, None))?))
    }

    fn locate(this: Rec<Host>, key: &M::Key) -> impl Locate {
        move |vm: &mut Vm, kind| {
            vm.entry_place::<M, M::Item, _>(this, Key::entry(key.clone()), || Entry(key.clone()), kind)
        }
    }

    fn expose(vm: &mut Vm, this: Rec<Host>, key: &M::Key, item: &M::Item) -> Outcome<Raw> {
        exposed(vm, this, item, false, Self::locate(this, key))
    }

    fn copy_key(vm: &mut Vm, this: Rec<Host>, key: &M::Key) -> Outcome<Raw> {
        Weight::refuse_frozen_locks(this, |total| key.weigh(total))?;
        key.snapshot(vm, true)
    }

    fn pair(vm: &mut Vm, this: Rec<Host>, key: &M::Key, item: &M::Item) -> Outcome<Raw> {
        let pair = [Self::copy_key(vm, this, key)?, Self::expose(vm, this, key, item)?];
        vm.new_list(&pair).map(Raw::from)
    }

    fn held(this: Rec<Host>, key: &M::Key) -> Option<Rec<Host>> {
        M::Item::HAS_PLACES.then(|| this.held_entry(&Key::entry(key.clone())))?
    }

    /// What a script gets for the item under `key`, which is about to leave the map.
    fn parting(vm: &mut Vm, this: Rec<Host>, map: &M, key: &M::Key) -> Outcome<Raw> {
        let part = |item| parting(vm, this, item, Self::held(this, key).is_some(), Self::locate(this, key));
        map.get(key).map_or(Ok(Raw::NULL), part)
    }

    fn retire(vm: &mut Vm, this: Rec<Host>, key: &M::Key, old: M::Item) {
        vm.note_growth_of(this, 0, weight(key) + weight(&old));
        let held = M::Item::HAS_PLACES.then(|| vm.forget_entry(this, &Key::entry(key.clone())));
        retire(vm, old, held.flatten());
    }

    fn find(vm: &mut Vm, args: &Args<'_>) -> Outcome<Option<Raw>> {
        let key = taken::<M::Key>(vm, args, 0)?;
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
        let key = taken::<M::Key>(vm, args, 0)?;
        Ok(Self::this::<false>(vm, args)?.1.get(&key).is_some().into())
    }

    /// `put`; or `insert`, which `gives_old`.
    fn store(vm: &mut Vm, args: &Args<'_>, gives_old: bool) -> Outcome {
        let (this, key) = (receiver(args)?, taken::<M::Key>(vm, args, 0)?);
        let target = |vm: &mut Vm| Ok(Self::this::<false>(vm, args)?.1.get(&key).and(Self::held(this, &key)));
        if is_in_place::<M::Item>(vm, this, args.get(1), target)? {
            return Ok(if gives_old { args.get(1) } else { Raw::NULL });
        }
        let old =
            |vm: &mut Vm, map: &M| if gives_old { Self::parting(vm, this, map, &key) } else { Ok(Raw::NULL) };
        let item = (reserved::<M::Item>(vm, args, 1, true)?, weight(&key) + size_of::<M::Item>());
        let item = admit::<M::Item>(vm, this, item, |vm| Self::this::<true>(vm, args).map(drop))?;
        let (_, mut map) = Self::this::<true>(vm, args)?;
        let result = old(vm, &map)?;
        Self::enter(vm, this, &mut map, key, item);
        Ok(result)
    }

    /// Inserts an entry that has been admitted.
    fn enter(vm: &mut Vm, this: Rec<Host>, map: &mut M, key: M::Key, item: M::Item) {
        vm.note_growth_of(this, weight(&key) + weight(&item), 0);
        match map.insert(key.clone(), item) {
            Some(old) => Self::retire(vm, this, &key, old),
            // Rust code has removed the entry that this was the place of.
            None => Self::held(this, &key)
                .and_then(|_| vm.forget_entry(this, &Key::entry(key)))
                .into_iter()
                .for_each(|stale| vm.end_place(stale)),
        }
    }

    /// Stores all of the entries, or none.
    fn extend(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        static PAIRS: Script = Script::new(
            "fn pairs(given) = if given is List { [[k, v] for [k, v] in given] } else { [[k, v] for k, v in given] }",
        );
        let reserve = |vm: &mut Vm, pair| {
            let pair = list(vm, pair)?;
            let key = member(vm, pair, (0, 2), |vm, key| M::Key::take(vm, key, false))?;
            Ok((key, member(vm, pair, (1, 2), |vm, item| M::Item::reserve(vm, item, true))?))
        };
        vm.with_pins(|vm| {
            let this = receiver(args)?;
            vm.pin(args.this)?;
            let given = prepared(vm, &PAIRS, args.get(0))?;
            let reserved = items(vm, given, reserve).map_err(|stop| about_argument(stop, args, Some(0)))?;
            if reserved.is_empty() {
                return Ok(Raw::NULL);
            }
            drop(Self::this::<true>(vm, args)?);
            let new = admit_all(vm, this, reserved, |vm, (key, item)| {
                let item = M::Item::commit(vm, item);
                let bytes = weight(&key) + weight(&item);
                ((key, item), bytes)
            })?;
            let (_, mut map) = Self::this::<true>(vm, args)?;
            new.into_iter().for_each(|(key, item)| Self::enter(vm, this, &mut map, key, item));
            Ok(Raw::NULL)
        })
    }

    fn remove(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let key = taken::<M::Key>(vm, args, 0)?;
        let (this, mut map) = Self::this::<true>(vm, args)?;
        vm.spend(map.removal_cost())?;
        let result = Self::parting(vm, this, &map, &key)?;
        map.remove(&key).into_iter().for_each(|old| Self::retire(vm, this, &key, old));
        Ok(result)
    }

    fn clear(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (this, mut map) = Self::this::<true>(vm, args)?;
        vm.spend(map.len())?;
        map.drain(|key, old| Self::retire(vm, this, &key, old));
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
    type Value = M;

    fn weigh(map: &M, total: &mut Weight) {
        map.weigh(total);
    }

    /// A loop goes through the keys that the map has now, since a Rust map's order can change with any edit.
    fn begin_loop(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
        let map = vm.borrow::<M, false>(this, User::HOST)?;
        let bytes = map.iter().map(|(key, _)| weight(key)).sum();
        vm.spend(2 * map.len())?;
        vm.require_room(bytes)?;
        vm.new_plain(map.iter().map(|(key, _)| key.clone()).collect::<Vec<_>>(), bytes)
    }

    fn round(vm: &mut Vm, this: Rec<Host>, keys: Raw, position: usize) -> Outcome<Option<Round>> {
        let Some(keys) = keys.as_plain::<Vec<M::Key>>() else { return Ok(None) };
        let map = vm.borrow::<M, false>(this, User::HOST)?;
        for (key, next) in keys.0.iter().skip(position).zip(position + 1..) {
            vm.spend(2)?;
            if let Some(item) = map.get(key) {
                let (item, key) = (Self::expose(vm, this, key, item)?, Self::copy_key(vm, this, key)?);
                // A variant without fields is its name, as it is in a script's map.
                return Ok(Some(Round { next, key: vm.plain(key)?, item }));
            }
        }
        Ok(None)
    }

    fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let map = vm.borrow::<M, false>(this, User::HOST)?;
        new_map(vm, map.iter(), |vm, key, item| {
            Ok((Self::copy_key(vm, this, key)?, Self::expose(vm, this, key, item)?))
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
        ("put", "(key, value)", |vm, args| Self::store(vm, args, false)),
        ("insert", "(key, value)", |vm, args| Self::store(vm, args, true)),
        ("extend", "(entries)", Self::extend),
        ("remove", "(key)", Self::remove),
        ("clear", "()", Self::clear),
        ("keys", "()", |vm, args| Self::listed(vm, args, |vm, this, key, _| Self::copy_key(vm, this, key))),
        ("values", "()", |vm, args| Self::listed(vm, args, Self::expose)),
        ("entries", "()", |vm, args| Self::listed(vm, args, Self::pair)),
    ];

    fn name(vm: &mut Vm) -> String {
        M::describe(vm)
    }

    fn written_in_phi() -> &'static [Definition] {
        written_in_phi! {
            filter "(keep) { let kept = Map(); for key, value in self { if keep(key, value) { kept[key] = value } }; kept }"
        }
    }
}

macro_rules! tables {
    ($($type:ty, [$($generics:tt)*], $remove:ident, $shifts:literal, $hasher:ty, |$map:ident| $drain:expr;)*) => {$(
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

            fn drain(&mut self, mut each: impl FnMut(K, V)) {
                let $map = self;
                $drain.for_each(|(key, item)| each(key, item));
            }

            fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
                Self::iter(self)
            }
        }

        impl<V: Stored, $($generics)*> Stored for $type {
            const HAS_PLACES: bool = true;
            const LEAVES: Leaves = Leaves::AsCollection;
            type Reserved = Gathered<Self, Vec<(K, V::Reserved)>>;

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

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                Gathered::reserve(vm, value, may_move, |vm| {
                    entries(vm, value, |vm, key| K::take(vm, key, false), |vm, item| V::reserve(vm, item, may_move))
                })
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                reserved.commit(vm, |vm, entries| entries.into_iter().map(|(key, item)| (key, V::commit(vm, item))).collect())
            }

            fn is_send() -> bool {
                V::is_send() && is_send_hasher::<$hasher>()
            }

            fn weigh(&self, total: &mut Weight) {
                total.add_items(self.keys());
                total.add_items(self.values());
            }

            super::seek::contains!(V);

            fn seek(&self, seeker: &mut super::Seeker<'_>) -> bool {
                seeker.entry(|key| self.get(key), self.iter(), |vm, this, key| {
                    let map = vm.borrow::<Self, false>(this, User::HOST)?;
                    map.get(key).map_or(Ok(Raw::NULL), |item| AsMap::<Self>::expose(vm, this, key, item))
                })
            }
        }

        impl<V: Stored, $($generics)*> Placed for $type {
            const KIND: Kind = kind::<AsMap<Self>>;
        }

        crate::lendable!([V: Stored, $($generics)*] $type);
    )*};
}

tables! {
    BTreeMap<K, V>, [K: Stored + Clone + Ord + Hash + Send], remove, false, (), |map| std::mem::take(map).into_iter();
    HashMap<K, V, S>, [K: Stored + Clone + Eq + Hash + Send, S: BuildHasher + Default + 'static], remove, false, S, |map| HashMap::drain(map);
    IndexMap<K, V, S>, [K: Stored + Clone + Eq + Hash + Send, S: BuildHasher + Default + 'static], shift_remove, true, S, |map| IndexMap::drain(map, ..);
}
