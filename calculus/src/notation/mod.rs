//! Terms as text, in the paper's notation and in ASCII, with the sugar of Section 6.

pub(crate) mod lexer;
mod parser;
mod printer;
mod sugar;

use std::fmt;

use crate::Limit;
pub use printer::Style;

/// Why a text is not a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// Set if the text is too deep or too large rather than malformed.
    pub limit: Option<Limit>,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for ParseError {}
