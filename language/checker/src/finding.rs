//! What a check reports.

use std::fmt;
use std::sync::Arc;

use phiscript_syntax::{Position, Source, Span};

/// One report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// How sure and how serious it is.
    pub severity: Severity,
    /// A stable name for its kind, such as `missing-attribute`. docs/checker.md lists them.
    pub code: &'static str,
    /// One line that says what is wrong. It may quote names from the script.
    pub message: String,
    /// The use that is at fault.
    pub place: Place,
    /// The definition of what was used, where a script holds it.
    pub definition: Option<Place>,
    /// The call, read or export that leads to the fault, where the same code works for other callers.
    pub reached_from: Option<Place>,
}

/// How sure and how serious a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The program fails when it gets here.
    Error,
    /// A likely slip.
    Warning,
    /// The checker cannot show that this is safe. Only a strict check lists these.
    Unproven,
}

/// A stretch of a file.
#[derive(Clone)]
pub struct Place {
    /// The file.
    pub source: Arc<Source>,
    /// The bytes of its text.
    pub span: Span,
}

impl Finding {
    pub(crate) fn new(severity: Severity, code: &'static str, message: String, place: Place) -> Self {
        Finding { severity, code, message, place, definition: None, reached_from: None }
    }
}

impl Place {
    /// The line and column where it starts.
    pub fn position(&self) -> Position {
        self.source.position(self.span.start)
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span && self.source.name() == other.source.name()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.position();
        write!(f, "{}:{line}:{column}", self.source.name())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Unproven => "unproven",
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.place, self.severity, self.message)
    }
}
