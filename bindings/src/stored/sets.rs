//! A host's `HashSet` or `BTreeSet`.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use phiscript_runtime::{Builtin, Definition, Host, Kind, NativeFn, Outcome, Rec, User, Vm};

use super::access::{receiver, reserved, taken};
use super::behaviour::{Behaviour, Collection, kind, written_in_phi};
use super::edits::{admit, is_send_hasher, weight};
use super::traits::{Leaves, Locate, Placed, Stored, Weight};
use crate::Raw;
use crate::convert::collections::{items, new_list};

pub(super) trait Set: Stored {
    type Item: Stored;

    fn len(&self) -> usize;
    fn contains(&self, item: &Self::Item) -> bool;
    fn insert(&mut self, item: Self::Item) -> bool;
    fn remove(&mut self, item: &Self::Item) -> bool;
    fn iter(&self) -> impl Iterator<Item = &Self::Item>;
}

/// The class of an `S`.
pub(super) struct AsSet<S>(PhantomData<S>);

impl<S: Set> Behaviour for AsSet<S> {
    type Value = S;

    fn weigh(value: &S, total: &mut Weight) {
        total.add_items(value.iter());
    }

    fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
        let set = vm.borrow::<S, false>(this, User::HOST)?;
        Weight::refuse_frozen_locks(this, |total| total.add_items(set.iter()))?;
        set.snapshot(vm, false).map(Some)
    }

    fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
        vm.borrow::<S, false>(this, User::HOST)?.snapshot(vm, true)
    }
}

impl<S: Set> Collection for AsSet<S> {
    const STANDS_FOR: Option<Builtin> = None;
    const NATIVES: &'static [(&'static str, &'static str, NativeFn)] = &[
        ("len", "()", |vm, args| {
            Ok((vm.borrow::<S, false>(receiver(args)?, User::argument(args, None))?.len() as i64).into())
        }),
        ("contains", "(item)", |vm, args| {
            let item = taken::<S::Item>(vm, args, 0)?;
            Ok(vm.borrow::<S, false>(receiver(args)?, User::argument(args, None))?.contains(&item).into())
        }),
        // Two equal hash sets may list their items in different orders.
        ("eq", "(other)", |vm, args| {
            let Some(other) = vm.unwrap(args.get(0))?.as_host().filter(|other| other.is::<S>()) else {
                return vm.plain(args.this).and_then(|list| vm.equal(list, args.get(0))).map(Raw::from);
            };
            let set = vm.borrow::<S, false>(receiver(args)?, User::argument(args, None))?;
            let other = vm.borrow::<S, false>(other, User::argument(args, Some(0)))?;
            vm.spend(4 * set.len())?;
            vm.spend_on_bytes(Weight::of(&*set).bytes())?;
            Ok((set.len() == other.len() && set.iter().all(|item| other.contains(item))).into())
        }),
        ("insert", "(item)", |vm, args| {
            let (this, user, item) =
                (receiver(args)?, User::argument(args, None), reserved::<S::Item>(vm, args, 0, true)?);
            let item = admit::<S::Item>(vm, this, (item, size_of::<S::Item>()), |vm| {
                vm.borrow::<S, true>(this, user).map(drop)
            })?;
            let mut set = vm.borrow::<S, true>(this, user)?;
            vm.note_growth_of(this, if set.contains(&item) { 0 } else { weight(&item) }, 0);
            Ok(set.insert(item).into())
        }),
        ("remove", "(item)", |vm, args| {
            let (this, item) = (receiver(args)?, taken::<S::Item>(vm, args, 0)?);
            let was_there = vm.borrow::<S, true>(this, User::argument(args, None))?.remove(&item);
            vm.note_growth_of(this, 0, if was_there { weight(&item) } else { 0 });
            Ok(was_there.into())
        }),
    ];

    fn name(vm: &mut Vm) -> String {
        format!("Set<{}>", S::Item::describe(vm))
    }

    fn written_in_phi() -> &'static [Definition] {
        written_in_phi! {
            is_empty "() = self.len() == 0"
            clear "() = locked(self, () => { for item in self { self.remove(item) }; null })"
        }
    }
}

macro_rules! sets {
    ($($type:ty, [$($generics:tt)*], $hasher:ty;)*) => {$(
        impl<$($generics)*> Set for $type {
            type Item = T;

            fn len(&self) -> usize {
                Self::len(self)
            }

            fn contains(&self, item: &T) -> bool {
                Self::contains(self, item)
            }

            fn insert(&mut self, item: T) -> bool {
                Self::insert(self, item)
            }

            fn remove(&mut self, item: &T) -> bool {
                Self::remove(self, item)
            }

            fn iter(&self) -> impl Iterator<Item = &T> {
                Self::iter(self)
            }
        }

        impl<$($generics)*> Stored for $type {
            const HAS_PLACES: bool = true;
            const LEAVES: Leaves = Leaves::AsCollection;
            type Reserved = Vec<T::Reserved>;

            fn describe(_: &mut Vm) -> String {
                "Any".into()
            }

            fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, Self::KIND).map(Raw::from)
            }

            fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                new_list(vm, self, |vm, item| item.snapshot(vm, writable))
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, self, |vm, item| item.give(vm))
            }

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                items(vm, value, |vm, item| T::reserve(vm, item, may_move))
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                reserved.into_iter().map(|item| T::commit(vm, item)).collect()
            }

            fn is_send() -> bool {
                T::is_send() && is_send_hasher::<$hasher>()
            }

            fn weigh(&self, total: &mut Weight) {
                total.add_items(self);
            }
        }

        impl<$($generics)*> Placed for $type {
            const KIND: Kind = kind::<AsSet<Self>>;
        }

        crate::lendable!([$($generics)*] $type);
    )*};
}

sets! {
    BTreeSet<T>, [T: Stored + Ord], ();
    HashSet<T, S>, [T: Stored + Eq + Hash, S: BuildHasher + Default + 'static], S;
}
