//! The types of other crates that serde's data model has no room for. Each passes itself off as a struct
//! with a private name and one field of text, which its own crate's serializer knows and undoes.

use std::collections::HashSet;
use std::fmt::{self, Write};

use ::serde::de::value::MapDeserializer;
use ::serde::de::{self, DeserializeOwned, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use phiscript_runtime::{ErrorKind, Outcome, Piece, Stop, Tape, Vm, fail, write_float};
use phiscript_stdlib::formats::{self, Format};
use phiscript_syntax::Source;

use super::de::{Deserializer, Pass, pay_for_pass};
use super::fault::{Clue, Result, describe};
use crate::Raw;

/// `serde_json::Number`, with the feature `arbitrary_precision`.
const JSON_NUMBER: &str = "$serde_json::private::Number";
/// `serde_json::value::RawValue`, and its field.
pub(super) const RAW_JSON: &str = "$serde_json::private::RawValue";
/// `toml::value::Datetime`, `Date` and `Time`.
pub(super) const TOML_DATE: &str = "$__toml_private_Datetime";
const TOML_DATE_FIELD: &str = "$__toml_private_datetime";
/// What the visitor of [`TOML_DATE`] says that it expects.
pub(super) const A_TOML_DATE: &str = "a TOML datetime";

/// Makes a script's value from the text of a disguised one.
pub(super) type Reveal = fn(&mut Vm, &str) -> Outcome<Raw>;

pub(super) fn revealer(struct_name: &str) -> Option<Reveal> {
    match struct_name {
        JSON_NUMBER => Some(|_, digits| number(digits)),
        RAW_JSON => Some(|vm, text| formats::read(vm, Format::Json, Source::new("<RawValue>", text))),
        TOML_DATE => Some(|vm, text| vm.string(text)),
        _ => None,
    }
}

fn number(digits: &str) -> Outcome<Raw> {
    if !digits.contains(['.', 'e', 'E']) {
        let Ok(int) = digits.parse::<i64>() else { fail!(Data, "{digits} does not fit an Int") };
        return Ok(int.into());
    }
    let float = digits.parse::<f64>().ok().filter(|float| float.is_finite());
    float.map(Raw::from).ok_or_else(|| Stop::error(ErrorKind::Data, format!("{digits} does not fit a Float")))
}

pub(super) fn visit_date<'de, V: Visitor<'de>>(text: &str, visitor: V) -> Result<V::Value> {
    visitor.visit_map(MapDeserializer::new([(TOML_DATE_FIELD, text)].into_iter()))
}

/// Reads the export, as often as it takes to learn which of the strings in serde's buffer are dates.
///
/// A date must be disguised on its way into the buffer, but only a fault on the way out shows that it is one.
pub(super) fn read_with_dates<T: DeserializeOwned>(
    vm: &mut Vm,
    tape: &Tape,
    pass: &mut Pass<'_>,
) -> Outcome<Result<T>> {
    let mut tried = HashSet::new();
    loop {
        let fault = match pass.read(tape.root()) {
            Err(fault) => fault,
            value => return Ok(value),
        };
        let (Clue::Date(found), Some(buffered)) = (&fault.clue, fault.node) else { return Ok(Err(fault)) };
        let suspects: Vec<_> = (buffered..tape.node(buffered).end())
            .filter(|index| {
                let piece = tape.node(*index).piece();
                matches!(piece, Piece::Str(_)) && describe(piece) == *found && tried.insert(*index)
            })
            .collect();
        if suspects.is_empty() {
            return Ok(Err(fault));
        }
        pass.dates.extend(&suspects);
        // The fault gives only the text, which a plain string may have too. So each is tried without its disguise.
        if suspects.len() > 1 {
            for suspect in suspects {
                pay_for_pass(vm, tape)?;
                pass.dates.remove(&suspect);
                let again = pass.read::<T>(tape.root()).err();
                if again.is_some_and(|again| again.clue == fault.clue && again.node == fault.node) {
                    pass.dates.insert(suspect);
                }
            }
        }
        pay_for_pass(vm, tape)?;
    }
}

pub(super) fn visit_raw_json<'de, V: Visitor<'de>>(value: Deserializer<'de>, visitor: V) -> Result<V::Value> {
    let mut text = String::new();
    value.feed(JsonWriter(&mut text))?;
    visitor.visit_map(MapDeserializer::new([(RAW_JSON, text)].into_iter()))
}

/// Appends what it visits as compact JSON.
struct JsonWriter<'a>(&'a mut String);

impl JsonWriter<'_> {
    fn write<E: de::Error>(&mut self, text: impl fmt::Display) -> std::result::Result<(), E> {
        write!(self.0, "{text}").map_err(E::custom)
    }

    /// Ends a list or an object, dropping the comma that was written after its last part.
    fn close<E: de::Error>(&mut self, bracket: char) -> std::result::Result<(), E> {
        if self.0.ends_with(',') {
            self.0.pop();
        }
        self.write(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for JsonWriter<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, value: D) -> std::result::Result<(), D::Error> {
        value.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for JsonWriter<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E: de::Error>(mut self) -> std::result::Result<(), E> {
        self.write("null")
    }

    fn visit_bool<E: de::Error>(mut self, truth: bool) -> std::result::Result<(), E> {
        self.write(truth)
    }

    fn visit_i64<E: de::Error>(mut self, int: i64) -> std::result::Result<(), E> {
        self.write(int)
    }

    fn visit_u64<E: de::Error>(mut self, int: u64) -> std::result::Result<(), E> {
        self.write(int)
    }

    fn visit_f64<E: de::Error>(self, float: f64) -> std::result::Result<(), E> {
        if !float.is_finite() {
            return Err(E::custom(format_args!("JSON cannot hold {float}")));
        }
        write_float(self.0, float);
        Ok(())
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> std::result::Result<(), E> {
        self.0.push('"');
        for c in text.chars() {
            match c {
                '"' | '\\' => self.0.extend(['\\', c]),
                '\n' => self.0.push_str("\\n"),
                ..' ' => self.write(format_args!("\\u{:04x}", u32::from(c)))?,
                _ => self.0.push(c),
            }
        }
        self.write('"')
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> std::result::Result<(), A::Error> {
        self.0.push('[');
        while items.next_element_seed(JsonWriter(self.0))?.is_some() {
            self.0.push(',');
        }
        self.close(']')
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> std::result::Result<(), A::Error> {
        self.0.push('{');
        while let Some(key) = entries.next_key::<String>()? {
            JsonWriter(self.0).visit_str(&key)?;
            self.0.push(':');
            entries.next_value_seed(JsonWriter(self.0))?;
            self.0.push(',');
        }
        self.close('}')
    }
}
