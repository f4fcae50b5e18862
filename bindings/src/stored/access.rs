//! Finding the host value behind an argument, and reading a part of one.

use std::any::Any;

use phiscript_runtime::{Args, Host, Kind, Outcome, Project, Rec, Vm};

use super::traits::{Locate, Stored};
use crate::Raw;
use crate::convert::{about_argument, mismatch};

/// The host value of type `T` that `value` is or decorates. It is rooted as `value` is, or pinned.
#[inline(always)]
pub(crate) fn find_host<T: Any>(vm: &mut Vm, value: Raw) -> Outcome<Option<Rec<Host>>> {
    let host = match value.as_host() {
        None if value.is_object() => decorated(vm, value)?,
        host => host,
    };
    Ok(host.filter(|host| host.is::<T>()))
}

fn decorated(vm: &mut Vm, value: Raw) -> Outcome<Option<Rec<Host>>> {
    vm.pin(value)?;
    let inner = vm.complete(|vm| vm.unwrap(value))?;
    vm.pin(inner).map(|_| inner.as_host())
}

#[inline(always)]
pub(crate) fn expect_host<T: Stored>(vm: &mut Vm, value: Raw) -> Outcome<Rec<Host>> {
    match find_host::<T>(vm, value)? {
        Some(host) => Ok(host),
        None => {
            super::external::Sights::view::<T>(vm, value)?.ok_or_else(|| not_in_place(T::describe(vm), value))
        }
    }
}

#[cold]
fn not_in_place(name: String, found: Raw) -> phiscript_runtime::Stop {
    if found.as_host().is_some_and(|host| host.class.name == name) {
        return mismatch(&format!("a {name} of another Rust type"), found);
    }
    mismatch(&if name.contains('<') { format!("a host's {name}") } else { name }, found)
}

/// The host value that a member of its class was found on.
#[inline(always)]
pub(crate) fn receiver(args: &Args<'_>) -> Outcome<Rec<Host>> {
    args.this.as_host().ok_or_else(|| mismatch("a host's value", args.this))
}

/// The argument at `index`, with the receiver kept alive while it is converted.
pub(super) fn reserved<T: Stored>(
    vm: &mut Vm,
    args: &Args<'_>,
    index: usize,
    may_move: bool,
) -> Outcome<T::Reserved> {
    vm.with_pins(|vm| {
        vm.pin(args.this)?;
        T::reserve(vm, args.get(index), may_move).map_err(|stop| about_argument(stop, args, Some(index)))
    })
}

/// The same for an argument that is only looked at, such as a key.
pub(super) fn taken<T: Stored>(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<T> {
    let reserved = reserved::<T>(vm, args, index, false)?;
    Ok(T::commit(vm, reserved))
}

/// What reading `part` of `whole` gives. `is_frozen` says so of the part itself.
#[inline]
pub(crate) fn exposed<T: Stored>(
    vm: &mut Vm,
    whole: Rec<Host>,
    part: &T,
    is_frozen: bool,
    locate: impl Locate,
) -> Outcome<Raw> {
    // A shared value has one root however it is reached, so the root cannot be what is frozen.
    match T::frozen_view() {
        Some(view) if is_frozen || Host::is_frozen(whole) => {
            part.expose(vm, locate).and_then(|shared| view(vm, shared))
        }
        _ => part.expose(vm, locate),
    }
}

/// From a value to itself.
struct Same;

impl<T> Project<T, T> for Same {
    fn get<'a>(&self, whole: &'a T) -> Option<&'a T> {
        Some(whole)
    }

    fn get_mut<'a>(&self, _: &'a mut T) -> Option<&'a mut T> {
        None
    }
}

/// A frozen place for the whole of a shared `T`.
pub(super) fn frozen_view<T: Any>(vm: &mut Vm, shared: Raw, kind: Kind) -> Outcome<Raw> {
    let Some(root) = shared.as_host() else { return Ok(shared) };
    let view = vm.inner_place::<T, T>(root, Host::FROZEN_VIEW, Same, kind)?;
    view.freeze();
    Ok(view.into())
}
