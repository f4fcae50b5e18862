//! Chains of binary operators, compiled for their value.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, Operand};

use crate::codegen::compiler::{Compiler, NO_LATER_CODE};
use crate::codegen::constant::Constant;
use crate::codegen::storage::Dest;
use crate::codegen::tree::is_comparison;
use crate::{Instr, Reg};

impl<'a> Compiler<'a> {
    #[inline(never)]
    pub(super) fn binary(&mut self, whole: &'a Expr, first: &'a Expr, rest: &'a [Operand], dest: Dest) {
        match rest.last().map(|last| last.op) {
            Some(BinaryOp::Coalesce) => self.coalesce(first, rest, dest),
            Some(BinaryOp::With) => self.overrides(first, rest, dest),
            Some(op) if is_comparison(op) || matches!(op, BinaryOp::And | BinaryOp::Or) => {
                let otherwise = self.label();
                self.branch(whole, false, otherwise);
                self.truth(otherwise, dest, whole.span);
            }
            _ => self.operators(first, rest, dest),
        }
    }

    /// Applies operators that always compute both their sides.
    #[inline(never)]
    pub(super) fn operators(&mut self, first: &'a Expr, mut rest: &'a [Operand], dest: Dest) {
        let spare = self.scratch(dest);
        let mut left = spare;
        match self.constant_start(first, rest) {
            Some((value, [])) => return self.load_constant(value, dest, first.span),
            Some((value, after)) => {
                self.load_constant(value, Dest::Temp(spare), first.span);
                rest = after;
            }
            None => {
                left =
                    self.operand_in(spare, first, rest.first().map_or(NO_LATER_CODE, |next| next.value.span))
            }
        }
        for (index, Operand { op, op_span, value }) in rest.iter().enumerate() {
            let dst = if index + 1 == rest.len() { dest.or(spare) } else { spare };
            self.operator(*op, dst, left, value, *op_span);
            left = dst;
        }
        self.deliver(left, dest, first.span);
    }

    /// `dst = a op right`
    pub(super) fn operator(&mut self, op: BinaryOp, dst: Reg, a: Reg, right: &'a Expr, span: Span) {
        let top = self.frame.top;
        if is_comparison(op) {
            let otherwise = self.label();
            self.compare(op, a, right, false, otherwise, span);
            self.truth(otherwise, Dest::Var(dst), span);
        } else if !self.operator_with_immediate(op, dst, a, right, span) {
            let b = self.operand(right, NO_LATER_CODE);
            self.operator_on_registers(op, dst, a, b, span);
        }
        self.frame.top = top;
    }

    #[inline(never)]
    fn operator_with_immediate(&mut self, op: BinaryOp, dst: Reg, a: Reg, right: &Expr, span: Span) -> bool {
        let Some(Constant::Int(b)) = self.constant(right) else { return false };
        let instr = match op {
            BinaryOp::Add => Instr::AddInt { dst, a, b },
            BinaryOp::Sub => Instr::SubInt { dst, a, b },
            BinaryOp::Mul => Instr::MulInt { dst, a, b },
            BinaryOp::Div if b > 0 => Instr::DivInt { dst, a, b },
            BinaryOp::Rem if b > 0 => Instr::RemInt { dst, a, b },
            _ => return false,
        };
        self.emit(instr, span);
        true
    }

    #[inline(never)]
    fn operator_on_registers(&mut self, op: BinaryOp, dst: Reg, a: Reg, b: Reg, span: Span) {
        let instr = match op {
            BinaryOp::Add => Instr::Add { dst, a, b },
            BinaryOp::Sub => Instr::Sub { dst, a, b },
            BinaryOp::Mul => Instr::Mul { dst, a, b },
            BinaryOp::Div => Instr::Div { dst, a, b },
            BinaryOp::Rem => Instr::Rem { dst, a, b },
            BinaryOp::BitAnd => Instr::BitAnd { dst, a, b },
            BinaryOp::BitOr => Instr::BitOr { dst, a, b },
            BinaryOp::BitXor => Instr::BitXor { dst, a, b },
            BinaryOp::Shl => Instr::Shl { dst, a, b },
            BinaryOp::Shr => Instr::Shr { dst, a, b },
            BinaryOp::Range => Instr::NewRange { dst, a, b, inclusive: false },
            BinaryOp::RangeInclusive => Instr::NewRange { dst, a, b, inclusive: true },
            _ => unreachable!("{op:?} is a comparison, or has a level and so a chain of its own"),
        };
        self.emit(instr, span);
    }

    #[inline(never)]
    fn coalesce(&mut self, first: &'a Expr, rest: &'a [Operand], dest: Dest) {
        let (a, end) = (self.scratch(dest), self.label());
        self.expr(first, Dest::Temp(a));
        for next in rest {
            self.emit(Instr::JumpNull { a, when: false, to: end.0 }, next.op_span);
            self.expr(&next.value, Dest::Temp(a));
        }
        self.bind(end);
        self.deliver(a, dest, first.span);
    }

    #[inline(never)]
    fn overrides(&mut self, first: &'a Expr, rest: &'a [Operand], dest: Dest) {
        let base = self.scratch(dest);
        self.expr(first, Dest::Temp(base));
        // Each `with` copies its operands before the next operand runs, which may change them.
        for (index, next) in rest.iter().enumerate() {
            self.frame.top = base.index() + 1;
            self.temporary(&next.value);
            let dst = if index + 1 == rest.len() { dest.or(base) } else { base };
            self.emit(Instr::With { dst, first: base, count: 2 }, next.op_span);
        }
        self.deliver(dest.or(base), dest, first.span);
    }
}
