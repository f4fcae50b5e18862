//! Assembles what a parser reads into values, with no recursion.
//!
//! No script runs meanwhile, so the values on its stacks stay valid without pins.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use phiscript_runtime::{DataFile, Error, ErrorKind, Gc, Location, Outcome, Stop, Str, Value, Vm};
use phiscript_syntax::{Source, Span};

use super::Format;

/// What reading one value costs, besides its bytes.
const VALUE_FUEL: usize = 8;

pub(super) struct Builder<'a> {
    pub text: &'a str,
    format: Format,
    file: Option<(&'a Arc<Source>, DataFile)>,
    /// The items of the open lists, and the finished values at the top.
    items: Vec<Value>,
    /// The attributes of the open objects, and where each name is written.
    entries: Vec<(Gc<Str>, Value)>,
    spans: Vec<Span>,
    open: Vec<Open>,
}

#[derive(Clone, Copy)]
struct Open {
    is_object: bool,
    /// Where its parts start in `items` or `entries`.
    start: usize,
}

impl<'a> Builder<'a> {
    pub fn for_text(format: Format, text: &'a str) -> Builder<'a> {
        let (items, entries, spans, open) = Default::default();
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Builder { text, format, file: None, items, entries, spans, open }
    }

    pub fn for_file(vm: &mut Vm, format: Format, source: &'a Arc<Source>) -> Outcome<Builder<'a>> {
        let file = Some((source, vm.new_data_file(source.clone())?));
        Ok(Builder { text: source.text(), file, ..Builder::for_text(format, "") })
    }

    /// Whether the innermost open value is an object; `None` at the top.
    pub fn in_object(&self) -> Option<bool> {
        self.open.last().map(|open| open.is_object)
    }

    pub fn open(&mut self, vm: &mut Vm, is_object: bool) -> Outcome<()> {
        let start = if is_object { self.entries.len() } else { self.items.len() };
        self.open.push(Open { is_object, start });
        self.pay(vm)
    }

    /// Starts an attribute of the innermost object.
    pub fn key(&mut self, name: Gc<Str>, at: Range<usize>) {
        self.entries.push((name, Value::NULL));
        self.spans.push(span(at));
    }

    pub fn value(&mut self, vm: &mut Vm, value: Value) -> Outcome<()> {
        match (self.in_object(), self.entries.last_mut()) {
            (Some(true), Some(entry)) => entry.1 = value,
            _ => self.items.push(value),
        }
        self.pay(vm)
    }

    /// Ends the innermost list or object, which becomes a part of the one around it.
    pub fn close(&mut self, vm: &mut Vm) -> Outcome<()> {
        let value = self.take(vm)?;
        self.value(vm, value)
    }

    /// Ends the innermost list or object, and gives it.
    pub fn take(&mut self, vm: &mut Vm) -> Outcome {
        let Some(Open { is_object, start }) = self.open.pop() else { return Ok(Value::NULL) };
        let value = match self.file {
            _ if !is_object => vm.new_list(&self.items[start..])?.into(),
            Some((_, file)) => vm.new_data_in(file, &self.entries[start..], &self.spans[start..])?,
            None => vm.new_data(&self.entries[start..])?,
        };
        if is_object {
            self.entries.truncate(start);
            self.spans.truncate(start);
        } else {
            self.items.truncate(start);
        }
        Ok(value)
    }

    /// The finished values at the top.
    pub fn results(&self) -> &[Value] {
        &self.items
    }

    pub fn owned_bytes(&self) -> usize {
        self.items.capacity() * size_of::<Value>()
            + self.entries.capacity() * size_of::<(Gc<Str>, Value, Span)>()
            + self.open.capacity() * size_of::<Open>()
    }

    fn pay(&self, vm: &mut Vm) -> Outcome<()> {
        vm.spend(VALUE_FUEL)?;
        vm.require_room(self.owned_bytes())
    }

    /// A whole number, given without its base's prefix. One that needs more than 64 bits is a float if
    /// that loses nothing.
    pub fn integer(&self, digits: &str, radix: u32, at: Range<usize>) -> Outcome {
        if let Ok(int) = i64::from_str_radix(digits, radix) {
            return Ok(int.into());
        }
        let float = digits.parse::<f64>().ok().filter(|_| radix == 10);
        match float.filter(|float| format!("{float:.0}") == digits) {
            Some(float) => Ok(float.into()),
            None => {
                Err(self.invalid(at, "the number does not fit 64 bits; put it in quotes to keep its digits"))
            }
        }
    }

    pub fn float(&self, digits: &str, at: Range<usize>) -> Outcome {
        match digits.parse::<f64>() {
            Ok(float) if float.is_finite() => Ok(float.into()),
            _ => Err(self.invalid(at, "the number is too large for a Float")),
        }
    }

    #[cold]
    pub fn invalid(&self, at: Range<usize>, problem: impl Display) -> Stop {
        self.error(ErrorKind::Data, "invalid", at, problem)
    }

    /// The error for valid input that passes one of a parser's fixed limits, such as its nesting.
    #[cfg(any(feature = "yaml", feature = "toml"))]
    pub fn excessive(&self, at: Range<usize>, problem: impl Display) -> Stop {
        self.error(ErrorKind::Size, "too much", at, problem)
    }

    fn error(&self, kind: ErrorKind, verdict: &str, at: Range<usize>, problem: impl Display) -> Stop {
        let name = self.format.name();
        if let Some((source, _)) = self.file {
            let location = Location::new(source.clone(), span(at));
            return Error::new(kind, format!("{verdict} {name}: {problem}")).at(Some(location)).into();
        }
        let before = self.text.get(..at.start).unwrap_or(self.text);
        let line = before.bytes().filter(|byte| *byte == b'\n').count() + 1;
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        Stop::error(kind, format!("{verdict} {name} at line {line}, column {column}: {problem}"))
    }
}

fn span(at: Range<usize>) -> Span {
    Span { start: at.start as u32, end: at.end as u32 }
}
