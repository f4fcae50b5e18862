//! Turns the events of `toml_parser` into values. The parser cannot be stopped, so it gets the text in batches of
//! whole statements.

use std::borrow::Cow;
use std::ops::Range;

use phiscript_runtime::{Outcome, Stop, Value, Vm};
use toml_parser::decoder::ScalarKind;
use toml_parser::lexer::{Token, TokenKind};
use toml_parser::parser::{Event, EventKind, ValidateWhitespace, parse_document};
use toml_parser::{Expected, ParseError, Raw, Source, Span};

use super::tables::{Key, TableId, Tables};
use crate::formats::builder::Builder;

/// The parser recurses on brackets, and making objects on the parts of a key too. This leaves both far from the end of
/// a small stack.
const MOST_NESTING: usize = 64;
/// A batch ends with the statement in which it passes so many tokens.
const BATCH_TOKENS: usize = 4096;
/// The most that a token and its event take in their growing lists.
const TOKEN_BYTES: usize = 160;

pub fn read(vm: &mut Vm, builder: Builder<'_>) -> Outcome {
    let (source, mut tables) = (Source::new(builder.text), Tables::default());
    vm.spend(200 + builder.text.len() / 2)?;
    let root = tables.start();
    let mut reader =
        Reader { builder, tables, root, section: root, keys: Vec::new(), open: Vec::new(), batch_bytes: 0 };
    let (mut batch, mut depth, mut brackets) = (Vec::new(), 0, Vec::new());
    for token in source.lex() {
        match token.kind() {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                depth += 1;
                brackets.push(depth);
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => _ = brackets.pop(),
            TokenKind::Dot => depth += 1,
            TokenKind::Comma => depth = brackets.last().copied().unwrap_or(0),
            TokenKind::Newline if brackets.is_empty() => depth = 0,
            _ => {}
        }
        if depth > MOST_NESTING {
            let problem = format!("it is nested more than {MOST_NESTING} deep");
            return Err(reader.builder.excessive(range(token.span()), problem));
        }
        vm.spend(12 + token.span().len() / 4)?;
        reader.batch_bytes = reader.batch_bytes.max((batch.len() + 1).saturating_mul(TOKEN_BYTES));
        reader.require_room(vm, 0)?;
        batch.push(token);
        if batch.len() >= BATCH_TOKENS && token.kind() == TokenKind::Newline && brackets.is_empty() {
            reader.statements(vm, &batch)?;
            batch.clear();
        }
    }
    reader.statements(vm, &batch)?;
    drop(batch);
    reader.tables.finish(vm, &mut reader.builder, root)
}

struct Reader<'a> {
    builder: Builder<'a>,
    tables: Tables,
    root: TableId,
    /// The table of the last header.
    section: TableId,
    /// The parts of the keys whose values are being read.
    keys: Vec<Key>,
    open: Vec<Open>,
    batch_bytes: usize,
}

/// Brackets or braces around the value that is being read.
#[derive(Clone, Copy)]
enum Open {
    Array,
    /// Its own keys come after so many.
    Table(TableId, usize),
}

