//! Decides which of the recorded checks are mistakes, and words them.

mod blame;
mod interface;
mod message;
mod reach;
mod slips;
mod strict;

use ahash::{AHashMap, AHashSet};
use phiscript_syntax::{DiagnosticKind, Span};

use self::blame::Blame;
use self::reach::Reach;
use crate::infer::{Coverage, Solver};
use crate::model::check::Mode;
use crate::model::table::ActivationId;
use crate::program::{FileId, Location};
use crate::query::Catalogue;
use crate::{Finding, Severity};

pub(crate) struct Report<'c, 'a> {
    catalogue: &'c Catalogue<'a>,
    findings: Vec<Finding>,
    /// Where a fault has been reported.
    blamed: AHashSet<Location>,
    /// The files that the program surely imports.
    needed: AHashSet<FileId>,
    gave_up: bool,
}

impl<'c, 'a> Report<'c, 'a> {
    pub fn new(catalogue: &'c Catalogue<'a>) -> Self {
        let needed = AHashSet::from([FileId::MAIN]);
        Report { catalogue, findings: Vec::new(), blamed: AHashSet::new(), needed, gave_up: false }
    }

    /// Reports on the program as it runs, and gives the code that it gets to.
    pub fn first_phase(&mut self, solver: &mut Solver<'a>, main: ActivationId, strict: bool) -> Coverage {
        let reach = Reach::new(solver, [(main, Mode::Direct)]);
        self.needed.extend(
            solver.files.iter().filter(|(_, id)| reach.mode(**id) == Some(Mode::Direct)).map(|it| *it.0),
        );
        let reached =
            solver.activations.ids().filter(|&id| reach.mode(id).is_some_and(|it| it < Mode::Possible));
        let covered = Coverage::of(solver, reached);
        // Inference stopped early, so a value may lack the alternatives that work, and any fault could be
        // false.
        if solver.budget.is_exhausted() {
            self.gave_up = true;
            let severity = if strict { Severity::Unproven } else { Severity::Warning };
            let message = "this program is too tangled to infer, so only its names are checked".to_owned();
            let start = Location { file: FileId::MAIN, span: Span::default() };
            self.add(solver, severity, "too-complex", message, start);
            return covered;
        }
        let (blames, doubts) =
            (blame::blames(solver, &reach), strict.then(|| strict::doubts(solver, &reach)));
        self.add_blames(solver, blames);
        for (at, doubt) in doubts.unwrap_or_default() {
            if self.findings.len() < MAX_FINDINGS {
                self.add_unproven(solver, at, doubt);
            }
        }
        covered
    }

    /// Adds the faults of the code that only `trials` get to.
    pub fn second_phase(&mut self, solver: &mut Solver<'a>, main: ActivationId, trials: &[ActivationId]) {
        if self.gave_up || solver.budget.is_exhausted() || !solver.has_explored(trials) {
            return;
        }
        let roots = trials.iter().map(|&trial| (trial, Mode::Direct)).chain([(main, Mode::Harmless)]);
        let mut blames = blame::blames(solver, &Reach::new(solver, roots));
        blames.retain(|blame| !self.blamed.contains(&blame.at));
        self.add_blames(solver, blames);
    }

    /// The error that every run of `root` meets, if there is one.
    pub fn unavoidable_error(mut self, solver: &mut Solver<'a>, root: ActivationId) -> Option<Finding> {
        let (fault, at) = blame::unavoidable(solver, root).filter(|_| !solver.budget.is_exhausted())?;
        let at = at.unwrap_or(Location { file: FileId::MAIN, span: Span::default() });
        self.add_blames(solver, vec![Blame { fault, at, from: None, severity: Severity::Error }]);
        self.findings.pop()
    }

    /// Adds what needs no inference.
    pub fn finish(mut self, solver: &mut Solver<'a>) -> Vec<Finding> {
        let (program, globals) = (solver.program, solver.library.global_names());
        solver.budget.renew();
        if !self.gave_up {
            self.add_slips(solver);
            self.add_misspelt_methods(solver);
            self.add_unlisted_reads(solver);
        }
        self.add_unused_names(solver);
        self.add_misspelt_entries(solver);
        let for_editor = solver.observations.is_some();
        let mut broken_lines = AHashMap::new();
        for (id, file) in (0..).map(FileId).zip(&program.files) {
            let severity = if self.needed.contains(&id) { Severity::Error } else { Severity::Warning };
            let syntax_errors = file.errors.iter().filter(|error| error.kind != DiagnosticKind::Name);
            let lines: AHashSet<u32> =
                syntax_errors.map(|it| file.source.position(it.span.start).line).collect();
            broken_lines.extend((!lines.is_empty()).then_some((file.source.name(), lines)));
            let mut errors = file.errors.clone();
            if file.names.globals.iter().any(|global| !globals.contains(&&*global.name)) {
                errors.extend(phiscript_syntax::unknown_names(&file.tree, &globals));
            }
            for error in errors {
                let code = if error.kind == DiagnosticKind::Name { "name" } else { "syntax" };
                self.add(solver, severity, code, error.message, Location { file: id, span: error.span });
            }
            for global in file.names.globals.iter().filter(|global| globals.contains(&&*global.name)) {
                let Some(span) = global.assigned else { continue };
                let message = format!(
                    "cannot assign to {}: it is a global, not a `var`",
                    message::quoted(&global.name)
                );
                self.add(solver, severity, "not-assignable", message, Location { file: id, span });
            }
        }
        // While one line is being typed, the errors on the others should not vanish.
        let is_safe = |it: &Finding, lines: &AHashSet<u32>| {
            for_editor && it.severity == Severity::Error && !lines.contains(&it.place.position().line)
        };
        self.findings.retain(|it| {
            it.code == "syntax"
                || broken_lines.get(it.place.source.name()).is_none_or(|lines| is_safe(it, lines))
        });
        self.findings
    }

    fn add(
        &mut self,
        solver: &Solver,
        severity: Severity,
        code: &'static str,
        message: String,
        at: Location,
    ) -> &mut Finding {
        let index = self.findings.len();
        self.findings.push(Finding::new(severity, code, message, solver.program.place(at)));
        &mut self.findings[index]
    }

    fn add_blames(&mut self, solver: &mut Solver<'a>, blames: Vec<Blame<'a>>) {
        let mut seen = AHashSet::new();
        for Blame { fault, at, from, severity } in blames {
            if self.findings.len() >= MAX_FINDINGS {
                return;
            }
            // One export can meet several voids of one object.
            if !seen.insert((at, from, fault.exported_void())) {
                continue;
            }
            self.blamed.insert(at);
            let wording = self.word(solver, &fault);
            let from =
                from.or(wording.made_at).filter(|&from| from != at && Some(from) != wording.definition);
            let finding = self.add(solver, severity, wording.code, wording.message, at);
            finding.definition = wording.definition.filter(|&it| it != at).map(|it| solver.program.place(it));
            finding.reached_from = from.map(|it| solver.program.place(it));
        }
    }
}

/// Wording a finding takes work, and nobody reads more than this.
const MAX_FINDINGS: usize = 2_000;

pub(crate) fn in_order(mut findings: Vec<Finding>) -> Vec<Finding> {
    let key =
        |it: &Finding| (it.place.span.start, it.severity, it.reached_from.as_ref().map(|from| from.span));
    findings.sort_by(|a, b| (a.place.source.name(), key(a)).cmp(&(b.place.source.name(), key(b))));
    findings.dedup();
    findings
}
