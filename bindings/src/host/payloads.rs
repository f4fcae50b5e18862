//! The fields that are reached through a reference to the whole: those of variants, and of other crates' structs.

use std::marker::PhantomData;
use std::sync::Arc;

use phiscript_runtime::{self as runtime, Args, Dynamic, Outcome, Project, Rec, User, Vm, fail};

use super::fields::{Guard, about_field, guarded, incoming};
use crate::stored::{Weight, admit, assign, exposed, is_in_place, receiver};
use crate::{Raw, Stored};

/// Such a field. That of a variant may not be there.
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

struct Of<P>(PhantomData<fn() -> P>);

impl<P: Payload> Project<P::Whole, P::Type> for Of<P> {
    fn get<'a>(&self, whole: &'a P::Whole) -> Option<&'a P::Type> {
        P::get(whole)
    }

    fn get_mut<'a>(&self, whole: &'a mut P::Whole) -> Option<&'a mut P::Type> {
        P::get_mut(whole)
    }
}

/// `number` tells the field from the others of its type.
fn read<P: Payload>(vm: &mut Vm, this: Rec<runtime::Host>, whole: &P::Whole, number: usize) -> Outcome {
    let locate =
        |vm: &mut Vm, kind| guarded(vm.inner_place(this, number, Of::<P>(PhantomData), kind), P::GUARD);
    P::get(whole).map_or(Ok(Raw::NULL), |field| exposed(vm, this, field, P::GUARD == Guard::Frozen, locate))
}

fn write<P: Payload>(vm: &mut Vm, this: Rec<runtime::Host>, value: Raw, number: usize) -> Outcome<()> {
    let borrow = |vm: &mut Vm| match vm.borrow::<P::Whole, true>(this, User::HOST)? {
        whole if P::get(&whole).is_some() => Ok(whole),
        _ => fail!(Borrow, "the variant has changed"),
    };
    if is_in_place::<P::Type>(vm, this, value, |vm| borrow(vm).map(|_| this.held_inner(number)))? {
        return Ok(());
    }
    let value = incoming::<P::Type>(vm, this, value)?;
    let value = admit::<P::Type>(vm, this, (value, 0), |vm| borrow(vm).map(drop))?;
    if let Some(field) = P::get_mut(&mut *borrow(vm)?) {
        assign(vm, this, field, this.held_inner(number), value);
    }
    Ok(())
}

pub(super) fn read_part<P: Payload, const NUMBER: usize>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let this = receiver(args)?;
    let whole = vm.borrow::<P::Whole, false>(this, User::field(args, false))?;
    read::<P>(vm, this, &whole, NUMBER).map_err(|stop| about_field(stop, this, &args.native.name))
}

pub(super) fn write_part<P: Payload, const NUMBER: usize>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let this = receiver(args)?;
    write::<P>(vm, this, args.get(0), NUMBER).map_err(|stop| about_field(stop, this, &args.native.name))?;
    Ok(Raw::NULL)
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
            read: read::<P>,
            write: (P::GUARD == Guard::None).then_some(write::<P>),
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
