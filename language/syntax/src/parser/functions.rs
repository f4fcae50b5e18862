//! Functions, in their `fn` and `=>` forms.

use super::cursor::Parser;
use super::statements::lone_statement;
use crate::Span;
use crate::ast::{Expr, ExprKind, Function, Param, Stmt, StmtKind};
use crate::token::TokenKind;

impl Parser<'_> {
    #[inline(never)]
    pub fn function_expression(&mut self) -> ExprKind {
        let start = self.advance();
        ExprKind::Function(self.function(start))
    }

    /// The parameters and body of a function whose `fn` is at `start`.
    #[inline(never)]
    pub fn function(&mut self, start: Span) -> Box<Function> {
        let (params, body) = if self.kind() == TokenKind::OpenParen {
            (self.parameters(), self.body())
        } else {
            self.expected("`(` and the parameters");
            (Vec::new(), self.missing())
        };
        Box::new(Function { params, body, arrow: false, span: self.span_from(start) })
    }

    /// `= t` or `{ … }`, of a function or getter.
    pub fn body(&mut self) -> Expr {
        if self.kind() == TokenKind::OpenBrace {
            self.block_expression()
        } else if self.expect(TokenKind::Assign, "`{` or `=`") {
            self.expression()
        } else {
            self.missing()
        }
    }

    #[inline(never)]
    fn parameters(&mut self) -> Vec<Param> {
        let group = self.open();
        let mut params = Vec::new();
        self.comma_separated(group, |parser| {
            let name = parser.variable();
            let default = parser.eat(TokenKind::Assign).then(|| parser.expression());
            params.push(Param { name, default });
        });
        self.close(group);
        params
    }

    pub fn at_arrow_function(&self) -> bool {
        let token = self.token();
        let after = match token.kind {
            TokenKind::Ident => self.ahead(1),
            TokenKind::OpenParen if token.closer != 0 => &self.tokens[token.closer as usize + 1],
            _ => return false,
        };
        after.kind == TokenKind::Arrow
            && !self.context.pattern
            && !(self.context.breaks_matter && after.starts_line)
    }

    #[inline(never)]
    pub fn arrow_function(&mut self) -> ExprKind {
        let start = self.token().span;
        let params = match self.kind() {
            TokenKind::Ident => vec![Param { name: self.word(), default: None }],
            _ => self.parameters(),
        };
        self.advance();
        let body = self.arrow_body();
        ExprKind::Function(Box::new(Function { params, body, arrow: true, span: self.span_from(start) }))
    }

    /// What follows `=>`: a block, an expression or a lone assignment.
    #[inline(never)]
    pub fn arrow_body(&mut self) -> Expr {
        if self.kind() == TokenKind::OpenBrace {
            return self.block_expression();
        }
        let start = self.token().span;
        match self.expression_or_assignment() {
            StmtKind::Expr(expr) => expr,
            kind => {
                self.grow();
                self.finish(lone_statement(Stmt { kind, span: self.span_from(start) }), start)
            }
        }
    }
}
