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
    note = "a type of your own needs `#[derive(phiscript::Host)]` or `#[derive(phiscript::FromPhi)]`",
    note = "wrap another crate's type in `External`, `Serde` or `AsString`; what the host provides is a `State<T>`"
)]
#[allow(missing_docs, reason = "the steps are described above")]
pub trait Parameter<M> {
    type Prepared;
    type Held;
    type Item<'a>;
    /// For a reference to a type with a lifetime: the `Item` with `'static` for that lifetime. A function that takes
    /// both cannot tie the lifetime to the reference's, and so cannot make the value point into itself.
    type Loose<'a>;
    const TAKES: Takes = Takes::One;
    /// `Some` for a reference to a host value, with whether it is `&mut`.
    const WRITES: Option<bool> = None;
    const IS_BY_VALUE: bool = false;

    fn slot(vm: &mut Vm) -> Slot;
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Self::Prepared>;
    /// Prepares the argument at `index`; with none, the receiver.
    #[inline(always)]
    fn prepare_at(vm: &mut Vm, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Prepared> {
        Self::prepare(vm, index.map_or(args.this, |index| args.get(index)))
            .map_err(|stop| about_argument(stop, args, index))
    }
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
    /// It is called once the function has returned.
    #[inline(always)]
    fn release(_: &mut Vm, _: &Self::Held) -> Outcome<()> {
        Ok(())
    }
}

/// How many of a call's arguments a parameter takes.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Takes {
    Nothing,
    One,
    Rest,
}

/// A parameter, as a signature shows it.
pub struct Slot {
    pub(crate) accepts: String,
    pub(crate) optional: bool,
    pub(crate) takes: Takes,
}

impl Slot {
    /// A parameter that is converted to a `T`.
    pub fn of<T: FromPhi>(vm: &mut Vm) -> Slot {
        Slot { optional: T::OPTIONAL, ..Slot::required(T::accepts(vm)) }
    }

    pub(crate) fn required(accepts: String) -> Slot {
        Slot { accepts, optional: false, takes: Takes::One }
    }

    pub(super) fn is_filled_by_scripts(&self) -> bool {
        self.takes != Takes::Nothing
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
    type Loose<'a> = T;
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
            type Loose<'a> = &'a $type;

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
    type Loose<'a> = Option<P::Loose<'a>>;
    const WRITES: Option<bool> = P::WRITES;

    fn written(prepared: &Self::Prepared) -> Option<Rec<Host>> {
        prepared.as_ref().and_then(P::written)
    }

    fn slot(vm: &mut Vm) -> Slot {
        Slot { optional: true, ..Slot::required(crate::convert::nullable(P::slot(vm).accepts)) }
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

    #[inline]
    fn release(vm: &mut Vm, held: &Self::Held) -> Outcome<()> {
        held.as_ref().map_or(Ok(()), |held| P::release(vm, held))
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
    type Loose<'a> = &'a T;
    const WRITES: Option<bool> = Some(false);

    fn slot(vm: &mut Vm) -> Slot {
        Slot::required(T::accepted(vm))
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
    /// With the size that the value has told, if it tells one.
    type Held = (Borrow<T, true>, Option<(Rec<Host>, usize)>);
    type Item<'a> = &'a mut T;
    type Loose<'a> = &'a mut T;
    const WRITES: Option<bool> = Some(true);

    fn written(host: &Rec<Host>) -> Option<Rec<Host>> {
        Some(*host)
    }

    fn slot(vm: &mut Vm) -> Slot {
        // Only a lack of memory can fail this, and then the native cannot be made either.
        drop(Sights::note_written::<T>(vm));
        Slot::required(T::describe(vm))
    }

    #[inline(always)]
    fn prepare(vm: &mut Vm, value: Raw) -> Outcome<Rec<Host>> {
        expect_host::<T>(vm, value)
    }

    #[inline(always)]
    fn hold(vm: &mut Vm, host: Rec<Host>, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Held> {
        let value = vm.borrow::<T, true>(host, User::argument(args, index))?;
        let size = value.told_size().map(|size| (host, size));
        Ok((value, size))
    }

    #[inline(always)]
    fn item(held: &mut Self::Held) -> &mut T {
        &mut held.0
    }

    #[inline(always)]
    fn release(vm: &mut Vm, (value, size): &Self::Held) -> Outcome<()> {
        match size.zip(value.told_size()) {
            Some(((host, before), after)) if before != after => vm.note_size_of(host, before, after),
            _ => Ok(()),
        }
    }
}

/// Slices, which are the elements of a lent slice or else of a `Vec`.
macro_rules! slice {
    ($writes:literal $($mut:tt)?) => {
        impl<T: Stored> Parameter<Borrowed<()>> for &$($mut)? [T] {
            type Prepared = Source<Rec<Host>, <&'static $($mut)? Vec<T> as Parameter<Borrowed<()>>>::Prepared>;
            type Held = Source<Borrow<Slice<T>, $writes>, <&'static $($mut)? Vec<T> as Parameter<Borrowed<()>>>::Held>;
            type Item<'a> = &'a $($mut)? [T];
            type Loose<'a> = &'a $($mut)? [T];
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
