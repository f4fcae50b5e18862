//! Reads a Rust value from an export.

use std::cell::Cell;
use std::collections::HashSet;

use ::serde::de::value::BorrowedStrDeserializer;
use ::serde::de::{self, DeserializeSeed, Error as _, MapAccess, SeqAccess, Unexpected, Visitor};
use phiscript_runtime::{Node, Omission, Outcome, Piece, Tape, Vm};

use super::fault::{Clue, Fault, Result};
use super::functions::{FunctionReader, Probe};
use super::keys::{KeyReader, SeenKeys};
use super::{MOST_NESTING, Unread, bytes, disguised, host_layout, variants};

/// What holds for one reading of a whole export.
#[derive(Default)]
pub(super) struct Pass<'a> {
    /// The strings that an earlier pass found to be wanted as TOML dates, by [`Node::index`].
    pub dates: HashSet<usize>,
    /// The functions to put into serde's buffer. An ordinary pass puts in none.
    pub probe: Option<Probe<'a>>,
    /// Serde has buffered an object that had a function.
    pub buffered_a_function: Cell<bool>,
    /// Serde has buffered a script's bytes.
    pub buffered_bytes: Cell<bool>,
    /// See [`bytes::read_either_way`].
    pub buffers_bytes_as_sequences: bool,
    pub unread: Cell<Unread>,
}

impl Pass<'_> {
    pub fn read<T: de::DeserializeOwned>(&self, node: Node<'_>) -> Result<T> {
        Deserializer { node, depth: 0, pass: self }.feed(std::marker::PhantomData)
    }
}

/// Pays for reading the export once more. The first reading is paid for by the export.
pub(super) fn pay_for_pass(vm: &mut Vm, tape: &Tape) -> Outcome<()> {
    vm.spend_on_bytes(tape.byte_count())?;
    vm.spend(8 * (tape.root().end() + tape.omissions().len()))
}

/// Whether `T` is a part of serde's buffer. For `flatten` and for tagged and untagged enums, serde copies an
/// object before it knows which types it wants from it. The buffer's types are private, so they are told by name.
pub(super) fn is_buffer<T>() -> bool {
    let name = std::any::type_name::<T>();
    name.starts_with("serde") && name.contains("::content::")
}

#[derive(Clone, Copy)]
pub(super) struct Deserializer<'de> {
    pub node: Node<'de>,
    pub depth: usize,
    pub pass: &'de Pass<'de>,
}

impl<'de> Deserializer<'de> {
    pub fn feed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self).map_err(|fault| fault.at(self.node.index()))
    }

    pub fn at(self, node: Node<'de>) -> Self {
        Deserializer { node, ..self }
    }

    /// A reader for the parts of this node, which lie one level deeper.
    pub fn deeper(self) -> Result<Self> {
        if self.depth < MOST_NESTING {
            return Ok(Deserializer { depth: self.depth + 1, ..self });
        }
        Err(Fault::new(
            format!("it is nested too deeply for serde: the limit is {MOST_NESTING}"),
            Clue::TooDeep,
        ))
    }

    pub fn visit_items<V: Visitor<'de>>(
        self,
        nodes: impl Iterator<Item = Node<'de>> + Clone,
        visitor: V,
    ) -> Result<V::Value> {
        let len = nodes.clone().count();
        let mut items = Items { list: self.deeper()?, nodes, left: len };
        let value = visitor.visit_seq(&mut items)?;
        match items.left {
            0 => Ok(value),
            left => Err(Fault::custom(format_args!("expected {} items, found {len}", len - left))),
        }
    }

    /// `fields` are those of the struct that is wanted, if serde has named them.
    pub fn visit_entries<V: Visitor<'de>>(
        self,
        entries: impl Iterator<Item = (Node<'de>, Node<'de>)> + Clone,
        fields: Option<&'static [&'static str]>,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_map(Entries {
            object: self.deeper()?,
            left: entries.clone().count(),
            seen: SeenKeys::among(entries.clone().map(|(key, _)| key)),
            entries,
            functions: self.node.omissions(),
            fields,
            value: None,
        })
    }
}

