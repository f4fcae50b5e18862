//! Finds the activations that the program gets to, and how surely.

use crate::infer::Solver;
use crate::model::check::{Check, Mode};
use crate::model::code::{Body, Task};
use crate::model::table::{ActivationId, Table};
use crate::program::{FileId, Location};

pub(super) struct Reach {
    /// For each activation, the most serious mode in which it is reached, and the place that runs it in that
    /// mode.
    ways: Table<ActivationId, Option<(Mode, Location)>>,
}

impl Reach {
    pub fn new(solver: &Solver, roots: impl IntoIterator<Item = (ActivationId, Mode)>) -> Self {
        let mut reach = Reach { ways: solver.activations.parallel(None) };
        let mut pending: [Vec<(ActivationId, Location)>; 3] = Default::default();
        for (root, mode) in roots {
            pending[mode as usize].push((root, starting_place(solver, root)));
        }
        for mode in [Mode::Direct, Mode::Harmless, Mode::Possible] {
            while let Some((id, via)) = pending[mode as usize].pop() {
                if reach.ways[id].is_some() {
                    continue;
                }
                reach.ways[id] = Some((mode, via));
                for check in solver.activations[id].checks.iter().rev() {
                    let at = reach.place(solver, id, check);
                    pending[mode.max(check.mode) as usize]
                        .extend(check.verdict.callees.iter().map(|&callee| (callee, at)));
                }
            }
        }
        reach
    }

    pub fn mode(&self, id: ActivationId) -> Option<Mode> {
        self.ways[id].map(|way| way.0)
    }

    /// Where a check stands in the text, or for work without a text, what led to it.
    pub fn place(&self, solver: &Solver, id: ActivationId, check: &Check) -> Location {
        let code = solver.code_of(id);
        match (code.body, self.ways[id]) {
            (Body::Task(task), Some((_, via))) if task != Task::Main => via,
            _ => Location { file: code.file, span: check.span },
        }
    }
}

fn starting_place(solver: &Solver, root: ActivationId) -> Location {
    let holder = match solver.code_of(root).body {
        Body::Task(Task::TryMember(membership, ..)) => membership.holder.object(),
        _ => None,
    };
    let start = Location { file: FileId::MAIN, span: Default::default() };
    holder.map_or(start, |object| solver.objects.table[object].made_at)
}
