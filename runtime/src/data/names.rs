//! Attribute names: strings that exist once, so that comparing them compares addresses.

use super::text::hash_text;
use crate::heap::{Heap, Pass, Trace, Tracer, WeakSet};
use crate::{Gc, Outcome, Str, Vm};

/// A name's share of the table, which is between half full and full, and is copied as it grows.
const ENTRY_BYTES: usize = 24;

/// The names that the machine itself looks up.
#[derive(Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub(crate) enum Known {
    Decoratee, Add, Sub, Mul, Div, Rem, Neg, Eq, Cmp, At, Put, Contains, Iter, ToString, Message, Value,
    RightAdd, RightSub, RightMul, RightDiv, RightRem,
}

const SPELLINGS: [&str; 21] = [
    "@",
    "add",
    "sub",
    "mul",
    "div",
    "rem",
    "neg",
    "eq",
    "cmp",
    "at",
    "put",
    "contains",
    "iter",
    "to_string",
    "message",
    "value",
    "radd",
    "rsub",
    "rmul",
    "rdiv",
    "rrem",
];

#[derive(Default)]
pub(crate) struct Names {
    table: WeakSet<Gc<Str>>,
    known: [Option<Gc<Str>>; SPELLINGS.len()],
}

impl Names {
    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        self.known.trace(tracer);
    }

    pub(crate) fn forget_dead(&mut self, heap: &mut Heap, pass: &mut Pass) {
        let before = self.table.len();
        self.table.retain(pass, |name| name.hash_code(), |name| !heap.is_dead(name));
        heap.refund((before - self.table.len()) * ENTRY_BYTES);
    }
}

impl Str {
    /// Marks the name of `@`, which is not the string `"@"`.
    const DECORATEE: u8 = 4;

    #[inline]
    pub(crate) fn is_decoratee(&self) -> bool {
        self.header.has(Str::DECORATEE)
    }
}

impl Vm {
    /// The name with this spelling.
    pub fn name(&mut self, text: &str) -> Outcome<Gc<Str>> {
        // It costs the same whether or not the collector has freed the name.
        self.spend_on_bytes(text.len())?;
        match self.find_name(text, hash_text(text)) {
            Some(name) => Ok(name),
            None => {
                let name = self.new_joined_unpaid(&[text])?;
                self.add_name(name)
            }
        }
    }

    /// The name that is spelt like `text`.
    #[inline]
    pub fn intern(&mut self, text: Gc<Str>) -> Outcome<Gc<Str>> {
        self.spend_on_bytes(text.as_str().len())?;
        if text.header.has(Str::INTERNED) {
            return Ok(text);
        }
        self.find_name(text.as_str(), text.hash_code()).map_or_else(|| self.add_name(text), Ok)
    }

    fn find_name(&mut self, text: &str, hash: u64) -> Option<Gc<Str>> {
        let name = *self.names.table.find(hash, |name| name.as_str() == text && !self.heap.is_dead(name))?;
        self.heap.keep(name);
        Some(name)
    }

    fn add_name(&mut self, name: Gc<Str>) -> Outcome<Gc<Str>> {
        self.charge(ENTRY_BYTES)?;
        name.header.set(Str::INTERNED, true);
        self.names.table.insert(name, |name| name.hash_code());
        Ok(name)
    }

    #[inline]
    pub(crate) fn known(&mut self, known: Known) -> Outcome<Gc<Str>> {
        self.names.known[known as usize].map_or_else(|| self.learn(known), Ok)
    }

    #[cold]
    fn learn(&mut self, known: Known) -> Outcome<Gc<Str>> {
        let spelling = SPELLINGS[known as usize];
        let name = if known == Known::Decoratee {
            let name = self.new_str(spelling)?;
            name.header.set(Str::INTERNED | Str::DECORATEE, true);
            name
        } else {
            self.name(spelling)?
        };
        self.names.known[known as usize] = Some(name);
        Ok(name)
    }
}
