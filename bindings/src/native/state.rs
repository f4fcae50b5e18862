//! What natives take of the host's own state, and what a host can lend for a while.

use std::any::{Any, TypeId};
use std::ops::{Deref, DerefMut};
use std::ptr;

use phiscript_runtime::{Args, Borrow, Host, Loan, Outcome, Rec, Terms, User, Vm, fail, short_name};

use super::parameter::Takes;
use crate::stored::Placed;
use crate::{Parameter, Raw, Slot};

/// A native's parameter that scripts do not fill. It is the `T` that the host has lent to the engine, or has given to
/// the engine or to the calling plugin.
///
/// If there is none, or something else has borrowed it, the call is an error. An `Option<State<T>>` is `None` if
/// there is none.
#[derive(Debug)]
pub struct State<'a, T>(&'a mut T);

impl<T> Deref for State<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0
    }
}

impl<T> DerefMut for State<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0
    }
}

/// Marks a [`State`].
pub struct Provided;

/// The error for a state that is not there.
#[cold]
pub fn absent<T, R>(user: &str) -> Outcome<R> {
    fail!(
        Host,
        "{user} needs the state {}, which the host has neither lent nor set, for the engine or for a calling plugin",
        short_name::<T>()
    )
}

impl<T: Any> Parameter<Provided> for Option<State<'_, T>> {
    type Prepared = ();
    type Held = Option<Borrow<T, true>>;
    type Item<'a> = Option<State<'a, T>>;
    type Loose<'a> = Option<State<'a, T>>;
    const TAKES: Takes = Takes::Nothing;

    fn slot(_: &mut Vm) -> Slot {
        Slot { takes: Takes::Nothing, ..Slot::required(String::new()) }
    }

    #[inline(always)]
    fn prepare(_: &mut Vm, _: Raw) -> Outcome<()> {
        Ok(())
    }

    // The loan or the running script's realm keeps the root alive.
    #[inline(always)]
    fn hold(vm: &mut Vm, (): (), args: &Args<'_>, _: Option<usize>) -> Outcome<Self::Held> {
        vm.find_state(TypeId::of::<T>()).map(|root: Rec<Host>| vm.borrow(root, User::state(args))).transpose()
    }

    #[inline(always)]
    fn item(held: &mut Self::Held) -> Option<State<'_, T>> {
        held.as_deref_mut().map(State)
    }
}

impl<T: Any> Parameter<Provided> for State<'_, T> {
    type Prepared = ();
    type Held = Borrow<T, true>;
    type Item<'a> = State<'a, T>;
    type Loose<'a> = State<'a, T>;
    const TAKES: Takes = Takes::Nothing;

    fn slot(vm: &mut Vm) -> Slot {
        <Option<Self> as Parameter<Provided>>::slot(vm)
    }

    #[inline(always)]
    fn prepare(_: &mut Vm, _: Raw) -> Outcome<()> {
        Ok(())
    }

    #[inline(always)]
    fn hold(vm: &mut Vm, (): (), args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
        match <Option<Self> as Parameter<Provided>>::hold(vm, (), args, index)? {
            Some(state) => Ok(state),
            None => absent::<T, _>(&format!("`{}`", args.native.name)),
        }
    }

    #[inline(always)]
    fn item(held: &mut Self::Held) -> State<'_, T> {
        State(held)
    }
}

/// A reference that can be a global for a while: one to a host type or to a collection. `M` is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be lent as a global",
    note = "it must be a reference to a type that derives `phiscript::Host`, or to a collection; `lend` takes any `&mut`"
)]
pub trait Lendable<'a, M> {
    #[doc(hidden)]
    fn loan(self) -> Loan<'a>;
}

#[allow(unsafe_code, reason = "a loan keeps only an address")]
impl<'a, T: Placed> Lendable<'a, ()> for &'a T {
    fn loan(self) -> Loan<'a> {
        // SAFETY: it is a `&'a T`.
        unsafe { Loan::new(ptr::from_ref(self).cast_mut().cast(), false, Terms::of::<T>(T::KIND, true)) }
    }
}

#[allow(unsafe_code, reason = "a loan keeps only an address")]
impl<'a, T: Placed> Lendable<'a, ()> for &'a mut T {
    fn loan(self) -> Loan<'a> {
        // SAFETY: it is a `&'a mut T`.
        unsafe { Loan::new(ptr::from_mut(self).cast(), true, Terms::of::<T>(T::KIND, true)) }
    }
}
