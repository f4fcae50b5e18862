//! Expressions compiled to jumps.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Operand, UnaryOp};

use crate::codegen::compiler::{Compiler, NO_LATER_CODE};
use crate::codegen::constant::Constant;
use crate::codegen::function::Label;
use crate::codegen::storage::Dest;
use crate::codegen::tree::{is_comparison, plain_text, range, without_parens};
use crate::{Instr, Reg};

impl<'a> Compiler<'a> {
    /// Jumps to `label` if `condition` is `when`, and otherwise goes on.
    #[inline(never)]
    pub(super) fn branch(&mut self, condition: &'a Expr, when: bool, label: Label) {
        if !self.reachable() {
            return;
        }
        let (condition, top) = (without_parens(condition), self.frame.top);
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => self.branch(inner, !when, label),
            ExprKind::Binary(first, rest) => match rest.split_last() {
                Some((last, before)) if is_comparison(last.op) => {
                    self.comparison(first, before, last, when, label)
                }
                Some((last, _)) if matches!(last.op, BinaryOp::And | BinaryOp::Or) => {
                    self.short_circuit(first, rest, last.op == BinaryOp::Or, when, label);
                }
                _ => self.test(condition, when, label),
            },
            _ => self.test(condition, when, label),
        }
        self.frame.top = top;
    }

    #[inline(never)]
    fn test(&mut self, condition: &'a Expr, when: bool, label: Label) {
        match self.constant(condition) {
            Some(Constant::Bool(value)) if value == when => self.jump(label, condition.span),
            Some(Constant::Bool(_)) => {}
            _ => {
                let a = self.operand(condition, NO_LATER_CODE);
                self.emit(Instr::JumpIf { a, when, to: label.0 }, condition.span);
            }
        }
    }

    /// A chain of `&&` or `||`, which is settled by the first operand that is `decisive`.
    #[inline(never)]
    fn short_circuit(
        &mut self,
        first: &'a Expr,
        rest: &'a [Operand],
        decisive: bool,
        when: bool,
        label: Label,
    ) {
        let past = self.label();
        let mut operand = first;
        for next in rest {
            self.branch(operand, decisive, if decisive == when { label } else { past });
            operand = &next.value;
        }
        self.branch(operand, when, label);
        self.bind(past);
    }

    #[inline(never)]
    fn comparison(
        &mut self,
        first: &'a Expr,
        before: &'a [Operand],
        last: &'a Operand,
        when: bool,
        label: Label,
    ) {
        let (mut left, mut right) = (first, &last.value);
        let a = if before.is_empty() {
            if matches!((&left.kind, last.op), (ExprKind::Null, BinaryOp::Eq | BinaryOp::Ne)) {
                (left, right) = (right, left);
            }
            self.operand(left, right.span)
        } else {
            let a = self.push();
            self.operators(first, before, Dest::Temp(a));
            a
        };
        self.compare(last.op, a, right, when, label, last.op_span);
    }

    /// Jumps to `label` if `a op right` is `when`.
    pub(super) fn compare(
        &mut self,
        op: BinaryOp,
        a: Reg,
        right: &'a Expr,
        when: bool,
        label: Label,
        span: Span,
    ) {
        let (when, to) = (when != (op == BinaryOp::Ne), label.0);
        if self.compare_with_immediate(op, a, right, when, label, span) {
            return;
        }
        if let (Some(text), BinaryOp::Eq | BinaryOp::Ne) = (plain_text(right), op) {
            let string = self.string(text);
            let instr = if when {
                Instr::JumpEqString { a, to, string }
            } else {
                Instr::JumpNeString { a, to, string }
            };
            return self.emit(instr, span);
        }
        if let Some((low, high)) = range(right).filter(|_| op == BinaryOp::In) {
            let (bounds, inclusive) = (self.temporary(low), high.op == BinaryOp::RangeInclusive);
            self.temporary(&high.value);
            return self
                .emit(Instr::JumpBetween { a, bounds, inclusive, of_range: true, when, to }, high.op_span);
        }
        let b = self.operand(right, NO_LATER_CODE);
        let instr = match op {
            BinaryOp::Is => Instr::JumpIs { a, b, when, to },
            BinaryOp::In => Instr::JumpIn { a, b, when, to },
            BinaryOp::Lt => Instr::JumpLt { a, b, when, to },
            BinaryOp::Le => Instr::JumpLe { a, b, when, to },
            BinaryOp::Gt => Instr::JumpGt { a, b, when, to },
            BinaryOp::Ge => Instr::JumpGe { a, b, when, to },
            _ => Instr::JumpEq { a, b, when, to },
        };
        self.emit(instr, span);
    }

    #[inline(never)]
    fn compare_with_immediate(
        &mut self,
        op: BinaryOp,
        a: Reg,
        right: &Expr,
        when: bool,
        Label(to): Label,
        span: Span,
    ) -> bool {
        let instr = match self.constant(right) {
            Some(Constant::Null) if matches!(op, BinaryOp::Eq | BinaryOp::Ne) => {
                Instr::JumpNull { a, when, to }
            }
            Some(Constant::Int(b)) => match (op, i32::try_from(b)) {
                (BinaryOp::Is | BinaryOp::In, _) | (_, Err(_)) => return false,
                (BinaryOp::Lt, Ok(b)) => Instr::JumpLtInt { a, when, b, to },
                (BinaryOp::Le, Ok(b)) => Instr::JumpLeInt { a, when, b, to },
                (BinaryOp::Gt, Ok(b)) => Instr::JumpGtInt { a, when, b, to },
                (BinaryOp::Ge, Ok(b)) => Instr::JumpGeInt { a, when, b, to },
                (_, Ok(b)) => Instr::JumpEqInt { a, when, b, to },
            },
            _ => return false,
        };
        self.emit(instr, span);
        true
    }

    /// Gives `dest` `true` if the code arrives here, and `false` if it jumped to `otherwise`.
    #[inline(never)]
    pub(super) fn truth(&mut self, otherwise: Label, dest: Dest, span: Span) {
        let end = self.label();
        if dest != Dest::Discard {
            self.load_constant(Constant::Bool(true), dest, span);
            self.jump(end, span);
        }
        self.bind(otherwise);
        self.load_constant(Constant::Bool(false), dest, span);
        self.bind(end);
    }
}
