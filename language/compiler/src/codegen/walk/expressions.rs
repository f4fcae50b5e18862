//! Expressions: which code compiles which kind, and how operands get into registers.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Expr, ExprKind, UnaryOp};

use crate::codegen::compiler::{Compiler, NO_LATER_CODE};
use crate::codegen::constant::Constant;
use crate::codegen::storage::{Dest, Storage};
use crate::codegen::tree::without_parens;
use crate::{Instr, Reg};

impl<'a> Compiler<'a> {
    /// Compiles `expr` for `dest`, and frees the registers that it took.
    #[inline(never)]
    pub(super) fn expr(&mut self, expr: &'a Expr, dest: Dest) {
        if !self.reachable() {
            return;
        }
        let (expr, top) = (without_parens(expr), self.frame.top);
        let span = expr.span;
        self.frame.span = span;
        match &expr.kind {
            ExprKind::Interpolated(parts) => self.interpolation(parts, dest, span),
            ExprKind::List(items) => self.list(items, dest, span),
            ExprKind::ListComprehension(item, clauses) => self.list_comprehension(item, clauses, dest, span),
            ExprKind::Object(object) => self.object(object, false, dest),
            ExprKind::Function(function) => self.closure(function, None, dest),
            ExprKind::Unary(op, operand) if self.constant(expr).is_none() => {
                self.unary(*op, operand, dest, span)
            }
            ExprKind::Binary(first, rest) => self.binary(expr, first, rest, dest),
            ExprKind::Chain(base, links) => self.chain(base, links, dest),
            ExprKind::If(chain) => self.if_chain(chain, false, dest, span),
            ExprKind::Block(block) => self.block(block, dest),
            ExprKind::Try(attempt) => self.attempt(attempt, dest),
            ExprKind::Match(subject, arms) => self.match_arms(subject, arms, dest, span),
            ExprKind::Return(Some(value)) => self.expr(value, Dest::Return),
            ExprKind::Throw(value) => self.throw(value, span),
            _ => self.leaf(expr, dest),
        }
        self.frame.top = top;
    }

    #[inline(never)]
    fn leaf(&mut self, expr: &'a Expr, dest: Dest) {
        let span = expr.span;
        match &expr.kind {
            ExprKind::String(text) => self.load_string(text, dest, span),
            ExprKind::Bytes(bytes) => self.load_bytes(bytes, dest, span),
            ExprKind::Name(name) => self.read(self.storage(name), Some(&name.text), dest, span),
            ExprKind::Decoratee => self.read(Storage::Attribute(self.member_at(0)), None, dest, span),
            ExprKind::Import(path) => {
                let (dst, string) = (self.target(dest), self.string(path));
                self.emit(Instr::Import { dst, string }, span);
                self.deliver(dst, dest, span);
            }
            ExprKind::Break | ExprKind::Continue => self.leave_round(expr),
            ExprKind::Return(_) => self.emit(Instr::ReturnNull, span),
            _ => match self.storage_of(expr) {
                Some(storage) => self.read(storage, None, dest, span),
                None => self.load_constant(self.constant(expr).unwrap_or(Constant::Null), dest, span),
            },
        }
    }

    #[inline(never)]
    fn unary(&mut self, op: UnaryOp, operand: &'a Expr, dest: Dest, span: Span) {
        let spare = self.scratch(dest);
        let (a, dst) = (self.operand_in(spare, operand, NO_LATER_CODE), dest.or(spare));
        let instr = match op {
            UnaryOp::Neg => Instr::Neg { dst, a },
            UnaryOp::Not => Instr::Not { dst, a },
        };
        self.emit(instr, Span { start: span.start, end: span.start + 1 });
        self.deliver(dst, dest, span);
    }

    #[inline(never)]
    fn throw(&mut self, value: &'a Expr, span: Span) {
        let a = self.operand(value, NO_LATER_CODE);
        self.emit(Instr::Throw { a }, span);
    }

    /// The register that holds the value of `expr` already, and still will after the code in `later`.
    #[inline(never)]
    pub(super) fn in_place(&mut self, expr: &Expr, later: Span) -> Option<Reg> {
        match self.storage_of(without_parens(expr))? {
            Storage::Value(slot) => self.local(slot),
            Storage::Var(id, reg) => (!self.is_assigned_in(id, later)).then_some(reg),
            _ => None,
        }
    }

    /// A register with the value of `expr`, for use after the code in `later` has run.
    pub(super) fn operand(&mut self, expr: &'a Expr, later: Span) -> Reg {
        self.in_place(expr, later).unwrap_or_else(|| self.temporary(expr))
    }

    /// Like [`Self::operand`], but computes into `spare`.
    pub(super) fn operand_in(&mut self, spare: Reg, expr: &'a Expr, later: Span) -> Reg {
        self.in_place(expr, later).unwrap_or_else(|| {
            self.expr(expr, Dest::Temp(spare));
            spare
        })
    }

    /// Computes `expr` into the next free register.
    pub(super) fn temporary(&mut self, expr: &'a Expr) -> Reg {
        let reg = self.push();
        self.expr(expr, Dest::Temp(reg));
        reg
    }
}
