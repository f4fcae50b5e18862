//! The arguments of a native call.

use std::cell::Cell;

use crate::{Bytes, ErrorKind, Gc, List, Map, Native, Outcome, Rec, Stop, Str, Value, Vm};

/// The caller's registers. Their number fits the native's signature.
///
/// The native and its arguments stay rooted for the whole call. `this`, and what a decorator was unwrapped to, may be
/// held by a `var @` alone: a native that uses them after [`Vm::complete`] pins them first.
pub struct Args<'a> {
    /// The function that is running.
    pub native: Rec<Native>,
    /// For a member of a type: the value of that type, with its decorators taken off.
    pub this: Value,
    /// Whether a register holds `this` for the whole call, so that it needs no pin.
    pub is_this_rooted: bool,
    pub(crate) values: &'a [Cell<Value>],
}

macro_rules! typed {
    ($($name:ident: $type:ty = $convert:ident, $wanted:literal;)*) => {$(
        #[doc = concat!("The argument at `index`, which must be ", $wanted, " or a decorator of one.")]
        #[inline]
        pub fn $name(&self, vm: &mut Vm, index: usize) -> Outcome<$type> {
            match self.get(index).$convert() {
                Some(value) => Ok(value),
                None => vm.plain(self.get(index))?.$convert().ok_or_else(|| self.wrong_type(index, $wanted)),
            }
        }
    )*};
}

impl Args<'_> {
    /// How many were given.
    #[inline]
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether none was.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The argument at `index`; `null` if it was left out.
    #[inline]
    pub fn get(&self, index: usize) -> Value {
        self.values.get(index).map_or(Value::NULL, Value::load)
    }

    /// Whether the optional argument at `index` was given, and is not `null`.
    #[inline]
    pub fn has(&self, index: usize) -> bool {
        !self.get(index).is_null()
    }

    /// All of them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value> {
        self.values.iter().map(Cell::get)
    }

    typed! {
        bool: bool = as_bool, "a Bool";
        int: i64 = as_int, "an Int";
        number: f64 = as_number, "a Number";
        str: Gc<Str> = as_str, "a String";
        bytes: Gc<Bytes> = as_bytes, "Bytes";
        list: Gc<List> = as_list, "a List";
        map: Rec<Map> = as_map, "a Map";
    }

    /// Names the argument at `index` for a message: ``argument `fill` of `pad` ``.
    pub fn describe(&self, index: usize) -> String {
        let parameters = self.native.docs.parameters();
        match parameters.get(index).filter(|name| !name.starts_with(['.', '_'])) {
            Some(name) => format!("argument `{}` of `{}`", name.trim_end_matches('?'), self.native.name),
            None => format!("argument {} of `{}`", index + 1, self.native.name),
        }
    }

    /// The error for an argument that is not `wanted`, such as "a String".
    #[cold]
    pub fn wrong_type(&self, index: usize, wanted: &str) -> Stop {
        let message =
            format!("{} must be {wanted}, not {}", self.describe(index), self.get(index).type_name());
        Stop::error(ErrorKind::Type, message)
    }
}
