//! How the `dyn` types of an interface get the other traits. The macro reaches this module through `$crate`, which a
//! host cannot.
#![allow(missing_docs, reason = "each function serves the trait method of its name")]

use phiscript_runtime::{Terms, Vm};

pub use super::class::class_of;
pub use super::pointers::{Pointer, boxed, expose, give, kind, lend, shared, snapshot, weigh};
use super::traits::{Declared, Interface};
use crate::holds::Search;
pub use crate::stored::{Dynamic, InArc, SentInArc};

pub fn describe<I: Interface + ?Sized>(vm: &mut Vm) -> String {
    super::class::describe::<I>(vm)
}

pub fn terms<I: Interface + ?Sized + 'static>() -> Terms {
    Terms::of::<Box<I>>(kind::<Box<I>>, true)
}

pub fn show_handles<I: Declared + ?Sized>(value: &I, search: &mut Search<'_>) {
    value.script().into_iter().for_each(|link| link.show_handles(search));
}

/// Everything that `dyn $name` implements, alone and with `Send` and `Sync`, but for `Declared`.
#[macro_export]
macro_rules! interface_type {
    ($name:path) => {
        $crate::interface_type!(@ $name;);
        $crate::interface_type!(@ $name; Send);
        $crate::interface_type!(@ $name; Sync);
        $crate::interface_type!(@ $name; Send Sync);
    };
    (@ $name:path; $($marker:ident)*) => {
        const _: () = {
            use ::std::{boxed::Box, string::String, sync::Arc};
            use $crate::derived::LacksMarker as _;
            use $crate::implementation::{Leaves, Loans, Locate, Outcome, Vm, Weight};
            use $crate::interface::implementation as __own;

            type __Dyn<'a> = dyn $name $(+ ::std::marker::$marker)* + 'a;
            type __Static = __Dyn<'static>;

            // SAFETY: the types differ only in their lifetime and markers, so they have the same methods.
            unsafe impl<'x> $crate::Interface for __Dyn<'x> {
                type Plain = dyn $name;
                // Left to the compiler, the lifetime is `'static` for a trait that demands that, and `'a` otherwise.
                type At<'a> = <&'a (dyn $name $(+ ::std::marker::$marker)*) as ::std::ops::Deref>::Target;

                #[inline(always)]
                fn plain(this: *mut Self) -> *mut Self::Plain {
                    // SAFETY: only the lifetime changes.
                    unsafe { ::std::mem::transmute::<*mut (dyn $name + 'x), *mut Self::Plain>(this) }
                }

                #[inline(always)]
                fn marked(this: *mut Self::Plain) -> *mut Self {
                    // SAFETY: markers add nothing to a table of methods.
                    unsafe { ::std::mem::transmute(this) }
                }

                #[inline]
                fn adopt(proxy: $crate::Proxy<Self::Plain>) -> Box<Self> {
                    Box::new(<Self::Plain as $crate::derived::Declared>::wrap(proxy))
                }

                #[inline(always)]
                fn is_send() -> bool {
                    $crate::derived::Markers::<__Static>::IS_SEND
                }

                #[inline(always)]
                fn is_sync() -> bool {
                    $crate::derived::Markers::<__Static>::IS_SYNC
                }
            }

            impl $crate::HostType for __Static {
                #[inline]
                fn introduce(vm: &mut Vm) -> Outcome<(&'static str, $crate::implementation::Rec<$crate::implementation::Class>)> {
                    __own::class_of::<Self>(vm).map(|class| (<dyn $name as $crate::derived::Declared>::NAME, class))
                }

                #[inline]
                fn terms() -> $crate::implementation::Terms {
                    __own::terms::<Self>()
                }
            }

            impl $crate::derived::Holds for __Static {
                #[inline]
                fn may_hold(_: usize) -> bool {
                    true
                }

                #[inline]
                fn show_handles(&self, search: &mut $crate::derived::Search<'_>) {
                    __own::show_handles::<dyn $name>(self, search);
                }
            }

            impl $crate::Stored for Box<__Static> {
                const HAS_PLACES: bool = true;
                const LEAVES: Leaves = Leaves::AsPlace;
                type Reserved = Self;

                #[inline]
                fn describe(vm: &mut Vm) -> String {
                    __own::describe::<__Static>(vm)
                }

                fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome {
                    __own::expose(self, vm, locate)
                }

                #[inline]
                fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome {
                    __own::snapshot(self, vm)
                }

                #[inline]
                fn give(self, vm: &mut Vm) -> Outcome {
                    __own::give(self, vm)
                }

                #[inline]
                fn reserve(vm: &mut Vm, value: $crate::Raw, _: bool) -> Outcome<Self> {
                    __own::boxed(vm, value, true)
                }

                #[inline]
                fn commit(_: &mut Vm, done: Self) -> Self {
                    done
                }

                #[inline]
                fn is_send() -> bool {
                    <Self as __own::Pointer>::is_send()
                }

                #[inline]
                fn weigh(&self, total: &mut Weight) {
                    __own::weigh::<__Static>(&**self, total);
                }
            }

            impl $crate::implementation::Placed for Box<__Static> {
                const KIND: $crate::implementation::Kind = __own::kind::<Self>;
            }

            impl $crate::IntoPhi for Box<__Static> {
                const HAS_PARTS: bool = false;

                #[inline]
                fn into_phi(self, vm: &mut Vm) -> Outcome {
                    __own::give(self, vm)
                }

                #[inline]
                fn gives(vm: &mut Vm) -> String {
                    __own::describe::<__Static>(vm)
                }
            }

            impl $crate::FromPhi for Box<__Static> {
                type Reserved = Self;

                #[inline]
                fn reserve(vm: &mut Vm, value: $crate::Raw) -> Outcome<Self> {
                    __own::boxed(vm, value, false)
                }

                #[inline]
                fn commit(_: &mut Vm, done: Self) -> Self {
                    done
                }

                #[inline]
                fn accepts(vm: &mut Vm) -> String {
                    __own::describe::<__Static>(vm)
                }
            }

            impl __own::InArc for __Static {
                type Way = __own::Dynamic;
            }

            impl __own::SentInArc for __Static {
                type Way = __own::Dynamic;
            }

            $crate::lendable!([] Box<__Static>);
            $crate::interface_type!(@lend &__Dyn<'_>, Err);
            $crate::interface_type!(@lend &mut __Dyn<'_>, Ok);
        };
    };
    (@lend $reference:ty, $way:ident) => {
        impl $crate::Argument for $reference {
            #[inline]
            fn pass<'loan>(self, vm: &mut Vm, loans: &Loans<'loan>) -> Outcome
            where
                Self: 'loan,
            {
                $crate::interface::implementation::lend(vm, loans, ::std::result::Result::$way(self))
            }
        }
    };
}
