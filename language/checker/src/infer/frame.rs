//! The state of one run of an activation.

use phiscript_syntax::Span;

use super::Solver;
use super::check::{Check, Mode};
use super::narrow::Facts;
use super::table::ActivationId;
use super::value::Value;
use crate::program::{FileId, Location};

pub(super) struct Frame<'a> {
    pub activation: ActivationId,
    pub file: FileId,
    /// The expression that was entered last.
    pub span: Span,
    pub checks: Vec<Check<'a>>,
    pub mode: Mode,
    /// Whether a run can get to the present point.
    pub live: bool,
    /// How many enclosing branches may or may not be taken.
    pub undecided: u32,
    pub loops: u32,
    /// Which round this is, from 1, of a loop whose rounds are run apart.
    pub round: u8,
    /// Whether some runs have left by `return`.
    pub returned: bool,
    /// Whether some rounds of the innermost loop have been cut short.
    pub skipped: bool,
    /// Whether the innermost loop has met a `break`.
    pub broke: bool,
    pub result: Value,
    pub facts: Facts,
    /// Counts reads that could give another value the next time.
    pub changeable_reads: u32,
}

impl Frame<'_> {
    pub fn new(activation: ActivationId, file: FileId) -> Self {
        Frame {
            activation,
            file,
            span: Span::default(),
            checks: Vec::new(),
            mode: Mode::Direct,
            live: true,
            undecided: 0,
            loops: 0,
            round: 0,
            returned: false,
            skipped: false,
            broke: false,
            result: Value::Never,
            facts: Facts::default(),
            changeable_reads: 0,
        }
    }

    /// Whether a run of the activation can end without coming here.
    pub fn is_conditional(&self) -> bool {
        self.undecided > 0 || self.returned || self.skipped
    }
}

impl Solver<'_> {
    pub(super) fn here(&self, span: Span) -> Location {
        Location { file: self.frame.file, span }
    }

    /// Does `work` as something that only some runs do, if `undecided`.
    pub(super) fn perhaps<T>(&mut self, undecided: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.undecided += u32::from(undecided);
        let result = work(self);
        self.frame.undecided -= u32::from(undecided);
        result
    }

    /// Does `work` with failures that count for no more than `mode` allows.
    pub(super) fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.mode;
        self.frame.mode = outer.max(mode);
        let result = work(self);
        self.frame.mode = outer;
        result
    }

    /// Does `work`, which may come back here through values that hold one another, unless that has
    /// happened too often.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        const MAX_NESTING: u32 = 8;
        if self.nesting == MAX_NESTING || self.budget.is_exhausted() {
            return None;
        }
        self.nesting += 1;
        let result = work(self);
        self.nesting -= 1;
        Some(result)
    }

    /// Does `work` for its result alone, and forgets the checks that it makes.
    pub(super) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.frame.checks.len();
        let result = work(self);
        self.frame.checks.truncate(count);
        result
    }
}
