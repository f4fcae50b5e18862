//! Writes JSON as the walk goes.

use phiscript_runtime::{Container, Leaf, Outcome, Sink, Value, View, Vm, fail, write_float};

use crate::formats::output::{BOTTOM, MOST_INDENTS, Output};

#[derive(Default)]
pub struct Writer {
    out: Output,
    /// The containers up to this depth have a line for each part.
    indented_depth: usize,
    depth: usize,
    /// The innermost container has had a part.
    has_part: bool,
    after_key: bool,
}

impl Writer {
    pub fn compact() -> Writer {
        Writer::default()
    }

    pub fn indented() -> Writer {
        Writer { indented_depth: MOST_INDENTS, ..Writer::default() }
    }

    #[inline]
    fn is_indented(&self) -> bool {
        (1..=self.indented_depth).contains(&self.depth)
    }

    #[inline]
    fn start_part(&mut self) {
        if std::mem::take(&mut self.after_key) {
            return;
        }
        if std::mem::replace(&mut self.has_part, true) {
            self.out.push(",");
        }
        if self.is_indented() {
            self.out.new_line(self.depth);
        }
    }
}

impl Sink for Writer {
    #[inline]
    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        let Leaf::Value(value) = leaf else {
            self.start_part();
            return self.out.quoted(vm, BOTTOM);
        };
        if let Some(float) = value.as_float().filter(|float| !float.is_finite()) {
            fail!(Data, "JSON cannot hold {float}");
        }
        self.start_part();
        match value.view() {
            View::Str(text) => self.out.quoted(vm, text.as_str())?,
            View::Int(int) => self.out.int(int),
            View::Float(float) => write_float(&mut self.out.text, float),
            View::Bool(truth) => self.out.push(if truth { "true" } else { "false" }),
            _ => self.out.push("null"),
        }
        Ok(())
    }

    #[inline]
    fn open(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        self.start_part();
        self.out.text.push(if matches!(container, Container::List) { '[' } else { '{' });
        (self.depth, self.has_part) = (self.depth + 1, false);
        Ok(())
    }

    #[inline]
    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()> {
        let Some(name) = key.as_str() else {
            fail!(Data, "a key in JSON must be a String, not {}", key.type_name());
        };
        // An approximation sends the key again when it replaces a value that was refused.
        if !self.after_key {
            self.start_part();
            self.out.quoted(vm, name.as_str())?;
            self.out.text.push(':');
            if self.is_indented() {
                self.out.push(" ");
            }
            self.after_key = true;
        }
        Ok(())
    }

    #[inline]
    fn close(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        if self.has_part && self.is_indented() {
            self.out.new_line(self.depth - 1);
        }
        self.out.text.push(if matches!(container, Container::List) { ']' } else { '}' });
        (self.depth, self.has_part) = (self.depth - 1, true);
        Ok(())
    }

    #[inline]
    fn owned_bytes(&self) -> usize {
        self.out.text.capacity()
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        self.out.finish(vm)
    }
}
