//! What is copied out of a field at each read.

use std::borrow::Cow;
use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use phiscript_runtime::{Outcome, Vm};

use super::traits::{Locate, Stored, Weight};
use crate::convert::in_one_step;
use crate::holds::{Holds, Search};
use crate::{Callback, FromPhi, IntoPhi, Raw, Value};

impl Weight {
    pub(crate) fn add_bytes(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    /// Adds a value whose parts are not [`Stored`].
    pub(crate) fn add_held(&mut self, value: &impl Holds) {
        let tally = Search::tally(value);
        self.bytes += tally.bytes;
        self.is_too_deep |= tally.is_too_deep;
        self.has_locks |= tally.may_have_locks;
    }
}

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

by_value!([] |this| *this, 0; (), bool, char, f32, f64, Duration, SystemTime);
by_value!([] |this| *this, 0; NonZero<i8>, NonZero<i16>, NonZero<i32>, NonZero<i64>, NonZero<i128>, NonZero<isize>);
by_value!([] |this| *this, 0; NonZero<u8>, NonZero<u16>, NonZero<u32>, NonZero<u64>, NonZero<u128>, NonZero<usize>);
by_value!([] |this| *this, 0; i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
by_value!([] |this| &**this, this.len(); String, Box<str>, Arc<str>, Cow<'static, str>);
by_value!([] |this| &**this, this.as_os_str().len(); PathBuf, Box<Path>, Cow<'static, Path>);
by_value!([] |this| this, this.len(); OsString);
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
