//! The parameters of native functions.

use std::path::Path;

use phiscript_runtime::{Args, Borrow, Gc, Host, Outcome, Rec, Slice, Str, User, Vm};

use crate::convert::about_argument;
use crate::convert::scalars::text;
use crate::stored::external::Sights;
use crate::stored::{expect_host, find_host};
use crate::{FromPhi, Raw, Stored};

/// What a native function can take. `M` tells the implementations apart, and is inferred.
///
/// Every argument is prepared, which may run script code, before any is held, which borrows it. Only then is each
/// committed, which moves it if it has to be moved. So a call that fails has changed nothing.
#[diagnostic::on_unimplemented(
    message = "a native function cannot take `{Self}`",
    note = "a type of your own needs `#[derive(phiscript::Host)]`"
)]
#[allow(missing_docs, reason = "the steps are described above")]
pub trait Parameter<M> {
    type Prepared;
    type Held;
    type Item<'a>;
    /// `Some` for a reference to a host value, with whether it is `&mut`.
    const WRITES: Option<bool> = None;
    const IS_BY_VALUE: bool = false;

    fn slot(vm: &mut Vm) -> Slot;
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared>;
    fn hold(
        vm: &mut Vm,
        prepared: Self::Prepared,
        args: &Args<'_>,
        index: Option<usize>,
    ) -> Outcome<Self::Held>;
    /// The host value that it is going to borrow for writing.
    fn written(_: &Self::Prepared) -> Option<Rec<Host>> {
        None
    }
    fn commit(_: &mut Vm, _: &mut Self::Held) {}
    /// It is called once.
    fn item(held: &mut Self::Held) -> Self::Item<'_>;
}

/// A parameter, as a signature shows it.
pub struct Slot {
    pub(crate) accepts: String,
    pub(crate) optional: bool,
}

impl Slot {
    /// A parameter that is converted to a `T`.
    pub fn of<T: FromPhi>(vm: &mut Vm) -> Slot {
        Slot { accepts: T::accepts(vm), optional: T::OPTIONAL }
    }
}

/// The argument at `index`, reserved. An error names the argument.
#[inline]
pub(crate) fn argument<T: FromPhi>(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<T::Reserved> {
    T::reserve(vm, args.get(index)).map_err(|stop| about_argument(stop, args, Some(index)))
}

/// Marks a parameter that is converted.
pub struct Owned;

/// Marks a parameter that is a reference.
pub struct Borrowed<M>(M);

impl<T: FromPhi> Parameter<Owned> for T {
    type Prepared = T::Reserved;
    /// Before and after it is committed.
    type Held = (Option<T::Reserved>, Option<T>);
    type Item<'a> = T;
    const IS_BY_VALUE: bool = true;

    fn slot(vm: &mut Vm) -> Slot {
        Slot::of::<T>(vm)
    }

    #[inline]
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<T::Reserved> {
        T::reserve(vm, value)
    }

    #[inline]
    fn hold(_: &mut Vm, prepared: T::Reserved, _: &Args<'_>, _: Option<usize>) -> Outcome<Self::Held> {
        Ok((Some(prepared), None))
    }

    #[inline]
    fn commit(vm: &mut Vm, held: &mut Self::Held) {
        held.1 = held.0.take().map(|reserved| T::commit(vm, reserved));
    }

    #[inline]
    fn item(held: &mut Self::Held) -> T {
        held.1.take().expect("an argument is used once")
    }
}

macro_rules! borrowed_text {
    ($($type:ty),*) => {$(
        impl Parameter<Borrowed<()>> for &$type {
            type Prepared = Gc<Str>;
            type Held = Gc<Str>;
            type Item<'a> = &'a $type;

            fn slot(vm: &mut Vm) -> Slot {
                Slot::of::<String>(vm)
            }

            #[inline]
            fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Gc<Str>> {
                text(vm, value)
            }

            #[inline]
            fn hold(_: &mut Vm, text: Gc<Str>, _: &Args<'_>, _: Option<usize>) -> Outcome<Gc<Str>> {
                Ok(text)
            }

            #[inline]
            fn item(text: &mut Gc<Str>) -> &$type {
                text.as_str().as_ref()
            }
        }
    )*};
}

borrowed_text!(str, Path);

impl<M, P: Parameter<Borrowed<M>>> Parameter<Borrowed<Option<M>>> for Option<P> {
    type Prepared = Option<P::Prepared>;
    type Held = Option<P::Held>;
    type Item<'a> = Option<P::Item<'a>>;
    const WRITES: Option<bool> = P::WRITES;

    fn written(prepared: &Self::Prepared) -> Option<Rec<Host>> {
        prepared.as_ref().and_then(P::written)
    }

    fn slot(vm: &mut Vm) -> Slot {
        Slot { accepts: crate::convert::nullable(P::slot(vm).accepts), optional: true }
    }

    #[inline]
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared> {
        if value.is_null() { Ok(None) } else { P::prepare(vm, value).map(Some) }
    }

    #[inline]
    fn hold(
        vm: &mut Vm,
        prepared: Self::Prepared,
        args: &Args<'_>,
        index: Option<usize>,
    ) -> Outcome<Self::Held> {
        prepared.map(|prepared| P::hold(vm, prepared, args, index)).transpose()
    }

    #[inline]
    fn item(held: &mut Self::Held) -> Self::Item<'_> {
        held.as_mut().map(P::item)
    }
}

