//! Turns the tree of the `toml` crate into values.

use phiscript_runtime::{Outcome, Value, Vm};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use crate::formats::builder::Builder;

/// The parser recurses on brackets and on the parts of a key. This leaves it far from the end of a small stack.
const MOST_NESTING: usize = 64;
/// The most that the parser holds for a token, and for a table or an array.
const TOKEN_BYTES: usize = 160;
const TABLE_BYTES: usize = 512;

type Part<'a> = (Option<Spanned<DeString<'a>>>, Spanned<DeValue<'a>>);

pub fn read(vm: &mut Vm, mut builder: Builder<'_>) -> Outcome {
    let tree_bytes = survey(vm, &builder)?;
    let table = DeTable::parse(builder.text)
        .map_err(|error| builder.invalid(error.span().unwrap_or_default(), error.message()))?;
    vm.check_clock()?;
    let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    let mut open: Vec<Box<dyn Iterator<Item = Part<'_>>>> = vec![Box::new(std::iter::once((None, root)))];
    while let Some(parts) = open.last_mut() {
        let Some((key, value)) = parts.next() else {
            open.pop();
            if !open.is_empty() {
                builder.close(vm)?;
            }
            continue;
        };
        vm.require_room(tree_bytes)?;
        if let Some(key) = key {
            builder.key(vm.name(key.get_ref())?, key.span());
        }
        let at = value.span();
        let scalar = match value.into_inner() {
            DeValue::Table(table) => {
                let mut parts: Vec<_> = table.into_iter().map(|(key, value)| (Some(key), value)).collect();
                parts.sort_by_cached_key(|(key, value)| key.as_ref().map(|key| first_mention(key, value)));
                open.push(Box::new(parts.into_iter()));
                builder.open(vm, true)?;
                continue;
            }
            DeValue::Array(array) => {
                open.push(Box::new(array.into_iter().map(|item| (None, item))));
                builder.open(vm, false)?;
                continue;
            }
            DeValue::String(text) => vm.string(&with_plain_line_breaks(&builder.text[at]).unwrap_or(text))?,
            DeValue::Integer(int) => builder.integer(int.as_str(), int.radix(), at)?,
            DeValue::Float(float) => match float.as_str() {
                "inf" | "+inf" => f64::INFINITY.into(),
                "-inf" => f64::NEG_INFINITY.into(),
                "nan" | "+nan" | "-nan" => f64::NAN.into(),
                digits => builder.float(digits, at)?,
            },
            DeValue::Boolean(truth) => Value::from(truth),
            DeValue::Datetime(_) => vm.string(&builder.text[at])?,
        };
        builder.value(vm, scalar)?;
    }
    Ok(builder.results()[0])
}

/// Where a key is first written. The crate tells where a table's own header is, though `[a.b]` may come
/// before `[a]`.
fn first_mention(key: &Spanned<DeString<'_>>, value: &Spanned<DeValue<'_>>) -> usize {
    let inner =
        value.get_ref().as_table().into_iter().flatten().map(|(key, value)| first_mention(key, value));
    inner.fold(key.span().start, usize::min)
}

/// The value of a string that has CRLF between its lines, as if the file had been saved with LF.
fn with_plain_line_breaks(written: &str) -> Option<DeString<'static>> {
    let written = written.contains('\r').then(|| written.replace("\r\n", "\n"))?;
    Some(DeValue::parse(&written).ok()?.get_ref().as_str()?.to_owned().into())
}

/// The parser cannot be stopped halfway, so this pays for its work first, and checks the nesting and the
/// memory that it will need. Gives that memory.
fn survey(vm: &mut Vm, builder: &Builder<'_>) -> Outcome<usize> {
    let (mut bytes, mut depth, mut brackets) = (builder.text.len(), 0, Vec::new());
    vm.spend(200 + builder.text.len() / 2)?;
    for token in toml_parser::Source::new(builder.text).lex() {
        let before = depth;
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
            let at = token.span().start()..token.span().end();
            return Err(builder.excessive(at, format!("it is nested more than {MOST_NESTING} deep")));
        }
        bytes = bytes.saturating_add(TOKEN_BYTES + if depth > before { TABLE_BYTES } else { 0 });
        vm.spend(24)?;
        vm.require_room(bytes)?;
    }
    Ok(bytes)
}
