//! Shared and borrowed slices, converted as a `Vec` is.

use std::borrow::Cow;
use std::sync::Arc;

use phiscript_runtime::{Outcome, Vm};

use crate::convert::collections::new_list;
use crate::{FromPhi, IntoPhi, Raw};

macro_rules! slices {
    ($($given:ty, $made:ty, [$($bounds:tt)*];)*) => {$(
        impl<T: IntoPhi + Clone> IntoPhi for $given {
            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, self.iter(), |vm, item| item.clone().into_phi(vm))
            }

            fn gives(vm: &mut Vm) -> String {
                Vec::<T>::gives(vm)
            }
        }

        impl<T: FromPhi $($bounds)*> FromPhi for $made {
            type Reserved = Vec<T::Reserved>;

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
                <Vec<T> as FromPhi>::reserve(vm, value)
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                Vec::<T>::commit(vm, reserved).into()
            }

            fn accepts(vm: &mut Vm) -> String {
                Vec::<T>::accepts(vm)
            }
        }
    )*};
}

slices! {
    Arc<[T]>, Arc<[T]>, [];
    Cow<'_, [T]>, Cow<'static, [T]>, [+ Clone];
}
