//! Attributes that are known only at run time.

use std::marker::PhantomData;

use phiscript_runtime::{self as runtime, Dynamic, Outcome, Rec, User, View, Vm};

use crate::convert::about;
use crate::holds::{Holds, Search};
use crate::{FromPhi, IntoPhi, Raw, Stored, Value, host_error};

/// Attributes that a value has only at run time, such as the columns of a database row. Mark the type
/// `#[phi(attributes)]`. Its fields and methods are found first.
pub trait Attributes {
    /// The attribute `name`, if the value has it.
    fn get(&self, name: &str) -> Option<Data>;

    /// The names that `keys` and export list.
    fn names(&self) -> Vec<String>;

    /// Assigns an attribute that the value has. Unless this is implemented, all are read-only.
    fn set(&mut self, name: &str, value: Data) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        drop(value);
        Err(format!("cannot assign to `{name}`: it is read-only").into())
    }
}

/// A value whose type is known only at run time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Data {
    /// `null`.
    Null,
    /// A `Bool`.
    Bool(bool),
    /// An `Int`.
    Int(i64),
    /// A `Float`.
    Float(f64),
    /// A `String`.
    String(String),
    /// Anything else.
    Other(Value),
}

impl IntoPhi for Data {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        match self {
            Data::Null => Ok(Raw::NULL),
            Data::Bool(truth) => Ok(truth.into()),
            Data::Int(int) => Ok(int.into()),
            Data::Float(float) => Ok(float.into()),
            Data::String(text) => vm.string(&text),
            Data::Other(value) => value.open(vm),
        }
    }
}

impl FromPhi for Data {
    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Data> {
        vm.pin(value)?;
        let inner = vm.complete(|vm| vm.unwrap(value))?;
        Ok(match inner.view() {
            View::Null => Data::Null,
            View::Bool(truth) => Data::Bool(truth),
            View::Int(int) => Data::Int(int),
            View::Float(float) => Data::Float(float),
            View::Str(_) => Data::String(String::from_phi(vm, inner)?),
            _ => Data::Other(Value::new(vm, value)),
        })
    }
}

impl Holds for Data {
    fn may_hold(_: usize) -> bool {
        true
    }

    fn show_handles(&self, search: &mut Search<'_>) {
        if let Data::Other(value) = self {
            value.show_handles(search);
        }
    }
}

pub(super) struct Served<T>(PhantomData<fn() -> T>);

impl<T> Default for Served<T> {
    fn default() -> Self {
        Served(PhantomData)
    }
}

impl<T: Stored + Attributes> Dynamic for Served<T> {
    fn get(&self, vm: &mut Vm, this: Rec<runtime::Host>, name: &str) -> Outcome<Option<Raw>> {
        let found = vm.borrow::<T, false>(this, User::HOST)?.get(name);
        found.map(|data| data.into_phi(vm)).transpose()
    }

    fn set(&self, vm: &mut Vm, this: Rec<runtime::Host>, name: &str, value: Raw) -> Outcome<()> {
        // The name may be collected while the value is converted.
        let name = name.to_owned();
        vm.with_pins(|vm| {
            vm.pin(this.into())?;
            let data = Data::from_phi(vm, value).map_err(|stop| about(stop, || format!("`{name}`")))?;
            Ok(vm.borrow::<T, true>(this, User::HOST)?.set(&name, data).map_err(host_error)?)
        })
    }

    fn names(&self, vm: &mut Vm, this: Rec<runtime::Host>) -> Outcome<Vec<String>> {
        Ok(vm.borrow::<T, false>(this, User::HOST)?.names())
    }
}
