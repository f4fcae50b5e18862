//! Small questions about the syntax tree.

use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Ident, Operand, Stmt, StmtKind};

pub(super) fn without_parens(mut expr: &Expr) -> &Expr {
    while let ExprKind::Paren(inner) = &expr.kind {
        expr = inner;
    }
    expr
}

pub(super) fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Eq | Ne | Lt | Le | Gt | Ge | Is | In)
}

/// The text of a string literal that has no holes.
pub(super) fn plain_text(expr: &Expr) -> Option<&str> {
    match &without_parens(expr).kind {
        ExprKind::String(text) => Some(text),
        _ => None,
    }
}

/// The two sides of `a..b` or `a..=b`.
pub(super) fn range(expr: &Expr) -> Option<(&Expr, &Operand)> {
    match &without_parens(expr).kind {
        ExprKind::Binary(low, rest) => match &rest[..] {
            [high @ Operand { op: BinaryOp::Range | BinaryOp::RangeInclusive, .. }] => Some((low, high)),
            _ => None,
        },
        _ => None,
    }
}

/// The names that a statement declares.
pub(super) fn declared(statement: &Stmt) -> &[Ident] {
    match &statement.kind {
        StmtKind::Let { binder, .. } => binder.names(),
        StmtKind::Fn { name, .. } => std::slice::from_ref(name),
        _ => &[],
    }
}

pub(super) fn is_public(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Let { public: true, .. } | StmtKind::Fn { public: true, .. })
}
