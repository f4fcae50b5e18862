//! The walk over statements and expressions.

use super::scopes::{Code, Resolver};
use crate::Span;
use crate::ast::*;
use crate::names::BindingKind;
use crate::text::excerpt;
use std::collections::HashSet;

impl<'a> Resolver<'a> {
    #[inline(never)]
    pub fn block(&mut self, block: &'a Block) {
        self.open_scope(block.span, None);
        block.statements.iter().for_each(|statement| self.announce(statement));
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.close_scope();
    }

    /// Declares a statement's names ahead of the block, for the functions and formulas that come first.
    #[inline(never)]
    fn announce(&mut self, statement: &'a Stmt) {
        let (names, kind, public) = match &statement.kind {
            StmtKind::Let { binder, mutable: true, public, .. } => {
                (binder.names(), BindingKind::Var, *public)
            }
            StmtKind::Let { binder, public, .. } => (binder.names(), BindingKind::Let, *public),
            StmtKind::Fn { name, public, .. } => (std::slice::from_ref(name), BindingKind::Function, *public),
            _ => return,
        };
        let var = kind == BindingKind::Var;
        let keyword = Span { start: statement.span.start, end: statement.span.start + "pub".len() as u32 };
        if public && self.scopes.len() > 1 {
            self.error(keyword, "`pub` is only allowed at the top level of a file");
        } else if public && var {
            self.error(
                keyword,
                "a `var` cannot be `pub`: share it through a `pub fn`, or in a `pub let` object",
            );
        }
        names.iter().for_each(|name| self.declare(name, kind, var));
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            _ if (self.halt)() => {}
            StmtKind::Let { binder, value, .. } => {
                self.expr(value);
                binder.names().iter().for_each(|name| self.finish_declaration(name));
            }
            StmtKind::Fn { name, function, .. } => {
                self.function(function, Code::Hoisted(self.scopes.len() - 1));
                self.finish_declaration(name);
            }
            StmtKind::Assign { target, value, .. } => {
                self.expr(target);
                self.check_assignment(target);
                self.expr(value);
            }
            StmtKind::Extend { target, layer } => {
                self.expr(target);
                self.object(layer, true);
            }
            StmtKind::Assert(assertion) => self.assertion(assertion),
            StmtKind::While { condition, body } => {
                self.expr(condition);
                self.loop_body(body);
            }
            StmtKind::For { head, body } => {
                self.open_loop(head, statement.span);
                self.loop_body(body);
                self.close_scope();
            }
            StmtKind::Expr(expr) => self.expr(expr),
        }
    }

    pub fn assertion(&mut self, assertion: &'a Assertion) {
        self.expr(&assertion.condition);
        assertion.message.iter().for_each(|message| self.expr(message));
    }

    fn open_loop(&mut self, head: &'a ForHead, scope: Span) {
        self.expr(&head.iterable);
        self.open_scope(scope, None);
        for name in head.first.names().iter().chain(head.second.iter().flat_map(Binder::names)) {
            self.declare(name, BindingKind::Parameter, false);
        }
    }

    fn loop_body(&mut self, body: &'a Block) {
        self.frame().loops += 1;
        self.block(body);
        self.frame().loops -= 1;
    }

    pub fn open_clauses(&mut self, clauses: &'a [Clause], scope: Span) {
        for clause in clauses {
            match clause {
                Clause::For(head) => self.open_loop(head, scope),
                Clause::If(condition) => self.expr(condition),
            }
        }
    }

    pub fn close_clauses(&mut self, clauses: &[Clause]) {
        clauses.iter().filter(|clause| matches!(clause, Clause::For(_))).for_each(|_| self.close_scope());
    }

    #[inline(never)]
    pub fn function(&mut self, function: &'a Function, code: Code) {
        self.within(code, |resolver| {
            resolver.open_scope(function.span, None);
            for param in &function.params {
                param.default.iter().for_each(|default| resolver.expr(default));
                resolver.declare(&param.name, BindingKind::Parameter, false);
            }
            resolver.expr(&function.body);
            resolver.close_scope();
        });
    }

    pub fn expr(&mut self, expr: &'a Expr) {
        use ExprKind::*;
        match &expr.kind {
            _ if (self.halt)() => {}
            Null | Bool(_) | Int(_) | Float(_) | String(_) | Bytes(_) | Import(_) | Error => {}
            Name(name) => self.use_name(name),
            Decoratee => self.decoratee(expr.span),
            SelfRef => self.holder("self", 0, expr.span),
            Super => self.holder("super", 0, expr.span),
            Outer(levels) => self.holder("outer", *levels, expr.span),
            Interpolated(parts) => {
                for part in parts {
                    if let StringPart::Expr(hole) = part {
                        self.expr(hole);
                    }
                }
            }
            List(items) => items.iter().for_each(|item| self.expr(item)),
            ListComprehension(item, clauses) => {
                self.open_clauses(clauses, expr.span);
                self.expr(item);
                self.close_clauses(clauses);
            }
            Object(object) => self.object(object, false),
            Function(function) => self.function(function, Code::Function),
            Paren(inner) | Unary(_, inner) | Throw(inner) => self.expr(inner),
            Binary(first, rest) => {
                self.expr(first);
                for Operand { op, value, .. } in rest {
                    if *op == BinaryOp::With { self.layer(value) } else { self.expr(value) }
                }
            }
            Chain(base, links) => {
                self.expr(base);
                links.iter().for_each(|link| self.link(link));
            }
            If(chain) => {
                for (condition, body) in &chain.branches {
                    self.expr(condition);
                    self.block(body);
                }
                chain.otherwise.iter().for_each(|body| self.block(body));
            }
            Block(block) => self.block(block),
            Try(attempt) => self.attempt(attempt),
            Match(subject, arms) => {
                self.expr(subject);
                arms.iter().for_each(|arm| self.arm(arm));
            }
            Break => self.check_loop_exit("break", expr.span),
            Continue => self.check_loop_exit("continue", expr.span),
            Return(value) => {
                self.check_return(expr.span);
                value.iter().for_each(|value| self.expr(value));
            }
        }
    }

    fn link(&mut self, link: &'a Link) {
        match &link.kind {
            LinkKind::Attr { .. } | LinkKind::Decoratee { .. } => {}
            LinkKind::Index(index) => self.expr(index),
            LinkKind::Call(args) => {
                self.check_argument_names(args);
                for Arg { lazy, value, .. } in args {
                    if *lazy {
                        self.within(Code::LazyArgument, |resolver| resolver.expr(value));
                    } else {
                        self.expr(value);
                    }
                }
            }
        }
    }

    fn attempt(&mut self, attempt: &'a Try) {
        self.block(&attempt.body);
        self.open_scope(attempt.handler.span, None);
        attempt.error.iter().for_each(|error| self.declare(error, BindingKind::Parameter, false));
        self.block(&attempt.handler);
        self.close_scope();
    }

    fn arm(&mut self, arm: &'a Arm) {
        for pattern in &arm.patterns {
            match pattern {
                Pattern::Any(_) => {}
                Pattern::Is(expr) | Pattern::Value(expr) => self.expr(expr),
                Pattern::Range { low, high, .. } => {
                    self.expr(low);
                    self.expr(high);
                }
            }
        }
        self.expr(&arm.body);
    }

    #[inline(never)]
    fn check_argument_names(&mut self, args: &[Arg]) {
        let mut seen = HashSet::new();
        for key in args.iter().filter_map(|arg| arg.name.as_ref()) {
            let name = if let Key::Name(name) = key { Some(&*name.text) } else { None };
            if !seen.insert(name) {
                let name = excerpt(name.unwrap_or("@"));
                self.error(key.span(), &format!("duplicate name: the argument `{name}` is given twice"));
            }
        }
    }

    #[inline(never)]
    fn check_loop_exit(&mut self, word: &str, span: Span) {
        if self.frame().loops == 0 {
            let across = self.frames.iter().any(|frame| frame.loops > 0);
            let reason = if across { ": it cannot leave a function, formula or lazy argument" } else { "" };
            self.error(span, &format!("`{word}` is outside a loop{reason}"));
        }
    }

    #[inline(never)]
    fn check_return(&mut self, span: Span) {
        let reason = match self.frame().code {
            Code::Function | Code::Hoisted(_) => return,
            Code::File => "a file's value is its last expression",
            _ => "it cannot leave a formula, assertion or lazy argument",
        };
        self.error(span, &format!("`return` is outside a function, method or getter: {reason}"));
    }
}
