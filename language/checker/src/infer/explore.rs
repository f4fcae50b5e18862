//! The second phase: runs the code that the program itself does not get to.
//!
//! It feeds unknown values to that code and takes branches that are never taken, which blurs what is
//! known. So the findings about the program as it runs are made before this starts.

use ahash::AHashSet;
use phiscript_syntax::Span;

use super::solver::Solver;
use crate::model::check::{Mode, Role};
use crate::model::code::{Membership, Task, Trial};
use crate::model::coverage::Branches;
use crate::model::facts::Facts;
use crate::model::row::MemberKind;
use crate::model::search::Hit;
use crate::model::table::{ActivationId, CodeId, LayerId, ObjectId};
use crate::model::value::{Atom, Value};
use crate::program::Location;

/// Each round finds the code that is nested one level deeper in code that nothing runs.
const MAX_ROUNDS: usize = 8;

/// The code that has run already, which the second phase need not try.
#[derive(Default)]
pub(crate) struct Coverage {
    codes: AHashSet<CodeId>,
    /// Members, each with a holder on which it has run.
    members: AHashSet<(CodeId, Atom)>,
}

impl Coverage {
    pub fn of(solver: &Solver, activations: impl Iterator<Item = ActivationId>) -> Self {
        let mut coverage = Coverage::default();
        for activation in
            activations.filter(|&id| !solver.code_of(id).is_task()).map(|id| &solver.activations[id])
        {
            coverage.codes.insert(activation.code);
            for atom in solver.cells.peek(activation.environments()).iter() {
                let Atom::Environment(environment) = atom else { continue };
                coverage.members.extend(
                    solver.environments[environment].membership.map(|it| (activation.code, it.holder)),
                );
            }
        }
        coverage
    }
}

/// What has been tried so far.
struct Progress {
    covered: Coverage,
    finished: AHashSet<Location>,
    tasks: Vec<Task>,
}

impl<'a> Solver<'a> {
    pub(super) fn note_entered(&mut self, span: Span) {
        let at = self.here(span);
        self.branches.entered.insert(at);
    }

    /// Notes a branch that is not taken. If no activation takes it, the second phase runs it here.
    pub(super) fn pass_over(&mut self, span: Span, facts: &Facts, body: impl FnOnce(&mut Self) -> Value) {
        let at = self.here(span);
        let first = *self.branches.passed_over.entry(at).or_insert(self.frame.activation);
        if first != self.frame.activation || !self.branches.forced.contains(&at) {
            return;
        }
        let frame = &mut self.frame;
        let outer = (
            std::mem::replace(&mut frame.facts, facts.clone()),
            frame.result.clone(),
            frame.live,
            frame.returned,
            frame.skipped,
            frame.broke,
        );
        frame.live = true;
        self.in_mode(Mode::Harmless, body);
        let frame = &mut self.frame;
        (frame.facts, frame.result, frame.live, frame.returned, frame.skipped, frame.broke) = outer;
    }

    /// Tries all code but what is `covered`, and gives the activations that do so.
    pub fn explore(&mut self, covered: Coverage) -> Vec<ActivationId> {
        self.branches.exploring = true;
        let mut progress = Progress { covered, finished: AHashSet::new(), tasks: Vec::new() };
        let (mut roots, mut closures, mut objects) = (Vec::new(), 0, 0);
        for round in 0..MAX_ROUNDS {
            let activations = self.activations.len();
            for id in self.closures.ids().skip(closures) {
                let closure = self.closures[id];
                if closure.receiver.is_none() && progress.covered.codes.insert(closure.code) {
                    progress.tasks.push(Task::TryFunction(Atom::Function(id)));
                }
            }
            self.objects
                .table
                .ids()
                .skip(objects)
                .for_each(|object| self.plan_object(object, round == 0, &mut progress));
            for (layer, target) in self.objects.overlays.clone() {
                self.plan_extension(layer, target, &mut progress);
            }
            (closures, objects) = (self.closures.len(), self.objects.table.len());
            if !self.force_branches() && progress.tasks.is_empty() {
                break;
            }
            roots.extend(progress.tasks.drain(..).map(|task| self.task(task)));
            self.solve();
            progress
                .covered
                .codes
                .extend(self.activations.ids().skip(activations).map(|id| self.activations[id].code));
        }
        roots
    }

