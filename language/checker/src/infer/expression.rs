//! Evaluates expressions.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Operand, StringPart, UnaryOp};

use super::solver::Solver;
use crate::model::call::Operation;
use crate::model::cell::CellKey;
use crate::model::check::{Fault, Role};
use crate::model::code::Task;
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Value {
        if !self.frame.live || self.budget.is_exhausted() {
            return Value::Never;
        }
        self.budget.spend(1);
        self.frame.span = expr.span;
        self.depth += 1;
        let value = self.evaluate_kind(expr);
        self.depth -= 1;
        value
    }

    fn evaluate_kind(&mut self, expr: &'a Expr) -> Value {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Name(name) => self.read_name(name),
            ExprKind::List(items) => self.list_literal(span, items),
            ExprKind::Object(literal) => self.object_literal(literal),
            ExprKind::Paren(inner) => self.evaluate(inner),
            ExprKind::Unary(UnaryOp::Neg, operand) => self.negate(operand, span),
            ExprKind::Unary(UnaryOp::Not, _) => self.boolean(expr),
            ExprKind::Binary(first, rest) => match rest.first().map(|operand| operand.op) {
                Some(BinaryOp::And | BinaryOp::Or) => self.boolean(expr),
                _ => self.binary(first, rest),
            },
            ExprKind::Chain(base, links) => self.chain(base, links),
            ExprKind::If(chain) => self.conditional(chain),
            ExprKind::Block(block) => self.block(block),
            ExprKind::Try(attempt) => self.attempt(attempt),
            ExprKind::Match(subject, arms) => self.matching(subject, arms),
            _ => self.evaluate_rare(expr),
        }
    }

    /// Kept apart so that its locals do not weigh on the stack at each level of nesting.
    #[inline(never)]
    fn evaluate_rare(&mut self, expr: &'a Expr) -> Value {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Null => Value::NULL,
            ExprKind::Bool(truth) => Atom::Bool(*truth).into(),
            ExprKind::Int(number) => Atom::Int(i32::try_from(*number).ok()).into(),
            ExprKind::Float(_) => Atom::Float.into(),
            ExprKind::String(text) => Atom::String(Some(self.name(text))).into(),
            ExprKind::Bytes(_) => Atom::Bytes.into(),
            ExprKind::Interpolated(parts) => {
                for part in parts {
                    if let StringPart::Expr(hole) = part {
                        let value = self.evaluate(hole);
                        self.print(&value, hole.span);
                    }
                }
                Value::STRING
            }
            ExprKind::Decoratee => self.own_decoratee(span),
            ExprKind::SelfRef => {
                let value = self.narrowed_receiver();
                self.observed(span, value)
            }
            ExprKind::Outer(levels) => {
                let holders = self.enclosing_member(*levels).0;
                self.observed(span, self.holder_values(&holders))
            }
            ExprKind::ListComprehension(item, clauses) => {
                let mut elements = Value::Never;
                self.rounds(clauses, |solver| _ = elements.join(&solver.evaluate(item)));
                self.list_of(span, &elements)
            }
            ExprKind::Function(function) => self.closure(function),
            ExprKind::Import(path) => self.import(path, span),
            ExprKind::Break | ExprKind::Continue => {
                self.frame.skipped = true;
                self.frame.broke |= matches!(expr.kind, ExprKind::Break);
                self.jump()
            }
            ExprKind::Return(value) => {
                let value = value.as_ref().map_or(Value::NULL, |value| self.evaluate(value));
                self.frame.result.join(&value);
                self.frame.returned = true;
                // The host may get the file's value here, before the later extensions have run.
                if self.at_main_top_level() {
                    let host = self.task(Task::Main);
                    self.may_run_now(host);
                }
                self.jump()
            }
            ExprKind::Throw(value) => {
                let value = self.evaluate(value);
                self.print(&value, span);
                self.write_keyed(CellKey::Thrown, &value);
                self.jump()
            }
            // What the parser could not read.
            _ => Value::UNKNOWN,
        }
    }

    fn jump(&mut self) -> Value {
        self.frame.live = false;
        Value::Never
    }

    fn binary(&mut self, first: &'a Expr, rest: &'a [Operand]) -> Value {
        let mut value = self.evaluate(first);
        for (index, operand) in rest.iter().enumerate() {
            if operand.op == BinaryOp::Coalesce {
                value = self.coalesce(&value, &operand.value);
                continue;
            }
            let right = self.evaluate(&operand.value);
            value = self.operate(Operation::written((index == 0).then_some(first), operand), &value, &right);
        }
        value
    }

    fn coalesce(&mut self, left: &Value, right: &'a Expr) -> Value {
        let mut value = left.filter(|atom| atom != Atom::Null);
        if left.has(Atom::Null) || left.has(Atom::Unknown) {
            let right = self
                .conditionally(!value.is_never(), |solver| solver.skippably(|solver| solver.evaluate(right)));
            value.join(&right);
        }
        value
    }

    /// Checks that a value, or what it decorates, is of a primitive type, and gives the alternatives that may be.
    pub(super) fn expect(
        &mut self,
        value: &Value,
        text: &Expr,
        needed: &'static str,
        fits: impl Fn(Atom) -> bool,
    ) -> Value {
        self.expect_at(value, text.span, Some(text), needed, fits)
    }

    pub(super) fn expect_at(
        &mut self,
        value: &Value,
        span: Span,
        text: Option<&Expr>,
        needed: &'static str,
        fits: impl Fn(Atom) -> bool,
    ) -> Value {
        let cores = self.undecorated(value);
        let fitting = cores.filter(|atom| atom == Atom::Unknown || fits(atom));
        self.checked(span, Role::Operand, |solver, verdict| match cores.iter().next() {
            Some(found) if fitting.is_never() => {
                verdict.fail(Fault::Mismatch {
                    needed,
                    found,
                    definition: text.and_then(|it| solver.origin(it)),
                });
            }
            found => verdict.passed = found.is_some(),
        });
        fitting
    }
}
