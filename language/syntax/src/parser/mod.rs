//! A recursive-descent parser that always gives a tree.
//!
//! After an error it stays quiet until the next statement, member or list item, and it never leaves a
//! pair of brackets except through its closing one, so one mistake does not spoil what follows.

mod bytes;
mod control;
mod cursor;
mod functions;
mod groups;
mod numbers;
mod objects;
mod operands;
mod operators;
mod slips;
mod statements;
mod strings;

use crate::ast::{Block, File};
use crate::limits::{Halt, MAX_ERRORS, MAX_SOURCE_BYTES, NEVER};
use crate::{Diagnostic, DiagnosticKind, Span, lexer};
use cursor::Parser;

/// The outcome of [`parse`].
#[derive(Debug)]
pub struct Parsed {
    /// What could be made of the text. It is empty if a limit was reached.
    pub file: File,
    /// The first mistakes in source order, except that [`DiagnosticKind::Incomplete`] ones come last.
    pub errors: Vec<Diagnostic>,
}

/// Parses a whole file.
pub fn parse(text: &str) -> Parsed {
    parse_within(text, usize::MAX, NEVER)
}

/// Parses a file of at most `max_tokens` tokens and comments, which bounds the memory taken. Being halted
/// counts as reaching a limit.
pub fn parse_within(text: &str, max_tokens: usize, halt: Halt<'_>) -> Parsed {
    parse_or_limit(text, max_tokens, halt)
        .unwrap_or_else(|limit| Parsed { file: File::default(), errors: vec![limit] })
}

fn parse_or_limit(text: &str, max_tokens: usize, halt: Halt<'_>) -> Result<Parsed, Diagnostic> {
    let limit = |span, message| Diagnostic::new(DiagnosticKind::Limit, span, message);
    if text.len() > MAX_SOURCE_BYTES {
        let message = format!("the source is too large: the limit is {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(limit(Span::default(), message));
    }
    let lexed = lexer::lex(text, max_tokens, halt)
        .map_err(|span| limit(span, format!("the source is too large: the limit is {max_tokens} tokens")))?;

    let mut parser = Parser::new(text, &lexed.tokens, halt);
    let body = Block { statements: parser.statements(), span: Span { start: 0, end: text.len() as u32 } };
    if let Some(too_deep) = parser.too_deep {
        return Err(too_deep);
    }
    let mut errors = lexed.errors;
    errors.append(&mut parser.errors);
    errors.sort_by_key(|error| (error.kind == DiagnosticKind::Incomplete, error.span.start));
    errors.truncate(MAX_ERRORS);
    let (ident_count, literal_count) = (parser.ident_count, parser.literal_count);
    Ok(Parsed { file: File { body, comments: lexed.comments, ident_count, literal_count }, errors })
}
