//! Paths into a value, such as `services.web.ports[0]` or `labels["a.b"]`.
//!
//! `docs/tools.md` gives the syntax.

use crate::ast::{ExprKind, StmtKind};
use crate::{parse, token_spans};

/// What one part of a path picks out of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selector {
    /// An attribute, or a map's key.
    Name(String),
    /// An item. It is as wide as a script's `Int`, so convert it to `usize` with `try_from`.
    Index(i64),
    /// `@`, without quotes.
    Decoratee,
}

/// Each selector of a path, with the text of the path up to that selector's end. There is at least one.
pub type Selectors<'a> = Vec<(Selector, &'a str)>;

/// The selectors of `path`, or `None` if it is malformed.
pub fn parse_path(path: &str) -> Option<Selectors<'_>> {
    selectors(path, Form::Alone).map(|(selectors, _)| selectors)
}

/// Splits `PATH=VALUE` at the first `=` that is outside quotes.
pub fn parse_path_and_value(text: &str) -> Option<(Selectors<'_>, &str)> {
    selectors(text, Form::BeforeValue)
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Alone,
    BeforeValue,
}

/// The selectors, and the value after them.
fn selectors(text: &str, form: Form) -> Option<(Selectors<'_>, &str)> {
    let (mut selectors, mut rest) = (Vec::new(), text);
    loop {
        let selector;
        (selector, rest) = match (rest.strip_prefix('['), rest.strip_prefix('.')) {
            (Some(inside), _) => bracketed(inside)?,
            (_, Some(after_dot)) => name(after_dot, form)?,
            _ if selectors.is_empty() => name(rest, form)?,
            _ => return None,
        };
        selectors.push((selector, &text[..text.len() - rest.len()]));
        match form {
            Form::Alone if rest.is_empty() => return Some((selectors, rest)),
            Form::BeforeValue if rest.starts_with('=') => return Some((selectors, &rest[1..])),
            _ => {}
        }
    }
}

/// The index or quoted name that follows a `[`, and the text after its `]`.
fn bracketed(text: &str) -> Option<(Selector, &str)> {
    // Phi has no literals `+1` and `01`, but a shell script may well count that way.
    let decimal = text.split_once(']').and_then(|(digits, rest)| Some((digits.parse().ok()?, rest)));
    if let Some((index, rest)) = decimal {
        return Some((Selector::Index(index), rest));
    }
    let (selector, rest) = literal(text)?;
    Some((selector, rest.strip_prefix(']')?))
}

/// The name that `text` starts with, and the text after it. What is not a string literal is a bare name.
fn name(text: &str, form: Form) -> Option<(Selector, &str)> {
    let (quoted, ends): (_, &[char]) = match form {
        Form::Alone => (string(text), &['.', '[']),
        Form::BeforeValue => (json_string(text), &['.', '[', '=']),
    };
    quoted.or_else(|| match text.split_at(text.find(ends).unwrap_or(text.len())) {
        ("", _) => None,
        ("@", rest) => Some((Selector::Decoratee, rest)),
        (bare, rest) => Some((Selector::Name(bare.to_owned()), rest)),
    })
}

fn string(text: &str) -> Option<(Selector, &str)> {
    text.starts_with('"').then(|| literal(text))?
}

/// `PATH=VALUE` quotes a name as it quotes the value, by JSON's rules: spaces may come first, and `\u{…}`
/// and raw control characters make it no string. Only `"""`, which JSON cannot mean, is read as in Phi.
fn json_string(text: &str) -> Option<(Selector, &str)> {
    let text = text.trim_start_matches([' ', '\t', '\n', '\r']);
    string(text).filter(|(_, rest)| {
        let written = &text[..text.len() - rest.len()];
        let is_json = !written.contains(|c| c < ' ') && !written.replace(r"\\", "").contains(r"\u{");
        is_json || written.starts_with(r#"""""#)
    })
}

/// The string or integer literal that `text` starts with, and the text after it.
fn literal(text: &str) -> Option<(Selector, &str)> {
    let (token, rest) = text.split_at_checked(literal_end(text)?)?;
    let parsed = parse(token);
    let statement = parsed.file.body.statements.first().filter(|_| parsed.errors.is_empty())?;
    let StmtKind::Expr(expr) = &statement.kind else { return None };
    match &expr.kind {
        ExprKind::String(name) => Some((Selector::Name(name.to_string()), rest)),
        ExprKind::Int(index) => Some((Selector::Index(*index), rest)),
        _ => None,
    }
}

/// Where the first token ends, not counting a minus sign. It lexes longer and longer starts of `text`, since
/// lexing all the rest for each selector would take quadratic time.
fn literal_end(text: &str) -> Option<usize> {
    let (sign, mut length) = (usize::from(text.starts_with('-')), 32);
    loop {
        let cut = (length..text.len()).find(|at| text.is_char_boundary(*at)).unwrap_or(text.len());
        let end = token_spans(&text[..cut]).get(sign).map(|span| span.end as usize);
        // A token that ends near the cut may go on beyond it.
        if cut == text.len() || end.is_some_and(|end| end <= cut / 2) {
            return end;
        }
        length *= 2;
    }
}
