//! The steps of putting a value into a host's, or taking one out. Whatever can fail comes before any change.

use phiscript_runtime::{Host, Outcome, Rec, Reservation, Vm};

use super::access::exposed;
use super::traits::{Leaves, Locate, Stored, Weight, can_own};
use crate::Raw;

/// What a value takes in a collection.
pub(super) fn weight<T: Stored>(item: &T) -> usize {
    size_of::<T>() + Weight::of(item).bytes
}

/// Whether `value` is the very place in `whole` that `target` finds, so that assigning it changes nothing.
#[inline]
pub(crate) fn is_in_place<T: Stored>(
    vm: &mut Vm,
    whole: Rec<Host>,
    value: Raw,
    target: impl FnOnce(&mut Vm) -> Outcome<Option<Rec<Host>>>,
) -> Outcome<bool> {
    match Host::as_part_of(value, whole).filter(|_| T::HAS_PLACES) {
        Some(place) => Ok(target(vm)? == Some(place)),
        None => Ok(false),
    }
}

/// Finishes the conversion of a value that is to go into `whole`, where it takes `room` bytes besides its weight.
/// `check` fails as the edit itself would, and is tried first if the value may have to be moved out of the engine.
#[inline]
pub(crate) fn admit<T: Stored>(
    vm: &mut Vm,
    whole: Rec<Host>,
    (reserved, room): (T::Reserved, usize),
    check: impl FnOnce(&mut Vm) -> Outcome<()>,
) -> Outcome<T> {
    if T::HAS_PLACES {
        check(vm)?;
    }
    let value = T::commit(vm, reserved);
    let bytes = room + Weight::of(&value).bytes;
    if bytes > 0 {
        vm.require_room_in(whole, bytes)?;
    }
    Ok(value)
}

/// Like [`admit`], for all that one call puts into `whole`, once the caller has checked the edit itself. `commit`
/// also gives the bytes that a part takes there.
pub(super) fn admit_all<R, T>(
    vm: &mut Vm,
    whole: Rec<Host>,
    reserved: Vec<R>,
    commit: impl Fn(&mut Vm, R) -> (T, usize),
) -> Outcome<Vec<T>> {
    let (values, bytes): (Vec<T>, Vec<usize>) = reserved.into_iter().map(|part| commit(vm, part)).unzip();
    vm.require_room_in(whole, bytes.into_iter().sum()).map(|()| values)
}

/// Overwrites `slot`, which is in `whole` and has the place `held`, with a value that has been admitted.
#[inline]
pub(crate) fn assign<T: Stored>(
    vm: &mut Vm,
    whole: Rec<Host>,
    slot: &mut T,
    held: Option<Rec<Host>>,
    new: T,
) {
    let (added, removed) = (Weight::of(&new).bytes, Weight::of(slot).bytes);
    if added != removed {
        vm.note_growth_of(whole, added, removed);
    }
    retire(vm, std::mem::replace(slot, new), held);
}

/// Drops a value that has left a host's, unless a script may be holding its place.
#[inline]
pub(crate) fn retire<T: Stored>(vm: &mut Vm, old: T, held: Option<Rec<Host>>) {
    if let Some(place) = held {
        old.leave_in(vm, place);
    }
}

/// What a script gets for `item`, which it is about to remove from `whole`. The caller then [retires](retire) the
/// item, to the place that it has by then.
pub(super) fn parting<T: Stored>(
    vm: &mut Vm,
    whole: Rec<Host>,
    item: &T,
    has_place: bool,
    locate: impl Locate,
) -> Outcome<Raw> {
    let leaves = if can_own::<T>(whole) { T::LEAVES } else { Leaves::AsCopy };
    match leaves {
        Leaves::AsCopy => item.snapshot(vm, true),
        Leaves::AsCollection if !has_place => item.snapshot(vm, true).or_else(|stop| match stop.as_error() {
            Some(error) if !error.kind().is_limit() => exposed(vm, whole, item, false, locate),
            _ => Err(stop),
        }),
        Leaves::AsCollection | Leaves::AsPlace => exposed(vm, whole, item, false, locate),
    }
}

/// A collection that has been reserved part by part; or whole, because the engine owns it and cannot copy its parts.
pub enum Gathered<C, Parts> {
    Parts(Parts),
    Whole(Reservation<C>),
}

impl<C: Stored, Parts> Gathered<C, Parts> {
    pub(super) fn reserve(
        vm: &mut Vm,
        value: Raw,
        may_move: bool,
        parts: impl FnOnce(&mut Vm) -> Outcome<Parts>,
    ) -> Outcome<Self> {
        vm.pin(value)?;
        parts(vm).map(Gathered::Parts).or_else(|stop| {
            let may_move = may_move && stop.as_error().is_some_and(|error| !error.kind().is_limit());
            let owned = value.as_host().filter(|host| may_move && host.is::<C>());
            owned.map(|host| vm.reserve_value(host)).transpose()?.flatten().map(Gathered::Whole).ok_or(stop)
        })
    }

    pub(super) fn commit(self, vm: &mut Vm, assemble: impl FnOnce(&mut Vm, Parts) -> C) -> C {
        match self {
            Gathered::Parts(parts) => assemble(vm, parts),
            Gathered::Whole(reservation) => vm.move_out(reservation),
        }
    }
}

/// Whether a collection that hashes with an `S` may go to another thread. One of no size is made anew by `Default`.
pub(super) fn is_send_hasher<S: 'static>() -> bool {
    size_of::<S>() == 0 || std::any::TypeId::of::<S>() == std::any::TypeId::of::<std::hash::RandomState>()
}
