//! Reading and writing the fields of structs and of variants.

use std::marker::PhantomData;
use std::sync::Arc;

use phiscript_runtime::{self as runtime, Args, Dynamic, Outcome, Project, Rec, Stop, User, Vm, fail};

use crate::convert::about;
use crate::stored::{Weight, receiver, replace};
use crate::{Raw, Stored};

/// A field of a struct. The derive makes a type for each, so that its natives need no data.
///
/// # Safety
/// `get` and `get_mut` give one and the same field of the struct itself, which no other `Field` of it overlaps. Its
/// place remembers only its offset.
#[allow(missing_docs, unsafe_code, reason = "only the derive implements it")]
pub unsafe trait Field: 'static {
    type Whole: Stored;
    type Type: Stored;
    const WRITABLE: bool;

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
    const WRITABLE: bool;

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
fn protected(place: Outcome<Rec<runtime::Host>>, is_writable: bool) -> Outcome<Rec<runtime::Host>> {
    place.inspect(|place| {
        if !is_writable {
            place.make_read_only();
        }
    })
}

/// A new value for a field. Converting it may run script code.
#[inline(always)]
fn incoming<T: Stored>(vm: &mut Vm, this: Rec<runtime::Host>, value: Raw) -> Outcome<T> {
    if value.as_number().is_some() {
        return T::take(vm, value, true);
    }
    vm.with_pins(|vm| vm.pin(this.into()).and_then(|_| vm.pin(value)).and_then(|_| T::take(vm, value, true)))
}

pub(super) fn read<F: Field>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let this = receiver(args)?;
    let whole = &*vm.borrow::<F::Whole, false>(this, User::field(args))?;
    let field = F::get(whole);
    let locate = |vm: &mut Vm, kind| protected(vm.field_place(this, whole, field, kind), F::WRITABLE);
    field.expose(vm, locate).map_err(|stop| about_field(stop, this, &args.native.name))
}

pub(super) fn write<F: Field>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let this = receiver(args)?;
    let value = incoming(vm, this, args.get(0)).map_err(|stop| about_field(stop, this, &args.native.name))?;
    let whole = &mut *vm.borrow::<F::Whole, true>(this, User::field(args))?;
    replace(vm, this, F::get_mut(whole), value)?;
    if F::Type::HAS_PLACES {
        vm.end_places_in_field(this, whole, F::get(whole));
    }
    Ok(Raw::NULL)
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
type Write = fn(&mut Vm, Rec<runtime::Host>, Raw) -> Outcome<()>;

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
                    protected(vm.inner_place(this, number, Of::<P>(PhantomData), kind), P::WRITABLE)
                };
                P::get(whole).map_or(Ok(Raw::NULL), |field| field.expose(vm, locate))
            },
            write: P::WRITABLE.then_some(|vm, this, value| {
                let value = incoming(vm, this, value)?;
                let mut whole = vm.borrow::<T, true>(this, User::HOST)?;
                let Some(field) = P::get_mut(&mut whole) else { fail!(Borrow, "the variant has changed") };
                replace(vm, this, field, value)?;
                if P::Type::HAS_PLACES {
                    vm.end_places(this);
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
        match found.and_then(|(_, field)| Some((field.name, field.write?))) {
            Some((name, write)) => write(vm, this, value).map_err(|stop| about_field(stop, this, name)),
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
