//! Values that the host shares with engines.

use std::sync::{Arc, Mutex, RwLock};

use phiscript_runtime::{Outcome, Vm};

use super::{Locate, Placed, Stored, find_host};
use crate::convert::mismatch;
use crate::{FromPhi, IntoPhi, Raw};

macro_rules! shared {
    ($lock:ident: $($bounds:tt)*) => {
        /// Scripts use it as a `T`. Each field access or native call takes the lock.
        impl<T: Placed + $($bounds)*> IntoPhi for Arc<$lock<T>> {
            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                vm.share(self, T::KIND).map(Raw::from)
            }

            fn gives(vm: &mut Vm) -> String {
                T::describe(vm)
            }
        }

        impl<T: Placed + $($bounds)*> FromPhi for Arc<$lock<T>> {
            fn from_phi(vm: &mut Vm, value: Raw) -> Outcome<Self> {
                let lock = find_host::<T>(vm, value)?.and_then(|host| host.lock());
                lock.ok_or_else(|| mismatch(&format!("{} shared in its `{}`", T::describe(vm), stringify!($lock)), value))
            }

            fn accepts(vm: &mut Vm) -> String {
                T::describe(vm)
            }
        }

        impl<T: Placed + $($bounds)*> Stored for Arc<$lock<T>> {
            const HAS_PLACES: bool = false;

            fn describe(vm: &mut Vm) -> String {
                T::describe(vm)
            }

            fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
                self.clone().into_phi(vm)
            }

            fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
                self.clone().into_phi(vm)
            }

            fn give(self, vm: &mut Vm) -> Outcome<Raw> {
                self.into_phi(vm)
            }

            fn take(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
                Self::from_phi(vm, value)
            }
        }
    };
}

shared!(Mutex: Send);
shared!(RwLock: Send + Sync);
