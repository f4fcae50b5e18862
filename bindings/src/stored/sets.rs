//! A host's `HashSet` or `BTreeSet`.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use phiscript_runtime::{Builtin, Definition, Host, Kind, NativeFn, Outcome, Rec, User, Vm};

use super::{Behaviour, Collection, Locate, Placed, Stored, Weight, kind, receiver, taken, weight};
use crate::Raw;
use crate::convert::collections::{items, new_list};

macro_rules! sets {
    ($($type:ty, [$($generics:tt)*];)*) => {$(
        impl<$($generics)*> Behaviour for $type {
            fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
                vm.borrow::<Self, false>(this, User::HOST)?.snapshot(vm, false).map(Some)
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
                    let item = taken::<T>(vm, args, 0, false)?;
                    Ok(vm.borrow::<Self, false>(receiver(args)?, User::argument(args, None))?.contains(&item).into())
                }),
                ("insert", "(item)", |vm, args| {
                    let (this, item) = (receiver(args)?, taken::<T>(vm, args, 0, true)?);
                    let mut set = vm.borrow::<Self, true>(this, User::argument(args, None))?;
                    vm.note_growth_of(this, if set.contains(&item) { 0 } else { weight(&item) }, 0)?;
                    Ok(set.insert(item).into())
                }),
                ("remove", "(item)", |vm, args| {
                    let (this, item) = (receiver(args)?, taken::<T>(vm, args, 0, false)?);
                    let was_there = vm.borrow::<Self, true>(this, User::argument(args, None))?.remove(&item);
                    vm.note_growth_of(this, 0, if was_there { weight(&item) } else { 0 }).map(|()| was_there.into())
                }),
            ];

            fn name(vm: &mut Vm) -> String {
                format!("Set<{}>", T::describe(vm))
            }

            fn written_in_phi() -> &'static [Definition] {
                super::written_in_phi! {
                    is_empty "() = self.len() == 0"
                    clear "() { for item in self { self.remove(item) }; null }"
                }
            }
        }

        impl<$($generics)*> Stored for $type {
            const HAS_PLACES: bool = true;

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

            fn take(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self> {
                items(vm, value, |vm, item| T::take(vm, item, may_move)).map(Self::from_iter)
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
    BTreeSet<T>, [T: Stored + Ord];
    HashSet<T, S>, [T: Stored + Eq + Hash, S: BuildHasher + Default + 'static];
}
