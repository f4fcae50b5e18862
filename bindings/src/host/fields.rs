//! Reading and writing the fields of structs and of variants.

use std::marker::PhantomData;
use std::sync::Arc;

use phiscript_runtime::{
    self as runtime, Args, Borrow, Dynamic, Outcome, Project, Rec, Stop, User, Vm, fail,
};

use crate::convert::about;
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
    type Whole: Stored;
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

/// A field of one variant of an enum.
#[allow(missing_docs, reason = "only the derive implements it")]
pub trait Payload: 'static {
    type Whole: Stored;
    type Type: Stored;
    const GUARD: Guard;

    fn get(whole: &Self::Whole) -> Option<&Self::Type>;
    fn get_mut(whole: &mut Self::Whole) -> Option<&mut Self::Type>;

    fn weigh(whole: &Self::Whole, total: &mut Weight) {
        Self::get(whole).into_iter().for_each(|field| field.weigh(total));
    }
}

#[cold]
fn about_field(stop: Stop, this: Rec<runtime::Host>, name: &str) -> Stop {
    about(stop, || format!("field `{name}` of {}", this.class.name))
}

#[inline]
fn guarded(place: Outcome<Rec<runtime::Host>>, guard: Guard) -> Outcome<Rec<runtime::Host>> {
    place.inspect(|place| match guard {
        Guard::None => {}
        Guard::ReadOnly => place.make_read_only(),
        Guard::Frozen => place.freeze(),
    })
}

/// A new value for a field. Converting it may run script code.
#[inline(always)]
fn incoming<T: Stored>(vm: &mut Vm, this: Rec<runtime::Host>, value: Raw) -> Outcome<T::Reserved> {
    if value.as_number().is_some() && !T::HAS_PLACES {
        return T::reserve(vm, value, true);
    }
    vm.with_pins(|vm| {
        vm.pin(this.into()).and_then(|_| vm.pin(value)).and_then(|_| T::reserve(vm, value, true))
    })
}

#[inline(always)]
#[allow(unsafe_code, reason = "a field is reached by its offset")]
fn borrow<F: Field, const WRITES: bool>(vm: &mut Vm, args: &Args<'_>) -> Outcome<Borrow<F::Type, WRITES>> {
    // SAFETY: the promise of `Field`. Reading and assigning a field borrow nothing more, and run no script code.
    unsafe { vm.borrow_field::<F::Whole, _, WRITES>(receiver(args)?, F::OFFSET, User::field(args)) }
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

struct Of<P>(PhantomData<fn() -> P>);

impl<P: Payload> Project<P::Whole, P::Type> for Of<P> {
    fn get<'a>(&self, whole: &'a P::Whole) -> Option<&'a P::Type> {
        P::get(whole)
    }

    fn get_mut<'a>(&self, whole: &'a mut P::Whole) -> Option<&'a mut P::Type> {
        P::get_mut(whole)
    }
}

type Read<T> = fn(&mut Vm, Rec<runtime::Host>, &T, usize) -> Outcome;
type Write = fn(&mut Vm, Rec<runtime::Host>, Raw, usize) -> Outcome<()>;

struct VariantField<T> {
    name: &'static str,
    describe: fn(&mut Vm) -> String,
    is_there: fn(&T) -> bool,
    read: Read<T>,
    write: Option<Write>,
}

/// The fields of an enum's variants. A value has those of its present variant.
pub(super) struct Variants<T>(Vec<VariantField<T>>);

impl<T> Default for Variants<T> {
    fn default() -> Self {
        Variants(Vec::new())
    }
}

impl<T: Stored> Variants<T> {
    pub(super) fn add<P: Payload<Whole = T>>(&mut self, name: &'static str) {
        self.0.push(VariantField {
            name,
            describe: P::Type::describe,
            is_there: |whole| P::get(whole).is_some(),
            read: |vm, this, whole, number| {
                let locate = |vm: &mut Vm, kind| {
                    guarded(vm.inner_place(this, number, Of::<P>(PhantomData), kind), P::GUARD)
                };
                P::get(whole).map_or(Ok(Raw::NULL), |field| {
                    exposed(vm, this, field, P::GUARD == Guard::Frozen, locate)
                })
            },
            write: (P::GUARD == Guard::None).then_some(|vm, this, value, number| {
                let borrow = |vm: &mut Vm| match vm.borrow::<T, true>(this, User::HOST)? {
                    whole if P::get(&whole).is_some() => Ok(whole),
                    _ => fail!(Borrow, "the variant has changed"),
                };
                if is_in_place::<P::Type>(vm, this, value, |vm| borrow(vm).map(|_| this.held_inner(number)))?
                {
                    return Ok(());
                }
                let value = incoming::<P::Type>(vm, this, value)?;
                let value = admit::<P::Type>(vm, this, (value, 0), |vm| borrow(vm).map(drop))?;
                if let Some(field) = P::get_mut(&mut *borrow(vm)?) {
                    assign(vm, this, field, this.held_inner(number), value);
                }
                Ok(())
            }),
        });
    }

    pub(super) fn into_hook(self, vm: &mut Vm) -> Option<Arc<dyn Dynamic>> {
        // This makes the classes of the fields' types, as a struct's signatures do.
        self.0.iter().for_each(|field| drop((field.describe)(vm)));
        (!self.0.is_empty()).then(|| Arc::new(self) as _)
    }

    fn find(&self, whole: &T, name: &str) -> Option<(usize, &VariantField<T>)> {
        self.0.iter().enumerate().find(|(_, field)| field.name == name && (field.is_there)(whole))
    }
}

impl<T: Stored> Dynamic for Variants<T> {
    fn get(&self, vm: &mut Vm, this: Rec<runtime::Host>, name: &str) -> Outcome<Option<Raw>> {
        if !self.0.iter().any(|field| field.name == name) {
            return Ok(None);
        }
        let whole = vm.borrow::<T, false>(this, User::HOST)?;
        let found = self.find(&whole, name).map(|(number, field)| (field.read)(vm, this, &whole, number));
        found.transpose().map_err(|stop| about_field(stop, this, name))
    }

    fn set(&self, vm: &mut Vm, this: Rec<runtime::Host>, name: &str, value: Raw) -> Outcome<()> {
        let found = self.find(&*vm.borrow::<T, false>(this, User::HOST)?, name);
        match found.and_then(|(number, field)| Some((number, field.name, field.write?))) {
            Some((number, name, write)) => {
                write(vm, this, value, number).map_err(|stop| about_field(stop, this, name))
            }
            None => fail!(Access, "cannot assign to `{name}` of {}: it is read-only", this.class.name),
        }
    }

    fn names(&self, vm: &mut Vm, this: Rec<runtime::Host>) -> Outcome<Vec<String>> {
        let whole = vm.borrow::<T, false>(this, User::HOST)?;
        Ok(self
            .0
            .iter()
            .filter(|field| (field.is_there)(&whole))
            .map(|field| field.name.to_owned())
            .collect())
    }
}
