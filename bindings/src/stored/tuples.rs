//! A host's tuple, which is indexed like a list.

use std::mem::offset_of;

use phiscript_runtime::{Builtin, Host, NativeFn, Outcome, Rec, User, Vm};

use super::access::{exposed, receiver, reserved};
use super::behaviour::{Behaviour, Collection, kind};
use super::edits::{admit, assign, is_in_place};
use super::traits::{Leaves, Locate, Stored, Weight};
use crate::Raw;
use crate::convert::collections::{list, member};

macro_rules! tuple {
    ($len:literal $($type:ident $index:tt)+) => {
        impl<$($type: Stored),*> Behaviour for ($($type,)*) {
            type Value = Self;

            fn weigh(value: &Self, total: &mut Weight) {
                Stored::weigh(value, total);
            }

            fn plain(vm: &mut Vm, this: Rec<Host>) -> Outcome<Option<Raw>> {
                let tuple = &*vm.borrow::<Self, false>(this, User::HOST)?;
                // SAFETY: each offset is that of the field whose type goes with it.
                #[allow(unsafe_code, reason = "a field's place keeps only its offset")]
                let items = [$(exposed(vm, this, &tuple.$index, false, |vm: &mut Vm, kind| unsafe {
                    vm.field_place::<Self, $type>(this, offset_of!(Self, $index), kind)
                })?),*];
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
                        let (user, held) = (User::argument(args, None), || this.held_field::<$type>(offset_of!(Self, $index)));
                        if !is_in_place::<$type>(vm, this, args.get(1), |vm| vm.borrow::<Self, false>(this, user).map(|_| held()))? {
                            let item = reserved::<$type>(vm, args, 1, true)?;
                            let item = admit::<$type>(vm, this, (item, 0), |vm| vm.borrow::<Self, true>(this, user).map(drop))?;
                            let mut tuple = vm.borrow::<Self, true>(this, user)?;
                            assign(vm, this, &mut tuple.$index, held(), item);
                        }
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
            const LEAVES: Leaves = Leaves::AsCollection;
            type Reserved = ($($type::Reserved,)*);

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

            fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
                let list = list(vm, value)?;
                Ok(($(member(vm, list, ($index, $len), |vm, item| $type::reserve(vm, item, may_move))?,)*))
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                ($($type::commit(vm, reserved.$index),)*)
            }

            fn is_send() -> bool {
                $($type::is_send())&&*
            }

            fn weigh(&self, total: &mut Weight) {
                $(self.$index.weigh(total);)*
            }
        }
    };
}

crate::for_each_tuple!(tuple);
