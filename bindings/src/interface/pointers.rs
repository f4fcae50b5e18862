//! A Rust implementation as a host value: in a `Box`, in an `Arc`, or lent.
//!
//! All of them have the interface's one class. Its natives find the `dyn` value through [`Pointed`], whichever pointer
//! that is behind.
#![allow(
    unsafe_code,
    missing_docs,
    reason = "pointers are unsized here, and each function serves the trait method of its name"
)]

use std::any::Any;
use std::ptr::NonNull;
use std::sync::Arc;

use phiscript_runtime::{Borrow, Class, Foreign, Host, Loans, Outcome, Rec, User, Vm, fail};

use super::Proxy;
use super::class::class_of;
use super::target::Place;
use super::traits::{Declared, Interface};
use crate::native::Keeper;
use crate::stored::{Locate, Weight};
use crate::{Raw, Value};

/// # Safety
/// The addresses are those of the value that it points at, and stay valid while it is unchanged.
pub unsafe trait Pointer: Any + Sized {
    type Plain: Declared + ?Sized;

    fn address(&self) -> *mut Self::Plain;

    /// `None` if others share the value.
    fn address_mut(&mut self) -> Option<*mut Self::Plain>;

    /// True only if the pointer is `Send`.
    fn is_send() -> bool;

    /// Another owner of the value, which any thread may drop.
    fn another_owner(&self) -> Option<Keeper> {
        None
    }
}

// SAFETY: it is the box's content.
unsafe impl<I: Interface + ?Sized + 'static> Pointer for Box<I> {
    type Plain = I::Plain;

    fn address(&self) -> *mut I::Plain {
        I::plain((&raw const **self).cast_mut())
    }

    fn address_mut(&mut self) -> Option<*mut I::Plain> {
        Some(I::plain(&raw mut **self))
    }

    fn is_send() -> bool {
        I::is_send()
    }
}

// SAFETY: it is the `Arc`'s content.
unsafe impl<I: Interface + ?Sized + 'static> Pointer for Arc<I> {
    type Plain = I::Plain;

    fn address(&self) -> *mut I::Plain {
        I::plain(Arc::as_ptr(self).cast_mut())
    }

    fn address_mut(&mut self) -> Option<*mut I::Plain> {
        None
    }

    fn is_send() -> bool {
        I::is_send() && I::is_sync()
    }

    fn another_owner(&self) -> Option<Keeper> {
        struct Sendable<T>(#[allow(dead_code, reason = "it works by being kept")] T);
        // SAFETY: one is made only of an `Arc` that is `Send`.
        unsafe impl<T> Send for Sendable<T> {}

        Self::is_send().then(|| Box::new(Sendable(self.clone())) as Keeper)
    }
}

/// A reference that was lent. The loan says whether it is `&mut`.
struct Lent<I: ?Sized>(*mut I);

// SAFETY: nothing can borrow it after its loan has ended.
unsafe impl<I: Declared + ?Sized> Pointer for Lent<I> {
    type Plain = I;

    fn address(&self) -> *mut I {
        self.0
    }

    fn address_mut(&mut self) -> Option<*mut I> {
        Some(self.0)
    }

    fn is_send() -> bool {
        false
    }
}

type Reach<I, const WRITES: bool> = fn(&mut Vm, Rec<Host>, User) -> Outcome<Borrow<I, WRITES>>;

/// The behaviour of a host value that points at an `I`.
pub(super) struct Pointed<I: ?Sized> {
    pub read: Reach<I, false>,
    pub write: Reach<I, true>,
    another_owner: fn(&mut Vm, Rec<Host>) -> Outcome<Option<Keeper>>,
}

impl<I: ?Sized + 'static> Foreign for Pointed<I> {}

impl<I: ?Sized + 'static> Pointed<I> {
    #[inline]
    pub(super) fn of(host: &Host) -> Option<&Pointed<I>> {
        (&*host.data as &dyn Any).downcast_ref()
    }
}

pub fn kind<P: Pointer>(vm: &mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)> {
    let pointed = Pointed::<P::Plain> {
        read: |vm, host, user| {
            // SAFETY: the promise of `Pointer`.
            let part = unsafe { vm.borrow::<P, false>(host, user)?.narrow(|whole| Some((*whole).address())) };
            Ok(part.expect("every pointer can be read"))
        },
        write: |vm, host, user| {
            // SAFETY: the promise of `Pointer`.
            match unsafe { vm.borrow::<P, true>(host, user)?.narrow(|whole| (*whole).address_mut()) } {
                Some(part) => Ok(part),
                None => fail!(
                    Access,
                    "cannot change the {} for {user}: it is shared in an `Arc`",
                    host.class.name
                ),
            }
        },
        another_owner: |vm, host| Ok(vm.borrow::<P, false>(host, User::HOST)?.another_owner()),
    };
    Ok((class_of::<P::Plain>(vm)?, Box::new(pointed)))
}

/// The script's own object, if `pointer` leads to a proxy for one on this machine. Scripts then get that back, so no
/// round through Rust is left between a decorator and what it decorates.
fn own_object<P: Pointer>(pointer: &P, vm: &mut Vm) -> Option<Outcome<Raw>> {
    // SAFETY: the promise of `Pointer`.
    unsafe { &*pointer.address() }.script()?.object_in(vm)
}

