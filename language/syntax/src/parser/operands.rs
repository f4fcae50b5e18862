//! What operators work on: a primary expression and its chain of reads and calls.

use super::cursor::Parser;
use super::statements::lone_statement;
use crate::ast::{Arg, Clause, Expr, ExprKind, Link, LinkKind, Stmt, StmtKind};
use crate::token::TokenKind;

impl Parser<'_> {
    #[inline(always)]
    pub fn operand(&mut self) -> Expr {
        let start = self.token().span;
        let arrow = self.at_arrow_function();
        let kind = if arrow { self.arrow_function() } else { self.primary() };
        self.grow();
        let base = self.finish(kind, start);
        if !arrow && self.at_link(0) { self.chain(base) } else { base }
    }

    // Every arm is a call, which keeps this frame of the recursion small.
    fn primary(&mut self) -> ExprKind {
        match self.kind() {
            TokenKind::Int | TokenKind::Float | TokenKind::Minus => self.number(),
            TokenKind::String | TokenKind::StringHead => self.string(),
            TokenKind::Bytes => self.bytes(),
            TokenKind::OpenParen => self.parenthesized(),
            TokenKind::OpenBracket => self.list(),
            TokenKind::OpenBrace => ExprKind::Object(self.object()),
            TokenKind::Fn => self.function_expression(),
            TokenKind::If => self.if_chain(),
            TokenKind::Do => self.do_block(),
            TokenKind::Try => self.try_catch(),
            TokenKind::Match => self.match_arms(),
            TokenKind::Return | TokenKind::Throw => self.exit(),
            TokenKind::Assert => self.assertion_expression(),
            _ => self.leaf(),
        }
    }

    #[inline(never)]
    fn leaf(&mut self) -> ExprKind {
        let kind = match self.kind() {
            TokenKind::Ident => return ExprKind::Name(self.word()),
            TokenKind::Import => return self.import(),
            TokenKind::Outer => return self.outer(),
            TokenKind::Super => return self.super_base(),
            TokenKind::Null => ExprKind::Null,
            TokenKind::True => ExprKind::Bool(true),
            TokenKind::False => ExprKind::Bool(false),
            TokenKind::At => ExprKind::Decoratee,
            TokenKind::SelfRef => ExprKind::SelfRef,
            TokenKind::Break => ExprKind::Break,
            TokenKind::Continue => ExprKind::Continue,
            _ => {
                self.not_an_expression();
                return ExprKind::Error;
            }
        };
        self.advance();
        kind
    }

    fn import(&mut self) -> ExprKind {
        self.advance();
        if self.kind() != TokenKind::String {
            self.expected("a path in quotes, without interpolation, as in `import \"lib.phi\"`");
            return ExprKind::Error;
        }
        ExprKind::Import(self.plain_string())
    }

    fn outer(&mut self) -> ExprKind {
        self.advance();
        let mut levels = 1;
        while self.kind() == TokenKind::Dot && self.ahead(1).kind == TokenKind::Outer {
            self.at += 2;
            levels += 1;
        }
        ExprKind::Outer(levels)
    }

    fn super_base(&mut self) -> ExprKind {
        let span = self.advance();
        let reads = match self.kind() {
            TokenKind::Dot | TokenKind::QuestionDot => self.ahead(1).kind != TokenKind::At,
            TokenKind::OpenBracket => !self.at_break(),
            _ => false,
        };
        if !reads {
            self.report(span, "`super` is not a value: name an attribute, as in `super.a`");
            return ExprKind::Error;
        }
        ExprKind::Super
    }

    #[inline(never)]
    fn assertion_expression(&mut self) -> ExprKind {
        let assertion = self.assertion();
        lone_statement(Stmt { span: assertion.span, kind: StmtKind::Assert(assertion) })
    }

    #[inline(never)]
    fn parenthesized(&mut self) -> ExprKind {
        ExprKind::Paren(Box::new(self.enclosed()))
    }

    /// The one expression between a pair of brackets.
    pub fn enclosed(&mut self) -> Expr {
        let group = self.open();
        let inner = self.expression();
        self.close(group);
        inner
    }

    #[inline(never)]
    fn list(&mut self) -> ExprKind {
        let group = self.open();
        let mut items = Vec::new();
        while !self.token().closes {
            let item = self.expression();
            if items.is_empty() && self.kind() == TokenKind::For {
                let comprehension = ExprKind::ListComprehension(Box::new(item), self.clauses());
                self.close(group);
                return comprehension;
            }
            items.push(item);
            if !self.next_item(group) {
                break;
            }
        }
        self.close(group);
        ExprKind::List(items)
    }

    /// The `for` and `if` clauses of a comprehension.
    #[inline(never)]
    pub fn clauses(&mut self) -> Vec<Clause> {
        let mut clauses = Vec::new();
        loop {
            if self.kind() == TokenKind::For {
                clauses.push(Clause::For(*self.for_head()));
            } else if self.eat(TokenKind::If) {
                clauses.push(Clause::If(self.expression()));
            } else {
                // Each clause runs inside those before it, so each counts as a level of the tree.
                clauses.iter().for_each(|_| self.grow());
                return clauses;
            }
        }
    }

    /// Whether the token at this distance continues a chain.
    pub fn at_link(&self, distance: usize) -> bool {
        let token = self.ahead(distance);
        match token.kind {
            TokenKind::Dot | TokenKind::QuestionDot => true,
            TokenKind::OpenParen | TokenKind::OpenBracket => {
                !(self.context.breaks_matter && token.starts_line)
            }
            _ => false,
        }
    }

    #[inline(never)]
    fn chain(&mut self, base: Expr) -> Expr {
        let (start, base) = (base.span, Box::new(base));
        let mut links = Vec::with_capacity(1);
        while self.at_link(0) {
            let start = self.token().span;
            let kind = match self.kind() {
                TokenKind::OpenParen => LinkKind::Call(self.arguments()),
                TokenKind::OpenBracket => LinkKind::Index(self.enclosed()),
                _ => self.attribute_link(),
            };
            links.push(Link { kind, span: self.span_from(start) });
        }
        self.grow();
        self.finish(ExprKind::Chain(base, links), start)
    }

    #[inline(never)]
    fn attribute_link(&mut self) -> LinkKind {
        let optional = self.kind() == TokenKind::QuestionDot;
        self.advance();
        if self.eat(TokenKind::At) {
            return LinkKind::Decoratee { optional };
        }
        // After an unfinished `o.`, a keyword and a word on the next line begin another statement.
        let next = self.ahead(1);
        let begins_statement = self.token().starts_line
            && self.kind().is_keyword()
            && (matches!(next.kind, TokenKind::Ident | TokenKind::Fn | TokenKind::Let) && !next.starts_line);
        if self.kind().is_word() && !begins_statement {
            return LinkKind::Attr { name: self.word(), optional };
        }
        self.missing_attribute();
        LinkKind::Attr { name: self.ident("", self.missing().span), optional }
    }

    #[inline(never)]
    fn arguments(&mut self) -> Vec<Arg> {
        let group = self.open();
        let mut args: Vec<Arg> = Vec::new();
        self.comma_separated(group, |parser| {
            let is_name =
                parser.kind().is_word() || matches!(parser.kind(), TokenKind::String | TokenKind::At);
            let named = is_name && matches!(parser.ahead(1).kind, TokenKind::Colon | TokenKind::Assign);
            let name = if named { parser.key() } else { None };
            let lazy = named && parser.kind() == TokenKind::Assign;
            if named {
                parser.advance();
            }
            let value = parser.expression();
            if !named && args.last().is_some_and(|arg| arg.name.is_some()) {
                parser.report(value.span, "a positional argument cannot follow a named one");
            }
            args.push(Arg { name, lazy, value });
        });
        self.close(group);
        args
    }
}
