//! Assigns to names, attributes and elements.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Ident, LinkKind};
use phiscript_syntax::names::BindingKind;

use super::solver::Solver;
use crate::api::ItemKind;
use crate::model::call::Operation;
use crate::model::cell::CellKey;
use crate::model::check::{Doubt, Fault, Role, Verdict};
use crate::model::library::TypeVariables;
use crate::model::search::{Hit, Search};
use crate::model::table::{DECORATEE, Name};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn assign(&mut self, target: &'a Expr, op: Option<BinaryOp>, text: &'a Expr) {
        let new_value = |solver: &mut Self, read: &dyn Fn(&mut Self) -> Value| {
            let Some(op) = op else { return solver.evaluate(text) };
            let (old, change) = (read(solver), solver.evaluate(text));
            let operation =
                Operation { op, span: target.span.to(text.span), left: Some(target), right: Some(text) };
            solver.operate(operation, &old, &change)
        };
        match &target.kind {
            ExprKind::Name(name) => {
                let value = new_value(self, &|solver| solver.read_name(name));
                self.assign_name(name, &value);
            }
            ExprKind::Chain(base, links) => {
                let Some((last, before)) = links.split_last() else { return };
                let on = match base.kind {
                    ExprKind::Super if before.is_empty() => self.receiver(),
                    _ => self.chain(base, before),
                };
                match &last.kind {
                    kind @ (LinkKind::Attr { .. } | LinkKind::Decoratee { .. }) => {
                        let (key, span) = match kind {
                            LinkKind::Attr { name, .. } => (self.name(&name.text), name.span),
                            _ => (DECORATEE, last.span),
                        };
                        self.observe_subject(span, &on);
                        let value = new_value(self, &|solver| solver.attribute(&on, key, span));
                        self.observe(span, &value);
                        self.for_each_atom(&on, (span, Role::Write), |solver, atom, verdict| {
                            solver.write_attribute(atom, key, &value, span, verdict);
                            Value::Never
                        });
                    }
                    LinkKind::Index(index) => {
                        let key = self.evaluate(index);
                        let value = new_value(self, &|solver| solver.index(&on, &key, index, last.span));
                        self.put(&on, &key, &value, index, last.span);
                    }
                    _ => _ = self.evaluate(text),
                }
            }
            _ => _ = self.evaluate(text),
        }
    }

    fn assign_name(&mut self, ident: &'a Ident, value: &Value) {
        let Some((id, binding)) = self.binding_of(ident) else { return };
        self.observe(ident.span, value);
        // It may be kept outside the method that is tried, where any code can change it.
        if self.live.is_some() && (binding.captured || binding.kind != BindingKind::Var) {
            self.escape(value, ident.span);
        }
        match binding.kind {
            BindingKind::Var => {
                for owner in self.owners(binding) {
                    self.write_keyed(CellKey::Local(owner, id), value);
                }
                if !binding.captured {
                    self.frame.facts.assign(id, value);
                }
            }
            BindingKind::Attribute(literal) => {
                let (name, holders) = (self.name(&binding.name), self.holders(literal));
                self.checked(ident.span, Role::Write, |solver, verdict| {
                    for of in holders {
                        let search = solver.find_on_holder(of, name);
                        solver.write_found(&search, (of.holder, name), value, ident.span, verdict);
                    }
                });
            }
            _ => {}
        }
    }

    pub(super) fn write_attribute(
        &mut self,
        on: Atom,
        name: Name,
        value: &Value,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) {
        let search = self.find_from_outside(on, name, span);
        self.write_found(&search, (on, name), value, span, verdict);
    }

    fn write_found(
        &mut self,
        search: &Search<'a>,
        (on, name): (Atom, Name),
        value: &Value,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) {
        if search.missing {
            verdict.fail(Fault::Missing { on, name, below: false });
        }
        search.doubts.iter().for_each(|&doubt| verdict.doubt(doubt));
        self.objects.assigned.insert(name);
        // An extension that overrides a `var` can be assigned too, so one `var` among the hits is enough.
        let any_var =
            search.hits.iter().any(|hit| matches!(hit, Hit::Script { defined, .. } if defined.member.var));
        for &hit in &search.hits {
            self.observe_definition(span, hit);
            let refusal = Fault::NotAssignable { on, name, definition: hit.location() };
            match hit {
                // A script's own implementation may keep the method in a `var`.
                Hit::Native { holder, .. } if self.library.interface_of(holder).is_some() => {
                    verdict.doubt(Doubt::OwnImplementation);
                    self.escape(value, span);
                }
                Hit::Script { defined, .. } => match defined.membership.holder.object() {
                    Some(object) if any_var || self.recipe(object).open => {
                        verdict.passed = true;
                        self.write_keyed(CellKey::Var(object, name), value);
                        if defined.member.name.is_none() {
                            self.escape(value, span);
                        }
                    }
                    _ => verdict.fail(refusal),
                },
                Hit::Native { item, holder } => match &item.kind {
                    ItemKind::Value { ty, writable: true } => {
                        self.note_host_code();
                        self.store_in_host(
                            value,
                            ty,
                            TypeVariables { span, receiver: Some(holder), hosted: true, built_in: false },
                            verdict,
                        );
                    }
                    _ => verdict.fail(refusal),
                },
                Hit::Unknown => {
                    self.note_host_code();
                    verdict.passed = true;
                    self.escape(value, span);
                }
            }
        }
    }
}
