//! The fields of a type with a lifetime that are references, or are of such a type themselves.
//!
//! Scripts look through a reference as they do through a `Box`. Assigning the field changes what it points at.
#![allow(unsafe_code, missing_docs, reason = "a field is reached by its offset, and only the derive uses it")]

use std::any::Any;

use phiscript_runtime::{Args, Borrow, Host, Kind, Outcome, Project, Rec, Role, Slice, User, Vm, fail};

use super::Members;
use super::fields::{Guard, about_field, guarded, incoming, store_atomically};
use super::scoped::{self, Scoped};
use crate::convert::nullable;
use crate::stored::{Weight, admit, assign, exposed, is_in_place, receiver, slice_kind};
use crate::{Function, Raw, Stored};

/// # Safety
/// `OFFSET` is that of a field of `Whole`, whose type fits the method of [`Members`] that this is given to.
/// For a reference, `IS_MUTABLE` says that it is `&mut`.
pub unsafe trait Reference: 'static {
    type Whole: Any;
    type Target: Any;
    const OFFSET: usize;
    const GUARD: Guard;
    const IS_MUTABLE: bool;
    const IS_OPTIONAL: bool;
}

/// A reference, or an `Option` of one, without its lifetime. Its place is read-only unless it is `&mut`.
#[repr(transparent)]
struct Pointer<T>(*mut T);

struct Through;

impl<T> Project<Pointer<T>, T> for Through {
    fn get<'a>(&self, pointer: &'a Pointer<T>) -> Option<&'a T> {
        // SAFETY: it is a reference or null, in a value whose loan has not ended.
        unsafe { pointer.0.as_ref() }
    }

    fn get_mut<'a>(&self, pointer: &'a mut Pointer<T>) -> Option<&'a mut T> {
        // SAFETY: the same, and only a `&mut` is borrowed for writing.
        unsafe { pointer.0.as_mut() }
    }
}

/// The place of the field itself, which is an `F`.
fn field_place<R: Reference, F: Any>(vm: &mut Vm, this: Rec<Host>, kind: Kind) -> Outcome<Rec<Host>> {
    // SAFETY: the promise of `Reference`.
    let place = guarded(unsafe { vm.field_place::<R::Whole, F>(this, R::OFFSET, kind) }, R::GUARD)?;
    if !R::IS_MUTABLE {
        place.make_read_only();
    }
    Ok(place)
}

fn target_place<R: Reference>(vm: &mut Vm, this: Rec<Host>, kind: Kind) -> Outcome<Rec<Host>> {
    let pointer = field_place::<R, Pointer<R::Target>>(vm, this, kind)?;
    vm.inner_place::<Pointer<R::Target>, R::Target>(pointer, Host::CONTENT, Through, kind)
}

fn borrow<R: Reference, F: Any, const WRITES: bool>(
    vm: &mut Vm,
    args: &Args<'_>,
) -> Outcome<Borrow<F, WRITES>> {
    // SAFETY: the promise of `Reference`. Reading and assigning a field borrow nothing more.
    unsafe { vm.borrow_field::<R::Whole, F, WRITES>(receiver(args)?, R::OFFSET, User::field(args, false)) }
}

/// A borrow of what a field points at.
struct Pointee<T, const WRITES: bool>(Borrow<Pointer<T>, WRITES>);

impl<T: Any, const WRITES: bool> Pointee<T, WRITES> {
    fn of<R: Reference<Target = T>>(vm: &mut Vm, args: &Args<'_>) -> Outcome<Self> {
        match borrow::<R, Pointer<T>, WRITES>(vm, args)? {
            pointer if pointer.0.is_null() => {
                fail!(Access, "cannot assign to `{}`: it refers to nothing", args.native.name)
            }
            pointer => Ok(Pointee(pointer)),
        }
    }
}

impl<T, const WRITES: bool> std::ops::Deref for Pointee<T, WRITES> {
    type Target = T;

    fn deref(&self) -> &T {
        Through.get(&self.0).expect("it is not null")
    }
}

fn read<R: Reference<Target: Stored>>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (this, pointer) = (receiver(args)?, borrow::<R, Pointer<R::Target>, false>(vm, args)?);
    let Some(target) = Through.get(&pointer) else { return Ok(Raw::NULL) };
    exposed(vm, this, target, R::GUARD == Guard::Frozen, |vm: &mut Vm, kind| {
        target_place::<R>(vm, this, kind)
    })
    .map_err(|stop| about_field(stop, this, &args.native.name))
}

