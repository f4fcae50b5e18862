//! Atomic fields, and `Cell`s. They can be assigned through a shared reference too.

use std::cell::Cell;
use std::sync::atomic::{self, Ordering::SeqCst};

use phiscript_runtime::{Outcome, Vm};

use super::traits::{Locate, Stored, Weight};
use crate::holds::Holds;
use crate::{FromPhi, IntoPhi, Raw};

macro_rules! cell {
    ($(#[$condition:meta])? $type:ty, $plain:ty, $load:ident, $store:ident $(, $order:expr)?) => {
        $(#[$condition])?
        impl Stored for $type {
            const HAS_PLACES: bool = false;
            const IS_ATOMIC: bool = true;

            fn describe(vm: &mut Vm) -> String {
                <$plain>::gives(vm)
            }

            fn accepted(vm: &mut Vm) -> String {
                <$plain>::accepts(vm)
            }

            fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
                self.snapshot(vm, true)
            }

            fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
                self.$load($($order)?).into_phi(vm)
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                self.into_inner().into_phi(vm)
            }

            crate::convert::in_one_step!();

            fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
                <$plain>::from_phi(vm, value).map(Self::new)
            }

            fn store_atomically(&self, vm: &mut Vm, value: Raw) -> Outcome<()> {
                <$plain>::from_phi(vm, value).map(|value| self.$store(value $(, $order)?))
            }

            fn is_send() -> bool {
                true
            }

            // In an `Arc` it is a way to write, as a lock is.
            fn weigh(&self, total: &mut Weight) {
                total.has_locks = true;
            }
        }
    };
}

macro_rules! atomics {
    ($($width:literal: $($type:ident $plain:ty),*;)*) => {$($(
        #[cfg(target_has_atomic = $width)]
        impl Holds for atomic::$type {}

        cell!(#[cfg(target_has_atomic = $width)] atomic::$type, $plain, load, store, SeqCst);
    )*)*};
}

macro_rules! cells {
    ($($plain:ty),*) => {$(
        impl Holds for Cell<$plain> {}

        cell!(Cell<$plain>, $plain, get, set);
    )*};
}

cells!(bool, char, f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

atomics! {
    "8": AtomicBool bool, AtomicI8 i8, AtomicU8 u8;
    "16": AtomicI16 i16, AtomicU16 u16;
    "32": AtomicI32 i32, AtomicU32 u32;
    "64": AtomicI64 i64, AtomicU64 u64;
    "ptr": AtomicIsize isize, AtomicUsize usize;
}
