//! The references that an async native holds while its run waits. A borrow from the engine cannot last that long.
#![allow(unsafe_code)]

use std::any::Any;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use phiscript_runtime::{Args, Host, Outcome, Rec, Stop, User, Vm, fail};

use super::parameter::Borrowed;
use crate::convert::mismatch;
use crate::host::{Scoped, describe_scoped};
use crate::interface::derived::Declared;
use crate::interface::{self, Interface};
use crate::stored::{expect_host, find_arc, find_host};
use crate::{FromPhi, Parameter, Raw, Slot, Stored};

/// Keeps an address valid until it is dropped, which any thread may do.
pub type Keeper = Box<dyn Send>;

/// What an interface's `async fn` borrows from, for writing too if `WRITES`. Unlike a [`Kept`], it may be a value that
/// was lent to the run, or a part of a value.
pub struct Lasting<T: ?Sized, const WRITES: bool> {
    address: *mut T,
    _keeper: Keeper,
}

// SAFETY: the address is reached only by the functions below, whose callers answer for that.
unsafe impl<T: ?Sized, const WRITES: bool> Send for Lasting<T, WRITES> {}

impl<T: ?Sized, const WRITES: bool> Lasting<T, WRITES> {
    /// # Safety
    /// The native that was given it calls this, and the reference goes nowhere but into the future that the native
    /// returns. What it is passed to works for any lifetime in `T`.
    pub unsafe fn get(&self) -> &T {
        // SAFETY: the keeper keeps writers away, and the future is a part of the run.
        unsafe { &*self.address }
    }
}

impl<T: ?Sized> Lasting<T, true> {
    /// # Safety
    /// As for [`Lasting::get`].
    pub unsafe fn get_mut(&mut self) -> &mut T {
        // SAFETY: the keeper keeps everyone else away, and the future is a part of the run.
        unsafe { &mut *self.address }
    }
}

/// What an `async fn` borrows from while it waits: the `Arc` that a value is shared in, a value that the engine
/// owns, or else a copy.
pub struct Kept<T: ?Sized + Sync>(Lasting<T, false>);

// SAFETY: it gives out only a `&T`.
unsafe impl<T: ?Sized + Sync> Sync for Kept<T> {}

impl<T: ?Sized + Sync> Deref for Kept<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: none is made of a loan, so the keeper alone keeps it valid.
        unsafe { self.0.get() }
    }
}

fn of_arc<T: ?Sized + Send + Sync + 'static, const WRITES: bool>(shared: Arc<T>) -> Lasting<T, WRITES> {
    Lasting { address: Arc::as_ptr(&shared).cast_mut(), _keeper: Box::new(shared) }
}

/// The `T` that `host` is, if its root can be detained.
fn detained<T: Any, const WRITES: bool>(vm: &mut Vm, host: Rec<Host>) -> Outcome<Option<Lasting<T, WRITES>>> {
    let address = vm.borrow::<T, WRITES>(host, User::HOST)?.address();
    Ok(vm.detain(host, WRITES)?.map(|detention| Lasting { address, _keeper: Box::new(detention) }))
}

const WHERE_IT_CAN: &str =
    "so an async function can borrow it only if the engine owns it or the host shares it as an `Arc`";

fn out_of_reach<R>(name: &str) -> Outcome<R> {
    fail!(
        Borrow,
        "an async function cannot borrow this {name}: it is behind a lock, is not `Send`, or was not lent to this async call"
    )
}

/// `is_for_run` allows what only a future of the present run may hold.
fn shared<T: Stored + Send + Sync>(vm: &mut Vm, value: Raw, is_for_run: bool) -> Outcome<Lasting<T, false>> {
    if let Some(shared) = find_arc::<T>(vm, value)? {
        return Ok(of_arc(shared));
    }
    // The overrides of a decorator would need a copy, but a native that borrows never sees those.
    if let Some(host) = find_host::<T>(vm, value)?.filter(|host| is_for_run || host.is_owned())
        && let Some(in_place) = detained(vm, host)?
    {
        return Ok(in_place);
    }
    let advise = |message: &str| match message.ends_with("is not `Clone`") {
        true => format!("{message}, {WHERE_IT_CAN}"),
        false => message.to_owned(),
    };
    let advised = |stop: Stop| stop.map_error(|error| error.reworded(advise));
    T::take(vm, value, false).map_err(advised).map(|copy| of_arc(Arc::new(copy)))
}

impl<T: Stored + Send + Sync> FromPhi for Kept<T> {
    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        shared(vm, value, false).map(Kept)
    }

    fn accepts(vm: &mut Vm) -> String {
        T::accepted(vm)
    }
}

