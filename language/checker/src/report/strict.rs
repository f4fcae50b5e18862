//! Lists each place that cannot be shown to find its attribute.

use std::collections::BTreeMap;

use super::Report;
use super::reach::Reach;
use crate::Severity;
use crate::infer::Solver;
use crate::model::check::{Doubt, Fault};
use crate::model::table::{ActivationId, Table};
use crate::program::{FileId, Location};

pub(super) enum Unproven<'a> {
    /// Some alternative fails.
    Fault(Fault<'a>),
    Doubt(Doubt),
}

pub(super) fn doubts<'a>(solver: &Solver<'a>, reach: &Reach) -> BTreeMap<Location, Unproven<'a>> {
    let main = solver.files.get(&FileId::MAIN).copied();
    let starts = earliest_starts(solver, main);
    let mut places = BTreeMap::new();
    for id in solver.activations.ids().filter(|&id| reach.mode(id).is_some()) {
        for check in &solver.activations[id].checks {
            let now = if Some(id) == main { check.span.start } else { starts[id] };
            let stands = |doubt: &&Doubt| match **doubt {
                Doubt::Extension(layer, target, above) => {
                    let done = |layer| {
                        solver.objects.sure_extensions.get(&layer).filter(|it| it.0 == target).map(|it| it.1)
                    };
                    let in_order = |at| above.is_none_or(|above| done(above).is_some_and(|later| at < later));
                    !done(layer).is_some_and(|at| at <= now && in_order(at))
                }
                _ => true,
            };
            let at = reach.place(solver, id, check);
            if let Some(fault) = check.verdict.fault.as_deref() {
                places.insert(fault.method_at_fault().unwrap_or(at), Unproven::Fault(fault.clone()));
            } else if let Some(&doubt) = check.verdict.doubts.iter().find(stands) {
                places.entry(at).or_insert(Unproven::Doubt(doubt));
            }
        }
    }
    places
}

/// How far the top level of the main file has got, at least, when each activation runs.
fn earliest_starts(solver: &Solver, main: Option<ActivationId>) -> Table<ActivationId, u32> {
    let mut starts = solver.activations.parallel(u32::MAX);
    let mut checks: Vec<_> = main.iter().flat_map(|&main| &solver.activations[main].checks).collect();
    checks.sort_by_key(|check| check.span.start);
    for check in checks {
        let mut pending = check.verdict.callees.clone();
        while let Some(id) = pending.pop() {
            if starts[id] == u32::MAX {
                starts[id] = check.span.start;
                pending.extend(solver.activations[id].checks.iter().flat_map(|check| &check.verdict.callees));
            }
        }
    }
    starts
}

impl<'a> Report<'_, 'a> {
    pub(super) fn add_unproven(&mut self, solver: &mut Solver<'a>, at: Location, unproven: Unproven<'a>) {
        let (code, reason) = match unproven {
            Unproven::Fault(fault) => {
                let place = solver.program.place(at);
                if self.blamed.contains(&at)
                    && self.findings.iter().any(|it| it.place == place && it.severity == Severity::Error)
                {
                    return;
                }
                let wording = self.word(solver, &fault);
                let finding = self.add(
                    solver,
                    Severity::Unproven,
                    wording.code,
                    format!("in some cases, {}", wording.message),
                    at,
                );
                finding.definition = wording.definition.map(|it| solver.program.place(it));
                self.blamed.insert(at);
                return;
            }
            Unproven::Doubt(Doubt::UnknownValue) => {
                ("unknown-value", "nothing is known of the value that is used here")
            }
            Unproven::Doubt(Doubt::ComputedName) => {
                ("computed-name", "this depends on a name that is computed")
            }
            Unproven::Doubt(Doubt::Extension(..)) => {
                ("late-extension", "this depends on an `extend` that may not have run")
            }
            Unproven::Doubt(Doubt::OptionalMethod) => {
                ("optional-method", "this method is optional, so a script's implementation may lack it")
            }
            Unproven::Doubt(Doubt::OwnImplementation) => (
                "unknown-value",
                "this may be the script's own implementation, which is not followed through the host",
            ),
            Unproven::Doubt(Doubt::TooComplex) => ("too-complex", "this has too many forms to follow"),
        };
        self.add(solver, Severity::Unproven, code, reason.to_owned(), at);
    }
}
