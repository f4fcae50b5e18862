//! Reading and writing the fields of structs.

use std::any::Any;

use phiscript_runtime::{self as runtime, Args, Borrow, Outcome, Rec, Stop, User, Vm, fail};

use crate::convert::{about, plain};
use crate::stored::{Weight, admit, assign, exposed, is_in_place, receiver};
use crate::{Raw, Stored};

/// What scripts may not do to a field.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are named after the derive's options")]
pub enum Guard {
    None,
    ReadOnly,
    Frozen,
}

/// A field of a struct. The derive makes a type for each, so that its natives need no data.
///
/// # Safety
/// `OFFSET` is that of a field of `Whole` which has this `Type`, and which no other `Field` of it overlaps.
#[allow(missing_docs, unsafe_code, reason = "only the derive implements it")]
pub unsafe trait Field: 'static {
    type Whole: Any;
    type Type: Stored;
    const GUARD: Guard;
    const OFFSET: usize;

    fn get(whole: &Self::Whole) -> &Self::Type;
    fn get_mut(whole: &mut Self::Whole) -> &mut Self::Type;

    #[inline]
    fn weigh(whole: &Self::Whole, total: &mut Weight) {
        Self::get(whole).weigh(total);
    }
}

#[cold]
pub(super) fn about_field(stop: Stop, this: Rec<runtime::Host>, name: &str) -> Stop {
    about(stop, || format!("field `{name}` of {}", this.class.name))
}

#[inline]
pub(super) fn guarded(place: Outcome<Rec<runtime::Host>>, guard: Guard) -> Outcome<Rec<runtime::Host>> {
    place.inspect(|place| match guard {
        Guard::None => {}
        Guard::ReadOnly => place.make_read_only(),
        Guard::Frozen => place.freeze(),
    })
}

/// A new value for a field. Converting it may run script code.
#[inline(always)]
pub(super) fn incoming<T: Stored>(vm: &mut Vm, this: Rec<runtime::Host>, value: Raw) -> Outcome<T::Reserved> {
    if value.as_number().is_some() && !T::HAS_PLACES {
        return T::reserve(vm, value, true);
    }
    vm.with_pins(|vm| {
        vm.pin(this.into()).and_then(|_| vm.pin(value)).and_then(|_| T::reserve(vm, value, true))
    })
}

/// Who reads or assigns a field of the type `T`.
#[inline(always)]
pub(super) fn user<T: Stored, const WRITES: bool>(args: &Args<'_>) -> User {
    User::field(args, T::frozen_view().is_none() && !(WRITES && T::HAS_PLACES))
}

/// Assigns an atomic field. Like a lock, it can be written wherever it can be read, unless it is frozen.
pub(super) fn store_atomically<T: Stored, B: std::ops::Deref<Target = T>>(
    vm: &mut Vm,
    args: &Args<'_>,
    borrow: impl FnOnce(&mut Vm) -> Outcome<B>,
) -> Outcome {
    let this = receiver(args)?;
    if runtime::Host::is_frozen(this) {
        fail!(
            Access,
            "cannot change the {} for the field `{}`: it is frozen",
            this.class.name,
            args.native.name
        );
    }
    vm.with_pins(|vm| {
        let value = vm.pin(args.this).and_then(|_| plain(vm, args.get(0)))?;
        if value.is_object() {
            fail!(Type, "expected {}, found Object", T::describe(vm));
        }
        borrow(vm)?.store_atomically(vm, value).map(|()| Raw::NULL)
    })
    .map_err(|stop| about_field(stop, this, &args.native.name))
}

#[inline(always)]
#[allow(unsafe_code, reason = "a field is reached by its offset")]
fn borrow<F: Field, const WRITES: bool>(vm: &mut Vm, args: &Args<'_>) -> Outcome<Borrow<F::Type, WRITES>> {
    // SAFETY: the promise of `Field`. Reading and assigning a field borrow nothing more, and run no script code.
    unsafe {
        vm.borrow_field::<F::Whole, _, WRITES>(receiver(args)?, F::OFFSET, user::<F::Type, WRITES>(args))
    }
}

#[allow(unsafe_code, reason = "a field is reached by its offset")]
pub(super) fn read<F: Field>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (this, field) = (receiver(args)?, borrow::<F, false>(vm, args)?);
    // SAFETY: the promise of `Field`.
    let place = |vm: &mut Vm, kind| unsafe { vm.field_place::<F::Whole, F::Type>(this, F::OFFSET, kind) };
    exposed(vm, this, &*field, F::GUARD == Guard::Frozen, |vm: &mut Vm, kind| {
        guarded(place(vm, kind), F::GUARD)
    })
    .map_err(|stop| about_field(stop, this, &args.native.name))
}

pub(super) fn write<F: Field>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    if F::Type::IS_ATOMIC {
        return store_atomically(vm, args, |vm| borrow::<F, false>(vm, args));
    }
    let this = receiver(args)?;
    let held = || F::Type::HAS_PLACES.then(|| this.held_field::<F::Type>(F::OFFSET))?;
    let check = |vm: &mut Vm| borrow::<F, true>(vm, args).map(drop);
    if is_in_place::<F::Type>(vm, this, args.get(0), |vm| check(vm).map(|()| held()))? {
        return Ok(Raw::NULL);
    }
    let value = incoming::<F::Type>(vm, this, args.get(0))
        .map_err(|stop| about_field(stop, this, &args.native.name))?;
    let value = admit::<F::Type>(vm, this, (value, 0), check)?;
    let mut field = borrow::<F, true>(vm, args)?;
    assign(vm, this, &mut *field, held(), value);
    Ok(Raw::NULL)
}

/// Sets a field of a value that has left the engine.
pub(super) type Override<T> = Box<dyn FnOnce(&mut Vm, &mut T)>;
/// Does all that can fail of that.
pub(super) type Overrider<T> = fn(&mut Vm, Raw) -> Outcome<Override<T>>;

pub(super) fn overrider<F: Field>(vm: &mut Vm, value: Raw) -> Outcome<Override<F::Whole>> {
    let reserved = F::Type::reserve(vm, value, true)?;
    Ok(Box::new(|vm, whole| *F::get_mut(whole) = F::Type::commit(vm, reserved)))
}
