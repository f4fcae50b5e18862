//! Writes TOML in declaration order.
//!
//! Whatever follows a `[header]` belongs to it, so only the tables at the end of a table get one. Those
//! before a plain value are written with dotted keys. To tell which is which, the whole value is first
//! recorded on a `Tape`, and then printed.

use phiscript_runtime::{Container, Leaf, Node, Outcome, Piece, Sink, Tape, Value, Vm, fail, write_float};

use crate::formats::output::Output;

/// A table whose path is longer than this is written in braces. That keeps paths from being repeated
/// without end, and bounds the recursion.
const LONGEST_PATH: usize = 120;
/// An array that would be wider than this gets a line for each item.
const WIDTH: usize = 80;

#[derive(Default)]
pub struct Writer {
    tape: Tape,
    started: bool,
}

impl Writer {
    fn start(&mut self, is_table: bool) -> Outcome<()> {
        if !self.started && !is_table {
            fail!(Data, "TOML needs an object at the top");
        }
        self.started = true;
        Ok(())
    }
}

impl Sink for Writer {
    const FORMAT_WITHOUT_BYTES: Option<&str> = Some("TOML");

    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        self.start(false)?;
        if matches!(leaf, Leaf::Value(value) if value.is_null()) {
            fail!(Data, "TOML cannot hold null");
        }
        self.tape.leaf(vm, leaf)
    }

    fn open(&mut self, vm: &mut Vm, container: Container) -> Outcome<()> {
        self.start(!matches!(container, Container::List))?;
        self.tape.open(vm, container)
    }

    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()> {
        if key.as_str().is_none() {
            fail!(Data, "a key in TOML must be a String, not {}", key.type_name());
        }
        self.tape.key(vm, key)
    }

    fn close(&mut self, vm: &mut Vm, container: Container) -> Outcome<()> {
        self.tape.close(vm, container)
    }

    fn owned_bytes(&self) -> usize {
        self.tape.owned_bytes()
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        let mut printer = Printer { vm, out: Output::default(), tape_bytes: self.tape.owned_bytes() };
        printer.section(self.tape.root(), "")?;
        self.tape = Tape::default();
        printer.out.finish(printer.vm)
    }
}

struct Printer<'v> {
    vm: &'v mut Vm,
    out: Output,
    tape_bytes: usize,
}

impl Printer<'_> {
    /// Writes the entries of the table at `path`: first the plain ones, then those that get headers.
    fn section(&mut self, table: Node<'_>, path: &str) -> Outcome<()> {
        let plain = plain_count(table, path);
        for (key, value) in table.entries().take(plain) {
            self.assignment("", key, value)?;
        }
        for (key, value) in table.entries().skip(plain) {
            let path = self.path(path, key)?;
            if value.piece() == Piece::List {
                for item in value.items() {
                    self.header("[[", &path, "]]\n")?;
                    self.section(item, &path)?;
                }
            } else {
                if value.is_empty() || plain_count(value, &path) > 0 {
                    self.header("[", &path, "]\n")?;
                }
                self.section(value, &path)?;
            }
        }
        Ok(())
    }

    fn header(&mut self, open: &str, path: &str, close: &str) -> Outcome<()> {
        let gap = if self.out.text.is_empty() { "" } else { "\n" };
        self.out.text.extend([gap, open, path, close]);
        self.pay()
    }

    fn assignment(&mut self, prefix: &str, key: Node<'_>, value: Node<'_>) -> Outcome<()> {
        let path = self.path(prefix, key)?;
        if value.piece() == Piece::Object && !value.is_empty() && fits(prefix, key) {
            return value.entries().try_for_each(|(key, value)| self.assignment(&path, key, value));
        }
        self.out.text.extend([&path, " = "]);
        let start = self.out.text.len();
        self.inline(value)?;
        if value.piece() == Piece::List
            && !value.is_empty()
            && path.len() + self.out.text.len() - start > WIDTH
        {
            self.out.text.truncate(start);
            self.out.push("[");
            for item in value.items() {
                self.out.new_line(1);
                self.inline(item)?;
                self.out.push(",");
            }
            self.out.push("\n]");
        }
        self.out.push("\n");
        Ok(())
    }

    fn path(&mut self, prefix: &str, key: Node<'_>) -> Outcome<String> {
        let start = self.out.text.len();
        self.out.text.extend([prefix, if prefix.is_empty() { "" } else { "." }]);
        self.key(key)?;
        Ok(self.out.text.split_off(start))
    }

    fn key(&mut self, key: Node<'_>) -> Outcome<()> {
        let name = key.as_str().unwrap_or_default();
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        {
            return self.out.quoted(self.vm, name);
        }
        self.out.prepare(self.vm, name.len())?;
        self.out.push(name);
        Ok(())
    }

    /// Writes a value on one line, however deep it is.
    fn inline(&mut self, value: Node<'_>) -> Outcome<()> {
        let (mut open, mut next) = (Vec::new(), Some(value));
        loop {
            self.pay()?;
            match next.map(|value| (value, value.piece())) {
                Some((value, piece @ (Piece::List | Piece::Object))) => {
                    self.out.push(if piece == Piece::List { "[" } else { "{" });
                    open.push((piece == Piece::Object, value.items(), false));
                }
                Some((_, Piece::Str(text))) => self.out.quoted(self.vm, text)?,
                Some((_, Piece::Int(int))) => self.out.int(int),
                Some((_, Piece::Float(float))) if float.is_nan() => self.out.push("nan"),
                Some((_, Piece::Float(float))) => write_float(&mut self.out.text, float),
                Some((_, Piece::Bool(truth))) => self.out.push(if truth { "true" } else { "false" }),
                // Both were refused before they came onto the tape.
                Some((_, Piece::Null | Piece::Bytes(_))) | None => {}
            }
            let Some((is_table, parts, had_part)) = open.last_mut() else { return Ok(()) };
            next = parts.next();
            let Some(part) = next else {
                self.out.push(if !*is_table {
                    "]"
                } else if *had_part {
                    " }"
                } else {
                    "}"
                });
                open.pop();
                continue;
            };
            self.out.push(if *had_part {
                ", "
            } else if *is_table {
                " "
            } else {
                ""
            });
            *had_part = true;
            if *is_table {
                self.key(part)?;
                self.out.push(" = ");
                next = parts.next();
            }
        }
    }

    fn pay(&mut self) -> Outcome<()> {
        self.vm.spend(16)?;
        self.vm.require_room(self.tape_bytes + self.out.text.capacity())
    }
}

fn fits(path: &str, key: Node<'_>) -> bool {
    path.len() + key.as_str().unwrap_or_default().len() < LONGEST_PATH
}

/// How many entries of a table come before those that get headers.
fn plain_count(table: Node<'_>, path: &str) -> usize {
    let is_table = |value: Node<'_>| value.piece() == Piece::Object;
    let gets_header = |(key, value): (Node<'_>, Node<'_>)| {
        fits(path, key) && (is_table(value) || !value.is_empty() && value.items().all(is_table))
    };
    (1..).zip(table.entries()).filter(|(_, entry)| !gets_header(*entry)).last().map_or(0, |(count, _)| count)
}
