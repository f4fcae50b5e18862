//! Finds what a bare name, `self` or `outer` stands for.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Expr, ExprKind, Ident, LiteralId};
use phiscript_syntax::names::{Binding, BindingId, BindingKind, Target};

use super::solver::Solver;
use crate::model::cell::CellKey;
use crate::model::check::Role;
use crate::model::code::{Environment, Membership};
use crate::model::facts::Path;
use crate::model::search::Hit;
use crate::model::table::{ActivationId, DECORATEE};
use crate::model::value::{Atom, Value};
use crate::program::{FileId, Location};

impl<'a> Solver<'a> {
    pub(super) fn binding_of(&self, ident: &Ident) -> Option<(BindingId, &'a Binding)> {
        let names = &self.program.file(self.frame.file).names;
        if let Target::Binding(id) = names.target(ident) { Some((id, names.binding(id))) } else { None }
    }

    pub(super) fn at_main_top_level(&self) -> bool {
        self.files.get(&FileId::MAIN) == Some(&self.frame.activation)
    }

    pub(super) fn read_name(&mut self, ident: &'a Ident) -> Value {
        let value = match self.binding_of(ident) {
            None => self.global(ident),
            Some((id, binding)) => match self.frame.facts.get(Path::of(id)) {
                Some(narrowed) if self.observations.is_none() => narrowed,
                narrowed => {
                    let whole = self.read_binding(id, binding, ident.span);
                    narrowed.unwrap_or(whole)
                }
            },
        };
        self.observe(ident.span, &value);
        value
    }

    fn read_binding(&mut self, id: BindingId, binding: &'a Binding, span: Span) -> Value {
        let mut value = Value::Never;
        let (BindingKind::Attribute(literal) | BindingKind::Private(literal)) = binding.kind else {
            self.frame.changeable_reads += u32::from(binding.kind == BindingKind::Var && binding.captured);
            let owners = self.owners(binding);
            if owners.is_empty() && self.live.is_some() {
                return self.live_capture(binding);
            }
            for owner in owners {
                value.join(&self.read_keyed(CellKey::Local(owner, id)));
            }
            return value;
        };
        let name = self.name(&binding.name);
        let holders = self.holders(literal);
        if holders.is_empty() && self.live.is_some() {
            return self.live_bare_attribute(binding, span);
        }
        self.checked(span, Role::Read, |solver, verdict| {
            for of in holders {
                value.join(&match solver.row(of.layer).private(name) {
                    Some(index) => {
                        let hit = Hit::Script { defined: solver.defined(of, index), receiver: of.holder };
                        solver.read_hit(hit, span, verdict)
                    }
                    None => solver.own_attribute(of, name, span, verdict),
                });
            }
        });
        value
    }

    /// Gives a value to a name that the current activation declares.
    pub(super) fn declare(&mut self, ident: &'a Ident, value: &Value) {
        let Some((id, binding)) = self.binding_of(ident) else { return };
        self.write_keyed(CellKey::Local(self.frame.activation, id), value);
        if binding.kind == BindingKind::Var && !binding.captured {
            self.frame.facts.assign(id, value);
        }
        self.observe(ident.span, value);
    }

    /// A bare `@`.
    pub(super) fn own_decoratee(&mut self, span: Span) -> Value {
        let holders = self.enclosing_member(0).0;
        let mut value = self.unknown_if_outside(&holders);
        self.checked(span, Role::Read, |solver, verdict| {
            holders
                .into_iter()
                .for_each(|of| _ = value.join(&solver.own_attribute(of, DECORATEE, span, verdict)));
        });
        value
    }

    pub(super) fn receiver(&mut self) -> Value {
        let (memberships, receivers) = self.enclosing_member(0);
        if receivers.is_never() { self.holder_values(&memberships) } else { receivers }
    }

    pub(super) fn holder_values(&self, memberships: &[Membership]) -> Value {
        let mut holders = self.unknown_if_outside(memberships);
        holders.join(&memberships.iter().map(|it| it.holder).collect());
        holders
    }

    /// The activations that may hold a local: this one, or those of the enclosing code that declares it.
    pub(super) fn owners(&mut self, binding: &Binding) -> Vec<ActivationId> {
        let mut level = vec![self.frame.activation];
        while let Some(&first) = level.first() {
            let span = self.code_of(first).span();
            if span.start <= binding.span.start && binding.span.end <= span.end {
                break;
            }
            level = scopes(&self.environments_of(&level));
        }
        level
    }

    /// The objects that hold the enclosing literal with this id.
    pub(super) fn holders(&mut self, literal: LiteralId) -> Vec<Membership> {
        let mut level = vec![self.frame.activation];
        loop {
            let environments = self.environments_of(&level);
            let Some(first) = environments.first() else { return Vec::new() };
            if first
                .membership
                .and_then(|it| self.row(it.layer).literal)
                .is_some_and(|(it, _)| it.0.id == literal)
            {
                return environments.iter().filter_map(|environment| environment.membership).collect();
            }
            level = scopes(&environments);
        }
    }

    /// The memberships of the member that encloses this code, `out` literals further out, and its receivers
    /// if it has any.
    pub(super) fn enclosing_member(&mut self, mut out: u32) -> (Vec<Membership>, Value) {
        let mut level = vec![self.frame.activation];
        loop {
            let environments = self.environments_of(&level);
            match environments.first().map(|environment| environment.membership) {
                None => return (Vec::new(), Value::Never),
                Some(Some(_)) if out == 0 => {
                    let mut receivers = Value::Never;
                    level
                        .iter()
                        .for_each(|&id| _ = receivers.join(&self.read(self.activations[id].receivers())));
                    return (
                        environments.iter().filter_map(|environment| environment.membership).collect(),
                        receivers,
                    );
                }
                Some(Some(_)) => out -= 1,
                Some(None) => {}
            }
            level = scopes(&environments);
        }
    }

    fn environments_of(&mut self, activations: &[ActivationId]) -> Vec<Environment> {
        let mut environments = Vec::new();
        for &id in activations {
            for atom in self.read(self.activations[id].environments()).iter() {
                environments.extend(if let Atom::Environment(id) = atom {
                    Some(self.environments[id])
                } else {
                    None
                });
            }
        }
        self.budget.spend(environments.len());
        environments
    }

    /// Where an operand was defined, if it is a plain name.
    pub(super) fn origin(&self, operand: &Expr) -> Option<Location> {
        let ExprKind::Name(ident) = &operand.kind else { return None };
        self.binding_of(ident).map(|(_, binding)| self.here(binding.span))
    }
}

fn scopes(environments: &[Environment]) -> Vec<ActivationId> {
    let mut scopes: Vec<ActivationId> = environments.iter().map(|environment| environment.scope).collect();
    scopes.sort_unstable();
    scopes.dedup();
    scopes
}
