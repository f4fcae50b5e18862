//! Bytes through serde: how [`Bytes`] is written and read, and a script's bytes as a sequence of `u8`.

use std::fmt;

use ::serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, SeqAccess, Unexpected, Visitor};
use ::serde::{Deserialize, Deserializer, Serialize, Serializer};
use phiscript_runtime::{Outcome, Piece, Tape, Vm};

use super::de::{Pass, pay_for_pass};
use super::disguised::read_with_dates;
use super::fault::{Clue, Fault, Result, describe};
use crate::bytes::Bytes;

/// The newtype that [`Bytes`] passes itself off as. Other formats look through it, and Phi's serializer tells by it
/// that these bytes are not to become a list, as those of any other type do.
pub(super) const MARKER: &str = "__PhiBytes";
/// What one item takes in serde's buffer.
const BUFFERED_ITEM_BYTES: usize = 32;

struct Unmarked<'a>(&'a [u8]);

impl Serialize for Unmarked<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(MARKER, &Unmarked(self))
    }
}

/// It reads bytes, or a sequence of `u8`, which is how a format without bytes holds them.
impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Bytes, D::Error> {
        deserializer.deserialize_newtype_struct(MARKER, BytesVisitor)
    }
}

struct BytesVisitor;

impl<'de> Visitor<'de> for BytesVisitor {
    type Value = Bytes;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Bytes")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> std::result::Result<Bytes, D::Error> {
        inner.deserialize_byte_buf(self)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> std::result::Result<Bytes, E> {
        Ok(bytes.into())
    }

    fn visit_byte_buf<E: de::Error>(self, bytes: Vec<u8>) -> std::result::Result<Bytes, E> {
        Ok(bytes.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Bytes, A::Error> {
        std::iter::from_fn(|| items.next_element::<u8>().transpose()).collect()
    }
}

/// Reads the export. If that fails, and bytes went into serde's buffer, it reads again with those as sequences.
///
/// The buffer does not give bytes to a type that asks for a sequence, such as `Vec<u8>`. Sequences suit every type,
/// but take far more memory, so they come second.
pub(super) fn read_either_way<T: DeserializeOwned>(
    vm: &mut Vm,
    tape: &Tape,
    pass: &mut Pass<'_>,
) -> Outcome<Result<T>> {
    let found = |piece| Clue::Value(describe(piece));
    let read = read_with_dates(vm, tape, pass)?;
    // An untagged enum does not tell why its variants failed.
    let may_be_the_bytes = |fault: &Fault| fault.clue == found(Piece::Bytes(&[])) || fault.clue == Clue::None;
    if !pass.buffered_bytes.get() || !read.as_ref().is_err_and(may_be_the_bytes) {
        return Ok(read);
    }
    let count = tape.byte_count();
    pay_for_pass(vm, tape)?;
    vm.spend(count)?;
    vm.require_room(count.saturating_mul(BUFFERED_ITEM_BYTES))?;
    pass.buffers_bytes_as_sequences = true;
    Ok(match read_with_dates(vm, tape, pass)? {
        // The script gave no list, so the first fault says it better.
        Err(again) if again.clue == found(Piece::List) => read,
        again => again,
    })
}

/// Gives `bytes` to a visitor that wants a sequence.
pub(super) fn visit_sequence<'de, V: Visitor<'de>>(bytes: &[u8], visitor: V) -> Result<V::Value> {
    let mut rest = Sequence(bytes);
    let value = visitor.visit_seq(&mut rest)?;
    match (rest.0.len(), bytes.len()) {
        (0, _) => Ok(value),
        (left, len) => Err(Fault::custom(format_args!("expected {} bytes, found {len}", len - left))),
    }
}

/// The bytes that are still to be read.
struct Sequence<'a>(&'a [u8]);

impl<'de> SeqAccess<'de> for Sequence<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.split_off_first().map(|byte| seed.deserialize(Byte(*byte))).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

/// One item of a [`Sequence`]. It is only ever a `u8`, so that the copy is no larger than what the cap has counted.
struct Byte(u8);

impl<'de> Deserializer<'de> for Byte {
    type Error = Fault;

    fn deserialize_u8<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_u8(self.0)
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if super::de::is_buffer::<V::Value>() {
            return visitor.visit_u8(self.0);
        }
        let wanted = format!("a List of {}", &visitor as &dyn de::Expected);
        Err(Fault::invalid_type(Unexpected::Bytes(&[]), &wanted.as_str()))
    }

    ::serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
