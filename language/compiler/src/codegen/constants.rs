//! Values that are known before the run.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Operand, UnaryOp};

use super::places::Place;
use super::{Compiler, Dest};
use crate::Instr;

#[derive(Clone, Copy)]
pub(super) enum Constant {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
}

/// How many nodes one attempt at folding looks at. Every level of a tree makes its own attempt.
const EFFORT: u32 = 32;

impl Compiler<'_> {
    /// The value of `expr`, if it is known and computing it raises no error.
    #[inline(never)]
    pub(super) fn constant(&self, expr: &Expr) -> Option<Constant> {
        self.fold(expr, &mut { EFFORT })
    }

    fn fold(&self, expr: &Expr, effort: &mut u32) -> Option<Constant> {
        *effort = effort.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Null => Some(Constant::Null),
            ExprKind::Bool(value) => Some(Constant::Bool(*value)),
            ExprKind::Int(value) => Some(Constant::Int(*value)),
            ExprKind::Float(value) => Some(Constant::Float(*value)),
            ExprKind::Name(name) => match self.places[self.binding(name)?.0 as usize]? {
                Place::Constant(value) => Some(value),
                _ => None,
            },
            ExprKind::Paren(inner) => self.fold(inner, effort),
            ExprKind::Unary(op, inner) => match (op, self.fold(inner, effort)?) {
                (UnaryOp::Not, Constant::Bool(value)) => Some(Constant::Bool(!value)),
                (UnaryOp::Neg, Constant::Int(value)) => value.checked_neg().map(Constant::Int),
                (UnaryOp::Neg, Constant::Float(value)) => Some(Constant::Float(-value)),
                _ => None,
            },
            ExprKind::Binary(first, rest) => {
                rest.iter().try_fold(self.fold(first, effort)?, |left, right| {
                    apply(right.op, left, self.fold(&right.value, effort)?)
                })
            }
            _ => None,
        }
    }

    /// The value of the longest known start of a chain, and the operators that are left.
    #[inline(never)]
    pub(super) fn constant_start<'r>(
        &self,
        first: &Expr,
        mut rest: &'r [Operand],
    ) -> Option<(Constant, &'r [Operand])> {
        let mut left = self.constant(first)?;
        while let [next, after @ ..] = rest
            && let Some(value) = self.constant(&next.value).and_then(|right| apply(next.op, left, right))
        {
            (left, rest) = (value, after);
        }
        Some((left, rest))
    }

    #[inline(never)]
    pub(super) fn load_constant(&mut self, value: Constant, dest: Dest, span: Span) {
        match value {
            Constant::Null if dest == Dest::Return => self.emit(Instr::ReturnNull, span),
            Constant::Null => self.produce(dest, span, |dst| Instr::LoadNull { dst }),
            Constant::Bool(value) => self.produce(dest, span, |dst| Instr::LoadBool { dst, value }),
            Constant::Int(value) => self.produce(dest, span, |dst| Instr::LoadInt { dst, value }),
            Constant::Float(value) => self.produce(dest, span, |dst| Instr::LoadFloat { dst, value }),
        }
    }
}

fn apply(op: BinaryOp, left: Constant, right: Constant) -> Option<Constant> {
    use Constant::{Float, Int};
    match (left, right) {
        (Int(a), Int(b)) => on_ints(op, a, b).map(Int),
        (Int(a), Float(b)) => on_floats(op, a as f64, b).map(Float),
        (Float(a), Int(b)) => on_floats(op, a, b as f64).map(Float),
        (Float(a), Float(b)) => on_floats(op, a, b).map(Float),
        _ => None,
    }
}

fn on_ints(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => a.checked_rem(b),
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitOr => Some(a | b),
        BinaryOp::BitXor => Some(a ^ b),
        BinaryOp::Shl if (0..63).contains(&b) => a.checked_mul(1 << b),
        BinaryOp::Shr if (0..64).contains(&b) => Some(a >> b),
        _ => None,
    }
}

fn on_floats(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a * b),
        BinaryOp::Div => Some(a / b),
        _ => None,
    }
}