/// What a [`Lasting`] can be of. `M` tells the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "an interface's async method cannot take a reference to `{Self}`",
    note = "it must be a host type, a collection, text or an interface, and `Send` and `Sync`"
)]
pub trait Lasts<M, const WRITES: bool> {
    fn accepts(vm: &mut Vm) -> String;
    fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<Self, WRITES>>;
}

impl<T: Stored + Send + Sync> Lasts<(), false> for T {
    fn accepts(vm: &mut Vm) -> String {
        T::accepted(vm)
    }

    fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<T, false>> {
        shared(vm, value, true)
    }
}

impl<T: Stored> Lasts<(), true> for T {
    fn accepts(vm: &mut Vm) -> String {
        T::describe(vm)
    }

    fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<T, true>> {
        let host = expect_host::<T>(vm, value)?;
        detained(vm, host)?.map_or_else(|| out_of_reach(&host.class.name), Ok)
    }
}

/// Marks a type with a lifetime, which is spelt `'static` here.
pub struct Erased;

impl<S: Scoped + Any, const WRITES: bool> Lasts<Erased, WRITES> for S {
    fn accepts(vm: &mut Vm) -> String {
        describe_scoped::<S>(vm)
    }

    fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<S, WRITES>> {
        let host = find_host::<S>(vm, value)?.ok_or_else(|| mismatch(S::NAME, value))?;
        detained(vm, host)?.map_or_else(|| out_of_reach(S::NAME), Ok)
    }
}

/// Marks a `dyn` type.
pub struct Unsized;

impl<I: Interface + ?Sized + 'static, const WRITES: bool> Lasts<Unsized, WRITES> for I {
    fn accepts(vm: &mut Vm) -> String {
        interface::implementation::describe::<I>(vm)
    }

    fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<I, WRITES>> {
        match interface::lasting::<I>(vm, value, WRITES)? {
            (address, Some(_keeper)) => Ok(Lasting { address, _keeper }),
            (_, None) => out_of_reach(I::Plain::NAME),
        }
    }
}

macro_rules! copies {
    ($([$($generics:tt)*] $type:ty, $owned:ty;)*) => {$(
        impl<$($generics)*> Lasts<(), false> for $type {
            fn accepts(vm: &mut Vm) -> String {
                <$owned>::accepted(vm)
            }

            fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<Self, false>> {
                <$owned as Stored>::take(vm, value, false).map(|copy| of_arc(copy.into()))
            }
        }

        impl<$($generics)*> FromPhi for Kept<$type> {
            crate::convert::in_one_step!();

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
                <$type as Lasts<(), false>>::lasting(vm, value).map(Kept)
            }

            fn accepts(vm: &mut Vm) -> String {
                <$owned>::accepted(vm)
            }
        }
    )*};
}

copies! {
    [] str, String;
    [] Path, PathBuf;
    [T: Stored + Send + Sync] [T], Vec<T>;
}

impl<T: Stored> Lasts<(), true> for [T] {
    fn accepts(vm: &mut Vm) -> String {
        Vec::<T>::describe(vm)
    }

    fn lasting(vm: &mut Vm, value: Raw) -> Outcome<Lasting<[T], true>> {
        fn items<C: Any + std::ops::DerefMut<Target = [T]>, T>(
            vm: &mut Vm,
            host: Rec<Host>,
        ) -> Outcome<Lasting<[T], true>> {
            let address = std::ptr::from_mut::<[T]>(&mut vm.borrow::<C, true>(host, User::HOST)?);
            let lasting =
                vm.detain(host, true)?.map(|detention| Lasting { address, _keeper: Box::new(detention) });
            lasting.map_or_else(|| out_of_reach(&host.class.name), Ok)
        }
        match find_host::<phiscript_runtime::Slice<T>>(vm, value)? {
            Some(host) => items::<phiscript_runtime::Slice<T>, T>(vm, host),
            None => expect_host::<Vec<T>>(vm, value).and_then(|host| items::<Vec<T>, T>(vm, host)),
        }
    }
}

impl<M, T: Lasts<M, WRITES> + ?Sized, const WRITES: bool> Parameter<Borrowed<(M,)>> for Lasting<T, WRITES> {
    type Prepared = Self;
    type Held = Option<Self>;
    type Item<'a> = Self;
    type Loose<'a> = Self;

    fn slot(vm: &mut Vm) -> Slot {
        Slot::required(T::accepts(vm))
    }

    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        T::lasting(vm, value)
    }

    fn hold(_: &mut Vm, lasting: Self, _: &Args<'_>, _: Option<usize>) -> Outcome<Option<Self>> {
        Ok(Some(lasting))
    }

    fn item(held: &mut Option<Self>) -> Self {
        held.take().expect("an argument is used once")
    }
}
