//! Host types that have a lifetime. They can only be lent.
//!
//! The engine knows such a value as the type in which the lifetime is `'static`, but no host's code ever gets it as
//! that: the type is neither `Host` nor `Stored`, and a native that takes it has to work for every lifetime.
#![allow(unsafe_code, missing_docs, reason = "a lifetime is erased here, and only the derive uses it")]

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::ptr;

use phiscript_runtime::{
    Args, Borrow, Class, ClassKind, Foreign, Host, Loan, Loans, Outcome, Rec, Terms, User, Vm,
};

use super::Members;
use crate::convert::mismatch;
use crate::native::parameter::Borrowed;
use crate::native::state::Lendable;
use crate::stored::{Weight, find_host};
use crate::{Function, Parameter, Raw, Slot};

/// # Safety
/// `Self`, `Static` and each `At` differ only in their one lifetime. `weigh` keeps nothing of what it is shown.
pub unsafe trait Scoped {
    type Static: Scoped + Any;
    type At<'a>: 'a;
    const NAME: &'static str;
    const DOC: &'static str;

    fn members(members: &mut Members);
    fn weigh(whole: &Self::Static, total: &mut Weight);
}

struct AsScoped<S>(PhantomData<fn() -> S>);

impl<S: Scoped + Any> Foreign for AsScoped<S> {
    fn weigh(&self, this: &Host) -> Option<usize> {
        let mut total = Weight::for_root(this);
        this.peek(|whole| S::weigh(whole, &mut total)).map(|()| total.bytes())
    }
}

pub fn introduce_scoped<S: Scoped>(vm: &mut Vm) -> Outcome<(&'static str, Rec<Class>)> {
    let key = TypeId::of::<S::Static>();
    let build = |vm: &mut Vm| {
        let (class, mut members) =
            (vm.new_class(S::NAME, S::DOC, ClassKind::Host, Some(key))?, Members::default());
        S::members(&mut members);
        members.define(vm, class).map(|()| class)
    };
    Ok((S::NAME, vm.host_class(key).map_or_else(|| vm.unlimited(build), Ok)?))
}

pub(super) fn kind<S: Scoped>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    Ok((introduce_scoped::<S>(vm)?.1, Box::new(AsScoped::<S::Static>(PhantomData))))
}

pub(crate) fn describe<S: Scoped>(vm: &mut Vm) -> String {
    introduce_scoped::<S>(vm).map_or("Any", |(name, _)| name).into()
}

impl Function {
    /// Says that scripts get an `S`, whatever the closure's own result is.
    #[doc(hidden)]
    pub fn giving_scoped<S: Scoped>(mut self) -> Function {
        self.gives = describe::<S>;
        self
    }
}

/// A `State<T>` could name the `'static` type, so such a loan is no state.
pub fn scoped_terms<S: Scoped>() -> Terms {
    Terms::of::<S::Static>(kind::<S>, false)
}

/// Lends a value for one call. It is `Ok` if it may be changed.
#[inline]
pub fn lend_scoped<'a, S: Scoped>(
    vm: &mut Vm,
    loans: &Loans<'a>,
    value: Result<&'a mut S, &'a S>,
) -> Outcome {
    let is_mutable = value.is_ok();
    let address = value.map_or_else(|value| ptr::from_ref(value).cast_mut(), ptr::from_mut);
    // SAFETY: it is such a reference, and see the top of this file.
    unsafe { loans.lend_erased::<S::Static>(vm, address.cast(), is_mutable, kind::<S>) }.map(Raw::from)
}

/// Marks a reference to a type that has a lifetime.
pub struct Erased;

macro_rules! references {
    ($writes:literal $($mut:tt)?) => {
        impl<'a, S: Scoped> Lendable<'a, Erased> for &'a $($mut)? S {
            fn loan(self) -> Loan<'a> {
                // SAFETY: it is such a reference, and see the top of this file.
                unsafe { Loan::new(ptr::NonNull::from(self).as_ptr().cast(), $writes, scoped_terms::<S>()) }
            }
        }

        impl<S: Scoped> Parameter<Borrowed<Erased>> for &$($mut)? S {
            type Prepared = Rec<Host>;
            type Held = Borrow<S::Static, $writes>;
            type Item<'a> = &'a $($mut)? S::At<'a>;
            type Loose<'a> = &'a $($mut)? S::Static;

            fn slot(vm: &mut Vm) -> Slot {
                Slot::required(describe::<S>(vm))
            }

            #[inline]
            fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Rec<Host>> {
                find_host::<S::Static>(vm, value)?.ok_or_else(|| mismatch(S::NAME, value))
            }

            #[inline]
            fn hold(vm: &mut Vm, host: Rec<Host>, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
                vm.borrow(host, User::argument(args, index))
            }

            #[inline]
            fn item(held: &mut Self::Held) -> Self::Item<'_> {
                let whole: &$($mut)? S::Static = held;
                // SAFETY: the types differ only in the lifetime, and the native works for any.
                unsafe { std::mem::transmute_copy(&std::mem::ManuallyDrop::new(whole)) }
            }
        }
    };
}

references!(false);
references!(true mut);

/// Everything but [`Scoped`] that a host type with the lifetime `$lifetime` implements.
#[macro_export]
macro_rules! scoped_type {
    ($lifetime:lifetime, $type:ty, $fields:expr) => {
        impl<$lifetime> $crate::HostType for $type {
            const FIELDS: &'static [&'static str] = $fields;

            fn introduce(vm: &mut $crate::implementation::Vm) -> $crate::implementation::Outcome<(&'static str, $crate::implementation::Rec<$crate::implementation::Class>)> {
                $crate::implementation::introduce_scoped::<Self>(vm)
            }

            fn terms() -> $crate::implementation::Terms {
                $crate::implementation::scoped_terms::<Self>()
            }
        }

        $crate::scoped_type!(@ $lifetime, &$type, Err);
        $crate::scoped_type!(@ $lifetime, &mut $type, Ok);
    };
    (@ $lifetime:lifetime, $reference:ty, $way:ident) => {
        impl<$lifetime> $crate::Argument for $reference {
            #[inline]
            fn pass<'loan>(self, vm: &mut $crate::implementation::Vm, loans: &$crate::implementation::Loans<'loan>) -> $crate::implementation::Outcome
            where
                Self: 'loan,
            {
                $crate::implementation::lend_scoped(vm, loans, ::std::result::Result::$way(self))
            }
        }
    };
}
