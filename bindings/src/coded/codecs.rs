//! The two ways between a field and plain data: `#[phi(serde)]` and `#[phi(convert)]`.

use ::serde::Serialize;
use ::serde::de::DeserializeOwned;
use phiscript_runtime::{Outcome, Vm, fail};

use super::document::Node;
use super::plain::import;
use super::settling::{Leniency, Omits};
use super::weighing::serialized_bytes;
use crate::holds::{Holds, Search};
use crate::serde::Unread;
use crate::{FromPhi, IntoPhi, Raw, Serde};

/// How a `T` becomes plain data, and is made from it.
#[diagnostic::on_unimplemented(
    message = "a field of type `{T}` cannot be converted in this way",
    note = "`#[phi(serde)]` needs `Serialize`, `DeserializeOwned` and `Send`",
    note = "`#[phi(convert)]` needs `Clone`, `IntoPhi`, `FromPhi` and `Send`"
)]
pub trait Codec<T>: Send + Sync + 'static {
    /// See `Stored::IS_OPTION`.
    const IS_OPTION: bool = false;

    /// New data. It runs no script code.
    fn encode(vm: &mut Vm, value: &T) -> Outcome<Raw>;

    /// What goes into the data in the place of a script's value, which is pinned.
    fn admit(vm: &mut Vm, value: Raw) -> Outcome<Raw>;

    /// Also says how the encoding of the result may differ from `data`.
    fn decode(vm: &mut Vm, data: Raw) -> Outcome<(T, Leniency)>;

    /// The type that scripts see.
    fn gives(_: &mut Vm) -> String {
        "Any".into()
    }

    /// The type that scripts can give.
    fn accepts(_: &mut Vm) -> String {
        "Any".into()
    }

    /// See [`Holds::may_hold`].
    fn may_hold(_depth: usize) -> bool {
        false
    }

    /// See [`Holds::show_handles`].
    fn show(value: &T, search: &mut Search<'_>);
}

/// `#[phi(serde)]`.
pub struct BySerde;

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned + Send + 'static> Codec<T> for BySerde {
    fn encode(vm: &mut Vm, value: &T) -> Outcome<Raw> {
        Serde(value).into_phi(vm)
    }

    fn admit(vm: &mut Vm, value: Raw) -> Outcome<Raw> {
        exported(vm, value)
    }

    fn decode(vm: &mut Vm, data: Raw) -> Outcome<(T, Leniency)> {
        let (value, unread) = Serde::read(vm, data)?;
        // An attribute that the type does not know looks like one that it leaves out for being empty.
        let omits = match unread {
            Unread::Nothing => Omits::Empty,
            Unread::Unknown => Omits::Null,
            Unread::Something => Omits::Nothing,
        };
        Ok((value, Leniency { respells: unread != Unread::Something, omits }))
    }

    fn show(value: &T, search: &mut Search<'_>) {
        search.count(|| serialized_bytes(value));
    }
}

fn exported(vm: &mut Vm, value: Raw) -> Outcome<Raw> {
    let tape = vm.complete(|vm| vm.export(value))?;
    if let Some(code) = tape.omissions().first() {
        fail!(Data, "`{}`: a {} is not data", code.name(), code.type_name());
    }
    import(vm, tape.root(), 0)
}

/// `#[phi(convert)]`.
pub struct ByConversion;

#[diagnostic::do_not_recommend]
impl<T: Clone + IntoPhi + FromPhi + Holds + Send + 'static> Codec<T> for ByConversion {
    const IS_OPTION: bool = T::OPTIONAL;

    fn encode(vm: &mut Vm, value: &T) -> Outcome<Raw> {
        value.clone().into_phi(vm)
    }

    fn admit(vm: &mut Vm, value: Raw) -> Outcome<Raw> {
        Node::of(value).map_or(Ok(value), |node| node.snapshot(vm))
    }

    fn decode(vm: &mut Vm, data: Raw) -> Outcome<(T, Leniency)> {
        Ok((T::from_phi(vm, data)?, Leniency { respells: true, omits: Omits::Nothing }))
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }

    fn accepts(vm: &mut Vm) -> String {
        T::accepts(vm)
    }

    fn may_hold(depth: usize) -> bool {
        T::may_hold(depth)
    }

    fn show(value: &T, search: &mut Search<'_>) {
        value.show_handles(search);
    }
}
