//! Bytes.

use phiscript_syntax::quote_bytes;

use super::text::{APPEND_BYTES, short_hash, widen};
use crate::{Bytes, Gc, Outcome, Value, View, Vm, fail};

/// The most bytes that a message quotes.
const EXCERPT_BYTES: usize = 60;

impl Bytes {
    pub(super) fn hash_code(&self) -> u64 {
        let hash = self.cached_hash();
        if hash.get() == 0 {
            hash.set(short_hash(self.as_slice()));
        }
        widen(hash.get())
    }

    /// Its start as a literal, for a message.
    pub(crate) fn excerpt(&self) -> String {
        match self.as_slice().split_at_checked(EXCERPT_BYTES) {
            Some((start, [_, ..])) => quote_bytes(start) + "…",
            _ => quote_bytes(self.as_slice()),
        }
    }
}

impl Vm {
    /// Makes a `Bytes`, and pays for it.
    pub fn new_bytes(&mut self, bytes: &[u8]) -> Outcome<Gc<Bytes>> {
        self.spend_on_bytes(bytes.len())?;
        self.new_joined_bytes_unpaid(bytes, &[])
    }

    /// Makes a `Bytes` value, and pays for it.
    pub fn bytes(&mut self, bytes: &[u8]) -> Outcome {
        self.new_bytes(bytes).map(Value::from)
    }

    /// [`Vm::new_subbytes`] as a value.
    pub fn subbytes(&mut self, whole: Gc<Bytes>, part: &[u8]) -> Outcome {
        self.new_subbytes(whole, part).map(Value::from)
    }

    pub(super) fn append_bytes(&mut self, head: Gc<Bytes>, rest: &[u8]) -> Outcome<Gc<Bytes>> {
        let len = head.as_slice().len();
        if len >= APPEND_BYTES && rest.len() <= len {
            return self.new_appended_bytes(head, rest);
        }
        self.spend_on_bytes(len + rest.len())?;
        self.new_joined_bytes_unpaid(head.as_slice(), rest)
    }

    /// `item in bytes`, where `item` is one byte or a run of them.
    pub(super) fn bytes_contain(&mut self, bytes: &[u8], item: Value) -> Outcome<bool> {
        let found = match self.unwrap(item)?.view() {
            View::Bytes(part) => self.find_bytes(bytes, part.as_slice())?,
            View::Int(int) => u8::try_from(int).map_or(Ok(None), |byte| self.find_bytes(bytes, &[byte]))?,
            _ => fail!(Type, "Bytes can contain only an Int or Bytes, not {}", item.type_name()),
        };
        Ok(found.is_some())
    }
}
