//! Reads a Rust value from an export.

use ::serde::de::{
    self, DeserializeSeed, EnumAccess, Error as _, MapAccess, SeqAccess, Unexpected, VariantAccess, Visitor,
};
use phiscript_runtime::{Node, Piece};

use super::MOST_NESTING;
use super::fault::{Clue, Fault};

type Result<T> = std::result::Result<T, Fault>;

pub(super) fn read<'de, S: DeserializeSeed<'de>>(node: Node<'de>, depth: usize, seed: S) -> Result<S::Value> {
    Deserializer { node, depth, is_key: false }.feed(seed)
}

#[derive(Clone, Copy)]
struct Deserializer<'de> {
    node: Node<'de>,
    depth: usize,
    /// A name stands for the number or boolean that it spells, if that is what a map's keys are.
    is_key: bool,
}

impl<'de> Deserializer<'de> {
    fn feed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self).map_err(|fault| fault.at(self.node.index()))
    }

    fn inner_depth(self) -> Result<usize> {
        if self.depth < MOST_NESTING {
            return Ok(self.depth + 1);
        }
        Err(Fault::new(
            format!("it is nested too deeply for serde: the limit is {MOST_NESTING}"),
            Clue::TooDeep,
        ))
    }

    fn spelt<T: std::str::FromStr>(self) -> Option<T> {
        self.node.as_str().filter(|_| self.is_key)?.parse().ok()
    }

    /// Serde would also fill a struct from a list, by position.
    fn refuse_list(self, expected: &dyn de::Expected) -> Result<()> {
        if self.node.piece() == Piece::List {
            Err(Fault::invalid_type(Unexpected::Seq, expected))
        } else {
            Ok(())
        }
    }
}

macro_rules! spelt_by_keys {
    ($($visit:ident: $($method:ident)*;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.spelt() {
                Some(value) => visitor.$visit(value),
                None => self.deserialize_any(visitor),
            }
        }
    )*)*};
}

impl<'de> de::Deserializer<'de> for Deserializer<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node.piece() {
            Piece::Null => visitor.visit_unit(),
            Piece::Bool(truth) => visitor.visit_bool(truth),
            // Types that were written for JSON expect this split.
            Piece::Int(int @ 0..) => visitor.visit_u64(int.unsigned_abs()),
            Piece::Int(int) => visitor.visit_i64(int),
            Piece::Float(float) => visitor.visit_f64(float),
            Piece::Str(text) => visitor.visit_borrowed_str(text),
            Piece::List => {
                let (len, depth) = (self.node.items().count(), self.inner_depth()?);
                let mut items = Parts { nodes: self.node.items(), left: len, depth };
                let value = visitor.visit_seq(&mut items)?;
                match items.left {
                    0 => Ok(value),
                    left => Err(Fault::custom(format_args!("expected {} items, found {len}", len - left))),
                }
            }
            Piece::Object => {
                let (left, depth) = (self.node.items().count(), self.inner_depth()?);
                visitor.visit_map(Parts { nodes: self.node.items(), left, depth })
            }
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.node.piece() == Piece::Null { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        self.refuse_list(&visitor)?;
        self.deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        let (name, content) = match (self.node.piece(), self.node.items().count()) {
            (Piece::Str(_), _) => (self.node, None),
            (Piece::Object, 2) => (self.node.items().next().unwrap_or(self.node), self.node.items().nth(1)),
            (piece, _) => {
                let found = super::fault::describe(piece);
                let message =
                    format!("expected a variant's name, or an object with that one attribute, found {found}");
                return Err(Fault::custom(message));
            }
        };
        visitor.visit_enum(Variant { name, content, depth: self.inner_depth()? })
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node.piece() {
            Piece::Float(float) if float.is_finite() && (float as f32).is_infinite() => {
                Err(Fault::invalid_value(Unexpected::Float(float), &visitor))
            }
            _ => self.deserialize_f64(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    spelt_by_keys! {
        visit_bool: deserialize_bool;
        visit_i64: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128;
        visit_u64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128;
        visit_f64: deserialize_f64;
    }

    ::serde::forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map identifier
    }
}

/// The items of a list, or the keys and values of an object.
struct Parts<I> {
    nodes: I,
    left: usize,
    depth: usize,
}

impl<'de, I: Iterator<Item = Node<'de>>> Parts<I> {
    fn next<S: DeserializeSeed<'de>>(&mut self, seed: S, is_key: bool) -> Result<Option<S::Value>> {
        let Some(node) = self.nodes.next() else { return Ok(None) };
        self.left -= 1;
        Deserializer { node, depth: self.depth, is_key }.feed(seed).map(Some)
    }
}

impl<'de, I: Iterator<Item = Node<'de>>> SeqAccess<'de> for Parts<I> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next(seed, false)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left)
    }
}

impl<'de, I: Iterator<Item = Node<'de>>> MapAccess<'de> for Parts<I> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next(seed, true)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.next(seed, false)?.ok_or_else(|| Fault::custom("a value was asked for before its key"))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left / 2)
    }
}

struct Variant<'de> {
    name: Node<'de>,
    content: Option<Node<'de>>,
    depth: usize,
}

impl<'de> Variant<'de> {
    fn read<T>(self, read: impl FnOnce(Deserializer<'de>) -> Result<T>) -> Result<T> {
        let Some(node) = self.content else {
            let name = self.name.as_str().unwrap_or_default();
            return Err(Fault::custom(format_args!(
                "the variant `{name}` holds data: write `{{ {name}: … }}`"
            )));
        };
        read(Deserializer { node, depth: self.depth, is_key: false }).map_err(|fault| fault.at(node.index()))
    }
}

impl<'de> EnumAccess<'de> for Variant<'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((read(self.name, self.depth, seed)?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'de> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        if self.content.is_none() { Ok(()) } else { self.read(de::Deserialize::deserialize) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.read(|content| seed.deserialize(content))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.read(|content| de::Deserializer::deserialize_any(content, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.read(|content| de::Deserializer::deserialize_struct(content, "", fields, visitor))
    }
}
