//! How a [`Host`] type gets the other traits. The macro reaches this module through `$crate`, which a host cannot.
#![allow(missing_docs, reason = "each function is documented as the trait method that calls it")]

use std::any::TypeId;
use std::marker::PhantomData;

use phiscript_runtime::{self as runtime, Foreign, User, fail};
pub use phiscript_runtime::{Class, Kind, Loans, Outcome, Rec, Terms, Vm};

use super::constructor::Installed;
pub use super::remote::introduce_remote;
pub use super::scoped::{introduce_scoped, lend_scoped, scoped_terms};
use super::taking::duplicate;
pub use super::taking::{Taking, commit, reserve};
use super::traits::{Host, Owner};
use crate::Raw;
use crate::stored::external::{Sights, is_container};
use crate::stored::{Behaviour, behaviour};
pub use crate::stored::{Leaves, Locate, Placed, Weight, bounded};

/// The class of `T`, which is made when it is first needed.
#[inline]
pub fn class_of<T: Host>(vm: &mut Vm) -> Outcome<Rec<Class>> {
    vm.host_class(TypeId::of::<T>()).map_or_else(|| T::members().build(vm), Ok)
}

struct AsObject<T>(PhantomData<T>);

impl<T: Host> Behaviour for AsObject<T> {
    type Value = T;

    const UNIT_VARIANTS: &'static [&'static str] = T::UNIT_VARIANTS;

    fn weigh(value: &T, total: &mut Weight) {
        value.weigh(total);
    }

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
    // Scripts may have it as an opaque value, or as the list or the like that a field of its type is.
    if is_container::<T>() && !Sights::is_opaque::<T>(vm) {
        return "Any".into();
    }
    class_of::<T>(vm).map_or_else(|_| "Any".into(), |class| class.name.to_string())
}

pub fn accepted<T: Host>(vm: &mut Vm) -> String {
    let name = describe::<T>(vm);
    if T::HAS_CONSTRUCTOR && vm.state::<Installed<T>>().0.is_some() {
        return name + " | Object";
    }
    name + if T::UNIT_VARIANTS.is_empty() { "" } else { " | String" }
}

#[inline]
pub fn weigh<T: Host>(value: &T, total: &mut Weight) {
    total.inside(|total| total.at_least(value.told_size(), |total| value.weigh_fields(total)));
}

#[inline]
pub fn expose<T: Host>(value: &T, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
    if T::IS_CONSTANT { constant(value, vm) } else { locate(vm, T::KIND).map(Raw::from) }
}

#[inline]
pub fn give<T: Host>(value: T, vm: &mut Vm) -> Outcome<Raw> {
    let bytes = Weight::of(&value).bytes();
    match T::owner() {
        Some(Owner(own)) => own(vm, value, bytes),
        None => vm.own_here(value, bytes, T::KIND),
    }
    .map(Raw::from)
}

/// A variant without fields, which no script can change.
pub(super) fn constant<T: Host>(value: &T, vm: &mut Vm) -> Outcome<Raw> {
    snapshot(value, vm, true).inspect(|copy| copy.as_host().iter().for_each(|copy| copy.make_read_only()))
}

pub fn snapshot<T: Host>(value: &T, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
    let Some(copy) = duplicate(value, vm)? else {
        fail!(Type, "cannot copy a {}: the type is not `Clone`", describe::<T>(vm))
    };
    give(copy, vm)
        .inspect(|copy| copy.as_host().filter(|_| !writable).iter().for_each(|copy| copy.guard_copy(true)))
}

/// Everything but `Host` that a host type implements.
#[macro_export]
macro_rules! host_type {
    ([$($generics:tt)*] $type:ty, $fields:expr) => {
        impl<$($generics)*> $crate::HostType for $type {
            const FIELDS: &'static [&'static str] = $fields;

            fn introduce(vm: &mut $crate::implementation::Vm) -> $crate::implementation::Outcome<(&'static str, $crate::implementation::Rec<$crate::implementation::Class>)> {
                <Self as $crate::Host>::members().emptied().introduce(vm)
            }

            #[inline]
            fn terms() -> $crate::implementation::Terms {
                $crate::implementation::Terms::of::<Self>($crate::implementation::kind::<Self>, true)
            }
        }

        impl<$($generics)*> $crate::Stored for $type {
            const HAS_PLACES: bool = !<Self as $crate::Host>::IS_CONSTANT;
            const LEAVES: $crate::implementation::Leaves = match <Self as $crate::Host>::IS_CONSTANT {
                true => $crate::implementation::Leaves::AsCopy,
                false => $crate::implementation::Leaves::AsPlace,
            };
            const HAS_KEY: bool = <Self as $crate::Host>::IS_KEYED;
            type Reserved = $crate::implementation::Taking<Self>;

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

            fn reserve(vm: &mut $crate::implementation::Vm, value: $crate::Raw, may_move: bool) -> $crate::implementation::Outcome<$crate::implementation::Taking<Self>> {
                $crate::implementation::reserve(vm, value, may_move)
            }

            fn commit(vm: &mut $crate::implementation::Vm, taking: $crate::implementation::Taking<Self>) -> Self {
                $crate::implementation::commit(vm, taking)
            }

            fn is_send() -> bool {
                <Self as $crate::Host>::owner().is_some()
            }

            fn key(&self) -> u64 {
                $crate::Host::key_of(self)
            }

            #[inline]
            fn weigh(&self, total: &mut $crate::implementation::Weight) {
                $crate::implementation::weigh(self, total);
            }

            #[inline(always)]
            fn told_size(&self) -> ::std::option::Option<usize> {
                $crate::Host::own_size(self).map($crate::implementation::bounded)
            }

            #[inline]
            fn may_contain(survey: &mut $crate::derived::Survey) -> bool {
                <Self as $crate::Host>::fields_may_contain(survey)
            }

            #[inline]
            fn seek(&self, seeker: &mut $crate::derived::Seeker<'_>) -> bool {
                $crate::Host::seek_in_fields(self, seeker)
            }
        }

        impl<$($generics)*> $crate::implementation::Placed for $type {
            const KIND: $crate::implementation::Kind = $crate::implementation::kind::<Self>;
        }

        impl<$($generics)*> $crate::IntoPhi for $type {
            #[inline]
            fn into_phi(self, vm: &mut $crate::implementation::Vm) -> $crate::implementation::Outcome {
                $crate::implementation::give(self, vm)
            }

            fn gives(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::implementation::describe::<Self>(vm)
            }
        }

        impl<$($generics)*> $crate::FromPhi for $type {
            type Reserved = $crate::implementation::Taking<Self>;

            fn reserve(vm: &mut $crate::implementation::Vm, value: $crate::Raw) -> $crate::implementation::Outcome<$crate::implementation::Taking<Self>> {
                $crate::implementation::reserve(vm, value, true)
            }

            fn commit(vm: &mut $crate::implementation::Vm, taking: $crate::implementation::Taking<Self>) -> Self {
                $crate::implementation::commit(vm, taking)
            }

            fn accepts(vm: &mut $crate::implementation::Vm) -> ::std::string::String {
                $crate::implementation::accepted::<Self>(vm)
            }
        }

        $crate::lendable!([$($generics)*] $type);
    };
}
