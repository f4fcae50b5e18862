//! The types that can live in a host's value, where scripts read and change them in place.

mod access;
mod arcs;
mod atomics;
mod behaviour;
mod edits;
pub(crate) mod external;
mod maps;
mod parts;
mod reordering;
mod seek;
mod sequence;
mod sequences;
mod sets;
mod shared;
mod traits;
mod tuples;
mod values;
mod wrappers;

pub(crate) use access::{expect_host, exposed, find_host, receiver};
pub(crate) use arcs::find_arc;
pub use arcs::{Dynamic, InArc, SentInArc};
pub(crate) use behaviour::{Behaviour, behaviour, define_methods};
pub(crate) use edits::{admit, assign, is_in_place};
pub(crate) use reordering::choice;
pub use seek::{Seeker, Survey};
pub(crate) use traits::leave_whole;
pub use traits::{Leaves, Locate, Placed, Stored, Weight, bounded};

/// The class of a lent slice.
pub(crate) fn slice_kind<T: Stored>() -> phiscript_runtime::Kind {
    behaviour::kind::<sequences::AsList<phiscript_runtime::Slice<T>>>
}

/// Lets references to a [`Placed`] type be lent.
#[macro_export]
macro_rules! lendable {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Argument for &$type {
            #[inline]
            fn pass<'a>(self, vm: &mut $crate::implementation::Vm, loans: &$crate::implementation::Loans<'a>) -> $crate::implementation::Outcome
            where
                Self: 'a,
            {
                loans.lend(vm, self, <$type as $crate::implementation::Placed>::KIND).map($crate::Raw::from)
            }
        }

        impl<$($generics)*> $crate::Argument for &mut $type {
            #[inline]
            fn pass<'a>(self, vm: &mut $crate::implementation::Vm, loans: &$crate::implementation::Loans<'a>) -> $crate::implementation::Outcome
            where
                Self: 'a,
            {
                loans.lend_mut(vm, self, <$type as $crate::implementation::Placed>::KIND).map($crate::Raw::from)
            }
        }
    };
}
