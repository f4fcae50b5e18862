//! Lays Phi source out in one style.
//!
//! Only white space and separators change. `nodes` and `brackets` walk the tree and say what belongs
//! between its tokens, `stream` copies the tokens and comments, and `printer` fits them to the width.

mod brackets;
mod measures;
mod multiline;
mod nodes;
mod printer;
mod stream;

use phiscript_syntax::ast::File;
use phiscript_syntax::{Diagnostic, MAX_NESTING, outline, parse};

/// Why a text was not formatted.
#[derive(Debug)]
pub enum Error {
    /// The text has these syntax errors.
    Syntax(Vec<Diagnostic>),
    /// The result failed this check, so it was thrown away.
    Refused(&'static str),
}

/// Formats a whole file, keeping its kind of line break.
///
/// The result has been checked: it has the same tree and comments, and formats to itself.
pub fn format(text: &str) -> Result<String, Error> {
    let original = parse(text);
    if !original.errors.is_empty() {
        return Err(Error::Syntax(original.errors));
    }
    let meaning = outline(&original.file);
    let newline = if text.find('\n').is_some_and(|at| text[..at].ends_with('\r')) { "\r\n" } else { "\n" };
    let mut current = lay_out(text, &original.file, newline);
    if current == text {
        return Ok(current);
    }
    // Formats until nothing changes: splitting a line opens the brackets around it, which indents their
    // content and may make another line too long.
    for _ in 0..2 * MAX_NESTING {
        let parsed = parse(&current);
        if !parsed.errors.is_empty() || outline(&parsed.file) != meaning {
            return Err(Error::Refused("the result would not be the same program"));
        }
        if !comment_words(&current, &parsed.file).eq(comment_words(text, &original.file)) {
            return Err(Error::Refused("the result would not have the same comments"));
        }
        let next = lay_out(&current, &parsed.file, newline);
        if next == current {
            return Ok(current);
        }
        current = next;
    }
    Err(Error::Refused("the layout does not settle"))
}

fn lay_out(text: &str, file: &File, newline: &str) -> String {
    let mut stream = stream::Stream::new(text, &file.comments);
    stream.file(&file.body);
    printer::print(&stream.ops, newline)
}

fn comment_words<'a>(text: &'a str, file: &'a File) -> impl Iterator<Item = &'a str> {
    file.comments.iter().flat_map(|comment| text[comment.span.range()].split_whitespace())
}
