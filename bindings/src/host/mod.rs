//! The host's own types.

mod builder;
pub mod derived;
mod dynamic;
mod external;
mod fields;

use std::any::TypeId;
use std::marker::PhantomData;

pub use builder::TypeBuilder;
pub use dynamic::{Attributes, Data};
use phiscript_runtime::{self as runtime, Class, Foreign, Outcome, Rec, User, Vm, fail};

use crate::Raw;
use crate::convert::collections::make_room;
use crate::convert::{mismatch, plain};
use crate::stored::{Behaviour, Locate, Placed, Scale, behaviour, find_host};

/// Moves a value into the engine. It holds this many bytes outside itself.
pub type Owner<T> = fn(&mut Vm, T, usize) -> Outcome<Rec<runtime::Host>>;

/// A Rust type whose values scripts use as objects. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a host type",
    note = "add `#[derive(phiscript::Host)]` to it"
)]
pub trait Host: Placed {
    /// The fields that scripts see.
    #[doc(hidden)]
    const FIELDS: &'static [&'static str] = &[];

    /// The variants that have no fields.
    #[doc(hidden)]
    const UNIT_VARIANTS: &'static [&'static str] = &[];

    /// It is an enum of only those, so that reading a field gives a copy.
    #[doc(hidden)]
    const IS_CONSTANT: bool = false;

    #[doc(hidden)]
    fn members() -> TypeBuilder<Self>;

    /// Its `clone`, if it has one.
    #[doc(hidden)]
    fn cloner(vm: &mut Vm) -> Option<fn(&Self) -> Self>;

    /// It has one if it is `Send`.
    #[doc(hidden)]
    fn owner() -> Option<Owner<Self>>;

    #[doc(hidden)]
    fn weigh_fields(&self, _: &mut Scale) {}

    #[doc(hidden)]
    fn unit_variant(&self) -> Option<&'static str> {
        None
    }

    #[doc(hidden)]
    fn from_unit_variant(_: &str) -> Option<Self> {
        None
    }
}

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

#[doc(hidden)]
#[inline]
pub fn kind<T: Host>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    Ok((class_of::<T>(vm)?, behaviour::<AsObject<T>>()))
}

#[doc(hidden)]
pub fn describe<T: Host>(vm: &mut Vm) -> String {
    class_of::<T>(vm).map_or_else(|_| "Any".into(), |class| class.name.to_string())
}

#[doc(hidden)]
pub fn accepted<T: Host>(vm: &mut Vm) -> String {
    describe::<T>(vm) + if T::UNIT_VARIANTS.is_empty() { "" } else { " | String" }
}

#[doc(hidden)]
#[inline]
pub fn expose<T: Host>(value: &T, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
    if T::IS_CONSTANT { snapshot(value, vm, false) } else { locate(vm, T::KIND).map(Raw::from) }
}

#[doc(hidden)]
pub fn own<T: Host + Send>(vm: &mut Vm, value: T, bytes: usize) -> Outcome<Rec<runtime::Host>> {
    vm.own(value, bytes, T::KIND)
}

#[doc(hidden)]
#[inline]
pub fn give<T: Host>(value: T, vm: &mut Vm) -> Outcome<Raw> {
    let Some(own) = T::owner() else {
        fail!(Host, "a {} can only be lent: the type is not `Send`", describe::<T>(vm))
    };
    let bytes = Scale::of(&value).bytes();
    own(vm, value, bytes).map(Raw::from)
}

/// A clone that has been paid for, if the type allows one.
fn duplicate<T: Host>(value: &T, vm: &mut Vm) -> Outcome<Option<T>> {
    let Some(clone) = T::cloner(vm) else { return Ok(value.unit_variant().and_then(T::from_unit_variant)) };
    let bytes = Scale::of(value).checked()?;
    if bytes > 0 {
        vm.spend_on_bytes(2 * bytes)?;
        make_room(vm, bytes)?;
    }
    Ok(Some(clone(value)))
}

#[doc(hidden)]
pub fn snapshot<T: Host>(value: &T, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
    let Some(copy) = duplicate(value, vm)? else {
        fail!(Type, "cannot copy a {}: the type is not `Clone`", describe::<T>(vm))
    };
    give(copy, vm)
        .inspect(|copy| copy.as_host().filter(|_| !writable).iter().for_each(|copy| copy.make_read_only()))
}

#[doc(hidden)]
pub fn take<T: Host>(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<T> {
    let Some(host) = find_host::<T>(vm, value)? else { return from_name(vm, value) };
    {
        let original = vm.borrow::<T, false>(host, User::HOST)?;
        if let Some(copy) = duplicate(&*original, vm)? {
            return Ok(copy);
        }
        vm.spend_on_bytes(Scale::of(&*original).checked()?)?;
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

            fn describe(vm: &mut $crate::derived::Vm) -> ::std::string::String {
                $crate::derived::describe::<Self>(vm)
            }

            fn accepted(vm: &mut $crate::derived::Vm) -> ::std::string::String {
                $crate::derived::accepted::<Self>(vm)
            }

            #[inline]
            fn expose(&self, vm: &mut $crate::derived::Vm, locate: impl $crate::derived::Locate) -> $crate::derived::Outcome {
                $crate::derived::expose(self, vm, locate)
            }

            fn snapshot(&self, vm: &mut $crate::derived::Vm, writable: bool) -> $crate::derived::Outcome {
                $crate::derived::snapshot(self, vm, writable)
            }

            fn give(self, vm: &mut $crate::derived::Vm) -> $crate::derived::Outcome {
                $crate::derived::give(self, vm)
            }

            fn take(vm: &mut $crate::derived::Vm, value: $crate::Raw, may_move: bool) -> $crate::derived::Outcome<Self> {
                $crate::derived::take(vm, value, may_move)
            }

            #[inline]
            fn weigh(&self, scale: &mut $crate::derived::Scale) {
                scale.inside(|scale| $crate::Host::weigh_fields(self, scale));
            }
        }

        impl<$($generics)*> $crate::derived::Placed for $type {
            const KIND: $crate::derived::Kind = $crate::derived::kind::<Self>;
        }

        // With the `for`, a type that is not `Send` lacks the implementation, and is no error here.
        impl<$($generics)*> $crate::IntoPhi for $type
        where
            for<'a> $type: ::std::marker::Send,
        {
            #[inline]
            fn into_phi(self, vm: &mut $crate::derived::Vm) -> $crate::derived::Outcome {
                $crate::derived::give(self, vm)
            }

            fn gives(vm: &mut $crate::derived::Vm) -> ::std::string::String {
                $crate::derived::describe::<Self>(vm)
            }
        }

        impl<$($generics)*> $crate::FromPhi for $type {
            fn from_phi(vm: &mut $crate::derived::Vm, value: $crate::Raw) -> $crate::derived::Outcome<Self> {
                $crate::derived::take(vm, value, true)
            }

            fn accepts(vm: &mut $crate::derived::Vm) -> ::std::string::String {
                $crate::derived::accepted::<Self>(vm)
            }
        }

        $crate::lendable!([$($generics)*] $type);
    };
}
