//! An `Arc` that has no lock. It holds a value that scripts can only read, or an implementation of an interface.
//!
//! A host's crate cannot implement anything for an `Arc`, so each trait is implemented here once, and the content names
//! the way in which that is done.
#![allow(missing_docs, reason = "the items of a way are those of the trait that it serves")]

use std::sync::Arc;

use phiscript_runtime::{Outcome, Project, User, Vm, fail};

use super::access::find_host;
use super::traits::{Leaves, Locate, Placed, Stored, Weight};
use super::wrappers::{Inside, expose};
use crate::interface::implementation::{self as dynamic, Pointer};
use crate::{FromPhi, Interface, IntoPhi, Raw};

/// What an `Arc` in a field can hold.
pub trait InArc: 'static {
    type Way: Storing<Self>;
}

/// What an `Arc` that is passed by value can hold.
pub trait SentInArc: 'static {
    type Way: Sending<Self>;
}

impl<T: Stored> InArc for T {
    type Way = Plain;
}

impl<T: Placed + Send + Sync> SentInArc for T {
    type Way = Plain;
}

/// The way of a sized content.
pub struct Plain;

/// The way of a `dyn` content.
pub struct Dynamic;

pub trait Storing<T: ?Sized> {
    const HAS_PLACES: bool = true;
    const HAS_KEY: bool = false;
    const IS_ATOMIC: bool = false;
    const LEAVES: Leaves = Leaves::AsCopy;

    fn describe(vm: &mut Vm) -> String;
    fn expose(this: &Arc<T>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw>;
    fn snapshot(this: &Arc<T>, vm: &mut Vm, writable: bool) -> Outcome<Raw>;
    fn take(vm: &mut Vm, value: Raw) -> Outcome<Arc<T>>;
    fn is_send() -> bool;

    fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
        None
    }

    fn store_atomically(_: &T, _: &mut Vm, _: Raw) -> Outcome<()> {
        fail!(Access, "it is not atomic")
    }

    fn key(_: &T) -> u64 {
        0
    }

    fn weigh(_: &T, _: &mut Weight) {}
}

impl<T: InArc + ?Sized> Stored for Arc<T> {
    const HAS_PLACES: bool = T::Way::HAS_PLACES;
    const HAS_KEY: bool = T::Way::HAS_KEY;
    const IS_ATOMIC: bool = T::Way::IS_ATOMIC;
    const LEAVES: Leaves = T::Way::LEAVES;
    crate::convert::in_one_step!();

    fn describe(vm: &mut Vm) -> String {
        T::Way::describe(vm)
    }

    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        T::Way::expose(self, vm, locate)
    }

    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        T::Way::snapshot(self, vm, writable)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        T::Way::snapshot(&self, vm, true)
    }

    fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
        T::Way::take(vm, value)
    }

    fn is_send() -> bool {
        T::Way::is_send()
    }

    #[inline(always)]
    fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
        T::Way::frozen_view()
    }

    fn store_atomically(&self, vm: &mut Vm, value: Raw) -> Outcome<()> {
        T::Way::store_atomically(self, vm, value)
    }

    fn key(&self) -> u64 {
        T::Way::key(self)
    }

    fn weigh(&self, total: &mut Weight) {
        T::Way::weigh(self, total);
    }
}

impl<T> Project<Arc<T>, T> for Inside {
    fn get<'a>(&self, whole: &'a Arc<T>) -> Option<&'a T> {
        Some(whole)
    }

    fn get_mut<'a>(&self, _: &'a mut Arc<T>) -> Option<&'a mut T> {
        None
    }
}

/// What is in it is read-only, and is not weighed, since copying an `Arc` copies none of it.
impl<T: Stored> Storing<T> for Plain {
    const HAS_PLACES: bool = T::HAS_PLACES;
    const HAS_KEY: bool = T::HAS_KEY;
    const IS_ATOMIC: bool = T::IS_ATOMIC;

    fn describe(vm: &mut Vm) -> String {
        T::describe(vm)
    }

    fn expose(this: &Arc<T>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        expose::<Arc<T>, T>(vm, this, locate, true)
    }

    fn snapshot(this: &Arc<T>, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        T::snapshot(this, vm, writable)
    }

    // A new one would be a way to keep data that no account knows of.
    fn take(vm: &mut Vm, value: Raw) -> Outcome<Arc<T>> {
        match find_arc(vm, value)? {
            Some(shared) => Ok(shared),
            None => fail!(Access, "a script cannot make an `Arc` that has no lock"),
        }
    }

    /// It is not known whether `T` is `Sync`.
    fn is_send() -> bool {
        false
    }

