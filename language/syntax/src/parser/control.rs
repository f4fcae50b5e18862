//! Control flow: `if`, `do`, `try`, `match`, `return` and `throw`.

use super::cursor::Parser;
use crate::ast::{Arm, BinaryOp, Block, Expr, ExprKind, If, Pattern, Try};
use crate::token::TokenKind;

impl Parser<'_> {
    #[inline(never)]
    pub fn if_chain(&mut self) -> ExprKind {
        let mut chain = Box::new(If { branches: Vec::with_capacity(1), otherwise: None });
        while self.eat(TokenKind::If) {
            let branch = (self.expression(), self.block());
            chain.branches.push(branch);
            if !self.at_keyword(TokenKind::Else) {
                break;
            }
            self.advance();
            if self.kind() != TokenKind::If {
                chain.otherwise = Some(self.block());
                break;
            }
        }
        ExprKind::If(chain)
    }

    #[inline(never)]
    pub fn do_block(&mut self) -> ExprKind {
        self.advance();
        ExprKind::Block(Box::new(self.block()))
    }

    #[inline(never)]
    pub fn try_catch(&mut self) -> ExprKind {
        self.advance();
        let body = self.block();
        let handler = Block { statements: Vec::new(), span: self.span_from(self.token().span) };
        let mut attempt = Box::new(Try { body, error: None, handler });
        if self.expect(TokenKind::Catch, "`catch`") {
            attempt.error = (self.kind() != TokenKind::OpenBrace).then(|| self.variable());
            attempt.handler = self.block();
        }
        ExprKind::Try(attempt)
    }

    /// `return` or `throw`.
    #[inline(never)]
    pub fn exit(&mut self) -> ExprKind {
        use TokenKind::*;
        let throws = self.kind() == Throw;
        self.advance();
        if throws {
            return ExprKind::Throw(Box::new(self.expression()));
        }
        let bare = self.at_break() || self.token().closes || matches!(self.kind(), Semicolon | Comma);
        ExprKind::Return((!bare).then(|| Box::new(self.expression())))
    }

    #[inline(never)]
    pub fn match_arms(&mut self) -> ExprKind {
        self.advance();
        let subject = Box::new(self.expression());
        let mut arms = Vec::new();
        if self.kind() != TokenKind::OpenBrace {
            self.expected("`{`");
            return ExprKind::Match(subject, arms);
        }
        let group = self.open();
        while !self.token().closes {
            let (first, start) = (self.at, self.token().span);
            let patterns = self.patterns();
            let arrow = self.expect(TokenKind::Arrow, "`=>`");
            let braced = self.kind() == TokenKind::OpenBrace;
            let body = if arrow { self.arrow_body() } else { self.missing() };
            arms.push(Arm { patterns, body, span: self.span_from(start) });
            if !braced && !self.at_separator(true) {
                self.expected("`,` or a new line after this arm");
            }
            self.next_line(first, true);
        }
        self.close(group);
        ExprKind::Match(subject, arms)
    }

    #[inline(never)]
    fn patterns(&mut self) -> Vec<Pattern> {
        self.context.pattern = true;
        let mut patterns = Vec::with_capacity(1);
        loop {
            let is = self.eat(TokenKind::Is);
            let expr = self.expression();
            patterns.push(if is { Pattern::Is(expr) } else { pattern(expr) });
            if !self.eat(TokenKind::Pipe) {
                self.context.pattern = false;
                return patterns;
            }
        }
    }
}

#[inline(never)]
fn pattern(expr: Expr) -> Pattern {
    match expr.kind {
        ExprKind::Name(name) if &*name.text == "_" => Pattern::Any(name.span),
        ExprKind::Binary(low, mut rest)
            if rest.len() == 1 && matches!(rest[0].op, BinaryOp::Range | BinaryOp::RangeInclusive) =>
        {
            let high = rest.remove(0);
            Pattern::Range { low: *low, high: high.value, inclusive: high.op == BinaryOp::RangeInclusive }
        }
        kind => Pattern::Value(Expr { kind, span: expr.span }),
    }
}
