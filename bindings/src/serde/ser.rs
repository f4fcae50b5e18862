//! Makes a script's value from a Rust one. No script runs meanwhile, so the parts need no pins.

use std::fmt::{self, Display};

use ::serde::ser::{self, Error as _, Serialize};
use phiscript_runtime::{ErrorKind, Outcome, Stop, Vm};

use super::MOST_NESTING;
use super::disguised::{Reveal, revealer};
use crate::Raw;
use crate::bytes::Bytes;

type Result<T> = std::result::Result<T, Failure>;

pub(super) struct Failure {
    stop: Stop,
    /// The path to the value that failed. It grows at the front as the failure is passed outwards.
    path: String,
}

impl Failure {
    fn inside(self, step: impl Display) -> Failure {
        Failure { path: format!("{step}{}", self.path), ..self }
    }

    pub fn into_stop(self) -> Stop {
        match self.path.trim_start_matches('.') {
            "" => self.stop,
            path => crate::convert::about(self.stop, || format!("`{path}`")),
        }
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure { stop, path: String::new() }
    }
}

impl ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Failure {
        Stop::error(ErrorKind::Data, message.to_string()).into()
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stop.as_error().map_or(Ok(()), |error| error.fmt(f))
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

pub(super) struct Serializer<'v> {
    vm: &'v mut Vm,
    depth: usize,
    /// The value is what a [`Bytes`] holds.
    keeps_bytes: bool,
}

