//! A proxy that borrows its engine. It needs no turn at the machine, which would cost half as much as a short call.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;

use phiscript_runtime::{Error, ErrorHook, ErrorKind, KnownFunction, Machine, Outcome, Vm};

use super::derived::Expected;
use super::proxy::{Called, Proxy, names_if_it_fits};
use super::target::Place;
use super::texts::Texts;
use super::traits::{Declared, Method};
use crate::Arguments;

/// What `Engine::implement` makes: this, or a [`Proxy`] for a trait that this cannot implement.
pub trait Implementation<'a, I: Declared + ?Sized>: Sized {
    /// Fails unless the object has the methods and passes `check`.
    fn make(machine: &'a mut Machine, place: Place, check: Check) -> Result<Self, Error>;
}

type Check = fn(&mut Vm, &Place) -> Outcome<()>;

/// Implements the trait `I` by calling a script's object on the engine that it has borrowed.
pub struct Borrowed<'a, I: ?Sized> {
    link: BorrowedLink<'a>,
    interface: PhantomData<fn(&I)>,
}

/// A [`Borrowed`] without its type. It has the methods of a [`Link`](super::proxy::Link).
pub struct BorrowedLink<'a> {
    machine: RefCell<&'a mut Machine>,
    place: Place,
    known: Box<[Option<KnownFunction>]>,
    hook: ErrorHook,
    texts: Texts,
}

impl<'a, I: Declared + ?Sized> Implementation<'a, I> for Borrowed<'a, I> {
    fn make(machine: &'a mut Machine, place: Place, check: Check) -> Result<Self, Error> {
        let (known, hook) = machine.enter(|vm| {
            let names = names_if_it_fits::<I>(vm, &place)?;
            check(vm, &place)?;
            // Nothing can reload a plugin while its engine is borrowed.
            let object = place.open(vm)?;
            Ok((names.into_iter().map(|name| vm.know_function(object, name)).collect(), vm.error_hook()))
        })?;
        let link =
            BorrowedLink { machine: RefCell::new(machine), place, known, hook, texts: Texts::default() };
        Ok(Borrowed { link, interface: PhantomData })
    }
}

impl<I: Declared<Proxy = P> + ?Sized, P: Unborrowed> Implementation<'_, I> for P {
    fn make(machine: &mut Machine, place: Place, check: Check) -> Result<P, Error> {
        machine.enter(|vm| {
            Proxy::new(vm, place.clone()).and_then(|proxy| check(vm, &place).map(|()| I::wrap(proxy)))
        })
    }
}

/// A [`Proxy`], or what wraps one for another crate's trait.
pub trait Unborrowed {}

impl<I: ?Sized> Unborrowed for Proxy<I> {}

impl<'a, I: ?Sized> Borrowed<'a, I> {
    /// It is no method, so that it can hide none of the trait's.
    #[inline(always)]
    pub fn link(this: &Self) -> &BorrowedLink<'a> {
        &this.link
    }
}

impl<I: ?Sized> fmt::Debug for Borrowed<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proxy").finish_non_exhaustive()
    }
}

#[allow(missing_docs, reason = "only the macro uses it")]
impl BorrowedLink<'_> {
    #[inline(always)]
    pub fn call<R: Expected, A, B: Arguments>(
        &self,
        (methods, index): (&'static [Method], usize),
        args: A,
        wrap: impl FnOnce(A) -> B,
    ) -> Called<R, A> {
        let wanted = self.texts.admit(&methods[index])?;
        let Ok(mut machine) = self.machine.try_borrow_mut() else { return Err(called_again()) };
        let find =
            |_: &mut Vm| Ok(self.known.get(index).and_then(Option::as_ref).and_then(KnownFunction::now));
        let result = wanted.call(&mut *machine.hold()?, &self.place, find, args, wrap);
        result.map(|result| result.map(R::of))
    }

    #[cold]
    pub fn report(&self, error: Error) {
        self.hook.report(&error);
    }

    pub fn keep(&self, text: String) -> &str {
        self.texts.keep(text)
    }
}

#[cold]
fn called_again() -> Error {
    Error::new(
        ErrorKind::Borrow,
        "a proxy that borrows its engine cannot be called inside its own call: use `into_shared`",
    )
}
