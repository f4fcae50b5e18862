//! `&dyn Trait` and `&mut dyn Trait` as the parameters of natives.
#![allow(unsafe_code, reason = "a lifetime that was erased is put back here")]

use std::marker::PhantomData;
use std::ptr::NonNull;

use phiscript_runtime::{Args, Borrow, Host, Outcome, Rec, User, Vm};

use super::class::describe;
use super::pointers::{Pointed, boxed, pointed};
use super::traits::{Declared, Interface};
use crate::convert::mismatch;
use crate::native::parameter::{Borrowed, Source};
use crate::{Parameter, Raw, Slot};

/// Marks a reference to a `dyn` type.
pub struct Unsized;

/// The receiver of an interface's native.
pub struct This<'a, I: ?Sized, const WRITES: bool>(NonNull<I>, PhantomData<&'a ()>);

impl<'a, I: ?Sized, const WRITES: bool> This<'a, I, WRITES> {
    /// # Safety
    /// The caller only calls a method that works for any lifetime of `I`, which may have been erased.
    #[inline(always)]
    pub unsafe fn get(self) -> &'a I {
        // SAFETY: it is borrowed for the call.
        unsafe { self.0.as_ref() }
    }
}

impl<'a, I: ?Sized> This<'a, I, true> {
    /// # Safety
    /// As for [`This::get`].
    #[inline(always)]
    pub unsafe fn get_mut(mut self) -> &'a mut I {
        // SAFETY: it is borrowed for the call, for writing.
        unsafe { self.0.as_mut() }
    }
}

macro_rules! references {
    ($writes:literal $reach:ident $($mut:tt)?) => {
        impl<I: Declared + ?Sized> Parameter<Borrowed<Unsized>> for This<'_, I, $writes> {
            type Prepared = Rec<Host>;
            type Held = Borrow<I, $writes>;
            type Item<'a> = This<'a, I, $writes>;
            type Loose<'a> = This<'a, I, $writes>;
            const WRITES: Option<bool> = Some($writes);

            fn slot(vm: &mut Vm) -> Slot {
                Slot::required(describe::<I>(vm))
            }

            #[inline]
            fn prepare(_: &mut Vm, value: Raw) -> Outcome<Rec<Host>> {
                value.as_host().ok_or_else(|| mismatch(I::NAME, value))
            }

            fn written(host: &Rec<Host>) -> Option<Rec<Host>> {
                $writes.then_some(*host)
            }

            #[inline]
            fn hold(vm: &mut Vm, host: Rec<Host>, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
                let reach = Pointed::<I>::of(&host).ok_or_else(|| mismatch(I::NAME, host.into()))?.$reach;
                reach(vm, host, User::argument(args, index))
            }

            #[inline]
            fn item(held: &mut Self::Held) -> Self::Item<'_> {
                This(NonNull::from(&$($mut)? **held), PhantomData)
            }
        }

        impl<I: Interface + ?Sized> Parameter<Borrowed<Unsized>> for &$($mut)? I {
            type Prepared = Source<Rec<Host>, Box<I::Plain>>;
            type Held = Source<Borrow<I::Plain, $writes>, Box<I::Plain>>;
            type Item<'a> = &'a $($mut)? I::At<'a>;
            type Loose<'a> = &'a $($mut)? I::At<'a>;
            const WRITES: Option<bool> = Some($writes);

            fn slot(vm: &mut Vm) -> Slot {
                Slot::required(describe::<I>(vm))
            }

            fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared> {
                match pointed::<I>(value) {
                    Some(host) => Ok(Source::Host(host)),
                    None => boxed(vm, value, true).map(Source::Other),
                }
            }

            fn written(prepared: &Self::Prepared) -> Option<Rec<Host>> {
                if let Source::Host(host) = prepared { $writes.then_some(*host) } else { None }
            }

            fn hold(vm: &mut Vm, prepared: Self::Prepared, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
                match prepared {
                    Source::Host(host) => This::<I::Plain, $writes>::hold(vm, host, args, index).map(Source::Host),
                    Source::Other(proxy) => Ok(Source::Other(proxy)),
                }
            }

            fn item(held: &mut Self::Held) -> Self::Item<'_> {
                let plain = match held {
                    Source::Host(value) => NonNull::from(&$($mut)? **value),
                    Source::Other(proxy) => NonNull::from(&$($mut)? **proxy),
                };
                // SAFETY: it is `Send` and `Sync` if `I` is, and lives at least as long as it is held.
                unsafe { &$($mut)? *I::At::marked(plain.as_ptr()) }
            }
        }
    };
}

references!(false read);
references!(true write mut);