impl<'v> Serializer<'v> {
    pub fn new(vm: &'v mut Vm) -> Serializer<'v> {
        Serializer { vm, depth: 0, keeps_bytes: false }
    }

    fn compound(self, variant: Option<&'static str>) -> Result<Compound<'v>> {
        if self.depth >= MOST_NESTING {
            let message = format!("the value is nested too deeply for serde: the limit is {MOST_NESTING}");
            return Err(Stop::error(ErrorKind::Size, message).into());
        }
        Ok(Compound { vm: self.vm, depth: self.depth + 1, variant, parts: Vec::new(), reveal: None })
    }
}

fn too_large(int: impl Display) -> Failure {
    Failure::custom(format_args!("{int} does not fit an Int"))
}

/// Whether `K` is a number, a boolean or [`Bytes`], perhaps inside references and the standard library's wrappers.
/// Serde tells nothing about a type without a value of it, so this goes by its name.
fn is_scalar<K>() -> bool {
    let mut name = std::any::type_name::<K>().trim_start_matches('&');
    while let Some((wrapper, inner)) = name.split_once('<')
        && (wrapper.starts_with("core::") || wrapper.starts_with("alloc::"))
    {
        name = inner.trim_start_matches('&');
    }
    "bool f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize"
        .split(' ')
        .chain([std::any::type_name::<Bytes>()])
        .any(|scalar| scalar == name.trim_end_matches('>'))
}

macro_rules! integers {
    ($($method:ident $type:ty)*) => {$(
        fn $method(self, int: $type) -> Result<Raw> {
            i64::try_from(int).map(Raw::from).map_err(|_| too_large(int))
        }
    )*};
}

impl<'v> ser::Serializer for Serializer<'v> {
    type Ok = Raw;
    type Error = Failure;
    type SerializeSeq = Compound<'v>;
    type SerializeTuple = Compound<'v>;
    type SerializeTupleStruct = Compound<'v>;
    type SerializeTupleVariant = Compound<'v>;
    type SerializeMap = Compound<'v>;
    type SerializeStruct = Compound<'v>;
    type SerializeStructVariant = Compound<'v>;

    integers! {
        serialize_i8 i8 serialize_i16 i16 serialize_i32 i32 serialize_i64 i64 serialize_i128 i128
        serialize_u8 u8 serialize_u16 u16 serialize_u32 u32 serialize_u64 u64 serialize_u128 u128
    }

    fn serialize_bool(self, truth: bool) -> Result<Raw> {
        Ok(truth.into())
    }

    fn serialize_f32(self, float: f32) -> Result<Raw> {
        Ok(Raw::from_f32_digits(float))
    }

    fn serialize_f64(self, float: f64) -> Result<Raw> {
        Ok(float.into())
    }

    fn serialize_char(self, c: char) -> Result<Raw> {
        self.serialize_str(c.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Result<Raw> {
        Ok(self.vm.string(text)?)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Raw> {
        if self.keeps_bytes { Ok(self.vm.bytes(bytes)?) } else { self.collect_seq(bytes) }
    }

    fn serialize_none(self) -> Result<Raw> {
        Ok(Raw::NULL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Raw> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<Raw> {
        Ok(Raw::NULL)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Raw> {
        Ok(Raw::NULL)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Raw> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Result<Raw> {
        value.serialize(Serializer { keeps_bytes: name == super::bytes::MARKER, ..self })
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Raw> {
        let mut object = self.compound(None)?;
        object.field(variant, value)?;
        object.end_object()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'v>> {
        self.compound(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound<'v>> {
        self.compound(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Compound<'v>> {
        self.compound(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound<'v>> {
        self.compound(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'v>> {
        self.compound(None)
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<Raw> {
        let mut map = self.compound(None)?;
        for (key, value) in entries {
            ser::SerializeMap::serialize_entry(&mut map, &key, &value)?;
        }
        // With an entry this would be a `Map`, so scripts need a map's methods on it.
        if map.parts.is_empty() && is_scalar::<K>() {
            return Ok(map.vm.new_map_or_object()?);
        }
        map.end_object()
    }

    fn serialize_struct(self, name: &str, _: usize) -> Result<Compound<'v>> {
        if let reveal @ Some(_) = revealer(name) {
            let (vm, depth) = (self.vm, self.depth + 1);
            return Ok(Compound { vm, depth, variant: None, parts: Vec::new(), reveal });
        }
        self.compound(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound<'v>> {
        self.compound(Some(variant))
    }
}

pub(super) struct Compound<'v> {
    vm: &'v mut Vm,
    depth: usize,
    /// The result goes into an object with this one attribute.
    variant: Option<&'static str>,
    /// Items, or keys and values in turn.
    parts: Vec<Raw>,
    /// Set for a struct that only disguises another kind of value.
    reveal: Option<Reveal>,
}

impl Compound<'_> {
    fn part<T: Serialize + ?Sized>(&mut self, value: &T, step: impl FnOnce(&[Raw]) -> String) -> Result<()> {
        self.vm.spend(4)?;
        self.vm.require_room(size_of_val(&*self.parts))?;
        let part = value.serialize(Serializer { depth: self.depth, ..Serializer::new(self.vm) }).map_err(
            |failure| {
                let variant = self.variant.map_or_else(String::new, |variant| format!(".{variant}"));
                failure.inside(variant + &step(&self.parts))
            },
        )?;
        self.parts.push(part);
        Ok(())
    }

    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.part(value, |before| format!("[{}]", before.len()))
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<()> {
        self.parts.push(self.vm.name(name)?.into());
        self.part(value, |_| format!(".{name}"))
    }

    fn end_list(self) -> Result<Raw> {
        let list = self.vm.new_list(&self.parts)?;
        Ok(self.in_variant(list.into())?)
    }

    /// An object; or a map, if some key is not a string.
    fn end_object(self) -> Result<Raw> {
        if let (Some(reveal), [_, text]) = (self.reveal, &self.parts[..])
            && let Some(text) = text.as_str()
        {
            return Ok(reveal(self.vm, text.as_str())?);
        }
        let mut entries = Vec::with_capacity(self.parts.len() / 2);
        for pair in self.parts.chunks_exact(2) {
            let Some(key) = pair[0].as_str() else { return Ok(self.map()?) };
            entries.push((self.vm.intern(key)?, pair[1]));
        }
        let object = self.vm.new_data(&entries)?;
        Ok(self.in_variant(object)?)
    }

    fn map(self) -> Outcome<Raw> {
        let map = self.vm.new_map()?;
        for pair in self.parts.chunks_exact(2) {
            if self.vm.map_insert(map, pair[0], pair[1])?.is_some() {
                return Err(Stop::error(ErrorKind::Data, "two keys of the map are equal in a script"));
            }
        }
        Ok(map.into())
    }

    fn in_variant(self, content: Raw) -> Outcome<Raw> {
        let Some(variant) = self.variant else { return Ok(content) };
        let name = self.vm.name(variant)?;
        self.vm.new_data(&[(name, content)])
    }
}

macro_rules! compounds {
    ($($trait:ident::$method:ident($($name:ident)?) = $add:ident, $end:ident;)*) => {$(
        impl ser::$trait for Compound<'_> {
            type Ok = Raw;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<()> {
                self.$add($($name,)? value)
            }

            fn end(self) -> Result<Raw> {
                self.$end()
            }
        }
    )*};
}

compounds! {
    SerializeSeq::serialize_element() = item, end_list;
    SerializeTuple::serialize_element() = item, end_list;
    SerializeTupleStruct::serialize_field() = item, end_list;
    SerializeTupleVariant::serialize_field() = item, end_list;
    SerializeStruct::serialize_field(name) = field, end_object;
    SerializeStructVariant::serialize_field(name) = field, end_object;
}

impl ser::SerializeMap for Compound<'_> {
    type Ok = Raw;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.part(key, |_| String::new())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.part(value, |before| match before.last().map(|key| (key.as_str(), key.as_int())) {
            Some((Some(name), _)) => format!("[{}]", super::fault::excerpt(name.as_str())),
            Some((_, Some(int))) => format!("[{int}]"),
            _ => "[…]".to_owned(),
        })
    }

    fn end(self) -> Result<Raw> {
        self.end_object()
    }
}
