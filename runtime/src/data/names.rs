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

impl Known {
    pub(crate) const COUNT: usize = Known::RightRem as usize + 1;
}

const SPELLINGS: [&str; Known::COUNT] = [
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
    known: [Option<Gc<Str>>; Known::COUNT],
    /// The strings of one ASCII character, by its code, so that scanning a text makes no garbage. It is empty until
    /// the first is needed.
    characters: Vec<Option<Gc<Str>>>,
}

impl Names {
    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        self.known.trace(tracer);
        self.characters.trace(tracer);
    }

    #[inline(always)]
    pub(crate) fn character(&self, code: u8) -> Option<Gc<Str>> {
        *self.characters.get(usize::from(code))?
    }

    pub(crate) fn forget_dead(&mut self, heap: &mut Heap, pass: &mut Pass) {
        let before = self.table.len();
        self.table.retain(pass, |name| name.hash_code(), |name| !heap.is_dead(name));
        heap.refund((before - self.table.len()) * ENTRY_BYTES);
    }
}

impl Str {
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
                let name = self.new_joined_unpaid([text])?;
                self.add_name(name)
            }
        }
    }

    /// The name that is spelt like `text`.
    #[inline(always)]
    pub fn intern(&mut self, text: Gc<Str>) -> Outcome<Gc<Str>> {
        self.spend_on_bytes(text.as_str().len())?;
        if text.header.has(Str::INTERNED) {
            return Ok(text);
        }
        if let Some(name) = self.find_name(text.as_str(), text.hash_code()) {
            return Ok(name);
        }
        // Which of two equal strings becomes the name depends on the collector, and what appending and slicing cost
        // depends on a string's buffer. So a name has none.
        let name = if text.buffer().is_some() { self.new_joined_unpaid([text.as_str()])? } else { text };
        self.add_name(name)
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

    /// The string of `c`.
    #[inline]
    pub(crate) fn character(&mut self, c: char) -> Outcome<Gc<Str>> {
        match u8::try_from(c).ok().and_then(|code| self.names.character(code)) {
            Some(known) => Ok(known),
            None => self.new_character(c),
        }
    }

    #[inline(never)]
    fn new_character(&mut self, c: char) -> Outcome<Gc<Str>> {
        const CODES: usize = 128;
        let mut buffer = [0; 4];
        let text = c.encode_utf8(&mut buffer);
        if !c.is_ascii() {
            return self.new_joined_unpaid([text]);
        }
        if self.names.characters.is_empty() {
            self.charge(CODES * size_of::<Gc<Str>>())?;
            self.names.characters = vec![None; CODES];
        }
        let name = self.name(text)?;
        self.names.characters[c as usize] = Some(name);
        Ok(name)
    }

    #[cold]
    fn learn(&mut self, known: Known) -> Outcome<Gc<Str>> {
        let spelling = SPELLINGS[known as usize];
        let name = if known == Known::Decoratee {
            let name = self.new_joined_unpaid([spelling])?;
            name.header.set(Str::INTERNED | Str::DECORATEE, true);
            name
        } else {
            self.name(spelling)?
        };
        self.names.known[known as usize] = Some(name);
        Ok(name)
    }
}
