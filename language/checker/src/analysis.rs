//! One check of one program.

use crate::api::Api;
use crate::infer::Solver;
use crate::model::code::Task;
use crate::model::observations::Observations;
use crate::query::Catalogue;
use crate::report::{self, Report};
use crate::{Finding, Program};

/// What an [`Analysis`] is asked for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Also list each place that cannot be shown to find its attribute.
    pub strict: bool,
    /// Remember what is needed to answer questions about positions.
    pub queries: bool,
}

/// What is known about a program. Offsets are bytes of its main file.
pub struct Analysis<'a> {
    pub(crate) solver: Solver<'a>,
    pub(crate) catalogue: Catalogue<'a>,
    findings: Vec<Finding>,
}

impl<'a> Analysis<'a> {
    /// Checks `program` against `api`. None of the program runs, and the work is bounded by its size.
    pub fn new(program: &'a Program, api: &'a Api, options: Options) -> Self {
        let mut solver = Solver::new(program, api);
        solver.observations = options.queries.then(Observations::default);
        let catalogue = Catalogue::new(program);
        let main = solver.task(Task::Main);
        solver.solve();

        let mut report = Report::new(&catalogue);
        let covered = report.first_phase(&mut solver, main, options.strict);
        solver.budget.renew();
        let trials = solver.explore(covered);
        report.second_phase(&mut solver, main, &trials);
        let findings = report::in_order(report.finish(&mut solver));
        Analysis { solver, catalogue, findings }
    }

    /// Everything found, in order of file and position. A file that does not parse has only its syntax
    /// errors, and with [`Options::queries`] the errors on its other lines.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}
