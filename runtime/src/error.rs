//! The error that a host gets.

mod cause;
mod host_throw;

use std::fmt::{self, Write};
use std::sync::Arc;

use phiscript_syntax::report::Place;
pub(crate) use phiscript_syntax::report::visible;
use phiscript_syntax::{Diagnostic, DiagnosticKind, Source, Span};

use crate::{Outcome, Root, Vm};
use cause::Cause;
use host_throw::HostThrow;

/// A long trace keeps this many entries at each end, and drops those between.
pub(crate) const TRACE_END: usize = 16;

/// Stands in a message for a value that the host threw, until a machine can show that value.
pub(crate) const UNSHOWN: &str = "a thrown value";

/// What kind of thing went wrong. A script gets the variant's name as `e.kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not Phi.
    Syntax,
    /// A name is unknown or misused. Nothing has run.
    Name,
    /// An attribute or a key is not there.
    Missing,
    /// A void that nothing filled, or a variable whose declaration has not run.
    Void,
    /// A value of the wrong type.
    Type,
    /// Arguments that do not fit the function or the template.
    Argument,
    /// Overflow, division by zero, or an index out of range.
    Range,
    /// A formula, an import or an export that needs itself.
    Cycle,
    /// A failed `assert`.
    Assertion,
    /// A `throw` that nothing caught.
    Thrown,
    /// A write to what is not assignable, or something that a seal forbids.
    Access,
    /// A file that cannot be found or read.
    Io,
    /// Data that does not fit its format or its Rust type.
    Data,
    /// A host value that is borrowed already, or no longer there.
    Borrow,
    /// An error of a native function, or a misuse of the API.
    Host,
    /// The fuel ran out.
    Fuel,
    /// The memory cap was reached.
    Memory,
    /// Calls are nested too deeply.
    Depth,
    /// A source or a data file is too large or too deeply nested.
    Size,
    /// The time ran out.
    Timeout,
    /// The host interrupted the run.
    Interrupted,
}

impl ErrorKind {
    /// Whether a limit ended the run. Scripts cannot catch these.
    pub fn is_limit(self) -> bool {
        use ErrorKind::*;
        matches!(self, Fuel | Memory | Depth | Size | Timeout | Interrupted)
    }
}

/// A place in a source file.
#[derive(Clone)]
pub struct Location {
    source: Arc<Source>,
    span: Span,
}

impl Location {
    #[doc(hidden)]
    pub fn new(source: Arc<Source>, span: Span) -> Location {
        Location { source, span }
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        self.source.name()
    }

    /// The line, from 1.
    pub fn line(&self) -> u32 {
        self.source.position(self.span.start).line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> u32 {
        self.source.position(self.span.start).column
    }

    /// The text that it points at.
    pub fn text(&self) -> &str {
        self.source.text().get(self.span.range()).unwrap_or_default()
    }

    pub(crate) fn span(&self) -> Span {
        self.span
    }

    pub(crate) fn line_text(&self) -> &str {
        self.source.line(self.line())
    }

    pub(crate) fn text_before(&self) -> &str {
        self.source.text().get(..self.span.start as usize).unwrap_or_default()
    }

    fn place(&self) -> Place<'_> {
        Place { source: &self.source, span: self.span }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place().fmt(f)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A call or an attribute that was under way.
#[derive(Clone, Debug)]
pub struct TraceEntry {
    pub(crate) what: String,
    pub(crate) location: Location,
}

impl TraceEntry {
    /// What was running, such as ``formula `url` ``.
    pub fn description(&self) -> &str {
        &self.what
    }

    /// The place that it had reached when the error happened.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// As a report and `e.trace` show it.
    pub(crate) fn line(&self) -> String {
        format!("{}: in {}", self.location, self.what)
    }
}

/// Anything that goes wrong in an engine. It displays as `file:line:column: message`.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    trace: Vec<TraceEntry>,
    /// How many entries were dropped from the middle of `trace`.
    omitted: usize,
    /// It was caught and thrown again, and keeps the trace of its first throw.
    is_fully_traced: bool,
    cause: Option<Arc<dyn Cause>>,
    /// The value that a script threw, for a `catch` further out.
    thrown: Option<Root>,
    /// A value that the host threw, until a machine makes it into `thrown`.
    unconverted: Option<Arc<HostThrow>>,
    /// Further mistakes in the same source, which only the report shows.
    others: Vec<Error>,
}

impl Error {
    /// An error with no position yet. When a native function returns it, it gets the position of the call.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let (message, trace, others) = (message.into(), Vec::new(), Vec::new());
        Error(Box::new(Details {
            kind,
            message,
            location: None,
            trace,
            omitted: 0,
            is_fully_traced: false,
            cause: None,
            thrown: None,
            unconverted: None,
            others,
        }))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it happened.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The calls and attributes that led here, innermost first. A long chain loses its middle.
    pub fn trace(&self) -> &[TraceEntry] {
        &self.0.trace
    }

    /// Everything that a person needs: the message, the source line and the trace, and any further
    /// mistakes that were found before the run. It holds no control characters of the script's.
    pub fn report(&self) -> String {
        let mut out = String::new();
        for error in std::iter::once(self).chain(&self.0.others) {
            // Writing to a string cannot fail.
            let _ = error.write_report(&mut out);
        }
        out.trim_end().chars().map(visible).collect()
    }

