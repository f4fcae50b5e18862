//! The two sides of an `assert(a == b)` that failed, for a test runner to show.

use phiscript_compiler::Instr;

use crate::{Error, Location, Root, Value, Vm};

#[derive(Default)]
pub(crate) struct Comparisons {
    pub(crate) are_watched: bool,
    /// The last that was false, and its assertion.
    failed: Option<([Root; 2], Location)>,
}

/// The index of the `FailAssert` that the comparison at `index` skips when it holds.
pub(crate) fn assertion_after(code: &[Instr], index: usize) -> Option<usize> {
    let (Instr::JumpEq { when: true, to, .. }
    | Instr::JumpEqInt { when: true, to, .. }
    | Instr::JumpEqString { to, .. }
    | Instr::JumpNull { when: true, to, .. }) = code[index]
    else {
        return None;
    };
    let last_skipped = index.checked_add_signed(to as isize).filter(|last| *last > index)?;
    matches!(code[last_skipped], Instr::FailAssert { .. }).then_some(last_skipped)
}

impl Vm {
    /// In the files that are loaded from now on, an `assert` that ends in `==` notes what it compared.
    pub fn watch_comparisons(&mut self) {
        self.history.comparisons.are_watched = true;
    }

    /// The values that were not equal, if that is what `error` reports.
    pub fn compared(&self, error: &Error) -> Option<[Root; 2]> {
        let (sides, assertion) = self.history.comparisons.failed.as_ref()?;
        let at = error.location().filter(|_| error.kind() == crate::ErrorKind::Assertion)?;
        (at.file() == assertion.file() && at.span() == assertion.span()).then(|| sides.clone())
    }

    /// `a == b` for the running instruction.
    pub(crate) fn compare(&mut self, a: Value, b: Value) -> crate::Outcome<bool> {
        self.equal(a, b).map(|is_equal| self.note_comparison(a, b, is_equal))
    }

    /// Gives `is_equal`.
    pub(crate) fn note_comparison(&mut self, a: Value, b: Value, is_equal: bool) -> bool {
        if self.history.comparisons.are_watched {
            let frame = *self.fiber.frame();
            let assertion = frame.func.unit.zip(frame.func.compiled()).and_then(|(unit, code)| {
                Some(unit.file.location(code.spans[assertion_after(&code.code, frame.index())?]))
            });
            if let Some(assertion) = assertion {
                self.history.comparisons.failed =
                    (!is_equal).then(|| ([self.root(a), self.root(b)], assertion));
            }
        }
        is_equal
    }
}
