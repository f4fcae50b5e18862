//! A mistake found before anything runs.

use crate::Span;

/// What went wrong, in the terms that a caller branches on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiagnosticKind {
    /// The text is not Phi.
    Syntax,
    /// The text stops in the middle of a construct, so more input could mend it.
    Incomplete,
    /// A name is unknown, declared twice or used where it cannot be.
    Name,
    /// The text is nested too deeply or is too large.
    Limit,
}

/// A message about a stretch of source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The class of mistake.
    pub kind: DiagnosticKind,
    /// Where it is.
    pub span: Span,
    /// One line that says what is wrong and, where it can, the right spelling.
    pub message: String,
}

impl Diagnostic {
    /// A diagnostic of `kind` at `span`.
    pub fn new(kind: DiagnosticKind, span: Span, message: impl Into<String>) -> Self {
        Self { kind, span, message: message.into() }
    }
}
