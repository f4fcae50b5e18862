//! Methods that return a `&mut`. Scripts get a place.
//!
//! If the value lies in fields and collections that Phi knows, that is its own place, the same as a path to it gives.
//! If not, or if the method is a lookup, it is a place that keeps the address: see the runtime's `hosts/returned.rs`.

use std::any::TypeId;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ptr::{self, NonNull};

use phiscript_runtime::{Args, Borrow, Error, ErrorKind, Host, Key, Lookup, Outcome, Rec, Stop, User, Vm};

use super::parameter::{Borrowed, Takes};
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

/// The arguments of a lookup.
#[diagnostic::on_unimplemented(
    message = "the arguments of a `lookup` must be `Eq`, `Hash` and `Send`, as the key of a map is",
    label = "one of `{Self}` is not"
)]
pub trait LookupKey: Eq + Hash + Send + 'static {}

#[diagnostic::do_not_recommend]
impl<K: Eq + Hash + Send + 'static> LookupKey for K {}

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
        let part = method(&mut self.value, context).map(|part| part.map(NonNull::from));
        let vm = &mut *context.vm();
        let resized = match size.zip(self.value.told_size()) {
            Some((before, after)) if before != after => vm.note_size_of(self.host, before, after),
            _ => Ok(()),
        };
        let place =
            resized.and_then(|()| part?.map_or(Ok(Raw::NULL), |address| self.place_of(vm, address, None)));
        Converted::of(vm, place)
    }

    /// The same for a method that only finds its result, and so can be called again whenever the place needs that.
    pub fn look_up<C: Placed, F>(
        mut self,
        context: &mut Context<'_>,
        arguments: impl LookupKey,
        method: F,
    ) -> Converted
    where
        F: for<'x> Fn(&'x mut T) -> Result<Option<&'x mut C>, Error> + Send + 'static,
    {
        let key = Key::entry((TypeId::of::<F>(), arguments));
        let (vm, part) = (&mut *context.vm(), method(&mut self.value).map(|part| part.map(NonNull::from)));
        let again: Lookup = Box::new(move |vm, parent, user| {
            Ok(method(&mut *vm.borrow::<T, true>(parent, user)?)?.map(|part| NonNull::from(part).cast()))
        });
        let place = part.map_err(Stop::from).and_then(|part| {
            part.map_or(Ok(Raw::NULL), |address| self.place_of(vm, address, Some((key, again))))
        });
        Converted::of(vm, place)
    }

    fn place_of<C: Placed>(self, vm: &mut Vm, address: NonNull<C>, lookup: Option<(Key, Lookup)>) -> Outcome {
        let Lender { value, host, given, hint, .. } = self;
        if TypeId::of::<C>() == TypeId::of::<T>() && ptr::addr_eq(address.as_ptr(), &raw const *value) {
            return Ok(given);
        }
        // No other thread may move the value between the search and the making of its place.
        let _lock = vm.hold_lock(host, User::HOST)?;
        let route = if lookup.is_some() { None } else { Seeker::find(vm, &*value, address.as_ptr(), hint)? };
        drop(value);
        match route {
            Some(route) => route.follow(vm, host),
            // SAFETY: the type of the method ties the reference to the borrow that has just ended.
            #[allow(unsafe_code, reason = "the place keeps the address")]
            None => unsafe { vm.returned_place(host, address, lookup, C::KIND) }.map(Raw::from),
        }
    }
}

/// A hidden parameter of a builder whose type has a lifetime: its receiver, with the decorators.
pub struct Receiver<'a>(Raw, PhantomData<&'a ()>);

impl Receiver<'_> {
    /// Gives the receiver, whose address is `own`, for a `result` that is that.
    pub fn for_result<T>(self, context: &mut Context<'_>, own: *const (), result: &mut T) -> Converted {
        let receiver = match ptr::addr_eq(own, result) {
            true => Ok(self.0),
            false => Err(Stop::error(
                ErrorKind::Borrow,
                "a type with a lifetime can return only `self` as a `&mut`",
            )),
        };
        Converted::of(&mut context.vm(), receiver)
    }
}

impl Parameter<Borrowed<()>> for Receiver<'_> {
    type Prepared = Raw;
    type Held = Raw;
    type Item<'a> = Receiver<'a>;
    type Loose<'a> = Receiver<'a>;
    const TAKES: Takes = Takes::Nothing;
    const IS_BY_VALUE: bool = true;

    fn slot(_: &mut Vm) -> Slot {
        Slot { takes: Takes::Nothing, ..Slot::required(String::new()) }
    }

    // It comes before the receiver's own parameter, and so is given the same value.
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome {
        vm.pin(value).map(|_| value)
    }

    fn hold(_: &mut Vm, value: Raw, _: &Args<'_>, _: Option<usize>) -> Outcome {
        Ok(value)
    }

    fn item(held: &mut Raw) -> Receiver<'_> {
        Receiver(*held, PhantomData)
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
