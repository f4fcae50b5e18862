//! Phi source text, turned into a tree whose names are resolved.
//!
//! The compiler, the checker, the formatter and the language server all start here.

pub mod ast;
mod diagnostic;
pub mod names;
mod source;

pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use source::{Position, Source, Span};
