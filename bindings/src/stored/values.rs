//! What is copied out of a field at each read.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use phiscript_runtime::{Outcome, Vm};

use super::traits::{Locate, Stored, Weight};
use crate::convert::in_one_step;
use crate::{Callback, FromPhi, IntoPhi, Raw, Value};

macro_rules! by_value {
    ($generics:tt |$this:ident| $view:expr, $bytes:expr; $($type:ty),*) => {
        $(by_value!(@ $generics |$this| $view, $bytes; $type);)*
    };
    (@ [$($generics:tt)*] |$this:ident| $view:expr, $bytes:expr; $type:ty) => {
        impl<$($generics)*> Stored for $type {
            const HAS_PLACES: bool = false;

            fn describe(vm: &mut Vm) -> String {
                Self::gives(vm)
            }

            fn accepted(vm: &mut Vm) -> String {
                Self::accepts(vm)
            }

            #[inline]
            fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
                self.snapshot(vm, true)
            }

            #[inline]
            fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
                let $this = self;
                $view.into_phi(vm)
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                self.into_phi(vm)
            }

            in_one_step!();

            fn is_send() -> bool {
                true
            }

            #[inline]
            fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
                Self::from_phi(vm, value)
            }

            #[inline]
            #[allow(unused_variables, reason = "a scalar holds nothing")]
            fn weigh(&self, total: &mut Weight) {
                let $this = self;
                total.bytes += $bytes;
            }
        }
    };
}

by_value!([] |this| *this, 0; (), bool, char, f32, f64, Duration);
by_value!([] |this| *this, 0; i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
by_value!([] |this| &**this, this.len(); String, Box<str>, Arc<str>, Cow<'static, str>);
by_value!([] |this| this, this.as_os_str().len(); PathBuf);
by_value!([] |this| this, 0; Value);
by_value!([F: 'static] |this| this.clone(), 0; Callback<F>);

impl Stored for &'static str {
    const HAS_PLACES: bool = false;

    fn describe(vm: &mut Vm) -> String {
        Self::gives(vm)
    }

    fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
        vm.string(self)
    }

    fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
        vm.string(self)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        vm.string(self)
    }

    in_one_step!();

    fn is_send() -> bool {
        true
    }

    fn reserve(_: &mut Vm, _: Raw, _: bool) -> Outcome<Self> {
        phiscript_runtime::fail!(Access, "a script cannot make a `&'static str`")
    }
}
