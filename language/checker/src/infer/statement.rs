//! Runs blocks and statements.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Assertion, Binder, Block, Stmt, StmtKind};

use super::solver::Solver;
use crate::model::check::{Fault, Role};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn block(&mut self, block: &'a Block) -> Value {
        for statement in &block.statements {
            if let StmtKind::Fn { name, function, .. } = &statement.kind {
                let closure = self.closure(function);
                self.declare(name, &closure);
            }
        }
        let mut value = Value::NULL;
        for statement in &block.statements {
            if !self.frame.live || self.budget.is_exhausted() {
                break;
            }
            value = self.statement(statement);
        }
        if self.frame.live { value } else { Value::Never }
    }

    fn statement(&mut self, statement: &'a Stmt) -> Value {
        match &statement.kind {
            StmtKind::Expr(expr) => return self.evaluate(expr),
            StmtKind::Let { binder, value, .. } => {
                let value = self.evaluate(value);
                self.bind_names(binder, &value);
            }
            StmtKind::Fn { .. } => {}
            StmtKind::Assign { target, op, value } => self.assign(target, *op, value),
            StmtKind::Extend { target, layer } => self.extend(target, layer),
            StmtKind::Assert(assertion) => self.assertion(assertion),
            StmtKind::While { condition, body } => self.while_loop(condition, body),
            StmtKind::For { head, body } => self.for_loop(head, body),
        }
        Value::NULL
    }

    pub(super) fn bind_names(&mut self, binder: &'a Binder, value: &Value) {
        match binder {
            Binder::Name(name) => self.declare(name, value),
            Binder::Object(names, _) => {
                for ident in names {
                    self.observe_subject(ident.span, value);
                    let name = self.name(&ident.text);
                    let part = self.attribute(value, name, ident.span);
                    self.declare(ident, &part);
                }
            }
            Binder::List(names, span) => {
                let lists = self.lists_of_length(value, names.len(), *span);
                for (index, name) in names.iter().enumerate() {
                    let mut part = Value::Never;
                    for atom in lists.iter() {
                        part.join(&if let Atom::List(list) = atom {
                            self.element_at(list, Some(index))
                        } else {
                            Value::UNKNOWN
                        });
                    }
                    self.declare(name, &part);
                }
            }
        }
    }

    fn lists_of_length(&mut self, value: &Value, wanted: usize, span: Span) -> Value {
        let lists = self
            .expect_at(value, span, None, "`[…]` takes apart a List", |atom| matches!(atom, Atom::List(_)));
        self.for_each_atom(&lists, (span, Role::Read), |solver, atom, verdict| {
            match if let Atom::List(list) = atom { solver.known_length(list) } else { None } {
                Some(found) if found != wanted => verdict.fail(Fault::Destructure { wanted, found }),
                _ => verdict.passed = true,
            }
            atom.into()
        })
    }

    pub(super) fn assertion(&mut self, assertion: &'a Assertion) {
        let (holds, fails) = self.condition(&assertion.condition);
        if let Some(message) = assertion.message.as_ref().filter(|_| fails.possible) {
            self.frame.facts = fails.facts;
            let text = self
                .conditionally(holds.possible, |solver| solver.skippably(|solver| solver.evaluate(message)));
            self.print(&text, message.span);
        }
        self.frame.facts = holds.facts;
    }
}
