//! Any serde type as plain data.

mod bytes;
mod de;
mod disguised;
mod fault;
mod functions;
mod host_layout;
mod keys;
mod place;
mod ser;
mod variants;

use ::serde::Serialize;
use ::serde::de::DeserializeOwned;
use phiscript_runtime::{Outcome, Vm};

use self::fault::Clue;
use crate::{FromPhi, IntoPhi, Raw};

/// Serde recurses, so this is how deeply data may be nested on its way in or out.
const MOST_NESTING: usize = 128;

/// Converts a `T` through serde, wherever a value goes to a script or comes from one.
///
/// A script gets a copy made of objects, lists and scalars, laid out as in JSON. In the other direction the
/// value is exported, so its formulas and assertions run, and what is `hidden` is left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoPhi for Serde<T> {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.0.serialize(ser::Serializer::new(vm)).map_err(ser::Failure::into_stop)
    }
}

impl<T: DeserializeOwned> FromPhi for Serde<T> {
    crate::convert::in_one_step!();

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self> {
        Self::read(vm, value).map(|(read, _)| Serde(read))
    }
}

/// What a type has passed over of the data that it was read from.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Unread {
    #[default]
    Nothing,
    /// Serde has buffered a part, and does not say what it took from there.
    Unknown,
    Something,
}

impl<T: DeserializeOwned> Serde<T> {
    pub(crate) fn read(vm: &mut Vm, value: Raw) -> Outcome<(T, Unread)> {
        vm.pin(value)?;
        let tape = vm.complete(|vm| vm.export(value))?;
        let mut pass = de::Pass::default();
        let mut read = bytes::read_either_way(vm, &tape, &mut pass)?;
        // If a buffered field was given a function, it has taken its default or been reported as missing.
        if pass.buffered_a_function.get()
            && read.as_ref().err().is_none_or(|fault| matches!(fault.clue, Clue::MissingKey(_)))
            && let Some(fault) = functions::find_buffered::<T>(vm, &tape, &pass)?
        {
            read = Err(fault);
        }
        read.map(|read| (read, pass.unread.get())).map_err(|fault| place::explain(vm, value, &tape, fault))
    }
}
