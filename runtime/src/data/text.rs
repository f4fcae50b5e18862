//! Strings.

use std::cell::Cell;

use super::{hash_of, write_float};
use crate::{Gc, Outcome, Str, Value, View, Vm};

/// From this length on, `+` leaves room for more.
pub(super) const APPEND_BYTES: usize = 256;

#[inline]
pub(super) fn short_hash(bytes: &[u8]) -> u32 {
    (hash_of(bytes) as u32).max(1)
}

/// Tables read both ends of a hash.
#[inline]
pub(super) fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(16)
}

pub(super) fn hash_text(text: &str) -> u64 {
    widen(short_hash(text.as_bytes()))
}

impl Str {
    /// Whether each character is one byte, so that indexing takes no scan.
    #[inline]
    pub fn is_ascii(&self) -> bool {
        self.header.has(Str::ASCII)
    }

    #[inline]
    pub(crate) fn hash_code(&self) -> u64 {
        if self.hash.get() == 0 {
            self.compute_hash();
        }
        widen(self.hash.get())
    }

    #[inline(never)]
    fn compute_hash(&self) {
        self.hash.set(short_hash(self.as_str().as_bytes()));
    }
}

/// Writes a scalar or the bare text of a string. Tells whether `value` was one.
#[inline]
pub(crate) fn write_scalar(out: &mut String, value: Value) -> bool {
    match value.view() {
        View::Str(text) => out.push_str(text.as_str()),
        View::Int(int) => out.push_str(itoa::Buffer::new().format(int)),
        View::Float(float) => write_float(out, float),
        View::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
        View::Null => out.push_str("null"),
        _ => return false,
    }
    true
}

impl Vm {
    /// Makes a string, and pays for it.
    #[inline]
    pub fn new_str(&mut self, text: &str) -> Outcome<Gc<Str>> {
        if let [code] = text.as_bytes() {
            return self.character(char::from(*code));
        }
        self.spend_on_bytes(text.len())?;
        self.new_joined_unpaid([text])
    }

    /// Makes a string value, and pays for it.
    #[inline]
    pub fn string(&mut self, text: &str) -> Outcome {
        self.new_str(text).map(Value::from)
    }

    /// [`Vm::new_substring`] as a value.
    #[inline]
    pub fn substring(&mut self, whole: Gc<Str>, part: &str) -> Outcome {
        self.new_substring(whole, part).map(Value::from)
    }

    pub(crate) fn append(&mut self, head: Gc<Str>, rest: &str) -> Outcome<Gc<Str>> {
        let len = head.as_str().len();
        if len >= APPEND_BYTES && rest.len() <= len {
            return self.new_appended(head, rest);
        }
        self.spend_on_bytes(len + rest.len())?;
        self.new_joined_unpaid([head.as_str(), rest])
    }

    /// Joins scalars and strings, as interpolation does.
    #[inline(always)]
    pub(crate) fn concat(&mut self, parts: &[Cell<Value>]) -> Outcome {
        let head = parts
            .first()
            .and_then(|part| part.get().as_str())
            .filter(|head| head.as_str().len() >= APPEND_BYTES);
        let parts = &parts[usize::from(head.is_some())..];
        let bytes: usize =
            parts.iter().filter_map(|part| part.get().as_str()).map(|text| text.as_str().len()).sum();
        if bytes > APPEND_BYTES {
            self.require_room(2 * bytes)?;
        }
        let mut text = std::mem::take(&mut self.fibers.scratch);
        text.clear();
        text.reserve(bytes + 24 * parts.len());
        for part in parts {
            write_scalar(&mut text, part.get());
        }
        let joined = match head {
            Some(head) => self.append(head, &text),
            None => self.new_str(&text),
        };
        if text.capacity() <= 4096 {
            self.fibers.scratch = text;
        }
        joined.map(Value::from)
    }
}
