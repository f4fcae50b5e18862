//! A host's tuple, which is indexed like a list.

use phiscript_runtime::{Builtin, Host, NativeFn, Outcome, Rec, User, Vm};

use super::{Behaviour, Collection, Locate, Stored, Weight, kind, receiver, replace, taken};
use crate::Raw;
use crate::convert::collections::{list, member};

macro_rules! tuple {
    ($len:literal $($type:ident $index:tt)+) => {
        impl<$($type: Stored),*> Behaviour for ($($type,)*) {
            fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
                let tuple = &*vm.borrow::<Self, false>(this, User::HOST)?;
                let items = [$(tuple.$index.expose(vm, |vm: &mut Vm, kind| vm.field_place(this, tuple, &tuple.$index, kind))?),*];
                Ok(Some(vm.new_list(&items)?.into()))
            }

            fn copy(vm: &mut Vm, this: Rec<Host>) -> Outcome<Raw> {
                vm.borrow::<Self, false>(this, User::HOST)?.snapshot(vm, true)
            }
        }

        impl<$($type: Stored),*> Collection for ($($type,)*) {
            const STANDS_FOR: Option<Builtin> = None;
            const NATIVES: &'static [(&'static str, &'static str, NativeFn)] = &[
                ("len", "()", |_, _| Ok(i64::from($len).into())),
                ("at", "(index)", |vm, args| vm.plain(args.this).and_then(|list| vm.index(list, args.get(0)))),
                ("put", "(index, item)", |vm, args| {
                    let (this, index) = (receiver(args)?, vm.position(args.get(0), $len)?);
                    $(if index == $index {
                        let item = taken::<$type>(vm, args, 1, true)?;
                        let mut tuple = vm.borrow::<Self, true>(this, User::argument(args, None))?;
                        replace(vm, this, &mut tuple.$index, item)?;
                        vm.end_places(this);
                    })*
                    Ok(Raw::NULL)
                }),
            ];

            fn name(vm: &mut Vm) -> String {
                format!("Tuple<{}>", [$($type::describe(vm)),*].join(", "))
            }
        }

        impl<$($type: Stored),*> Stored for ($($type,)*) {
            const HAS_PLACES: bool = true;

            fn describe(_: &mut Vm) -> String {
                "List".into()
            }

            fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
                locate(vm, kind::<Self>).map(Raw::from)
            }

            fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
                let items = [$(self.$index.snapshot(vm, writable)?),*];
                vm.new_list(&items).map(Raw::from)
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                let items = [$(self.$index.give(vm)?),*];
                vm.new_list(&items).map(Raw::from)
            }

            fn take(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self> {
                let list = list(vm, value)?;
                Ok(($(member(vm, list, ($index, $len), |vm, item| $type::take(vm, item, may_move))?,)*))
            }

            fn weigh(&self, total: &mut Weight) {
                $(self.$index.weigh(total);)*
            }
        }
    };
}

crate::for_each_tuple!(tuple);
