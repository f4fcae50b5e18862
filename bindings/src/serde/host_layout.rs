//! Reads a host's value back into its own type. It exports as scripts see it, which is not always as serde would
//! write it: it has Rust's names, its tuple fields are `_0`, `_1` and so on, and a `Duration` is seconds.

use std::time::Duration;

use ::serde::de::value::SeqDeserializer;
use ::serde::de::{Error as _, Visitor};
use phiscript_runtime::Node;

use super::fault::{Fault, Result};
use super::functions::FunctionReader;

/// The one of `known` that `name` is, but for case, `_` and `-`. A host's value has Rust's names, which
/// serde's `rename_all` changes in just those ways.
pub(super) fn as_renamed<'a>(name: &'a str, known: &[&'a str]) -> &'a str {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase)
    }
    if known.contains(&name) {
        return name;
    }
    let mut alike = known.iter().filter(|known| letters(known).eq(letters(name)));
    if let (Some(only), None) = (alike.next(), alike.next()) { only } else { name }
}

/// The field that the attribute `name` of a host's value is for.
pub(super) fn field_for<'a>(object: Node<'_>, name: &'a str, fields: &[&'a str]) -> &'a str {
    let renamed = as_renamed(name, fields);
    // A decorator may have given the field under serde's name already.
    if renamed != name && attribute(object, renamed).is_none() { renamed } else { name }
}

pub(super) fn attribute<'de>(object: Node<'de>, name: &str) -> Option<Node<'de>> {
    object.entries().find(|(key, _)| key.as_str() == Some(name)).map(|(_, value)| value)
}

/// The attributes `_0`, `_1` and so on, of which there must be `len`.
pub(super) fn numbered_fields(object: Node<'_>, len: usize) -> Result<Vec<Node<'_>>> {
    let fields: Vec<_> = (0..=len).map_while(|index| attribute(object, &format!("_{index}"))).collect();
    if fields.len() == len {
        return Ok(fields);
    }
    let name = format!("_{}", fields.len().min(len));
    match object.omissions().iter().find(|function| function.name() == name) {
        Some(function) => Err(FunctionReader::refusal(&"data").about(function)),
        None if fields.len() < len => Err(Fault::custom(format_args!("missing attribute `{name}`"))),
        None => Err(Fault::custom(format_args!("there is no field `{name}`"))),
    }
}

/// Whether serde is asking for a `std::time::Duration`.
pub(super) fn is_duration(name: &str, fields: &[&str]) -> bool {
    name == "Duration" && fields == ["secs", "nanos"]
}

pub(super) fn visit_seconds<'de, V: Visitor<'de>>(seconds: f64, visitor: V) -> Result<V::Value> {
    let time = Duration::try_from_secs_f64(seconds)
        .map_err(|_| Fault::custom(format_args!("{seconds:?} does not fit a Duration")))?;
    visitor.visit_seq(SeqDeserializer::new([time.as_secs(), time.subsec_nanos().into()].into_iter()))
}
