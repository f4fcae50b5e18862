//! Methods that return a `&mut`. Scripts get a place.
//!
//! If the value lies in fields and collections that Phi knows, that is its own place, the same as a path to it gives.
//! If not, it is a place that keeps the address for a short while: see the runtime's `hosts/returned.rs`.

use std::any::TypeId;
use std::marker::PhantomData;
use std::ptr;

use phiscript_runtime::{Args, Borrow, Error, Host, Outcome, Rec, User, Vm};

use super::parameter::Borrowed;
use crate::derived::Converted;
use crate::stored::{Placed, Seeker, expect_host};
use crate::{Context, Internals, Parameter, Raw, Slot, host_error};

/// A result that is a `&mut`, or has one in it.
#[diagnostic::on_unimplemented(
    message = "scripts cannot keep a `{Self}`",
    note = "a method can return a `&mut` to a host type or a collection, also in an `Option` or a `Result`",
    note = "for any other type make the field `pub`, write a getter and a setter, or mark the method `#[phi(skip)]`"
)]
#[allow(missing_docs, reason = "only the macros use it")]
pub trait Part<'a> {
    type Child: Placed;

    fn part(self) -> Result<Option<&'a mut Self::Child>, Error>;
}

#[diagnostic::do_not_recommend]
impl<'a, C: Placed> Part<'a> for &'a mut C {
    type Child = C;

    fn part(self) -> Result<Option<&'a mut C>, Error> {
        Ok(Some(self))
    }
}

impl<'a, P: Part<'a>> Part<'a> for Option<P> {
    type Child = P::Child;

    fn part(self) -> Result<Option<&'a mut P::Child>, Error> {
        self.map_or(Ok(None), P::part)
    }
}

impl<'a, P: Part<'a>, E: Into<Box<dyn std::error::Error + Send + Sync>> + 'static> Part<'a> for Result<P, E> {
    type Child = P::Child;

    fn part(self) -> Result<Option<&'a mut P::Child>, Error> {
        self.map_err(host_error::<E>)?.part()
    }
}

/// The receiver of such a method.
pub struct Lender<'a, T> {
    value: Borrow<T, true>,
    host: Rec<Host>,
    /// The receiver with its decorators.
    given: Raw,
    /// The first argument, which is likely to be the key if the result lies in a map.
    hint: Raw,
    call: PhantomData<&'a mut T>,
}

impl<T: Placed> Lender<'_, T> {
    /// Runs the method, and gives the place of its result.
    pub fn lend<C: Placed>(
        mut self,
        context: &mut Context<'_>,
        method: impl for<'x> FnOnce(&'x mut T, &mut Context<'_>) -> Result<Option<&'x mut C>, Error>,
    ) -> Converted {
        let size = self.value.told_size();
        let part = method(&mut self.value, context).map(|part| part.map(ptr::from_mut));
        let vm = context.vm();
        let resized = match size.zip(self.value.told_size()) {
            Some((before, after)) if before != after => vm.note_size_of(self.host, before, after),
            _ => Ok(()),
        };
        let place = resized.and_then(|()| part?.map_or(Ok(Raw::NULL), |address| self.place_of(vm, address)));
        Converted::of(vm, place)
    }

    fn place_of<C: Placed>(self, vm: &mut Vm, address: *mut C) -> Outcome {
        let Lender { value, host, given, hint, .. } = self;
        if TypeId::of::<C>() == TypeId::of::<T>() && ptr::addr_eq(address, &raw const *value) {
            return Ok(given);
        }
        // No other thread may move the value between the search and the making of its place.
        let _lock = vm.hold_lock(host, User::HOST)?;
        let route = Seeker::find(vm, &*value, address, hint)?;
        drop(value);
        match route {
            Some(route) => route.follow(vm, host),
            // SAFETY: the type of `lend`'s method ties the reference to the borrow that has just ended.
            #[allow(unsafe_code, reason = "the place keeps the address")]
            None => unsafe { vm.returned_place(host, address, C::KIND) }.map(Raw::from),
        }
    }
}

impl<T: Placed> Parameter<Borrowed<()>> for Lender<'_, T> {
    type Prepared = (Rec<Host>, Raw);
    type Held = Option<Lender<'static, T>>;
    type Item<'a> = Lender<'a, T>;
    type Loose<'a> = Lender<'a, T>;
    const WRITES: Option<bool> = Some(true);
    // A builder gives its receiver back with the decorators, as a script's method that ends in `self` does.
    const IS_BY_VALUE: bool = true;

    fn written(prepared: &Self::Prepared) -> Option<Rec<Host>> {
        Some(prepared.0)
    }

    fn slot(vm: &mut Vm) -> Slot {
        Slot::required(T::describe(vm))
    }

    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared> {
        vm.pin(value)?;
        expect_host::<T>(vm, value).map(|host| (host, value))
    }

    fn hold(
        vm: &mut Vm,
        (host, given): Self::Prepared,
        args: &Args<'_>,
        index: Option<usize>,
    ) -> Outcome<Self::Held> {
        let value = vm.borrow(host, User::argument(args, index))?;
        vm.pin(args.get(0))?;
        Ok(Some(Lender { value, host, given, hint: args.get(0), call: PhantomData }))
    }

    fn item(held: &mut Self::Held) -> Lender<'_, T> {
        held.take().expect("an argument is used once")
    }
}