/// A host's value, or what stands in for one.
pub enum Source<H, T> {
    Host(H),
    Other(T),
}

impl<T: Stored> Parameter<Borrowed<()>> for &T {
    type Prepared = Source<Rec<Host>, T>;
    type Held = Source<Borrow<T, false>, T>;
    type Item<'a> = &'a T;
    const WRITES: Option<bool> = Some(false);

    fn slot(vm: &mut Vm) -> Slot {
        Slot { accepts: T::accepted(vm), optional: false }
    }

    #[inline(always)]
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared> {
        match find_host::<T>(vm, value)? {
            Some(host) => Ok(Source::Host(host)),
            None => match Sights::view::<T>(vm, value)? {
                Some(host) => Ok(Source::Host(host)),
                None => T::take(vm, value, false).map(Source::Other),
            },
        }
    }

    #[inline(always)]
    fn hold(
        vm: &mut Vm,
        prepared: Self::Prepared,
        args: &Args<'_>,
        index: Option<usize>,
    ) -> Outcome<Self::Held> {
        match prepared {
            Source::Host(host) => vm.borrow(host, User::argument(args, index)).map(Source::Host),
            Source::Other(copy) => Ok(Source::Other(copy)),
        }
    }

    #[inline(always)]
    fn item(held: &mut Self::Held) -> &T {
        match held {
            Source::Host(borrow) => borrow,
            Source::Other(copy) => copy,
        }
    }
}

impl<T: crate::stored::Placed> Parameter<Borrowed<()>> for &mut T {
    type Prepared = Rec<Host>;
    type Held = Borrow<T, true>;
    type Item<'a> = &'a mut T;
    const WRITES: Option<bool> = Some(true);

    fn written(host: &Rec<Host>) -> Option<Rec<Host>> {
        Some(*host)
    }

    fn slot(vm: &mut Vm) -> Slot {
        // Only a lack of memory can fail this, and then the native cannot be made either.
        drop(Sights::note_written::<T>(vm));
        Slot { accepts: T::describe(vm), optional: false }
    }

    #[inline(always)]
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Rec<Host>> {
        expect_host::<T>(vm, value)
    }

    #[inline(always)]
    fn hold(vm: &mut Vm, host: Rec<Host>, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
        vm.borrow(host, User::argument(args, index))
    }

    #[inline(always)]
    fn item(held: &mut Self::Held) -> &mut T {
        held
    }
}

/// Slices, which are the elements of a lent slice or else of a `Vec`.
macro_rules! slice {
    ($writes:literal $($mut:tt)?) => {
        impl<T: Stored> Parameter<Borrowed<()>> for &$($mut)? [T] {
            type Prepared = Source<Rec<Host>, <&'static $($mut)? Vec<T> as Parameter<Borrowed<()>>>::Prepared>;
            type Held = Source<Borrow<Slice<T>, $writes>, <&'static $($mut)? Vec<T> as Parameter<Borrowed<()>>>::Held>;
            type Item<'a> = &'a $($mut)? [T];
            const WRITES: Option<bool> = Some($writes);

            fn written(prepared: &Self::Prepared) -> Option<Rec<Host>> {
                if let Source::Other(vec) = prepared { <&$($mut)? Vec<T>>::written(vec) } else { None }
            }

            fn slot(vm: &mut Vm) -> Slot {
                <&$($mut)? Vec<T>>::slot(vm)
            }

            fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared> {
                match find_host::<Slice<T>>(vm, value)? {
                    Some(host) => Ok(Source::Host(host)),
                    None => <&$($mut)? Vec<T>>::prepare(vm, value).map(Source::Other),
                }
            }

            fn hold(vm: &mut Vm, prepared: Self::Prepared, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
                match prepared {
                    Source::Host(host) => vm.borrow(host, User::argument(args, index)).map(Source::Host),
                    Source::Other(vec) => <&$($mut)? Vec<T>>::hold(vm, vec, args, index).map(Source::Other),
                }
            }

            fn item(held: &mut Self::Held) -> &$($mut)? [T] {
                match held {
                    Source::Host(slice) => slice,
                    Source::Other(vec) => <&$($mut)? Vec<T>>::item(vec),
                }
            }
        }
    };
}

slice!(false);
slice!(true mut);
