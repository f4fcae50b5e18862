//! How a [`Host`] type gets the other traits. The macro reaches this module through `$crate`, which a host cannot.
#![allow(missing_docs, reason = "each function is documented as the trait method that calls it")]

use std::any::TypeId;
use std::marker::PhantomData;

use phiscript_runtime::{self as runtime, Class, Foreign, Rec, User, fail};
pub use phiscript_runtime::{Kind, Loans, Outcome, Vm};

use super::builder::{Cloner, Host, Owner};
use crate::Raw;
use crate::convert::collections::make_room;
use crate::convert::{mismatch, plain};
use crate::stored::{Behaviour, behaviour, find_host};
pub use crate::stored::{Locate, Placed, Weight};

/// The class of `T`, which is made when it is first needed.
#[inline]
pub fn class_of<T: Host>(vm: &mut Vm) -> Outcome<Rec<Class>> {
    vm.host_class(TypeId::of::<T>()).map_or_else(|| T::members().build(vm), Ok)
}

struct AsObject<T>(PhantomData<T>);

impl<T: Host> Behaviour for AsObject<T> {
    fn plain(vm: &mut Vm, this: Rec<runtime::Host>) -> Outcome<Option<Raw>> {
        if T::UNIT_VARIANTS.is_empty() {
            return Ok(None);
        }
        let name = vm.borrow::<T, false>(this, User::HOST)?.unit_variant();
        name.map(|name| vm.string(name)).transpose()
    }

    fn copy(vm: &mut Vm, this: Rec<runtime::Host>) -> Outcome<Raw> {
        let value = vm.borrow::<T, false>(this, User::HOST)?;
        snapshot(&*value, vm, true)
    }
}

#[inline]
pub fn kind<T: Host>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    Ok((class_of::<T>(vm)?, behaviour::<AsObject<T>>()))
}

pub fn describe<T: Host>(vm: &mut Vm) -> String {
    class_of::<T>(vm).map_or_else(|_| "Any".into(), |class| class.name.to_string())
}

pub fn accepted<T: Host>(vm: &mut Vm) -> String {
    describe::<T>(vm) + if T::UNIT_VARIANTS.is_empty() { "" } else { " | String" }
}

#[inline]
pub fn expose<T: Host>(value: &T, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
    if T::IS_CONSTANT { snapshot(value, vm, false) } else { locate(vm, T::KIND).map(Raw::from) }
}

#[inline]
pub fn give<T: Host>(value: T, vm: &mut Vm) -> Outcome<Raw> {
    let Some(Owner(own)) = T::owner() else {
        fail!(Host, "a {} can only be lent: the type is not `Send`", describe::<T>(vm))
    };
    let bytes = Weight::of(&value).bytes();
    own(vm, value, bytes).map(Raw::from)
}

/// A clone that has been paid for, if the type allows one.
fn duplicate<T: Host>(value: &T, vm: &mut Vm) -> Outcome<Option<T>> {
    let Some(clone) = T::cloner().or_else(|| vm.state::<Cloner<T>>().0) else {
        return Ok(value.unit_variant().and_then(T::from_unit_variant));
    };
    let bytes = Weight::of(value).checked()?;
    if bytes > 0 {
        vm.spend_on_bytes(2 * bytes)?;
        make_room(vm, bytes)?;
    }
    Ok(Some(clone(value)))
}

pub fn snapshot<T: Host>(value: &T, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
    let Some(copy) = duplicate(value, vm)? else {
        fail!(Type, "cannot copy a {}: the type is not `Clone`", describe::<T>(vm))
    };
    give(copy, vm)
        .inspect(|copy| copy.as_host().filter(|_| !writable).iter().for_each(|copy| copy.make_read_only()))
}

pub fn take<T: Host>(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<T> {
    let Some(host) = find_host::<T>(vm, value)? else { return from_name(vm, value) };
    {
        let original = vm.borrow::<T, false>(host, User::HOST)?;
        if let Some(copy) = duplicate(&*original, vm)? {
            return Ok(copy);
        }
        vm.spend_on_bytes(Weight::of(&*original).checked()?)?;
    }
    match may_move.then(|| vm.disown(host)).transpose()?.flatten() {
        Some(moved) => Ok(moved),
        None if may_move => fail!(
            Borrow,
            "cannot take this {}: the type is not `Clone`, and the script does not own it",
            host.class.name
        ),
        None => fail!(Type, "cannot copy a {}: the type is not `Clone`", host.class.name),
    }
}

/// The variant that a string names.
#[cold]
fn from_name<T: Host>(vm: &mut Vm, value: Raw) -> Outcome<T> {
    // Another enum's variant stands for its name too, but is not what was meant.
    let could_be = !T::UNIT_VARIANTS.is_empty() && value.as_host().is_none();
    let Some(name) = could_be.then(|| plain(vm, value)).transpose()?.and_then(Raw::as_str) else {
        return Err(mismatch(&describe::<T>(vm), value));
    };
    match T::from_unit_variant(name.as_str()) {
        Some(variant) => Ok(variant),
        None => {
            let (name, known) =
                (crate::convert::collections::key_text(name.into()), T::UNIT_VARIANTS.join("`, `"));
            fail!(Type, "{name} is no {}: expected one of `{known}`", describe::<T>(vm))
        }
    }
}

/// Everything but `Host` that a host type implements.
#[macro_export]
macro_rules! host_type {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Stored for $type {
            const HAS_PLACES: bool = true;

            fn describe(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::implementation::describe::<Self>(vm)
            }

            fn accepted(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::implementation::accepted::<Self>(vm)
            }

            #[inline]
            fn expose(&self, vm: &mut $crate::implementation::Vm, locate: impl $crate::implementation::Locate) -> $crate::implementation::Outcome {
                $crate::implementation::expose(self, vm, locate)
            }

            fn snapshot(&self, vm: &mut $crate::implementation::Vm, writable: bool) -> $crate::implementation::Outcome {
                $crate::implementation::snapshot(self, vm, writable)
            }

            fn give(self, vm: &mut $crate::implementation::Vm) -> $crate::implementation::Outcome {
                $crate::implementation::give(self, vm)
            }

            fn take(vm: &mut $crate::implementation::Vm, value: $crate::Raw, may_move: bool) -> $crate::implementation::Outcome<Self> {
                $crate::implementation::take(vm, value, may_move)
            }

            #[inline]
            fn weigh(&self, total: &mut $crate::implementation::Weight) {
                total.inside(|total| $crate::Host::weigh_fields(self, total));
            }
        }

        impl<$($generics)*> $crate::implementation::Placed for $type {
            const KIND: $crate::implementation::Kind = $crate::implementation::kind::<Self>;
        }

        // With the `for`, a type that is not `Send` lacks the implementation, and is no error here.
        impl<$($generics)*> $crate::IntoPhi for $type
        where
            for<'a> $type: ::std::marker::Send,
        {
            #[inline]
            fn into_phi(self, vm: &mut $crate::implementation::Vm) -> $crate::implementation::Outcome {
                $crate::implementation::give(self, vm)
            }

            fn gives(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::implementation::describe::<Self>(vm)
            }
        }

        impl<$($generics)*> $crate::FromPhi for $type {
            fn from_phi(vm: &mut $crate::implementation::Vm, value: $crate::Raw) -> $crate::implementation::Outcome<Self> {
                $crate::implementation::take(vm, value, true)
            }

            fn accepts(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::implementation::accepted::<Self>(vm)
            }
        }

        $crate::lendable!([$($generics)*] $type);
    };
}