    /// Whether the second phase has run anything.
    pub fn has_explored(&self, trials: &[ActivationId]) -> bool {
        !trials.is_empty() || !self.branches.forced.is_empty()
    }

    fn force_branches(&mut self) -> bool {
        let Branches { entered, passed_over, forced, .. } = &mut self.branches;
        let before = forced.len();
        for (&at, &activation) in passed_over.iter().filter(|(at, _)| !entered.contains(at)) {
            if forced.insert(at) {
                self.activations.enqueue(activation);
            }
        }
        forced.len() > before
    }

    fn plan_object(&mut self, object: ObjectId, in_program: bool, progress: &mut Progress) {
        let made = &self.objects.table[object];
        let (layers, holder) = (made.recipe.layers.clone(), Atom::Object(object));
        // A finished object is never built upon, so what its members need and it lacks is really missing.
        let finished = in_program
            && !made.reused
            && !made.recipe.open
            && (made.read || layers.iter().filter(|&&layer| self.row(layer).literal.is_some()).count() > 1)
            && progress.finished.insert(made.made_at)
            && self.is_complete(object);
        for (position, &layer) in (0..).zip(layers.iter()) {
            let membership = Membership { holder, layer, position: Some(position) };
            for (index, member) in (0..).zip(&self.row(layer).clone().members) {
                let Some(code) = member.kind.code() else { continue };
                if progress.covered.codes.insert(code) {
                    progress.tasks.push(Task::TryMember(membership, index, Trial::Open));
                }
                let wins = |solver: &mut Self, name| {
                    solver.own_definition(object, name, None).is_some_and(|it| it.membership == membership)
                };
                let untried = finished && !progress.covered.members.contains(&(code, holder));
                if untried && member.name.is_some_and(|name| wins(self, name)) {
                    progress.tasks.push(Task::TryMember(membership, index, Trial::Finished));
                }
            }
        }
    }

    fn plan_extension(&mut self, layer: LayerId, holder: Atom, progress: &mut Progress) {
        let trial = if matches!(holder, Atom::Type(_)) { Trial::Instance } else { Trial::Finished };
        for (index, member) in (0..).zip(&self.row(layer).members) {
            if member.kind.code().is_some_and(|code| progress.covered.codes.insert(code)) {
                progress.tasks.push(Task::TryMember(
                    Membership { holder, layer, position: None },
                    index,
                    trial,
                ));
            }
        }
    }

    pub(super) fn try_function(&mut self, function: Atom) {
        if let Atom::Function(closure) = function {
            self.go_back_to_first_run(self.closures[closure].code);
        }
        self.call_blindly(&function.into(), Span::default());
    }

    pub(super) fn try_member(&mut self, membership: Membership, index: u32, trial: Trial) {
        let span = Span::default();
        let holder = match (trial, membership.holder) {
            (Trial::Open, Atom::Object(object)) => Atom::Object(self.opened(object)),
            (_, holder) => self.any_instance(holder),
        };
        let defined = self.defined(Membership { holder, ..membership }, index);
        if let Some(code) = defined.member.kind.code() {
            self.go_back_to_first_run(code);
        }
        // Formulas are lazy, so one that nothing reads may fail by design.
        let eager = matches!(defined.member.kind, MemberKind::Method(_) | MemberKind::Getter(_))
            && trial != Trial::Finished;
        self.in_mode(if eager { Mode::Direct } else { Mode::Harmless }, |solver| {
            let hit = Hit::Script { defined, receiver: holder };
            let value =
                solver.checked(span, Role::Read, |solver, verdict| solver.read_hit(hit, span, verdict));
            if matches!(defined.member.kind, MemberKind::Method(_)) {
                solver.call_blindly(&value, span);
            }
        });
    }

    /// A stand-in for the values that an `extend` of `target` is for.
    pub fn any_instance(&self, target: Atom) -> Atom {
        let Atom::Type(name) = target else { return target };
        match self.text(name) {
            "Int" | "Number" => Atom::INT,
            "Float" => Atom::Float,
            "String" => Atom::STRING,
            "Bytes" => Atom::Bytes,
            "Range" => Atom::Range,
            _ if self.library.is_built_in(name) => Atom::Unknown,
            _ => Atom::Host(name),
        }
    }
}
