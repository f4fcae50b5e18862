//! About how much memory a serde type holds, going by what it serializes.

use std::fmt::{self, Display};

use ::serde::ser::{self, Serialize};

use super::plain::deeper;
use super::text::text_len;
use crate::Serde;
use crate::derived::Probe;
use crate::holds::{Holds, Search};

/// What a map takes before its first entry. The smallest node of a `BTreeMap` has room for eleven.
const MAP_BYTES: usize = 512;

pub(super) fn serialized_bytes(value: &impl Serialize) -> usize {
    let mut bytes = 0;
    // What cannot be serialized is an error when it is read, and weighs as much as was reached.
    let _ = value.serialize(Scale { bytes: &mut bytes, depth: 0 });
    bytes
}

impl<T: Serialize> Holds for Serde<T> {
    fn show_handles(&self, search: &mut Search<'_>) {
        search.count(|| serialized_bytes(&self.0));
    }
}

/// Counts what a `serde` field of plain data holds. See [`Probe`].
pub trait HasSerialize<T: Serialize> {
    /// Does so.
    fn weigh_serialized(&self, field: &T, search: &mut Search<'_>) {
        search.count(|| serialized_bytes(field));
    }
}

/// What [`HasSerialize`] falls back on.
pub trait LacksSerialize<T> {
    /// Counts nothing.
    fn weigh_serialized(&self, _: &T, _: &mut Search<'_>) {}
}

impl<T: Serialize> HasSerialize<T> for Probe<T> {}

impl<T> LacksSerialize<T> for &Probe<T> {}

struct Scale<'a> {
    bytes: &'a mut usize,
    depth: usize,
}

impl Scale<'_> {
    fn add(self, bytes: usize) -> fmt::Result {
        *self.bytes += bytes;
        Ok(())
    }

    fn inside(self) -> Result<Self, fmt::Error> {
        Ok(Scale { depth: deeper(self.depth).map_err(|_| fmt::Error)?, ..self })
    }

    fn part<T: Serialize + ?Sized>(&mut self, value: &T) -> fmt::Result {
        *self.bytes += size_of_val(value).max(size_of::<usize>());
        value.serialize(Scale { bytes: self.bytes, depth: self.depth })
    }
}

macro_rules! weightless {
    ($($method:ident($($type:ty),*))*) => {$(
        fn $method(self $(, _: $type)*) -> fmt::Result {
            Ok(())
        }
    )*};
}

macro_rules! containers {
    ($($method:ident($($type:ty),*))*) => {$(
        fn $method(self $(, _: $type)*) -> Result<Self, fmt::Error> {
            self.inside()
        }
    )*};
}

impl ser::Serializer for Scale<'_> {
    type Ok = ();
    type Error = fmt::Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    weightless! {
        serialize_bool(bool) serialize_char(char) serialize_f32(f32) serialize_f64(f64)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_none() serialize_unit() serialize_unit_struct(&str) serialize_unit_variant(&str, u32, &str)
    }

    containers! {
        serialize_seq(Option<usize>) serialize_tuple(usize) serialize_tuple_struct(&str, usize)
        serialize_struct(&str, usize) serialize_tuple_variant(&str, u32, &str, usize)
        serialize_struct_variant(&str, u32, &str, usize)
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Self, fmt::Error> {
        *self.bytes += if len == Some(0) { 0 } else { MAP_BYTES };
        self.inside()
    }

    fn serialize_str(self, text: &str) -> fmt::Result {
        self.add(text.len())
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> fmt::Result {
        self.add(text_len(value))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> fmt::Result {
        self.add(bytes.len())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> fmt::Result {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> fmt::Result {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        _: &str,
        value: &T,
    ) -> fmt::Result {
        self.inside()?.part(value)
    }
}

macro_rules! compounds {
    ($($trait:ident: $($method:ident($($name:ty)?))*;)*) => {$(
        impl ser::$trait for Scale<'_> {
            type Ok = ();
            type Error = fmt::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> fmt::Result {
                self.part(value)
            })*

            fn end(self) -> fmt::Result {
                Ok(())
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key() serialize_value();
    SerializeStruct: serialize_field(&str);
    SerializeStructVariant: serialize_field(&str);
}
