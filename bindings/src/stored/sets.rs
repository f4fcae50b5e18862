//! A host's `HashSet` or `BTreeSet`.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use phiscript_runtime::{Builtin, Definition, Host, Kind, NativeFn, Outcome, Rec, User, Vm};

use super::access::{receiver, reserved, taken};
use super::behaviour::{Behaviour, Collection, kind, written_in_phi};
use super::edits::{admit, is_send_hasher, weight};
use super::traits::{Leaves, Locate, Placed, Stored, Weight};
use crate::Raw;
use crate::convert::collections::{items, new_list};

macro_rules! sets {
    ($($type:ty, [$($generics:tt)*], $hasher:ty;)*) => {$(
        impl<$($generics)*> Behaviour for $type {
            type Value = Self;

            fn weigh(value: &Self, total: &mut Weight) {
                total.add_items(value);
            }

            fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
                let set = vm.borrow::<Self, false>(this, User::HOST)?;
                Weight::refuse_frozen_locks(this, |total| total.add_items(&*set))?;
                set.snapshot(vm, false).map(Some)
            }

            fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
                vm.borrow::<Self, false>(this, User::HOST)?.snapshot(vm, true)
            }
        }

        impl<$($generics)*> Collection for $type {
            const STANDS_FOR: Option<Builtin> = None;
            const NATIVES: &'static [(&'static str, &'static str, NativeFn)] = &[
                ("len", "()", |vm, args| {
                    Ok((vm.borrow::<Self, false>(receiver(args)?, User::argument(args, None))?.len() as i64).into())
                }),
                ("contains", "(item)", |vm, args| {
                    let item = taken::<T>(vm, args, 0)?;
                    Ok(vm.borrow::<Self, false>(receiver(args)?, User::argument(args, None))?.contains(&item).into())
                }),
                ("insert", "(item)", |vm, args| {
                    let (this, user, item) = (receiver(args)?, User::argument(args, None), reserved::<T>(vm, args, 0, true)?);
                    let item = admit::<T>(vm, this, (item, size_of::<T>()), |vm| vm.borrow::<Self, true>(this, user).map(drop))?;
                    let mut set = vm.borrow::<Self, true>(this, user)?;
                    vm.note_growth_of(this, if set.contains(&item) { 0 } else { weight(&item) }, 0);
                    Ok(set.insert(item).into())
                }),
                ("remove", "(item)", |vm, args| {
                    let (this, item) = (receiver(args)?, taken::<T>(vm, args, 0)?);
                    let was_there = vm.borrow::<Self, true>(this, User::argument(args, None))?.remove(&item);
                    vm.note_growth_of(this, 0, if was_there { weight(&item) } else { 0 });
                    Ok(was_there.into())
                }),
            ];

            fn name(vm: &mut Vm) -> String {
                format!("Set<{}>", T::describe(vm))
            }

            fn written_in_phi() -> &'static [Definition] {
                written_in_phi! {
                    is_empty "() = self.len() == 0"
                    clear "() { for item in self { self.remove(item) }; null }"
                }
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
            const KIND: Kind = kind::<Self>;
        }

        crate::lendable!([$($generics)*] $type);
    )*};
}

sets! {
    BTreeSet<T>, [T: Stored + Ord], ();
    HashSet<T, S>, [T: Stored + Eq + Hash, S: BuildHasher + Default + 'static], S;
}
