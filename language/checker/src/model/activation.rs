//! One analysis of a piece of code, for the callers that share it, and the queue of those to run again.

use std::collections::BinaryHeap;
use std::ops::Deref;

use ahash::AHashMap;
use phiscript_syntax::Span;

use super::check::Check;
use super::table::{ActivationId, CellId, ClosureId, CodeId, EnvironmentId, Table};
use crate::program::Location;

/// A time in the run of the main file: where the last top-level `extend` of a built-in type that has run ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(pub u32);

impl Moment {
    pub const START: Moment = Moment(0);
    /// After the last statement.
    pub const END: Moment = Moment(u32::MAX);
}

/// One analysis of a piece of code. The callers that share it pool their arguments and get the same result.
pub(crate) struct Activation<'a> {
    pub code: CodeId,
    /// The activation that first asked for this one.
    pub origin: Option<ActivationId>,
    /// The activation at the start of the chain of origins: the one that a file's top level asked for.
    pub anchor: ActivationId,
    /// In an anchor, how many activations it has led to.
    pub descendants: u32,
    /// The first of its cells, which hold the environments, the receivers, the result and then each argument.
    pub cells: CellId,
    pub checks: Vec<Check<'a>>,
    /// The earliest moment at which a caller may run it.
    pub earliest: Moment,
    pub queued: bool,
    pub running: bool,
}

impl Activation<'_> {
    pub fn environments(&self) -> CellId {
        self.cells
    }

    pub fn receivers(&self) -> CellId {
        self.cells.plus(1)
    }

    pub fn result(&self) -> CellId {
        self.cells.plus(2)
    }

    pub fn argument(&self, index: usize) -> CellId {
        self.cells.plus(3 + index)
    }
}

/// Who asks for some code to be run. Equal requesters share one activation of that code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Requester {
    /// A call or the read of a getter: in which activation, where, and in which `RunState::round` of a loop.
    Call(ActivationId, Span, u8),
    /// The read of a formula, which runs once for each object.
    Formula(EnvironmentId),
    /// A call with arguments of which nothing is known, which is the same wherever it is made.
    Blind(ClosureId),
    /// A recursion that began in this activation.
    Recursion(ActivationId),
    /// Every call from this place in the text, whichever activation makes it.
    Site(Location),
    Anyone,
}

#[derive(Default)]
pub(crate) struct Activations<'a> {
    pub table: Table<ActivationId, Activation<'a>>,
    pub by_requester: AHashMap<(CodeId, Requester), ActivationId>,
    pub by_code: AHashMap<CodeId, Vec<ActivationId>>,
    /// The newest runs first, so callees settle before their callers run again.
    pub queue: BinaryHeap<ActivationId>,
}

impl<'a> Deref for Activations<'a> {
    type Target = Table<ActivationId, Activation<'a>>;

    fn deref(&self) -> &Self::Target {
        &self.table
    }
}

impl Activations<'_> {
    pub fn of_code(&self, code: CodeId) -> &[ActivationId] {
        self.by_code.get(&code).map_or(&[], Vec::as_slice)
    }

    pub fn enqueue(&mut self, id: ActivationId) {
        if !std::mem::replace(&mut self.table[id].queued, true) {
            self.queue.push(id);
        }
    }
}

/// A request to run some code, with all that decides which activation serves it.
pub(crate) struct RunRequest {
    pub code: CodeId,
    pub environment: EnvironmentId,
    pub requester: Requester,
    pub origin: ActivationId,
    pub site: Location,
}
