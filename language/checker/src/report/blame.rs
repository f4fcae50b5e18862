//! Finds the operations that cannot work.
//!
//! A check *fails* if each of its alternatives has a fault or runs an activation that fails. An
//! activation fails if one of its checks does, and no run of it can go round that check. A place in the
//! text is blamed if it fails in some activation and works in none. So a function that serves some
//! callers is not blamed, but a call that it cannot serve is.

use ahash::AHashSet;

use super::reach::Reach;
use crate::Severity;
use crate::infer::Solver;
use crate::model::check::{Check, Fault, Mode, Role};
use crate::model::code::{Body, Task};
use crate::model::table::{ActivationId, Table};
use crate::program::Location;

pub(super) struct Blame<'a> {
    pub fault: Fault<'a>,
    pub at: Location,
    /// The place that is blamed, if the fault lies in code that it runs.
    pub from: Option<Location>,
    pub severity: Severity,
}

struct Blamer<'s, 'a> {
    solver: &'s Solver<'a>,
    reach: &'s Reach,
    failing: Table<ActivationId, bool>,
    working: AHashSet<(Location, Role)>,
}

/// The errors first.
pub(super) fn blames<'a>(solver: &Solver<'a>, reach: &Reach) -> Vec<Blame<'a>> {
    let mut judge = Blamer { solver, reach, failing: failing(solver), working: AHashSet::new() };
    let mut failures = Vec::new();
    for id in solver.activations.ids() {
        let Some(mode) = reach.mode(id) else { continue };
        for check in solver.activations[id].checks.iter().filter(|it| mode.max(it.mode) < Mode::Possible) {
            if fails(check, &judge.failing) {
                failures.push((mode.max(check.mode), id, check));
            } else if check.verdict.doubts.is_empty() && !solver.code_of(id).is_task() {
                judge.working.insert((reach.place(solver, id, check), check.role));
            }
        }
    }
    failures.sort_by_key(|failure| failure.0);
    let (mut blames, mut searched) = (Vec::new(), AHashSet::new());
    for (mode, id, check) in failures.into_iter().filter(|&(_, id, check)| judge.is_blamed(id, check)) {
        let severity = if mode == Mode::Direct { Severity::Error } else { Severity::Warning };
        judge.trace(id, check, severity, &mut searched, &mut blames);
    }
    // Drop the warnings about `null`. It is mostly a placeholder, and the code that has not run is waiting
    // for it to be replaced.
    blames.retain(|blame| blame.severity == Severity::Error || !blame.fault.is_about_null());
    blames
}

/// The first fault that no run of `root` can go round, with its place unless it has none in the text.
pub(super) fn unavoidable<'a>(
    solver: &Solver<'a>,
    root: ActivationId,
) -> Option<(Fault<'a>, Option<Location>)> {
    let failing = failing(solver);
    let (mut pending, mut searched) = (vec![(root, None)], AHashSet::new());
    while let Some((id, via)) = pending.pop() {
        let code = solver.code_of(id);
        let checks = solver.activations[id].checks.iter();
        for check in checks.filter(|it| is_unavoidable(it) && fails(it, &failing)) {
            let at = if code.is_task() { via } else { Some(Location { file: code.file, span: check.span }) };
            if let Some(fault) = check.verdict.fault.as_deref() {
                return Some((fault.clone(), fault.method_at_fault().or(at)));
            }
            let before = pending.len();
            pending
                .extend(check.verdict.callees.iter().filter(|&&it| searched.insert(it)).map(|&it| (it, at)));
            if pending.len() > before {
                break;
            }
        }
    }
    None
}

fn fails(check: &Check, failing: &Table<ActivationId, bool>) -> bool {
    !check.verdict.passed && check.verdict.callees.iter().all(|&callee| failing[callee])
}

fn is_unavoidable(check: &Check) -> bool {
    check.mode == Mode::Direct && !check.conditional && !check.verdict.passed
}

fn failing(solver: &Solver) -> Table<ActivationId, bool> {
    let mut failing = solver.activations.parallel(false);
    let mut waiting = solver.activations.parallel(Vec::new());
    let mut pending = Vec::new();
    for id in solver.activations.ids() {
        for check in solver.activations[id].checks.iter().filter(|check| is_unavoidable(check)) {
            pending.extend(check.verdict.callees.is_empty().then_some(id));
            check.verdict.callees.iter().for_each(|&callee| waiting[callee].push((id, check)));
        }
    }
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut failing[id], true) {
            pending.extend(waiting[id].iter().filter(|(_, check)| fails(check, &failing)).map(|it| it.0));
        }
    }
    failing
}

impl<'a> Blamer<'_, 'a> {
    fn is_blamed(&self, id: ActivationId, check: &Check) -> bool {
        match self.solver.code_of(id).body {
            Body::Task(task) => !matches!(task, Task::Visit(..) | Task::Assertions(_) | Task::Implement(..)),
            Body::File if is_unavoidable(check) => true,
            _ => !self.working.contains(&(self.reach.place(self.solver, id, check), check.role)),
        }
    }

    /// Follows a blamed check through its callees to the faults behind it. Skips those that are blamed at
    /// their own place.
    fn trace(
        &self,
        id: ActivationId,
        check: &Check<'a>,
        severity: Severity,
        searched: &mut AHashSet<ActivationId>,
        blames: &mut Vec<Blame<'a>>,
    ) {
        let start = self.reach.place(self.solver, id, check);
        let mut pending = vec![(start, check)];
        while let Some((place, check)) = pending.pop() {
            if let Some(fault) = check.verdict.fault.as_deref() {
                let at = match *fault {
                    Fault::Unfilled { object, exported: true, .. } => {
                        self.solver.objects.table[object].made_at
                    }
                    _ => fault.method_at_fault().unwrap_or(place),
                };
                let from = Some(start).filter(|from| *from != at && from.span.end > 0);
                blames.push(Blame { fault: fault.clone(), at, from, severity });
                continue;
            }
            for &callee in check.verdict.callees.iter().filter(|&&callee| searched.insert(callee)) {
                let code = self.solver.code_of(callee);
                for inner in self.solver.activations[callee].checks.iter().rev() {
                    if is_unavoidable(inner) && fails(inner, &self.failing) && !self.is_blamed(callee, inner)
                    {
                        pending.push((
                            if code.is_task() {
                                place
                            } else {
                                Location { file: code.file, span: inner.span }
                            },
                            inner,
                        ));
                    }
                }
            }
        }
    }
}