    fn write_report(&self, out: &mut String) -> fmt::Result {
        write!(out, "{self}")?;
        if let Some(location) = self.location() {
            write!(out, "\n{}", location.place().excerpt())?;
        }
        let says_nothing_new = |entry: &TraceEntry| {
            entry.what == "the file" && self.location().is_some_and(|at| at.span == entry.location.span)
        };
        for (index, entry) in self.trace().iter().enumerate().filter(|(_, entry)| !says_nothing_new(entry)) {
            if index == TRACE_END && self.0.omitted > 0 {
                write!(out, "\n  … {} more", self.0.omitted)?;
            }
            write!(out, "\n  {}", entry.line())?;
        }
        out.write_char('\n')
    }

    #[doc(hidden)]
    pub fn at(mut self, location: Option<Location>) -> Error {
        self.0.location = self.0.location.take().or(location);
        self
    }

    #[doc(hidden)]
    pub fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Error {
        self.0.message = reword(&self.0.message);
        self
    }

    #[doc(hidden)]
    pub fn followed_by(mut self, others: Vec<Error>) -> Error {
        self.0.others = others;
        self
    }

    pub(crate) fn from_diagnostics(source: &Arc<Source>, diagnostics: Vec<Diagnostic>) -> Error {
        let mut errors = diagnostics.into_iter().take(20).map(|diagnostic| {
            let kind = match diagnostic.kind {
                DiagnosticKind::Syntax | DiagnosticKind::Incomplete => ErrorKind::Syntax,
                DiagnosticKind::Name => ErrorKind::Name,
                DiagnosticKind::Limit => ErrorKind::Size,
            };
            Error::new(kind, diagnostic.message).at(Some(Location::new(source.clone(), diagnostic.span)))
        });
        let mut first =
            errors.next().unwrap_or_else(|| Error::new(ErrorKind::Syntax, "the source is not valid"));
        first.0.others = errors.collect();
        first
    }

    #[doc(hidden)]
    pub fn carrying(mut self, thrown: Root) -> Error {
        self.0.thrown = Some(thrown);
        self
    }

    #[doc(hidden)]
    pub fn thrown(&self) -> Option<&Root> {
        self.0.thrown.as_ref()
    }

    /// The error of throwing what `convert` gives. The first machine that it reaches calls that.
    #[doc(hidden)]
    pub fn throwing(convert: Box<dyn FnOnce(&mut Vm) -> Outcome + Send>) -> Error {
        let mut error = Error::new(ErrorKind::Thrown, UNSHOWN);
        error.0.unconverted = Some(Arc::new(HostThrow::new(convert)));
        error
    }

    /// Whether it is from [`Error::throwing`], and has reached no machine yet.
    #[doc(hidden)]
    pub fn is_unconverted(&self) -> bool {
        self.0.unconverted.is_some()
    }

    pub(crate) fn take_unconverted(&mut self) -> Option<Arc<HostThrow>> {
        self.0.unconverted.take()
    }

    pub(crate) fn drop_thrown(&mut self) {
        self.0.thrown = None;
    }

    pub(crate) fn is_fully_traced(&self) -> bool {
        self.0.is_fully_traced
    }

    pub(crate) fn set_fully_traced(&mut self, is_full: bool) {
        self.0.is_fully_traced = is_full;
    }

    /// About how many bytes it holds, without its [`Error::sources`].
    pub(crate) fn owned_bytes(&self) -> usize {
        let Details { message, trace, cause, others, .. } = &*self.0;
        size_of::<Details>()
            + message.capacity()
            + trace.capacity() * size_of::<TraceEntry>()
            + trace.iter().map(|entry| entry.what.capacity()).sum::<usize>()
            // What a host's error owns cannot be seen, but its text became the message.
            + cause.as_deref().map_or(0, |cause| size_of_val(cause.error()) + message.len())
            + others.iter().map(Error::owned_bytes).sum::<usize>()
    }

    /// The texts that its positions keep alive, each once.
    pub(crate) fn sources(&self) -> Vec<&Arc<Source>> {
        let mut sources: Vec<&Arc<Source>> = Vec::new();
        for Location { source, .. } in
            self.location().into_iter().chain(self.trace().iter().map(TraceEntry::location))
        {
            if !sources.iter().any(|known| Arc::ptr_eq(known, source)) {
                sources.push(source);
            }
        }
        sources
    }

    /// Adds `count` callers to the trace. `entry` is asked only for those that will be kept, so a deep stack
    /// costs no more than a shallow one.
    pub(crate) fn extend_trace(&mut self, count: usize, entry: impl Fn(usize) -> Option<TraceEntry>) {
        let details = &mut self.0;
        let head = TRACE_END.saturating_sub(details.trace.len()).min(count);
        let tail = head.max(count.saturating_sub(TRACE_END));
        details.trace.extend((0..head).chain(tail..count).filter_map(entry));
        let excess = details.trace.len().saturating_sub(2 * TRACE_END);
        if excess > 0 {
            details.trace.drain(TRACE_END..TRACE_END + excess);
        }
        details.omitted += tail - head + excess;
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.location() {
            Some(location) => write!(f, "{location}: {}", self.message()),
            None => f.write_str(self.message()),
        }
    }
}

/// Writes the whole report, since `unwrap` and a `main` that returns an error print with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(Cause::error)
    }
}

/// A name or a key in backquotes, cut short if it is long.
pub(crate) fn quoted(name: &str) -> String {
    match name.char_indices().nth(80) {
        Some((end, _)) => format!("`{}…`", &name[..end]),
        None => format!("`{name}`"),
    }
}

/// The fuel for each name that a [`suggestion`] is chosen from.
pub(crate) const SUGGESTION_FUEL: usize = 16;

/// `; did you mean …?` to end a message about an unknown name, or nothing if no known name is close.
pub(crate) fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    // Comparing with every key of a large object would make a caught error slow.
    phiscript_syntax::nearest(name, known.into_iter().take(500))
        .map_or_else(String::new, |near| format!("; did you mean {}?", quoted(near)))
}