impl Reader<'_> {
    fn require_room(&self, vm: &mut Vm, more: usize) -> Outcome<()> {
        let owned = self.tables.owned_bytes() + self.builder.owned_bytes();
        vm.require_room(owned.saturating_add(self.batch_bytes).saturating_add(more))
    }

    fn statements(&mut self, vm: &mut Vm, tokens: &[Token]) -> Outcome<()> {
        let (mut events, mut error) = (Vec::with_capacity(tokens.len()), None);
        parse_document(
            tokens,
            &mut ValidateWhitespace::new(&mut events, Source::new(self.builder.text)),
            &mut error,
        );
        self.refuse(error)?;
        events.iter().try_for_each(|event| self.event(vm, event))
    }

    fn event(&mut self, vm: &mut Vm, event: &Event) -> Outcome<()> {
        let written = self.builder.text.get(range(event.span())).unwrap_or_default();
        let raw = Raw::new_unchecked(written, event.encoding(), event.span());
        vm.spend(12 + written.len() / 4)?;
        let value = match event.kind() {
            EventKind::SimpleKey => return self.key(vm, raw, range(event.span())),
            kind @ (EventKind::StdTableClose | EventKind::ArrayTableClose) => {
                let is_array = kind == EventKind::ArrayTableClose;
                self.section = self.tables.header(&self.builder, self.root, &self.keys, is_array)?;
                self.keys.clear();
                return Ok(());
            }
            EventKind::ArrayOpen => {
                self.open.push(Open::Array);
                return self.builder.open(vm, false);
            }
            EventKind::InlineTableOpen => {
                self.open.push(Open::Table(self.tables.start(), self.keys.len()));
                return Ok(());
            }
            EventKind::ArrayClose | EventKind::InlineTableClose => match self.open.pop() {
                Some(Open::Table(table, _)) => {
                    (self.tables.finish(vm, &mut self.builder, table)?, "inline table")
                }
                _ => (self.builder.take(vm)?, "array"),
            },
            EventKind::Scalar => self.scalar(vm, raw, event)?,
            _ => return Ok(()),
        };
        let (table, outer_keys) = match self.open.last() {
            Some(Open::Array) => return self.builder.value(vm, value.0),
            Some(&Open::Table(table, outer_keys)) => (table, outer_keys),
            None => (self.section, 0),
        };
        self.tables.assign(&self.builder, table, &self.keys[outer_keys..], value)?;
        self.keys.truncate(outer_keys);
        Ok(())
    }

    fn key(&mut self, vm: &mut Vm, raw: Raw<'_>, at: Range<usize>) -> Outcome<()> {
        let (mut name, mut error) = (Cow::Borrowed(""), None);
        self.require_room(vm, 2 * raw.len())?;
        raw.decode_key(&mut name, &mut error);
        self.refuse(error)?;
        self.keys.push(Key { name: vm.name(&name)?, at });
        Ok(())
    }

    /// The value, and TOML's word for its type.
    fn scalar(&self, vm: &mut Vm, raw: Raw<'_>, event: &Event) -> Outcome<(Value, &'static str)> {
        let (mut text, mut error, at) = (Cow::Borrowed(""), None, range(event.span()));
        self.require_room(vm, 2 * raw.len())?;
        let kind = raw.decode_scalar(&mut text, &mut error);
        self.refuse(error)?;
        Ok(match kind {
            // A string gets the value that it would have if the file had been saved with LF.
            ScalarKind::String if raw.as_str().contains('\r') => {
                drop(text);
                self.require_room(vm, 3 * raw.len())?;
                let (written, mut text) = (raw.as_str().replace("\r\n", "\n"), Cow::Borrowed(""));
                let span = Span::new_unchecked(0, written.len());
                _ = Raw::new_unchecked(&written, event.encoding(), span).decode_scalar(&mut text, &mut ());
                (vm.string(&text)?, "string")
            }
            ScalarKind::String => (vm.string(&text)?, "string"),
            ScalarKind::Boolean(truth) => (truth.into(), "boolean"),
            ScalarKind::Integer(radix) => (self.builder.integer(&text, radix.value(), at)?, "integer"),
            ScalarKind::Float => {
                let float = match &*text {
                    "inf" | "+inf" => f64::INFINITY.into(),
                    "-inf" => f64::NEG_INFINITY.into(),
                    "nan" | "+nan" | "-nan" => f64::NAN.into(),
                    digits => self.builder.float(digits, at)?,
                };
                (float, "float")
            }
            ScalarKind::DateTime => {
                text.parse::<toml_datetime::Datetime>().map_err(|error| self.builder.invalid(at, error))?;
                (vm.string(raw.as_str())?, "datetime")
            }
        })
    }

    fn refuse(&self, error: Option<ParseError>) -> Outcome<()> {
        error.map_or(Ok(()), |error| Err(self.refusal(&error)))
    }

    #[cold]
    fn refusal(&self, error: &ParseError) -> Stop {
        let spell = |expected: &Expected| match expected {
            Expected::Literal("\n") => "newline".to_owned(),
            Expected::Literal(text) if text.contains(char::is_control) => {
                format!("`{}`", text.escape_debug())
            }
            Expected::Literal(text) => format!("`{text}`"),
            Expected::Description(text) => (*text).to_owned(),
            _ => "something else".to_owned(),
        };
        let expected = match error.expected() {
            None => String::new(),
            Some([]) => ", expected nothing".to_owned(),
            Some(all) => format!(", expected {}", all.iter().map(spell).collect::<Vec<_>>().join(", ")),
        };
        let at = error.unexpected().map(range).unwrap_or_default();
        self.builder.invalid(at, format_args!("{}{expected}", error.description()))
    }
}

fn range(span: Span) -> Range<usize> {
    span.start()..span.end()
}
