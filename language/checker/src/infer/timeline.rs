//! Which extensions of built-in types have run when some code runs.
//!
//! `extend String { fn len() = … }` replaces the library's `len` from that statement on, so what `s.len()`
//! means depends on when it runs. That is known for an `extend` that is a statement of the main file's top
//! level: these run once each, in the order of the text. So each activation has a [`Moment`], the earliest at
//! which anything may run it. A lookup leaves out what an extension has replaced by then, and if an earlier
//! caller turns up, the activation runs again and finds more. Any other `extend` may or may not have run.

use phiscript_syntax::ast::{self, Expr, ExprKind, StmtKind};

use super::solver::Solver;
use crate::model::activation::Moment;
use crate::model::code::{Body, Membership, Task};
use crate::model::table::{ActivationId, CodeId, LayerId, Name};
use crate::model::value::{Atom, Value};
use crate::program::FileId;

impl<'a> Solver<'a> {
    /// Gives an `extend` its moment, if it is a top-level statement that names a built-in type.
    pub(super) fn note_top_level_extension(
        &mut self,
        target: &Expr,
        targets: &Value,
        literal: &'a ast::Object,
        layer: LayerId,
    ) {
        let statements = &self.program.file(FileId::MAIN).tree.body.statements;
        let statement = statements.get(statements.partition_point(|it| it.span.end < literal.span.end));
        if self.at_main_top_level()
            && let Some(StmtKind::Extend { layer: written, .. }) = statement.map(|it| &it.kind)
            && written.id == literal.id
            && matches!(&target.kind, ExprKind::Name(name) if self.binding_of(name).is_none())
            && matches!(*targets, Value::One(Atom::Type(ty)) if self.library.is_built_in(ty))
        {
            self.frame.moment = Moment(literal.span.end);
            self.objects.extension_moments.insert(layer, self.frame.moment);
        }
    }

    /// Notes that the current code may run `callee`.
    pub(super) fn may_run_now(&mut self, callee: ActivationId) {
        let activation = &mut self.activations.table[callee];
        if self.frame.moment < activation.earliest && self.program.has_extensions() {
            activation.earliest = self.frame.moment;
            self.activations.enqueue(callee);
        }
    }

    /// Moves a trial of `code` back to the earliest moment at which the program may run that code, as a host may
    /// run a callback. Otherwise the trial would take every extension to be in force.
    pub(super) fn go_back_to_first_run(&mut self, code: CodeId) {
        let moments = self.activations.of_code(code).iter().map(|&id| self.activations[id].earliest);
        self.frame.moment = moments.fold(self.frame.moment, Moment::min);
    }

    /// Takes out of `layers`, which may extend `on`, those in which a lookup of `name` cannot end. Tells
    /// whether it surely ends in one of the rest, and so never gets to the library.
    pub(super) fn keep_extensions_in_force(
        &self,
        layers: &mut Vec<(Atom, Option<LayerId>)>,
        (on, name): (Atom, Name),
        below: Option<Membership>,
    ) -> bool {
        let moment_of = |layer: Option<LayerId>| self.objects.extension_moments.get(&layer?).copied();
        // An editor's question is about no moment, and needs to see what is overridden too.
        if on.object().is_some() || self.code_of(self.frame.activation).body == Body::Task(Task::Question) {
            return false;
        }
        let (now, is_exact) = match below.map(|below| moment_of(Some(below.layer))) {
            // `super` sees the type as it was just before its own `extend`.
            Some(Some(Moment(own))) => (Moment(own - 1), true),
            Some(None) => return false,
            None => (self.frame.moment, self.at_main_top_level()),
        };
        let defining = layers.iter().filter_map(|it| it.1).filter(|&it| self.row(it).get(name).is_some());
        let winner = defining.filter_map(|it| moment_of(Some(it))).filter(|&it| it <= now).max();
        // With nothing else to find, a later extension is kept, so that the use is reported as too early.
        let drops_later = is_exact && (winner.is_some() || self.library.member(on, name).is_some());
        layers.retain(|&(_, layer)| {
            moment_of(layer).is_none_or(|it| Some(it) >= winner && !(drops_later && it > now))
        });
        winner.is_some()
    }
}
