//! Reads an enum, from serde's layout (`"Quit"`, `{ Key: "q" }`) or from that of a host's value
//! (`{ variant: "Key", _0: "q" }`).

use ::serde::de::value::BorrowedStrDeserializer;
use ::serde::de::{self, DeserializeSeed, EnumAccess, Error as _, VariantAccess, Visitor};
use phiscript_runtime::{Node, Piece};

use super::de::Deserializer;
use super::fault::{Fault, Result, describe};
use super::host_layout::{as_renamed, attribute, numbered_fields};

/// The attribute that holds the name of a host value's variant.
const TAG: &str = "variant";

pub(super) struct Variant<'de> {
    whole: Deserializer<'de>,
    name: Node<'de>,
    /// The names that serde knows.
    names: &'static [&'static str],
    content: Content<'de>,
}

#[derive(Clone, Copy)]
enum Content<'de> {
    Nothing,
    /// The value under the variant's name.
    Under(Node<'de>),
    /// The attributes beside [`TAG`].
    Beside,
}

impl<'de> Variant<'de> {
    pub fn of(whole: Deserializer<'de>, names: &'static [&'static str]) -> Result<Self> {
        let node = whole.node;
        let may_have_tag =
            node.piece() == Piece::Object && (node.host_type().is_some() || !names.contains(&TAG));
        let tag = may_have_tag.then(|| attribute(node, TAG)).flatten().filter(|tag| tag.as_str().is_some());
        let mut parts = node.items();
        let (name, content) = match (node.piece(), tag, [parts.next(), parts.next(), parts.next()]) {
            (Piece::Str(_), ..) => (node, Content::Nothing),
            (_, Some(name), _) => (name, Content::Beside),
            (Piece::Object, _, [Some(name), Some(content), None]) => (name, Content::Under(content)),
            (piece, ..) => {
                let found = describe(piece);
                let message =
                    format!("expected a variant's name, or an object with that one attribute, found {found}");
                return Err(Fault::custom(message));
            }
        };
        Ok(Variant { whole: whole.deeper()?, name, names, content })
    }

    /// Reads the value under the variant's name.
    fn read<T>(self, read: impl FnOnce(Deserializer<'de>) -> Result<T>) -> Result<T> {
        let Content::Under(node) = self.content else {
            let name = self.name.as_str().unwrap_or_default();
            return Err(Fault::custom(format_args!(
                "the variant `{name}` holds data: write `{{ {name}: … }}`"
            )));
        };
        read(self.whole.at(node)).map_err(|fault| fault.at(node.index()))
    }

    fn fields(&self) -> impl Iterator<Item = (Node<'de>, Node<'de>)> + Clone + use<'de> {
        self.whole.node.entries().filter(|(key, _)| key.as_str() != Some(TAG))
    }
}

impl<'de> EnumAccess<'de> for Variant<'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        let variant = match self.name.as_str().filter(|_| self.whole.node.host_type().is_some()) {
            Some(name) => seed.deserialize(BorrowedStrDeserializer::new(as_renamed(name, self.names))),
            None => self.whole.at(self.name).feed(seed),
        };
        Ok((variant?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'de> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        match self.content {
            Content::Nothing => Ok(()),
            Content::Under(_) => self.read(de::Deserialize::deserialize),
            Content::Beside => numbered_fields(self.whole.node, 0).map(drop),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        match self.content {
            Content::Beside => self.whole.at(numbered_fields(self.whole.node, 1)?[0]).feed(seed),
            _ => self.read(|content| seed.deserialize(content)),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        match self.content {
            Content::Beside => {
                self.whole.visit_items(numbered_fields(self.whole.node, len)?.into_iter(), visitor)
            }
            // A host's `Empty()` has no fields, so it exports as its name.
            Content::Nothing if len == 0 => self.whole.visit_items(std::iter::empty(), visitor),
            _ => self.read(|content| de::Deserializer::deserialize_any(content, visitor)),
        }
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.content {
            Content::Beside => self.whole.visit_entries(self.fields(), Some(fields), visitor),
            Content::Nothing if fields.is_empty() => self.whole.visit_entries(self.fields(), None, visitor),
            _ => self.read(|content| de::Deserializer::deserialize_struct(content, "", fields, visitor)),
        }
    }
}
