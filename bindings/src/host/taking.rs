//! Copying a host value, or moving it out of the engine, with whatever its decorators override.

use phiscript_runtime::{self as runtime, Gc, Loans, Outcome, Rec, Reservation, Str, User, Vm, fail};

use super::Host;
use super::builder::{Cloner, Overriders};
use super::constructor::{Installed, Making};
use super::fields::Override;
use crate::Raw;
use crate::convert::collections::make_room;
use crate::convert::{about, mismatch, plain};
use crate::stored::{Weight, find_host};

/// How deeply overrides, or objects that stand for structs, may lie inside others. Converting them recurses.
const MOST_NESTING: usize = 32;

/// A host value on its way to Rust.
pub struct Taking<T>(Way<T>);

enum Way<T> {
    Copied(T),
    Moved(Reservation<T>, Vec<Override<T>>),
    Made(Making<T>),
}

fn cloner<T: Host>(vm: &mut Vm) -> Option<fn(&T) -> T> {
    T::cloner().or_else(|| vm.state::<Cloner<T>>().0)
}

/// A clone that has been paid for, if the type allows one.
pub(super) fn duplicate<T: Host>(value: &T, vm: &mut Vm) -> Outcome<Option<T>> {
    let Some(clone) = cloner::<T>(vm) else {
        return Ok(value.unit_variant().and_then(T::from_unit_variant));
    };
    let bytes = Weight::of(value).checked()?;
    if bytes > 0 {
        vm.spend_on_bytes(2 * bytes)?;
        make_room(vm, bytes)?;
    }
    Ok(Some(clone(value)))
}

/// See `Stored::reserve`.
pub fn reserve<T: Host>(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Taking<T>> {
    let Some(host) = find_host::<T>(vm, value)? else {
        if T::HAS_CONSTRUCTOR && value.is_object() && vm.complete(|vm| vm.unwrap(value))?.is_object() {
            super::implementation::class_of::<T>(vm)?;
            if let Some(constructor) = vm.state::<Installed<T>>().0.clone() {
                let making = nested(vm, |vm| (constructor.from_object)(&constructor, vm, value, may_move))?;
                return Ok(Taking(Way::Made(making)));
            }
        }
        return from_name(vm, value).map(|variant| Taking(Way::Copied(variant)));
    };
    if !value.is_object() {
        return copy_or_reserve(vm, host, may_move).map(Taking);
    }
    let is_clone = cloner::<T>(vm).is_some();
    nested(vm, |vm| {
        // The overrides come first, since they may use the value that is about to be reserved.
        let overrides = read_overrides(vm, value, host)?;
        let stage = |field: &(Gc<Str>, Raw)| staged::<T>(vm, host, *field);
        let staged = match is_clone {
            true => Vec::new(),
            false => overrides.iter().map(stage).collect::<Outcome<_>>()?,
        };
        Ok(Taking(match copy_or_reserve::<T>(vm, host, may_move)? {
            Way::Moved(reservation, _) => Way::Moved(reservation, staged),
            made @ Way::Made(_) => made,
            Way::Copied(mut copy) => {
                Loans::scope(|loans| {
                    let lent = loans.lend_mut(vm, &mut copy, T::KIND)?.into();
                    overrides
                        .iter()
                        .try_for_each(|(name, value)| vm.complete(|vm| vm.set(lent, *name, *value)))
                })?;
                Way::Copied(copy)
            }
        }))
    })
}

/// Prepares to set a field of a value that cannot be copied, once that has left the engine.
fn staged<T: Host>(
    vm: &mut Vm,
    host: Rec<runtime::Host>,
    (name, value): (Gc<Str>, Raw),
) -> Outcome<Override<T>> {
    let (name, owner) = (name.as_str(), &host.class.name);
    let Some(&(_, overrider)) = vm.state::<Overriders<T>>().0.iter().find(|(field, _)| *field == name) else {
        fail!(
            Access,
            "cannot override `{name}` of {owner}: it is read-only, or is no field and the type is not `Clone`"
        )
    };
    overrider(vm, value).map_err(|stop| about(stop, || format!("field `{name}` of {owner}")))
}

/// See `Stored::commit`.
pub fn commit<T: Host>(vm: &mut Vm, taking: Taking<T>) -> T {
    match taking.0 {
        Way::Copied(copy) => copy,
        Way::Made(making) => making.commit(vm),
        Way::Moved(reservation, overrides) => {
            let mut value = vm.move_out(reservation);
            overrides.into_iter().for_each(|apply| apply(vm, &mut value));
            value
        }
    }
}

fn copy_or_reserve<T: Host>(vm: &mut Vm, host: Rec<runtime::Host>, may_move: bool) -> Outcome<Way<T>> {
    {
        let original = vm.borrow::<T, false>(host, User::HOST)?;
        Weight::refuse_frozen_locks(host, |total| original.weigh(total))?;
        if let Some(copy) = duplicate(&*original, vm)? {
            return Ok(Way::Copied(copy));
        }
        vm.spend_on_bytes(Weight::of(&*original).checked()?)?;
    }
    match may_move.then(|| vm.reserve_value(host)).transpose()?.flatten() {
        Some(reservation) => Ok(Way::Moved(reservation, Vec::new())),
        None if may_move => fail!(
            Borrow,
            "cannot take this {}: the type is not `Clone`, and the script does not own it",
            host.class.name
        ),
        None => fail!(Type, "cannot copy a {}: the type is not `Clone`", host.class.name),
    }
}

/// The names and values, pinned.
fn read_overrides(vm: &mut Vm, decorated: Raw, host: Rec<runtime::Host>) -> Outcome<Vec<(Gc<Str>, Raw)>> {
    let names = vm.complete(|vm| vm.overridden_names(decorated, host))?;
    names.iter().try_for_each(|name| vm.pin((*name).into()).map(drop))?;
    let read = |name| {
        let value = vm.complete(|vm| vm.get(decorated, name))?;
        vm.pin(value).map(|_| (name, value))
    };
    names.into_iter().map(read).collect()
}

/// How many conversions of decorated values are under way.
#[derive(Default)]
struct Nesting(usize);

fn nested<R>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> Outcome<R>) -> Outcome<R> {
    if vm.state::<Nesting>().0 == MOST_NESTING {
        fail!(Range, "objects that stand for host values are nested more than {MOST_NESTING} deep");
    }
    vm.state::<Nesting>().0 += 1;
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(vm)));
    vm.state::<Nesting>().0 -= 1;
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// The variant that a string names, or the `External` that a list or the like stands for.
#[cold]
fn from_name<T: Host>(vm: &mut Vm, value: Raw) -> Outcome<T> {
    if let Some(take) = crate::stored::external::Sights::taker::<T>(vm) {
        return take(vm, value);
    }
    // Another enum's variant stands for its name too, but is not what was meant.
    let could_be = !T::UNIT_VARIANTS.is_empty() && value.as_host().is_none();
    let Some(name) = could_be.then(|| plain(vm, value)).transpose()?.and_then(Raw::as_str) else {
        return Err(mismatch(&T::describe(vm), value));
    };
    match T::from_unit_variant(name.as_str()) {
        Some(variant) => Ok(variant),
        None => {
            let (name, known) =
                (crate::convert::collections::key_text(name.into()), T::UNIT_VARIANTS.join("`, `"));
            fail!(Type, "{name} is no {}: expected one of `{known}`", T::describe(vm))
        }
    }
}
