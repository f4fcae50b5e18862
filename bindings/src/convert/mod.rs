//! Conversions by value.

pub(crate) mod collections;
pub(crate) mod scalars;

use phiscript_runtime::{Args, Error, ErrorKind, Outcome, Stop, Vm};

use crate::{Raw, host_error};

/// A Rust value that can be given to a script.
///
/// Numbers, `bool`, `char`, strings, paths, `Duration`, `Option`, `Result`, tuples, the standard
/// collections, handles, and every type that derives `Host` have it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be given to a script",
    note = "a type of your own needs `#[derive(phiscript::Host)]` or `#[derive(phiscript::IntoPhi)]`; wrap another crate's in `External`, `Serde` or `AsString`",
    note = "a reference, or a type with a lifetime, can only be lent: as an argument of `call` or `invoke`, or with `lend_as`",
    note = "an implementation of an interface goes `as Box<dyn Trait>` or `as Arc<dyn Trait>`"
)]
pub trait IntoPhi {
    /// Whether scripts can get a copy with parts that they could write to.
    #[doc(hidden)]
    const HAS_PARTS: bool = true;

    /// It runs no script code.
    #[doc(hidden)]
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw>;

    /// The type that scripts get, as the checker writes it.
    #[doc(hidden)]
    fn gives(_: &mut Vm) -> String {
        "Any".into()
    }
}

/// A Rust value that can be made from a script's. Nothing is lost on the way but a float's last digits
/// in an `f32`: what does not fit is an error.
///
/// The types that have [`IntoPhi`] have it, but for references and `Result`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be made from a script's value",
    note = "a type of your own needs `#[derive(phiscript::Host)]` or `#[derive(phiscript::FromPhi)]`; wrap another crate's in `External`, `Serde` or `AsString`"
)]
pub trait FromPhi: Sized {
    /// Whether an argument of this type may be left out.
    #[doc(hidden)]
    const OPTIONAL: bool = false;

    /// What [`FromPhi::reserve`] gives.
    #[doc(hidden)]
    type Reserved;

    /// All of the conversion that can fail. A host value that has to be moved stays in the engine for now, so a call
    /// that fails on a later argument loses nothing.
    ///
    /// It makes no request, but may run script code on the Rust stack. It pins what it needs meanwhile,
    /// and the caller unpins.
    #[doc(hidden)]
    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved>;

    /// The rest of the conversion.
    #[doc(hidden)]
    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self;

    /// Both steps.
    #[doc(hidden)]
    #[inline]
    fn from_phi(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        let reserved = Self::reserve(vm, value)?;
        Ok(Self::commit(vm, reserved))
    }

    /// The type that scripts must give, as the checker writes it.
    #[doc(hidden)]
    fn accepts(_: &mut Vm) -> String {
        "Any".into()
    }
}

/// The second step of a conversion that moves nothing out of the engine, and so has none.
macro_rules! in_one_step {
    () => {
        type Reserved = Self;

        #[inline(always)]
        fn commit(_: &mut phiscript_runtime::Vm, done: Self) -> Self {
            done
        }
    };
}
pub(crate) use in_one_step;

/// What `pick` finds in `value`, or in the built-in value that it stands for.
#[inline]
pub(crate) fn expect<T>(
    vm: &mut Vm,
    value: Raw,
    wanted: &str,
    pick: impl Fn(Raw) -> Option<T>,
) -> Outcome<T> {
    match pick(value) {
        Some(found) => Ok(found),
        None => pick(plain(vm, value)?).ok_or_else(|| mismatch(wanted, value)),
    }
}

/// The built-in value that `value` stands for, pinned.
#[cold]
pub(crate) fn plain(vm: &mut Vm, value: Raw) -> Outcome<Raw> {
    vm.pin(value)?;
    let inner = vm.complete(|vm| vm.plain(value))?;
    vm.pin(inner).map(|_| inner)
}

#[cold]
pub(crate) fn mismatch(wanted: &str, found: Raw) -> Stop {
    Stop::error(ErrorKind::Type, format!("expected {wanted}, found {}", found.type_name()))
}

/// Says what a conversion's error is about. An error of script code has a position, and stays as it is.
#[cold]
pub(crate) fn about(stop: Stop, subject: impl FnOnce() -> String) -> Stop {
    stop.map_error(|error| match error.location() {
        Some(_) => error,
        None => error.reworded(|message| format!("{}: {message}", subject())),
    })
}

/// Names the argument at `index` in an error; with no index, the receiver.
#[cold]
pub(crate) fn about_argument(stop: Stop, args: &Args<'_>, index: Option<usize>) -> Stop {
    about(stop, || {
        index.map_or_else(|| format!("`self` of `{}`", args.native.name), |index| args.describe(index))
    })
}

pub(crate) fn nullable(name: String) -> String {
    if name == "Any" || name.ends_with('?') {
        name
    } else if name.contains(' ') {
        format!("{name} | Null")
    } else {
        name + "?"
    }
}

impl<T: IntoPhi> IntoPhi for Option<T> {
    const HAS_PARTS: bool = T::HAS_PARTS;

    #[inline]
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.map_or(Ok(Raw::NULL), |value| value.into_phi(vm))
    }

    fn gives(vm: &mut Vm) -> String {
        nullable(T::gives(vm))
    }
}

impl<T: FromPhi> FromPhi for Option<T> {
    const OPTIONAL: bool = true;

    type Reserved = Option<T::Reserved>;

    #[inline]
    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
        if value.is_null() { Ok(None) } else { T::reserve(vm, value).map(Some) }
    }

    #[inline]
    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
        reserved.map(|inner| T::commit(vm, inner))
    }

    fn accepts(vm: &mut Vm) -> String {
        nullable(T::accepts(vm))
    }
}

/// An `Err` becomes an error in the script, with the Rust error as its source.
impl<T: IntoPhi, E: Into<Box<dyn std::error::Error + Send + Sync>> + 'static> IntoPhi for Result<T, E> {
    const HAS_PARTS: bool = T::HAS_PARTS;

    #[inline]
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.map_err(host_error::<E>)?.into_phi(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }
}

impl IntoPhi for () {
    const HAS_PARTS: bool = false;

    #[inline]
    fn into_phi(self, _: &mut Vm) -> Outcome<Raw> {
        Ok(Raw::NULL)
    }

    fn gives(_: &mut Vm) -> String {
        "Null".into()
    }
}

/// Ignores the value.
impl FromPhi for () {
    in_one_step!();

    #[inline]
    fn reserve(_: &mut Vm, _: Raw) -> Outcome<()> {
        Ok(())
    }
}

#[cold]
pub(crate) fn does_not_fit(value: impl std::fmt::Debug, target: &str) -> Stop {
    Error::new(ErrorKind::Range, format!("{value:?} does not fit in {target}")).into()
}

impl<T: IntoPhi> IntoPhi for Box<T> {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        (*self).into_phi(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }
}

impl<T: FromPhi> FromPhi for Box<T> {
    type Reserved = Box<T::Reserved>;

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
        T::reserve(vm, value).map(Box::new)
    }

    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
        Box::new(T::commit(vm, *reserved))
    }

    fn accepts(vm: &mut Vm) -> String {
        T::accepts(vm)
    }
}
