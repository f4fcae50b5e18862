//! Does a piece of work under a changed state of the current run, and restores that state.

use phiscript_syntax::Span;

use super::solver::Solver;
use crate::model::check::Mode;
use crate::program::Location;

impl Solver<'_> {
    pub(super) fn here(&self, span: Span) -> Location {
        Location { file: self.frame.file, span }
    }

    /// Does `work` as something that only some runs do, if `undecided`.
    pub(super) fn conditionally<T>(&mut self, undecided: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.undecided += u32::from(undecided);
        let result = work(self);
        self.frame.undecided -= u32::from(undecided);
        result
    }

    /// Does `work` with its failures counted as no more serious than `mode`.
    pub(super) fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.mode;
        self.frame.mode = outer.max(mode);
        let result = work(self);
        self.frame.mode = outer;
        result
    }

    /// Does `work`, unless too many calls of this are open. Values can hold one another, so following them
    /// needs a bound.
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
