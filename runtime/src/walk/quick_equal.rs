//! The cases of `==` that need no machine.

use crate::meter::BYTES_PER_FUEL;
use crate::value::{Object, Tag};
use crate::{Gc, List, Str, Value};

/// This many scalars of a list are compared at once, before a task is set up for the rest.
pub(super) const SHORT: usize = 32;

impl Value {
    /// `self == other`, where that needs no machine.
    #[inline(always)]
    pub(crate) fn quickly_equals(self, other: Value) -> Option<bool> {
        if let (Some(a), Some(b)) = (self.as_int(), other.as_int()) {
            return Some(a == b);
        }
        if let (Some(a), Some(b)) = (self.as_str(), other.as_str()) {
            return a.quickly_equals(&b);
        }
        match (self.tag(), other.tag()) {
            (Tag::Null, _) | (_, Tag::Null) => Some(self.tag() == other.tag()),
            (Tag::Bool, Tag::Bool) => Some(self.bits() == other.bits()),
            (Tag::Int | Tag::Float, Tag::Int | Tag::Float) => {
                Some(self.as_exact_float()? == other.as_exact_float()?)
            }
            (a, b) => (a != b && self.is_scalar() && other.is_scalar()).then_some(false),
        }
    }

    /// [`Value::quickly_equals`] for a string of the code, which exists once.
    #[inline(always)]
    pub(crate) fn quickly_equals_name(self, name: Gc<Str>) -> Option<bool> {
        match self.as_str() {
            Some(text) if text.header.has(Str::INTERNED) && text.as_str().len() < BYTES_PER_FUEL => {
                Some(text == name)
            }
            Some(text) => text.quickly_equals(&name),
            None => self.is_scalar().then_some(false),
        }
    }

    #[inline(always)]
    pub(crate) fn is_scalar(self) -> bool {
        self.tag() as u8 <= Tag::Bytes as u8
    }
}

impl Str {
    /// `None` if comparing them costs fuel.
    #[inline(always)]
    fn quickly_equals(&self, other: &Str) -> Option<bool> {
        let len = self.as_str().len();
        if len != other.as_str().len() {
            return Some(false);
        }
        let are_names = self.header.has(Str::INTERNED) && other.header.has(Str::INTERNED);
        (len < BYTES_PER_FUEL).then(|| {
            std::ptr::eq(self, other)
                || !are_names && self.as_str().bytes().zip(other.as_str().bytes()).all(|(a, b)| a == b)
        })
    }
}

impl List {
    /// `self == other`, for short lists of scalars.
    pub(super) fn quickly_equals(&self, other: &List) -> Option<bool> {
        if std::ptr::eq(self, other) || self.len() != other.len() {
            return Some(std::ptr::eq(self, other));
        }
        if self.len() > SHORT {
            return None;
        }
        self.iter()
            .zip(other.iter())
            .map(|(a, b)| a.quickly_equals(b))
            .find(|equal| *equal != Some(true))
            .unwrap_or(Some(true))
    }
}

impl Object {
    /// Whether it can change and decorates nothing, so that without an `eq` its identity is all that counts.
    #[inline]
    pub(crate) fn is_equal_only_to_itself(&self) -> bool {
        self.shape().has_var && self.shape().decoratee.is_none()
    }
}
