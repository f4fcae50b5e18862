//! Phi source text, turned into a tree whose names are resolved.
//!
//! The compiler, the checker, the formatter and the language server all start here.

pub mod ast;
mod diagnostic;
mod docs;
mod encoding;
mod idents;
mod lexer;
mod limits;
pub mod names;
mod outline;
mod parser;
mod path;
pub mod report;
mod resolver;
mod source;
mod suggest;
mod text;
mod token;
mod walk;

pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use docs::doc_comment;
pub use encoding::{DecodeError, decode};
pub use idents::idents;
pub use lexer::token_spans;
pub use limits::{Halt, MAX_NESTING, MAX_SOURCE_BYTES, NEVER};
pub use outline::outline;
pub use parser::{Parsed, parse, parse_within};
pub use path::{Selector, Selectors, parse_path, parse_path_and_value};
pub use resolver::{resolve, resolve_until, unknown_names, unknown_names_until};
pub use source::{Position, Source, Span};
pub use suggest::nearest;
pub use text::{escape_bytes, quote, quote_bytes};
pub use token::{KEYWORDS, is_identifier};
pub use walk::Node;
