//! Values that are known before the run.

use phiscript_syntax::ast::{Expr, ExprKind, Operand, UnaryOp};

use super::compiler::Compiler;
use super::constant::{Constant, apply};
use super::storage::Storage;

/// How many nodes one attempt at folding looks at. Every level of a tree makes its own attempt, so without a
/// bound the work would be quadratic.
const MAX_FOLDED_NODES: u32 = 32;

impl Compiler<'_> {
    /// The value of `expr`, if it is known and computing it raises no error.
    #[inline(never)]
    pub(super) fn constant(&self, expr: &Expr) -> Option<Constant> {
        self.fold(expr, &mut { MAX_FOLDED_NODES })
    }

    fn fold(&self, expr: &Expr, effort: &mut u32) -> Option<Constant> {
        *effort = effort.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Null => Some(Constant::Null),
            ExprKind::Bool(value) => Some(Constant::Bool(*value)),
            ExprKind::Int(value) => Some(Constant::Int(*value)),
            ExprKind::Float(value) => Some(Constant::Float(*value)),
            ExprKind::Name(name) => match self.storages[self.binding(name)?.0 as usize]? {
                Storage::Constant(value) => Some(value),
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
}
