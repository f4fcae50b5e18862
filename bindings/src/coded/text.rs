//! Values that scripts see as their text.

use std::any::type_name;
use std::fmt::{self, Display, Write};
use std::marker::PhantomData;
use std::str::FromStr;

use phiscript_runtime::{Outcome, Vm, fail};

use crate::convert::collections::key_text;
use crate::convert::in_one_step;
use crate::convert::scalars::text;
use crate::derived::{AsField, Probe};
use crate::holds::{Holds, Search};
use crate::stored::external::{Known, Outer, Seen};
use crate::stored::{Locate, Weight};
use crate::{FromPhi, IntoPhi, Raw, Stored};

/// Converts a `T` to a `String` with `Display`, and back with `FromStr`, wherever a value goes to a script or comes
/// from one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct AsString<T>(pub T);

/// A type that an `as_string` field can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be `as_string`",
    note = "the type needs `Display`, `Send`, and `FromStr` with an error that has `Display`"
)]
pub trait Spelt: Display + FromStr<Err: Display> + Send + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Display + FromStr<Err: Display> + Send + 'static> Spelt for T {}

impl<T: Display> IntoPhi for AsString<T> {
    const HAS_PARTS: bool = false;

    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        let mut text = String::new();
        // `to_string` would panic.
        if write!(text, "{}", self.0).is_err() {
            fail!(Host, "the `Display` of {} has failed", short_name::<T>());
        }
        vm.string(&text)
    }

    fn gives(vm: &mut Vm) -> String {
        String::gives(vm)
    }
}

impl<T: FromStr<Err: Display>> FromPhi for AsString<T> {
    in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        let text = text(vm, value)?;
        vm.spend_on_bytes(text.as_str().len())?;
        match text.as_str().parse() {
            Ok(parsed) => Ok(AsString(parsed)),
            Err(error) => fail!(Data, "{} is no {}: {error}", key_text(text.into()), short_name::<T>()),
        }
    }

    fn accepts(vm: &mut Vm) -> String {
        String::accepts(vm)
    }
}

fn short_name<T>() -> &'static str {
    let path = type_name::<T>().split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or(path)
}

/// About what `value` holds outside itself: the length of its text, if it can own memory at all.
fn held_bytes<T: Display>(value: &T) -> usize {
    if std::mem::needs_drop::<T>() { text_len(value) } else { 0 }
}

pub(super) fn text_len(value: &(impl Display + ?Sized)) -> usize {
    struct Counter(usize);

    impl Write for Counter {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 += text.len();
            Ok(())
        }
    }

    let mut counter = Counter(0);
    // A `Display` that fails is reported when the value is read.
    let _ = write!(counter, "{value}");
    counter.0
}

impl<T: Display> Holds for AsString<T> {
    fn show_handles(&self, search: &mut Search<'_>) {
        search.count(|| held_bytes(&self.0));
    }
}

impl<T: Spelt> Stored for AsString<T> {
    const HAS_PLACES: bool = false;

    in_one_step!();

    fn describe(vm: &mut Vm) -> String {
        Self::gives(vm)
    }

    fn expose(&self, vm: &mut Vm, _: impl Locate) -> Outcome<Raw> {
        self.snapshot(vm, true)
    }

    fn snapshot(&self, vm: &mut Vm, _: bool) -> Outcome<Raw> {
        AsString(&self.0).into_phi(vm)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        self.into_phi(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw, _: bool) -> Outcome<Self> {
        Self::from_phi(vm, value)
    }

    fn is_send() -> bool {
        true
    }

    fn weigh(&self, total: &mut Weight) {
        total.add_bytes(held_bytes(&self.0));
    }
}

/// Gives the wrapper of a part of an `as_string` field. A call on `&&Probe` reaches this trait if it can, then
/// [`IsKnown`], and last [`LacksText`].
pub trait HasText<T> {
    /// The part is a string.
    fn text_leaf(&self) -> PhantomData<AsString<T>> {
        PhantomData
    }
}

/// See [`HasText`].
pub trait IsKnown<T: Stored + Send> {
    /// The part stays as it is, as the `Player` in a `HashMap<Uuid, Player>` does.
    fn text_leaf(&self) -> PhantomData<Seen<Known<T>>> {
        PhantomData
    }
}

/// See [`HasText`].
pub trait LacksText<T> {
    /// Unless the part is seen through, the compiler will say what it lacks.
    fn text_leaf(&self) -> PhantomData<AsString<T>> {
        PhantomData
    }
}

impl<T: Spelt> HasText<T> for &Probe<T> {}

impl<T: Stored + Send> IsKnown<T> for &&Probe<T> {}

impl<T> LacksText<T> for Probe<T> {}

/// What converts an `as_string` field of plain data, given its wrapper.
pub fn carrier<O: Outer>(_: PhantomData<O>) -> PhantomData<AsField<O>> {
    PhantomData
}

/// Such a field, ready to be converted.
pub fn carried<O: Outer>(_: PhantomData<O>, field: O::Inner) -> AsField<O> {
    AsField(O::wrap(field))
}

/// Counts what such a field holds.
pub fn weigh_text<O: Outer>(_: PhantomData<O>, field: &O::Inner, search: &mut Search<'_>) {
    search.count(|| Weight::of(O::from_ref(field)).bytes());
}
