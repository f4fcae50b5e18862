//! Reads the keys of a map. As in JSON, a name will do for the number or boolean that it spells, and the
//! other way round.

use std::borrow::Cow;
use std::collections::HashSet;
use std::str::FromStr;

use ::serde::de::{self, Error as _, Visitor};
use phiscript_runtime::{Node, Piece};

use super::de::Deserializer;
use super::fault::{Fault, Result, describe};

/// The keys of one map that have been read, as text. `1`, `"1"` and `"01"` are the same `u32`, and a Rust
/// map would keep only the last of their values.
pub(super) struct SeenKeys {
    texts: HashSet<String>,
    /// Which kinds of key the map has. Keys collide only if some are converted, from strings or to them.
    has_strings: bool,
    has_others: bool,
}

impl SeenKeys {
    pub fn among<'a>(keys: impl Iterator<Item = Node<'a>>) -> SeenKeys {
        let mut seen = SeenKeys { texts: HashSet::new(), has_strings: false, has_others: false };
        for key in keys {
            *if key.as_str().is_some() { &mut seen.has_strings } else { &mut seen.has_others } = true;
        }
        seen
    }

    fn add(&mut self, key: &impl ToString) -> Result<()> {
        match self.texts.replace(key.to_string()) {
            Some(text) => Err(Fault::custom(format_args!("two keys of the map are both read as {text}"))),
            None => Ok(()),
        }
    }
}

pub(super) struct KeyReader<'s, 'de> {
    pub key: Deserializer<'de>,
    pub seen: &'s mut SeenKeys,
    pub names_a_field: bool,
}

impl<'de> KeyReader<'_, 'de> {
    fn spelling(&self) -> Option<Cow<'de, str>> {
        match self.key.node.piece() {
            Piece::Str(text) => Some(text.into()),
            piece @ (Piece::Bool(_) | Piece::Int(_) | Piece::Float(_)) => Some(describe(piece).into()),
            _ => None,
        }
    }

    /// The `T` that the key spells. `None` leaves it to be read as what it is.
    fn parse<T: FromStr + ToString>(&mut self) -> Result<Option<T>> {
        if !self.seen.has_strings {
            return Ok(None);
        }
        let parsed = self.spelling().and_then(|text| text.parse().ok());
        parsed.map(|value| self.seen.add(&value).map(|()| value)).transpose()
    }
}

macro_rules! parsed {
    ($($visit:ident: $($method:ident)*;)*) => {$($(
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
            match self.parse()? {
                Some(value) => visitor.$visit(value),
                None => self.key.$method(visitor),
            }
        }
    )*)*};
}

impl<'de> de::Deserializer<'de> for KeyReader<'_, 'de> {
    type Error = Fault;

    parsed! {
        visit_bool: deserialize_bool;
        visit_i64: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64;
        visit_u64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64;
        visit_i128: deserialize_i128;
        visit_u128: deserialize_u128;
        visit_f32: deserialize_f32;
        visit_f64: deserialize_f64;
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(text) = self.spelling().filter(|_| self.seen.has_others) else {
            return self.key.deserialize_str(visitor);
        };
        self.seen.add(&text)?;
        match text {
            Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        // Given the number `0`, a struct would take it for its first field.
        if self.names_a_field { self.deserialize_str(visitor) } else { self.key.deserialize_any(visitor) }
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.key.deserialize_any(visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.key.deserialize_seq(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.key.deserialize_tuple(len, visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.key.node.piece() == Piece::Null { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.key.deserialize_struct(name, fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.key.deserialize_enum(name, variants, visitor)
    }

    ::serde::forward_to_deserialize_any! {
        char bytes byte_buf unit unit_struct tuple_struct map ignored_any
    }
}
