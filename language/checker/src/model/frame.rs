//! The state of one run of an activation.

use phiscript_syntax::Span;

use super::activation::Moment;
use super::check::{Check, Mode};
use super::facts::Facts;
use super::table::ActivationId;
use super::value::Value;
use crate::program::FileId;

/// What inference keeps track of while it goes through the code of one activation.
pub(crate) struct RunState<'a> {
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
    /// In a loop that is analysed once for each element of a list, the number of the round, from 1. Otherwise
    /// 0.
    pub round: u8,
    /// Whether some runs have left by `return`.
    pub returned: bool,
    /// Whether some rounds of the innermost loop have been cut short.
    pub skipped: bool,
    /// Whether the innermost loop has met a `break`.
    pub broke: bool,
    /// The earliest moment at which a run gets to the present point.
    pub moment: Moment,
    pub result: Value,
    pub facts: Facts,
    /// Counts the reads that could give another value the next time. A test that makes one narrows nothing.
    pub changeable_reads: u32,
    /// Counts the operations that may run the host's code, which can throw any value.
    pub host_operations: u32,
}

impl RunState<'_> {
    pub fn new(activation: ActivationId, file: FileId) -> Self {
        RunState {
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
            moment: Moment::END,
            result: Value::Never,
            facts: Facts::default(),
            changeable_reads: 0,
            host_operations: 0,
        }
    }

    /// Whether a run of the activation can end without coming here.
    pub fn is_conditional(&self) -> bool {
        self.undecided > 0 || self.returned || self.skipped
    }
}
