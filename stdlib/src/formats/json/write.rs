//! Writes JSON as the walk goes.

use std::collections::HashSet;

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
    /// For each map that is open: its depth, and those of its keys that a number or a boolean could spell.
    /// The keys `1` and `"1"` are written alike, and a reader would drop one of their values.
    maps: Vec<(usize, HashSet<Box<str>>)>,
    /// About what those keys take.
    key_bytes: usize,
}

/// What a key takes in a set, besides its text.
const KEY_BYTES: usize = 48;
/// No number is longer when it is written out.
const LONGEST_NUMBER: usize = 32;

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

    #[inline(always)]
    fn write_key(&mut self, vm: &mut Vm, name: &str) -> Outcome<()> {
        if let Some((_, seen)) = self.maps.last_mut().filter(|(depth, _)| *depth == self.depth)
            && could_be_scalar(name)
        {
            if !seen.insert(name.into()) {
                fail!(Data, "two keys of the map are both \"{name}\" in JSON");
            }
            self.key_bytes += KEY_BYTES + name.len();
        }
        self.start_part();
        self.out.quoted(vm, name)?;
        self.out.text.push(':');
        if self.is_indented() {
            self.out.push(" ");
        }
        self.after_key = true;
        Ok(())
    }
}

fn could_be_scalar(name: &str) -> bool {
    let is_numeric =
        name.len() <= LONGEST_NUMBER && name.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    is_numeric || name == "true" || name == "false"
}

/// The text of a key that is not a string. JSON has it in quotes, as serde_json writes it.
fn spell(key: Value) -> Outcome<String> {
    let mut text = String::new();
    match key.view() {
        View::Int(int) => text = int.to_string(),
        View::Bool(truth) => text = truth.to_string(),
        View::Float(float) if float.is_finite() => write_float(&mut text, float),
        View::Float(float) => fail!(Data, "JSON cannot hold {float}"),
        _ => fail!(Data, "a key in JSON must be a String, a number or a Bool, not {}", key.type_name()),
    }
    Ok(text)
}

impl Sink for Writer {
    const FORMAT_WITHOUT_BYTES: Option<&str> = Some("JSON");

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
        if matches!(container, Container::Map) {
            self.maps.push((self.depth, HashSet::new()));
        }
        Ok(())
    }

    #[inline]
    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()> {
        match key.as_str() {
            // An approximation sends the key again when it replaces a value that was refused.
            _ if self.after_key => Ok(()),
            Some(name) => self.write_key(vm, name.as_str()),
            None => self.write_key(vm, &spell(key)?),
        }
    }

    #[inline]
    fn close(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        if self.has_part && self.is_indented() {
            self.out.new_line(self.depth - 1);
        }
        self.out.text.push(if matches!(container, Container::List) { ']' } else { '}' });
        if let Some((_, seen)) = self.maps.pop_if(|(depth, _)| *depth == self.depth) {
            self.key_bytes -= seen.iter().map(|name| KEY_BYTES + name.len()).sum::<usize>();
        }
        (self.depth, self.has_part) = (self.depth - 1, true);
        Ok(())
    }

    #[inline]
    fn owned_bytes(&self) -> usize {
        self.out.text.capacity() + self.key_bytes + size_of_val(&*self.maps)
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        self.out.finish(vm)
    }
}
