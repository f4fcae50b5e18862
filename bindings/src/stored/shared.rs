//! Values that the host shares with engines behind a lock.

use std::sync::{Arc, Mutex, RwLock};

use phiscript_runtime::{Host, Outcome, Vm, fail};

use super::access::{find_host, frozen_view};
use super::traits::{Locate, Placed, Stored, Weight};
use crate::convert::mismatch;
use crate::{FromPhi, IntoPhi, Raw};

macro_rules! shared {
    ($($lock:ident)::+: $($bounds:tt)*) => {
        /// Scripts use it as a `T`. Each field access or native call takes the lock.
        impl<T: Placed + $($bounds)*> IntoPhi for Arc<$($lock)::+<T>> {
            const HAS_PARTS: bool = false;

            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                vm.share(self, T::KIND).map(Raw::from)
            }

            fn gives(vm: &mut Vm) -> String {
                T::describe(vm)
            }
        }

        impl<T: Placed + $($bounds)*> FromPhi for Arc<$($lock)::+<T>> {
            crate::convert::in_one_step!();

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
                let host = find_host::<T>(vm, value)?;
                if let Some(host) = host.filter(|_| value.is_object())
                    && let Some(name) = vm.complete(|vm| vm.overridden_names(value, host))?.first()
                {
                    let (name, owner) = (name.as_str(), &host.class.name);
                    fail!(Type, "cannot override `{name}` of a shared {owner}: Rust takes the value itself, so assign it");
                }
                if let Some(host) = host.filter(|host| Host::is_frozen(*host)) {
                    fail!(Access, "cannot give away the lock of this {}: it is frozen", host.class.name);
                }
                let lock = host.and_then(|host| host.lock());
                lock.ok_or_else(|| mismatch(&format!("{} shared in its `{}`", T::describe(vm), [$(stringify!($lock)),+].join("::")), value))
            }

            fn accepts(vm: &mut Vm) -> String {
                T::describe(vm)
            }
        }

        impl<T: Placed + $($bounds)*> Stored for Arc<$($lock)::+<T>> {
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

            crate::convert::in_one_step!();

            fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
                Self::from_phi(vm, value)
            }

            fn is_send() -> bool {
                true
            }

            fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
                Some(|vm, shared| frozen_view::<T>(vm, shared, T::KIND))
            }

            fn weigh(&self, total: &mut Weight) {
                total.has_locks = true;
            }
        }
    };
}

shared!(Mutex: Send);
shared!(RwLock: Send + Sync);
#[cfg(feature = "parking_lot")]
shared!(parking_lot::Mutex: Send);
#[cfg(feature = "parking_lot")]
shared!(parking_lot::RwLock: Send + Sync);