pub fn expose<P: Pointer>(pointer: &P, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
    own_object(pointer, vm).unwrap_or_else(|| locate(vm, kind::<P>).map(Raw::from))
}

pub fn snapshot<I: Interface + ?Sized + 'static>(pointer: &Box<I>, vm: &mut Vm) -> Outcome<Raw> {
    own_object(pointer, vm).unwrap_or_else(|| {
        fail!(Type, "cannot copy a {}: it is in a `Box`, and not an `Arc`", I::Plain::NAME)
    })
}

pub fn give<P: Pointer>(pointer: P, vm: &mut Vm) -> Outcome<Raw> {
    if let Some(object) = own_object(&pointer, vm) {
        return object;
    }
    // SAFETY: the promise of `Pointer`.
    let bytes = size_of_val(unsafe { &*pointer.address() });
    match P::is_send() {
        // SAFETY: it is `Send`.
        true => unsafe { vm.own_unchecked(pointer, bytes, kind::<P>) },
        false => vm.own_here(pointer, bytes, kind::<P>),
    }
    .map(Raw::from)
}

pub fn weigh<I: Interface + ?Sized>(value: &I, total: &mut Weight) {
    // A proxy also has its handle and its tables.
    total.add_bytes(3 * size_of_val(value));
}

/// A proxy for `value`. A Rust implementation stays in the engine too: moving it out would take it from the script,
/// and would let that build a chain of Rust values too long to call or to drop.
///
/// One that `is_for_field` may be put inside the engine, so it does not keep that alive.
pub fn boxed<I: Interface + ?Sized>(vm: &mut Vm, value: Raw, is_for_field: bool) -> Outcome<Box<I>> {
    let (place, is_strong) = (Place::of(Value::new(vm, value)), !is_for_field && !vm.is_running_code());
    Proxy::made(vm, place, is_strong).map(I::adopt)
}

/// The `Arc` that `value` is, or else a proxy for it.
pub fn shared<I: Interface + ?Sized + 'static>(
    vm: &mut Vm,
    value: Raw,
    is_for_field: bool,
) -> Outcome<Arc<I>> {
    match value.as_host().filter(|host| host.is::<Arc<I>>()) {
        Some(host) => Ok(Arc::clone(&*vm.borrow::<Arc<I>, false>(host, User::HOST)?)),
        None => boxed(vm, value, is_for_field).map(Arc::from),
    }
}

/// Lends a value for one call. It is `Ok` if it may be changed.
pub fn lend<'a, I: Interface + ?Sized>(
    vm: &mut Vm,
    loans: &Loans<'a>,
    value: Result<&'a mut I, &'a I>,
) -> Outcome {
    let is_mutable = value.is_ok();
    let lent = Lent(I::plain(value.map_or_else(NonNull::from, NonNull::from).as_ptr()));
    // SAFETY: it is such a reference.
    let lend =
        |vm: &mut Vm, lent| unsafe { loans.lend_pointer(vm, lent, is_mutable, kind::<Lent<I::Plain>>) };
    own_object(&lent, vm).unwrap_or_else(|| lend(vm, lent).map(Raw::from))
}

/// The host value that `value` is, if it is a Rust implementation that will do for an `I`. A decorator of one is not.
pub(super) fn pointed<I: Interface + ?Sized>(value: Raw) -> Option<Rec<Host>> {
    // Whether the Rust value is `Send` or `Sync` is not known here, and a proxy for it is both.
    let adds_nothing = I::is_send() == I::Plain::is_send() && I::is_sync() == I::Plain::is_sync();
    value.as_host().filter(|host| adds_nothing && Pointed::<I::Plain>::of(host).is_some())
}

/// The address of `value` as an `I`, for a future, and what keeps it valid. That is `None` if nothing can.
pub(crate) fn lasting<I: Interface + ?Sized + 'static>(
    vm: &mut Vm,
    value: Raw,
    writes: bool,
) -> Outcome<(*mut I, Option<Keeper>)> {
    let host = pointed::<I>(value);
    let ways = host.as_ref().and_then(|host| Pointed::<I::Plain>::of(host));
    let Some((host, &Pointed { read, write, another_owner })) = host.zip(ways) else {
        let address = Box::into_raw(boxed::<I>(vm, value, true)?);
        return Ok((address, Some(Box::new(OwnedProxy(address)))));
    };
    let address = match writes {
        true => write(vm, host, User::HOST)?.address(),
        false => read(vm, host, User::HOST)?.address(),
    };
    let keeper = match another_owner(vm, host)? {
        Some(owner) => Some(owner),
        None => vm.detain(host, writes)?.map(|detention| Box::new(detention) as Keeper),
    };
    Ok((I::marked(address), keeper))
}

/// The box of a proxy, which others have the address of.
struct OwnedProxy<I: ?Sized>(*mut I);

// SAFETY: a proxy is `Send`.
unsafe impl<I: ?Sized> Send for OwnedProxy<I> {}

impl<I: ?Sized> Drop for OwnedProxy<I> {
    fn drop(&mut self) {
        // SAFETY: it was a box, and its borrowers are done.
        drop(unsafe { Box::from_raw(self.0) });
    }
}
