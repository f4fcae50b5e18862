//! Refuses a function where the Rust type has a field.
//!
//! An export leaves functions out, so that an object can have methods and helpers. But a field that is
//! optional would then take its default in silence. A struct tells us the names of its fields, so we hand it
//! the functions of those names, and it refuses them. A struct that serde [buffers](super::de::is_buffer)
//! tells us nothing, so [`find_buffered`] tries the functions on it one by one.

use std::collections::BTreeSet;

use ::serde::de::{self, DeserializeOwned, Error as _, Unexpected, Visitor};
use phiscript_runtime::{Omission, Outcome, Tape, Vm};

use super::de::{Pass, is_buffer, pay_for_pass};
use super::fault::{Clue, Fault, Result};

/// Serde's buffer has no place for a function, so one goes in as a unit inside this many newtypes. No data
/// looks like that. A field's type takes off one layer for each newtype that it is, and refuses the rest.
const WRAPPERS: u8 = 8;

/// Gives a function to a visitor, which can only ignore it or fail.
pub(super) struct FunctionReader {
    wrappers_left: Option<u8>,
}

impl FunctionReader {
    pub fn new(may_be_buffered: bool) -> FunctionReader {
        FunctionReader { wrappers_left: may_be_buffered.then_some(WRAPPERS) }
    }

    /// The fault that serde makes too, when it finds a function in its buffer.
    pub fn refusal(expected: &dyn de::Expected) -> Fault {
        Fault::invalid_type(Unexpected::NewtypeStruct, expected)
    }
}

impl<'de> de::Deserializer<'de> for FunctionReader {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.wrappers_left.filter(|_| is_buffer::<V::Value>()) {
            None => Err(FunctionReader::refusal(&visitor)),
            Some(0) => visitor.visit_unit(),
            Some(left) => visitor.visit_newtype_struct(FunctionReader { wrappers_left: Some(left - 1) }),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    ::serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier
    }
}

/// Which functions a pass puts into serde's buffer.
#[derive(Clone, Copy)]
pub(super) enum Probe<'a> {
    All,
    /// Those called `name`, under the key `shown_as`.
    Only {
        name: &'a str,
        shown_as: &'a str,
    },
}

impl<'a> Probe<'a> {
    pub fn name_for(self, function: &'a Omission) -> Option<&'a str> {
        match self {
            Probe::All => Some(function.name()),
            Probe::Only { name, shown_as } => (function.name() == name).then_some(shown_as),
        }
    }
}

/// Reads the export again with its functions in, to find one that a buffered struct has a field for.
///
/// A flattened map refuses functions too, but for a map they are rightly left out. To tell the two apart, a
/// refused function is offered again under a name that no field has: only a map still refuses it.
pub(super) fn find_buffered<T: DeserializeOwned>(
    vm: &mut Vm,
    tape: &Tape,
    first: &Pass<'_>,
) -> Outcome<Option<Fault>> {
    let mut fault_of = |probe: Probe<'_>| -> Outcome<Option<Fault>> {
        pay_for_pass(vm, tape)?;
        let pass = Pass { dates: first.dates.clone(), probe: Some(probe), ..Pass::default() };
        Ok(pass.read::<T>(tape.root()).err())
    };
    if fault_of(Probe::All)?.is_none() {
        return Ok(None);
    }
    let names: BTreeSet<_> = tape.omissions().iter().map(|function| function.name()).collect();
    for name in names {
        let Some(fault) = fault_of(Probe::Only { name, shown_as: name })? else { continue };
        if fault.attribute.is_some() {
            return Ok(Some(fault));
        }
        let renamed = fault_of(Probe::Only { name, shown_as: &format!("{name}unasked") })?;
        match (&fault.clue, renamed) {
            (Clue::Function, Some(renamed)) if renamed.message == fault.message => {}
            (Clue::Function, _) => return Ok(Some(blame(tape, fault, name))),
            // An untagged enum only says that none of its variants fits.
            (Clue::None, None) => {
                let message = format!("{}, found Function", fault.message);
                return Ok(Some(blame(tape, Fault { message, ..fault }, name)));
            }
            _ => {}
        }
    }
    Ok(None)
}

/// `fault` is at the buffered value, somewhere inside which is the function `name`.
fn blame(tape: &Tape, fault: Fault, name: &str) -> Fault {
    let buffered = tape.node(fault.node.unwrap_or(0));
    let inside = buffered.index()..buffered.end();
    let mut suspects = tape
        .omissions()
        .iter()
        .filter(|function| function.name() == name && inside.contains(&function.object));
    match (suspects.next(), suspects.next()) {
        (Some(only), None) => fault.about(only),
        _ => Fault { message: format!("{}, in an attribute `{name}`", fault.message), ..fault },
    }
}
