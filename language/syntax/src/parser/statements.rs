//! Blocks and statements.

use super::cursor::Parser;
use super::operators::assignment_operator;
use crate::ast::{Assertion, Binder, Block, Expr, ExprKind, ForHead, Ident, Stmt, StmtKind};
use crate::token::TokenKind;

impl Parser<'_> {
    /// The statements up to the end of the enclosing bracket, or of the text.
    pub fn statements(&mut self) -> Vec<Stmt> {
        let mut statements = Vec::new();
        while self.eat(TokenKind::Semicolon) {}
        while !self.token().closes {
            let (first, start) = (self.at, self.token().span);
            let kind = self.statement();
            // Text that is no statement leaves no node, so that junk takes no memory.
            if !matches!(kind, StmtKind::Expr(Expr { kind: ExprKind::Error, .. })) {
                statements.push(Stmt { kind, span: self.span_from(start) });
            }
            self.end_statement(first);
        }
        statements
    }

    #[inline(never)]
    fn end_statement(&mut self, first: usize) {
        use TokenKind::*;
        let braced =
            matches!(self.tokens[first].kind, If | While | For | Fn | Pub | Extend | Match | Try | Do)
                && self.previous().kind == CloseBrace
                && self.kind().is_word();
        if !braced && !self.at_separator(false) {
            self.unfinished_statement(first);
        }
        self.next_line(first, false);
    }

    #[inline(never)]
    pub fn block(&mut self) -> Block {
        if self.kind() != TokenKind::OpenBrace {
            self.expected("`{`");
            return Block { statements: Vec::new(), span: self.missing().span };
        }
        let group = self.open();
        let statements = self.statements();
        Block { statements, span: self.close(group) }
    }

    pub fn block_expression(&mut self) -> Expr {
        let siblings = std::mem::take(&mut self.height);
        let block = Box::new(self.block());
        self.grow();
        self.height = self.height.max(siblings);
        Expr { span: block.span, kind: ExprKind::Block(block) }
    }

    fn statement(&mut self) -> StmtKind {
        let public = self.eat(TokenKind::Pub);
        match self.kind() {
            TokenKind::Let | TokenKind::Var => self.declaration(public),
            TokenKind::Fn if public || self.ahead(1).kind != TokenKind::OpenParen => {
                self.nested(|parser| parser.function_statement(public))
            }
            _ if public => {
                self.expected("`let` or `fn` after `pub`");
                StmtKind::Expr(self.missing())
            }
            TokenKind::While => self.nested(Self::while_loop),
            TokenKind::For => self.nested(Self::for_loop),
            TokenKind::Extend => self.nested(Self::extension),
            TokenKind::Assert => StmtKind::Assert(self.assertion()),
            _ => self.expression_or_assignment(),
        }
    }

    /// Parses a statement that holds other statements, and counts its level of nesting, which no expression
    /// counts for it.
    #[inline(always)]
    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> StmtKind) -> StmtKind {
        let siblings = self.enter();
        let statement = parse(self);
        self.grow();
        self.leave(siblings);
        statement
    }

    #[inline(never)]
    pub fn expression_or_assignment(&mut self) -> StmtKind {
        let target = self.expression();
        match assignment_operator(self.kind()) {
            Some(op) if !self.at_break() => {
                self.advance();
                StmtKind::Assign { target, op, value: self.expression() }
            }
            _ => StmtKind::Expr(target),
        }
    }

    #[inline(never)]
    fn declaration(&mut self, public: bool) -> StmtKind {
        let mut mutable = self.kind() == TokenKind::Var;
        let keyword = self.advance();
        if self.spelling(self.token()) == "mut" && self.ahead(1).kind == TokenKind::Ident {
            let span = keyword.to(self.advance());
            self.report(span, "Phi has no `let mut`: write `var`");
            mutable = true;
        }
        let binder = self.binder();
        StmtKind::Let { public, mutable, binder, value: self.initializer() }
    }

    /// `= t`
    pub fn initializer(&mut self) -> Expr {
        if self.expect(TokenKind::Assign, "`=` and a value") { self.expression() } else { self.missing() }
    }

    #[inline(never)]
    fn function_statement(&mut self, public: bool) -> StmtKind {
        let start = self.advance();
        let name = self.variable();
        StmtKind::Fn { public, name, function: self.function(start) }
    }

    #[inline(never)]
    fn while_loop(&mut self) -> StmtKind {
        self.advance();
        StmtKind::While { condition: self.expression(), body: self.block() }
    }

    #[inline(never)]
    fn for_loop(&mut self) -> StmtKind {
        StmtKind::For { head: self.for_head(), body: self.block() }
    }

    #[inline(never)]
    fn extension(&mut self) -> StmtKind {
        self.advance();
        let target = self.expression();
        if self.kind() != TokenKind::OpenBrace {
            self.expected("`{` and the members to add");
            return StmtKind::Expr(target);
        }
        StmtKind::Extend { target, layer: self.object() }
    }

    #[inline(never)]
    pub fn for_head(&mut self) -> Box<ForHead> {
        self.advance();
        let first = self.binder();
        let second = self.eat(TokenKind::Comma).then(|| self.binder());
        let iterable = if self.expect(TokenKind::In, "`in`") { self.expression() } else { self.missing() };
        Box::new(ForHead { first, second, iterable })
    }

    #[inline(never)]
    pub fn assertion(&mut self) -> Box<Assertion> {
        let start = self.advance();
        if self.kind() != TokenKind::OpenParen {
            self.expected("`(`, as in `assert(condition, message)`");
            return Box::new(Assertion { condition: self.missing(), message: None, span: start });
        }
        let group = self.open();
        let condition = self.expression();
        let message = (self.eat(TokenKind::Comma) && !self.token().closes).then(|| self.expression());
        self.eat(TokenKind::Comma);
        Box::new(Assertion { condition, message, span: start.to(self.close(group)) })
    }

    #[inline(never)]
    fn binder(&mut self) -> Binder {
        let shape = match self.kind() {
            TokenKind::OpenBrace => Binder::Object,
            TokenKind::OpenBracket => Binder::List,
            _ => return Binder::Name(self.variable()),
        };
        let group = self.open();
        let mut names = Vec::new();
        while !self.token().closes {
            names.push(self.variable());
            let next_on_its_line = self.at_break() && self.kind() == TokenKind::Ident;
            if !next_on_its_line && !self.next_item(group) {
                break;
            }
        }
        shape(names, self.close(group))
    }

    /// The name in a declaration. It is empty if it is missing.
    #[inline(never)]
    pub fn variable(&mut self) -> Ident {
        let token = self.token();
        if token.kind.is_keyword() && (!token.starts_line || self.ahead(1).kind == TokenKind::Comma) {
            let word = self.spelling(token);
            self.report(token.span, &format!("`{word}` is a reserved word: choose another name"));
        } else if token.kind == TokenKind::OpenBracket && !token.starts_line {
            self.fail(
                token.span,
                "expected a name: only `let`, `var` and `for` take a list apart, one level deep",
            );
            return self.ident("", self.missing().span);
        } else if token.kind != TokenKind::Ident {
            self.expected("a name");
            return self.ident("", self.missing().span);
        }
        self.word()
    }
}

/// A statement where an expression stands: a block with that statement's span.
pub(super) fn lone_statement(statement: Stmt) -> ExprKind {
    ExprKind::Block(Box::new(Block { span: statement.span, statements: vec![statement] }))
}