    #[inline(always)]
    fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
        T::frozen_view()
    }

    fn store_atomically(content: &T, vm: &mut Vm, value: Raw) -> Outcome<()> {
        content.store_atomically(vm, value)
    }

    fn key(content: &T) -> u64 {
        content.key()
    }

    fn weigh(content: &T, total: &mut Weight) {
        if total.seeks_locks {
            content.weigh(total);
        }
    }
}

impl<I: Interface + ?Sized + 'static> Storing<I> for Dynamic {
    const LEAVES: Leaves = Leaves::AsPlace;

    fn describe(vm: &mut Vm) -> String {
        dynamic::describe::<I>(vm)
    }

    fn expose(this: &Arc<I>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        dynamic::expose(this, vm, locate)
    }

    fn snapshot(this: &Arc<I>, vm: &mut Vm, _: bool) -> Outcome<Raw> {
        dynamic::give(this.clone(), vm)
    }

    fn take(vm: &mut Vm, value: Raw) -> Outcome<Arc<I>> {
        dynamic::shared(vm, value, true)
    }

    fn is_send() -> bool {
        <Arc<I> as Pointer>::is_send()
    }

    // A script may have made it.
    fn weigh(content: &I, total: &mut Weight) {
        dynamic::weigh(content, total);
    }
}

/// The `Arc` without a lock that `value` was shared in, or that it is the content of.
pub(crate) fn find_arc<T: Stored>(vm: &mut Vm, value: Raw) -> Outcome<Option<Arc<T>>> {
    let Some(host) = find_host::<T>(vm, value)? else { return Ok(None) };
    let shared = match host.wrapper().filter(|wrapper| wrapper.is::<Arc<T>>()) {
        Some(field) => Some(Arc::clone(&*vm.borrow::<Arc<T>, false>(field, User::HOST)?)),
        None => host.unlocked(),
    };
    let Some(shared) = shared else { return Ok(None) };
    Weight::refuse_frozen_locks(host, |total| T::weigh(&shared, total))?;
    // Only a copy can have the overrides.
    let is_overridden = value.is_object() && !vm.complete(|vm| vm.overridden_names(value, host))?.is_empty();
    Ok((!is_overridden).then_some(shared))
}

pub trait Sending<T: ?Sized> {
    type Reserved;

    fn give(this: Arc<T>, vm: &mut Vm) -> Outcome<Raw>;
    fn gives(vm: &mut Vm) -> String;
    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved>;
    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Arc<T>;
    fn accepts(vm: &mut Vm) -> String;
}

/// Scripts use it as a `T` that is read-only, but for the locks and atomics in it.
impl<T: SentInArc + ?Sized> IntoPhi for Arc<T> {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        T::Way::give(self, vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::Way::gives(vm)
    }
}

/// It is the `Arc` that the value was shared in, or else a new one.
impl<T: SentInArc + ?Sized> FromPhi for Arc<T> {
    type Reserved = <T::Way as Sending<T>>::Reserved;

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
        T::Way::reserve(vm, value)
    }

    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
        T::Way::commit(vm, reserved)
    }

    fn accepts(vm: &mut Vm) -> String {
        T::Way::accepts(vm)
    }
}

impl<T: Placed + Send + Sync> Sending<T> for Plain {
    type Reserved = Result<Arc<T>, T::Reserved>;

    fn give(this: Arc<T>, vm: &mut Vm) -> Outcome<Raw> {
        vm.share_unlocked(this, T::KIND).map(Raw::from)
    }

    fn gives(vm: &mut Vm) -> String {
        T::describe(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
        match find_arc(vm, value)? {
            Some(shared) => Ok(Ok(shared)),
            None => T::reserve(vm, value, true).map(Err),
        }
    }

    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Arc<T> {
        reserved.unwrap_or_else(|unshared| Arc::new(T::commit(vm, unshared)))
    }

    fn accepts(vm: &mut Vm) -> String {
        T::accepted(vm)
    }
}

impl<I: Interface + ?Sized + 'static> Sending<I> for Dynamic {
    type Reserved = Arc<I>;

    fn give(this: Arc<I>, vm: &mut Vm) -> Outcome<Raw> {
        dynamic::give(this, vm)
    }

    fn gives(vm: &mut Vm) -> String {
        dynamic::describe::<I>(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Arc<I>> {
        dynamic::shared(vm, value, false)
    }

    fn commit(_: &mut Vm, shared: Arc<I>) -> Arc<I> {
        shared
    }

    fn accepts(vm: &mut Vm) -> String {
        dynamic::describe::<I>(vm)
    }
}
