//! Values as text, for `print`, `str` and interpolation.

use std::fmt::Write;

use phiscript_syntax::{escape_bytes, is_identifier, quote};

use super::{Approximation, Container, Leaf, Mode, Sink, Walk};
use crate::data::write_scalar;
use crate::{Outcome, Value, View, Vm};

/// The most bytes of a value that a message quotes.
const BRIEF_BYTES: usize = 4096;
/// How many bytes of a `Bytes` are written between two looks at the limits.
const PIECE_BYTES: usize = 16 << 10;

#[derive(Default)]
struct Text {
    out: String,
    depth: usize,
    /// The innermost container has had a part.
    has_part: bool,
    after_key: bool,
    /// Only its first `BRIEF_BYTES` are wanted, so what follows those may be anything.
    is_brief: bool,
}

/// The first `most` bytes of `text`, and the rest of the character that they end in.
fn start_of(text: &str, most: usize) -> &str {
    &text[..(most..text.len()).find(|end| text.is_char_boundary(*end)).unwrap_or(text.len())]
}

impl Text {
    fn separate(&mut self) {
        if !std::mem::take(&mut self.after_key) && std::mem::replace(&mut self.has_part, true) {
            self.out.push_str(if self.depth == 0 { " " } else { ", " });
        }
    }

    fn scalar(&mut self, vm: &mut Vm, value: Value, quoted: bool) -> Outcome<()> {
        // A few bytes more, so that `brief` sees that there is something to cut off.
        let most = if self.is_brief { BRIEF_BYTES + 4 } else { usize::MAX };
        if let Some(bytes) = value.as_bytes() {
            return self.bytes(vm, bytes.as_slice().get(..most).unwrap_or(bytes.as_slice()));
        }
        match value.as_str() {
            Some(text) => {
                let text = start_of(text.as_str(), most);
                vm.spend_on_bytes(if quoted { 8 * text.len() } else { text.len() })?;
                let escapes = if quoted {
                    text.bytes().filter(|byte| !(b' '..0x7f).contains(byte) || b"\"\\".contains(byte)).count()
                } else {
                    0
                };
                let needed = escapes.saturating_mul(6).saturating_add(text.len()).saturating_mul(2);
                vm.require_room(self.out.capacity().saturating_add(needed))?;
                if quoted { self.out.push_str(&quote(text)) } else { self.out.push_str(text) }
            }
            None if write_scalar(&mut self.out, value) => {}
            None => self.out.push_str(&describe(value)),
        }
        Ok(())
    }

    fn bytes(&mut self, vm: &mut Vm, bytes: &[u8]) -> Outcome<()> {
        self.out.push_str("b\"");
        for piece in bytes.chunks(PIECE_BYTES) {
            vm.spend(piece.len())?;
            // A byte takes up to four characters, and the text doubles its capacity as it grows.
            vm.require_room((self.out.len() + 4 * piece.len()).saturating_mul(2))?;
            escape_bytes(&mut self.out, piece);
        }
        self.out.push('"');
        Ok(())
    }
}

/// A map can have both `null` and `"null"` as keys.
fn needs_quotes(key: &str) -> bool {
    !is_identifier(key) || matches!(key, "null" | "true" | "false" | "inf")
}

pub(crate) fn describe(value: Value) -> String {
    let callee = crate::native::Callable::of(value, Value::NULL);
    match (value.view(), callee.code, callee.head.as_native()) {
        (View::Range(range), ..) => range.to_string(),
        (View::Bytes(bytes), ..) => bytes.excerpt(),
        (View::Class(class), ..) => class.name.to_string(),
        (_, Some(code), _) if !code.name().is_empty() => format!("<fn {}>", code.name()),
        (.., Some(native)) => format!("<fn {}>", native.name),
        (View::Function, ..) => "<fn>".to_owned(),
        _ => format!("<{}>", value.type_name()),
    }
}

impl Sink for Text {
    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        self.separate();
        match leaf {
            Leaf::Value(value) => self.scalar(vm, value, self.depth > 0)?,
            Leaf::Text(text) => self.scalar(vm, text, false)?,
            Leaf::Void => self.out.push('?'),
            Leaf::Back(levels) => drop(write!(self.out, "<cycle ↑{levels}>")),
            Leaf::Bottom => self.out.push('⊥'),
        }
        Ok(())
    }

    fn open(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        self.separate();
        match container {
            Container::List => self.out.push('['),
            Container::Map => self.out.push_str("Map {"),
            Container::Object(object) => {
                self.out.extend(object.as_host().map(|host| format!("{} ", host.class.name)));
                self.out.push('{');
            }
        }
        (self.depth, self.has_part) = (self.depth + 1, false);
        Ok(())
    }

    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()> {
        self.out.extend((!self.has_part).then_some(' '));
        self.separate();
        self.scalar(vm, key, key.as_str().is_some_and(|name| needs_quotes(name.as_str())))?;
        self.out.push_str(": ");
        self.after_key = true;
        Ok(())
    }

    fn close(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        self.out.push_str(match container {
            Container::List => "]",
            _ if self.has_part => " }",
            _ => "}",
        });
        (self.depth, self.has_part) = (self.depth - 1, true);
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.is_brief && start_of(&self.out, BRIEF_BYTES).len() < self.out.len()
    }

    fn most_items(&self) -> Option<usize> {
        self.is_brief.then_some(BRIEF_BYTES / ", ".len() + 2)
    }

    fn owned_bytes(&self) -> usize {
        self.out.capacity()
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        vm.require_room(self.out.capacity() + self.out.len())?;
        vm.string(&self.out)
    }
}

impl Vm {
    /// The texts of `values`, joined by spaces, as a string. See [`Vm::ask`].
    pub fn show(&mut self, values: &[Value], mode: Mode) -> Outcome {
        match values {
            [text] if text.as_str().is_some() => Ok(*text),
            [scalar]
                if scalar.as_number().is_some() && matches!(mode, Mode::Show) && self.inbox.is_none() =>
            {
                self.concat(&[(*scalar).into()])
            }
            _ => self.drive(Walk::new(values, mode, Text::default())),
        }
    }

    /// The start of a value's text, for a message. The rest of the value is not looked at.
    pub(crate) fn brief(&mut self, value: Value) -> Outcome<String> {
        let limits = Approximation { depth: 8, lazy_depth: 4, fuel: 1_000_000, total_fuel: 5_000_000 };
        let sink = Text { is_brief: true, ..Text::default() };
        let shown = match value.as_str() {
            None => self.drive(Walk::new(&[value], Mode::Approximate(limits), sink))?.as_str(),
            text => text,
        };
        let text = shown.as_ref().map_or("", |shown| shown.as_str());
        let start = start_of(text, BRIEF_BYTES);
        Ok(if start.len() < text.len() { format!("{start}…") } else { text.to_owned() })
    }

    pub(crate) fn brief_quoted(&mut self, value: Value) -> Outcome<String> {
        self.brief(value).map(|text| if value.as_str().is_some() { quote(&text) } else { text })
    }
}