impl<'de> de::Deserializer<'de> for Deserializer<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.pass.unread.get() == Unread::Nothing && is_buffer::<V::Value>() {
            self.pass.unread.set(Unread::Unknown);
        }
        match self.node.piece() {
            Piece::Null => visitor.visit_unit(),
            Piece::Bool(truth) => visitor.visit_bool(truth),
            // serde_json gives every integer from 0 up as a `u64`, and some visitors take no other.
            Piece::Int(int @ 0..) => visitor.visit_u64(int.unsigned_abs()),
            Piece::Int(int) => visitor.visit_i64(int),
            Piece::Float(float) => visitor.visit_f64(float),
            Piece::Str(text) if self.pass.dates.contains(&self.node.index()) && is_buffer::<V::Value>() => {
                disguised::visit_date(text, visitor)
            }
            Piece::Str(text) => visitor.visit_borrowed_str(text),
            Piece::Bytes(bytes) if is_buffer::<V::Value>() => {
                self.pass.buffered_bytes.set(true);
                match self.pass.buffers_bytes_as_sequences {
                    true => bytes::visit_sequence(bytes, visitor),
                    false => visitor.visit_borrowed_bytes(bytes),
                }
            }
            Piece::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            Piece::List => self.visit_items(self.node.items(), visitor),
            Piece::Object => self.visit_entries(self.node.entries(), None, visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node.piece() {
            Piece::Bytes(bytes) => bytes::visit_sequence(bytes, visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node.piece() {
            // A string's visitor would take them whenever they happen to be UTF-8.
            Piece::Bytes(bytes) => Err(Fault::invalid_type(Unexpected::Bytes(bytes), &visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.node.piece() == Piece::Null { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value> {
        if name == disguised::RAW_JSON {
            return disguised::visit_raw_json(self, visitor);
        }
        // The name tells a host's `Id(u32)` from a wrapper that is to hold the whole host value.
        let is_own_type = self.node.host_type() == Some(name);
        match is_own_type.then(|| host_layout::attribute(self.node, "_0")).flatten() {
            Some(field) => {
                visitor.visit_newtype_struct(self.at(field)).map_err(|fault| fault.at(field.index()))
            }
            None => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, len: usize, visitor: V) -> Result<V::Value> {
        if self.node.piece() == Piece::Object && self.node.host_type().is_some() {
            return self.visit_items(host_layout::numbered_fields(self.node, len)?.into_iter(), visitor);
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value> {
        if self.node.host_type() == Some(name) { visitor.visit_unit() } else { self.deserialize_any(visitor) }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.node.piece() {
            Piece::Object => self.visit_entries(self.node.entries(), Some(fields), visitor),
            Piece::Str(text) if name == disguised::TOML_DATE => disguised::visit_date(text, visitor),
            Piece::Float(seconds) if host_layout::is_duration(name, fields) => {
                host_layout::visit_seconds(seconds, visitor)
            }
            Piece::Int(seconds) if host_layout::is_duration(name, fields) => {
                host_layout::visit_seconds(seconds as f64, visitor)
            }
            // Serde would fill the struct from a list, by position.
            Piece::List => Err(Fault::invalid_type(Unexpected::Seq, &visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(variants::Variant::of(self, names)?)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node.piece() {
            Piece::Float(float) if float.is_finite() && (float as f32).is_infinite() => {
                Err(Fault::invalid_value(Unexpected::Float(float), &visitor))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.pass.unread.set(Unread::Something);
        visitor.visit_unit()
    }

    ::serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f64
        char bytes byte_buf unit map identifier
    }
}

/// The items of a list that are still to be read.
struct Items<'de, I> {
    list: Deserializer<'de>,
    nodes: I,
    left: usize,
}

impl<'de, I: Iterator<Item = Node<'de>>> SeqAccess<'de> for Items<'de, I> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(node) = self.nodes.next() else { return Ok(None) };
        self.left -= 1;
        self.list.at(node).feed(seed).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left)
    }
}

/// The attributes of an object that are still to be read. Those of its functions that serde is to refuse come first.
struct Entries<'de, I> {
    object: Deserializer<'de>,
    entries: I,
    left: usize,
    seen: SeenKeys,
    functions: &'de [Omission],
    fields: Option<&'static [&'static str]>,
    /// The value of the key that was read last.
    value: Option<EntryValue<'de>>,
}

enum EntryValue<'de> {
    Data(Node<'de>),
    Function(&'de Omission),
}

impl<'de, I> Entries<'de, I> {
    /// The next function that serde must see, and the name to give it. `K` is the type of the keys.
    fn next_function<K>(&mut self) -> Option<(&'de str, &'de Omission)> {
        while let Some((function, rest)) = self.functions.split_first() {
            self.functions = rest;
            let name = match self.fields {
                Some(fields) => fields.contains(&function.name()).then_some(function.name()),
                // A struct with a `flatten` asks for a map, with keys of the derive's type `__Field`.
                None if is_buffer::<K>() || std::any::type_name::<K>().contains("::__Field") => {
                    self.object.pass.buffered_a_function.set(true);
                    self.object.pass.probe.and_then(|probe| probe.name_for(function))
                }
                None => None,
            };
            if let Some(name) = name {
                return Some((name, function));
            }
        }
        None
    }
}

impl<'de, I: Iterator<Item = (Node<'de>, Node<'de>)>> MapAccess<'de> for Entries<'de, I> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if let Some((name, function)) = self.next_function::<S::Value>() {
            self.value = Some(EntryValue::Function(function));
            return seed.deserialize(BorrowedStrDeserializer::new(name)).map(Some);
        }
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        (self.left, self.value) = (self.left - 1, Some(EntryValue::Data(value)));
        let read = match (self.fields, key.as_str()) {
            (Some(fields), Some(name)) if self.object.node.host_type().is_some() => {
                let field = host_layout::field_for(self.object.node, name, fields);
                seed.deserialize(BorrowedStrDeserializer::new(field))
            }
            _ => seed.deserialize(KeyReader {
                key: self.object.at(key),
                seen: &mut self.seen,
                names_a_field: self.fields.is_some(),
            }),
        };
        read.map(Some).map_err(|fault| fault.at(key.index()))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        match self.value.take() {
            Some(EntryValue::Data(node)) => self.object.at(node).feed(seed),
            Some(EntryValue::Function(function)) => {
                let reader = FunctionReader::new(self.fields.is_none());
                seed.deserialize(reader).map_err(|fault| fault.about(function))
            }
            None => Err(Fault::custom("a value was asked for before its key")),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left)
    }
}
