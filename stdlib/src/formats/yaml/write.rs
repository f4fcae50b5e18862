//! Writes YAML as the walk goes, in the part of the language on which 1.1 and 1.2 agree.

use phiscript_runtime::{Container, Leaf, Outcome, Sink, Value, View, Vm, fail, write_float};

use super::scalar::{can_be_literal, can_be_plain};
use crate::formats::output::{BOTTOM, MOST_INDENTS, Output};

/// YAML readers look at most 1024 characters ahead for a key's `:`. A longer key is written in the explicit
/// form, `? key`, which has no such limit.
const LONGEST_SIMPLE_KEY: usize = 1000;

#[derive(Default)]
pub struct Writer {
    out: Output,
    /// The value is a list of documents.
    is_stream: bool,
    /// The walk has entered the list of documents, so each value at the top starts a new one.
    in_stream: bool,
    /// The open containers of the present document.
    levels: Vec<Level>,
}

#[derive(Clone, Copy)]
struct Level {
    is_list: bool,
    has_part: bool,
}

impl Writer {
    pub fn new(is_stream: bool) -> Writer {
        Writer { is_stream, ..Writer::default() }
    }

    /// Whether the innermost container is written in brackets.
    fn in_flow(&self) -> bool {
        self.levels.len() >= MOST_INDENTS
    }

    /// Goes to where the next `-` or key belongs.
    fn start_part(&mut self) {
        let (depth, in_flow) = (self.levels.len(), self.in_flow());
        let had_part = std::mem::replace(&mut self.levels[depth - 1].has_part, true);
        match depth {
            _ if in_flow => self.out.push(if had_part { "," } else { "" }),
            1 if !had_part => {}
            2.. if !had_part && self.levels[depth - 2].is_list => self.out.push(" "),
            _ => self.out.new_line(depth - 1),
        }
    }

    fn start_value(&mut self) -> Outcome<()> {
        match self.levels.last() {
            Some(level) if level.is_list => {
                self.start_part();
                self.out.push(if self.in_flow() { "" } else { "-" });
            }
            None if self.in_stream => self.out.push("---\n"),
            None if self.is_stream => {
                fail!(Data, "a YAML stream needs a List, with one item for each document")
            }
            _ => {}
        }
        Ok(())
    }

    /// Writes the space between a `-` or `:` and a value on the same line.
    fn gap(&mut self) {
        self.out.push(if self.levels.is_empty() { "" } else { " " });
    }

    fn end_value(&mut self) {
        self.out.push(if self.levels.is_empty() { "\n" } else { "" });
    }

    fn scalar(&mut self, vm: &mut Vm, value: Value) -> Outcome<()> {
        match value.view() {
            View::Str(text) => {
                let text = text.as_str();
                if self.in_flow() || !can_be_plain(vm, text)? {
                    return self.out.quoted(vm, text);
                }
                self.out.prepare(vm, text.len())?;
                self.out.push(text);
            }
            View::Int(int) => self.out.int(int),
            View::Float(float) => self.float(float),
            View::Bool(truth) => self.out.push(if truth { "true" } else { "false" }),
            _ => self.out.push("null"),
        }
        Ok(())
    }

    /// In YAML 1.1 a float needs a dot, and its exponent a sign.
    fn float(&mut self, float: f64) {
        if !float.is_finite() {
            let infinite = if float < 0.0 { "-.inf" } else { ".inf" };
            return self.out.push(if float.is_nan() { ".nan" } else { infinite });
        }
        let mut text = String::new();
        write_float(&mut text, float);
        let Some((digits, exponent)) = text.split_once('e') else { return self.out.push(&text) };
        self.out.push(digits);
        self.out.push(if digits.contains('.') { "e" } else { ".0e" });
        self.out.push(if exponent.starts_with(['-', '+']) { "" } else { "+" });
        self.out.push(exponent);
    }

    fn literal(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        let indents = self.levels.len().max(1);
        let lines = 1 + text.bytes().filter(|byte| *byte == b'\n').count();
        let bytes = lines.saturating_mul(2 * indents).saturating_add(text.len());
        if isize::try_from(bytes).is_err() {
            return Err(vm.out_of_memory());
        }
        self.out.prepare(vm, bytes)?;
        self.out.push(if text.ends_with('\n') { "|" } else { "|-" });
        for line in text.lines() {
            vm.spend(2 + line.len() / 16)?;
            self.out.new_line(if line.is_empty() { 0 } else { indents });
            self.out.push(line);
        }
        Ok(())
    }
}

impl Sink for Writer {
    const FORMAT_WITHOUT_BYTES: Option<&str> = Some("YAML");

    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        self.start_value()?;
        self.gap();
        match leaf {
            Leaf::Value(value) => {
                let text = value.as_str();
                let text = text.as_ref().map_or("", |text| text.as_str());
                if !self.in_flow() && can_be_literal(vm, text)? {
                    self.literal(vm, text)
                } else {
                    self.scalar(vm, value)
                }
            }
            _ => self.out.quoted(vm, BOTTOM),
        }?;
        self.end_value();
        Ok(())
    }

    fn open(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        let is_list = matches!(container, Container::List);
        if is_list && self.is_stream && !self.in_stream {
            self.in_stream = true;
            return Ok(());
        }
        self.start_value()?;
        self.levels.push(Level { is_list, has_part: false });
        if self.in_flow() {
            self.out.push(if is_list { " [" } else { " {" });
        }
        Ok(())
    }

    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()> {
        if key.as_bytes().is_some() {
            fail!(Data, "a key in YAML cannot be Bytes");
        }
        self.start_part();
        let start = self.out.text.len();
        self.scalar(vm, key)?;
        if self.out.text.len() - start > LONGEST_SIMPLE_KEY {
            self.out.text.insert_str(start, "? ");
            if !self.in_flow() {
                self.out.new_line(self.levels.len() - 1);
            }
        }
        self.out.push(":");
        Ok(())
    }

    fn close(&mut self, _: &mut Vm, _: Container) -> Outcome<()> {
        let in_flow = self.in_flow();
        let Some(level) = self.levels.pop() else { return Ok(()) };
        if in_flow {
            self.out.push(if level.is_list { "]" } else { "}" });
        } else if !level.has_part {
            self.gap();
            self.out.push(if level.is_list { "[]" } else { "{}" });
        }
        self.end_value();
        Ok(())
    }

    fn owned_bytes(&self) -> usize {
        self.out.text.capacity() + self.levels.capacity() * size_of::<Level>()
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        self.out.finish(vm)
    }
}
