//! Unary and binary operators, parsed without recursion.

use super::cursor::Parser;
use crate::Span;
use crate::ast::{BinaryOp, Expr, ExprKind, Operand, UnaryOp};
use crate::limits::MAX_NESTING;
use crate::token::TokenKind;

/// An operator and its precedence level. Higher binds tighter.
pub(super) fn binary_operator(kind: TokenKind) -> Option<(BinaryOp, u8)> {
    Some(match kind {
        TokenKind::Coalesce => (BinaryOp::Coalesce, 1),
        TokenKind::OrOr => (BinaryOp::Or, 2),
        TokenKind::AndAnd => (BinaryOp::And, 3),
        TokenKind::Eq => (BinaryOp::Eq, 4),
        TokenKind::Ne => (BinaryOp::Ne, 4),
        TokenKind::Lt => (BinaryOp::Lt, 4),
        TokenKind::Le => (BinaryOp::Le, 4),
        TokenKind::Gt => (BinaryOp::Gt, 4),
        TokenKind::Ge => (BinaryOp::Ge, 4),
        TokenKind::Is => (BinaryOp::Is, 4),
        TokenKind::In => (BinaryOp::In, 4),
        TokenKind::DotDot => (BinaryOp::Range, 5),
        TokenKind::DotDotEq => (BinaryOp::RangeInclusive, 5),
        TokenKind::Pipe => (BinaryOp::BitOr, 6),
        TokenKind::Caret => (BinaryOp::BitXor, 7),
        TokenKind::Ampersand => (BinaryOp::BitAnd, 8),
        TokenKind::Shl => (BinaryOp::Shl, 9),
        TokenKind::Shr => (BinaryOp::Shr, 9),
        TokenKind::Plus => (BinaryOp::Add, 10),
        TokenKind::Minus => (BinaryOp::Sub, 10),
        TokenKind::Star => (BinaryOp::Mul, 11),
        TokenKind::Slash => (BinaryOp::Div, 11),
        TokenKind::Percent => (BinaryOp::Rem, 11),
        TokenKind::With => (BinaryOp::With, 12),
        _ => return None,
    })
}

/// For `=`, `+=` and their like, the operation that comes before the assignment.
pub(super) fn assignment_operator(kind: TokenKind) -> Option<Option<BinaryOp>> {
    Some(match kind {
        TokenKind::Assign => None,
        TokenKind::PlusAssign => Some(BinaryOp::Add),
        TokenKind::MinusAssign => Some(BinaryOp::Sub),
        TokenKind::StarAssign => Some(BinaryOp::Mul),
        TokenKind::SlashAssign => Some(BinaryOp::Div),
        TokenKind::PercentAssign => Some(BinaryOp::Rem),
        _ => return None,
    })
}

/// Operators of one level, the last of which waits for its right side.
struct Run {
    level: u8,
    first: Expr,
    rest: Vec<Operand>,
    waiting: (BinaryOp, Span),
    height: usize,
}

impl Run {
    fn supply(&mut self, value: Expr, height: usize) {
        let (op, op_span) = self.waiting;
        self.rest.push(Operand { op, op_span, value });
        self.height = self.height.max(height);
    }
}

impl Parser<'_> {
    #[inline(never)]
    pub fn expression(&mut self) -> Expr {
        let siblings = self.enter();
        let mut expr = self.unary();
        if self.operator().is_some() {
            expr = self.binary(expr);
        }
        self.leave(siblings);
        expr
    }

    /// The binary operator at the current token, if it continues the expression.
    fn operator(&self) -> Option<(BinaryOp, u8)> {
        let ends = (self.at_break() && !self.at_keyword(TokenKind::With))
            || (self.context.pattern && self.kind() == TokenKind::Pipe);
        binary_operator(self.kind()).filter(|_| !ends)
    }

    #[inline(never)]
    fn binary(&mut self, mut value: Expr) -> Expr {
        let mut runs = Vec::new();
        loop {
            match self.shift(&mut runs, value) {
                Some(whole) => return whole,
                None => value = self.unary(),
            }
        }
    }

    /// Makes `value` the right side of the waiting operators that bind tighter than the next one, and takes
    /// that one. Gives the whole expression once no operator follows.
    #[inline(never)]
    fn shift(&mut self, runs: &mut Vec<Run>, mut value: Expr) -> Option<Expr> {
        let next = self.operator();
        if next.is_some() && matches!(&value.kind, ExprKind::Function(function) if function.arrow) {
            let message = "the braces after `=>` are the whole function: put parentheses around what goes on";
            self.report(self.token().span, message);
        }
        while let Some(mut run) = runs.pop_if(|run| next.is_none_or(|(_, level)| run.level > level)) {
            let span = run.first.span.to(value.span);
            run.supply(value, self.height);
            self.height = run.height;
            self.grow();
            // Past the limit the tree is thrown away. It must stop growing, since dropping it recurses.
            let kind = if self.too_deep.is_some() {
                ExprKind::Error
            } else {
                ExprKind::Binary(Box::new(run.first), run.rest)
            };
            value = Expr { kind, span };
        }
        let Some((op, level)) = next else { return Some(value) };
        let waiting = (op, self.advance());
        let height = std::mem::take(&mut self.height);
        match runs.last_mut() {
            Some(run) if run.level == level => {
                run.supply(value, height);
                run.waiting = waiting;
            }
            _ => runs.push(Run { level, first: value, rest: Vec::with_capacity(1), waiting, height }),
        }
        None
    }

    #[inline(always)]
    fn unary(&mut self) -> Expr {
        if self.at_prefix() { self.prefixed() } else { self.operand() }
    }

    fn at_prefix(&self) -> bool {
        self.kind() == TokenKind::Bang || (self.kind() == TokenKind::Minus && !self.at_negative_number())
    }

    #[inline(never)]
    fn prefixed(&mut self) -> Expr {
        let first = self.at;
        while self.at_prefix() {
            self.advance();
        }
        let prefixes = &self.tokens[first..self.at];
        if prefixes.len() > MAX_NESTING {
            self.give_up();
        }
        let mut expr = self.operand();
        for prefix in prefixes.iter().rev() {
            self.grow();
            if self.too_deep.is_some() {
                break;
            }
            let op = if prefix.kind == TokenKind::Bang { UnaryOp::Not } else { UnaryOp::Neg };
            expr = self.finish(ExprKind::Unary(op, Box::new(expr)), prefix.span);
        }
        expr
    }
}