fn write<R: Reference<Target: Stored>>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    if R::Target::IS_ATOMIC {
        return store_atomically(vm, args, |vm| Pointee::<_, false>::of::<R>(vm, args));
    }
    let this = receiver(args)?;
    let pointer = || this.held_field::<Pointer<R::Target>>(R::OFFSET);
    let check = |vm: &mut Vm| Pointee::<_, true>::of::<R>(vm, args).map(drop);
    if is_in_place::<R::Target>(vm, this, args.get(0), |vm| check(vm).map(|()| pointer()))? {
        return Ok(Raw::NULL);
    }
    let value = incoming::<R::Target>(vm, this, args.get(0))
        .map_err(|stop| about_field(stop, this, &args.native.name))?;
    let value = admit::<R::Target>(vm, this, (value, 0), check)?;
    if let Some(target) = Through.get_mut(&mut Pointee::<_, true>::of::<R>(vm, args)?.0) {
        assign(vm, this, target, pointer().and_then(|pointer| pointer.held_inner(Host::CONTENT)), value);
    }
    Ok(Raw::NULL)
}

impl Members {
    /// Adds a field that is a `&T` or a `&mut T`, or an `Option` of one.
    pub fn reference<R: Reference<Target: Stored>>(&mut self, _: R, name: &'static str, doc: &'static str) {
        let is_assignable = R::GUARD == Guard::None && (R::IS_MUTABLE || R::Target::IS_ATOMIC);
        self.accessors::<R::Target>(name, doc, read::<R>, is_assignable.then_some(write::<R> as _));
        if R::IS_OPTIONAL {
            let describe = |vm: &mut Vm| nullable(R::Target::describe(vm));
            self.member(name, Role::Field, Function::raw(read::<R>, |_| Vec::new(), describe).doc(doc));
        }
    }

    /// The same for a `T` that has a lifetime itself.
    pub fn scoped_reference<R: Reference<Target: Scoped<Static = R::Target>>>(
        &mut self,
        _: R,
        name: &'static str,
        doc: &'static str,
    ) {
        let read = |vm: &mut Vm, args: &Args<'_>| match borrow::<R, Pointer<R::Target>, false>(vm, args)? {
            pointer if pointer.0.is_null() => Ok(Raw::NULL),
            _ => target_place::<R>(vm, receiver(args)?, scoped::kind::<R::Target>).map(Raw::from),
        };
        let describe = |vm: &mut Vm| match scoped::describe::<R::Target>(vm) {
            name if R::IS_OPTIONAL => nullable(name),
            name => name,
        };
        self.member(name, Role::Field, Function::raw(read, |_| Vec::new(), describe).doc(doc));
    }

    /// Adds a field that is of such a type.
    pub fn scoped<R: Reference<Target: Scoped<Static = R::Target>>>(
        &mut self,
        _: R,
        name: &'static str,
        doc: &'static str,
    ) {
        let read = |vm: &mut Vm, args: &Args<'_>| {
            let _field = borrow::<R, R::Target, false>(vm, args)?;
            field_place::<R, R::Target>(vm, receiver(args)?, scoped::kind::<R::Target>).map(Raw::from)
        };
        self.member(
            name,
            Role::Field,
            Function::raw(read, |_| Vec::new(), scoped::describe::<R::Target>).doc(doc),
        );
    }

    /// Adds a field that is a `&[T]` or a `&mut [T]`.
    pub fn slice<R: Reference<Target: Stored>>(&mut self, _: R, name: &'static str, doc: &'static str) {
        let read = |vm: &mut Vm, args: &Args<'_>| {
            let _field = borrow::<R, Slice<R::Target>, false>(vm, args)?;
            field_place::<R, Slice<R::Target>>(vm, receiver(args)?, slice_kind::<R::Target>()).map(Raw::from)
        };
        self.member(
            name,
            Role::Field,
            Function::raw(read, |_| Vec::new(), Vec::<R::Target>::describe).doc(doc),
        );
    }
}

/// Adds the weight of what a `&mut` field points at, since scripts can add to that.
#[inline]
pub fn weigh_targets<'a, T: Stored>(targets: impl IntoIterator<Item = &'a T>, total: &mut Weight) {
    targets.into_iter().for_each(|target| target.weigh(total));
}
