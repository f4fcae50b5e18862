//! The layout of each kind of node. Tokens that need no special care are copied on the way.

use crate::brackets::{Brackets, Style};
use crate::measures::INDENT;
use crate::multiline::Multiline;
use crate::printer::{Op, When};
use crate::stream::{Breaks, Gap, Stream};
use phiscript_syntax::ast::*;
use phiscript_syntax::{Node, Span};

impl Stream<'_> {
    pub fn file(&mut self, body: &Block) {
        self.top_level(body.statements.len(), |stream, at| stream.statement(&body.statements[at]));
    }

    /// Copies a node that is only tokens and the nodes inside it.
    fn plain(&mut self, node: Node) {
        for child in node.children() {
            match child {
                Node::Expr(expr) => self.expr(expr),
                Node::Block(block) => self.block(block, Style::Statements.into()),
                Node::Stmt(statement) => self.statement(statement),
                Node::Member(member) => self.member(member),
            }
        }
        self.tokens_before(node.span().end);
    }

    fn block(&mut self, block: &Block, brackets: Brackets) {
        self.tokens_before(block.span.start);
        match &block.statements[..] {
            [braceless] if braceless.span == block.span => self.statement(braceless),
            all => self.brackets(brackets, all.len(), |stream, at| stream.statement(&all[at])),
        }
    }

    /// A block of the construct at `whole`. Its blocks open together.
    fn body(&mut self, block: &Block, whole: Span) {
        let open = self.spans_lines(whole);
        self.block(block, Brackets { after_head: true, open, ..Style::Statements.into() });
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Let { binder, value, .. } => {
                self.binder(binder);
                self.expr(value);
            }
            StmtKind::Fn { name, function, .. } => self.function(function, name.span.end),
            StmtKind::Extend { target, layer } => {
                self.expr(target);
                self.object(layer);
            }
            StmtKind::Assert(assertion) => self.assertion(assertion),
            StmtKind::While { condition, body } => {
                self.head(condition);
                self.body(body, statement.span);
            }
            StmtKind::For { head, body } => {
                self.loop_variables(head);
                self.head(&head.iterable);
                self.body(body, statement.span);
            }
            StmtKind::Assign { .. } | StmtKind::Expr(_) => self.plain(Node::Stmt(statement)),
        }
    }

    fn binder(&mut self, binder: &Binder) {
        if let Binder::Object(names, span) | Binder::List(names, span) = binder {
            self.tokens_before(span.start);
            self.brackets(Style::Names, names.len(), |stream, _| stream.token());
        }
    }

    fn loop_variables(&mut self, head: &ForHead) {
        std::iter::once(&head.first).chain(&head.second).for_each(|binder| self.binder(binder));
    }

    fn assertion(&mut self, assertion: &Assertion) {
        self.token();
        self.gap(Gap::TIGHT);
        let parts: Vec<_> = std::iter::once(&assertion.condition).chain(&assertion.message).collect();
        self.brackets(Style::Arguments, parts.len(), |stream, at| stream.expr(parts[at]));
    }

    /// A function whose `fn` and name, if it has them, end at `named`.
    fn function(&mut self, function: &Function, named: u32) {
        self.tokens_before(named);
        if !function.arrow {
            self.gap(Gap::TIGHT);
        }
        if self.spelling(self.next()) == "(" {
            let brackets = Brackets { rigid: function.arrow, ..Style::Arguments.into() };
            self.brackets(brackets, function.params.len(), |stream, at| {
                stream.token();
                function.params[at].default.iter().for_each(|default| stream.expr(default));
            });
        }
        self.expr(&function.body);
    }

    fn object(&mut self, object: &Object) {
        let Object { members, clauses, .. } = object;
        let style = if clauses.is_empty() { Style::Members } else { Style::Comprehension };
        self.brackets(style, members.len() + clauses.len(), |stream, at| match members.get(at) {
            Some(member) => stream.member(member),
            None => stream.clause(&clauses[at - members.len()]),
        });
    }

    fn member(&mut self, member: &Member) {
        match member {
            Member::Assert(assertion) => self.assertion(assertion),
            Member::Attribute(Attribute { key, definition: Definition::Method(function), .. }) => {
                if let Key::Computed(key) = key {
                    self.expr(key);
                }
                self.tokens_before(key.span().end);
                let named = if self.spelling(self.next()) == "]" { self.next() } else { key.span() };
                self.function(function, named.end);
            }
            _ => self.plain(Node::Member(member)),
        }
    }

    fn clause(&mut self, clause: &Clause) {
        match clause {
            Clause::For(head) => {
                self.loop_variables(head);
                self.expr(&head.iterable);
            }
            Clause::If(condition) => self.expr(condition),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        self.expr_with_step(expr, INDENT);
    }

    /// The condition or other head before a block. Its further lines get extra indentation, so that they do
    /// not look like the block's statements.
    fn head(&mut self, expr: &Expr) {
        self.expr_with_step(expr, 2 * INDENT);
    }

    fn expr_with_step(&mut self, expr: &Expr, step: usize) {
        self.tokens_before(expr.span.start);
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Unary(..) => {
                self.token();
                if self.next().start < expr.span.end {
                    self.gap(Gap::TIGHT);
                    self.plain(Node::Expr(expr));
                }
            }
            ExprKind::Interpolated(_) => self.interpolated(expr),
            ExprKind::List(items) => {
                self.brackets(Style::List, items.len(), |stream, at| stream.expr(&items[at]));
            }
            ExprKind::ListComprehension(item, clauses) => {
                self.brackets(Style::Comprehension, 1 + clauses.len(), |stream, at| match at {
                    0 => stream.expr(item),
                    _ => stream.clause(&clauses[at - 1]),
                });
            }
            ExprKind::Object(object) => self.object(object),
            ExprKind::Function(function) => {
                self.function(function, if function.arrow { expr.span.start } else { self.next().end });
            }
            ExprKind::Paren(inner) => self.enclosed(inner),
            ExprKind::Binary(first, rest) => self.group(step, |stream| stream.binary(first, rest)),
            ExprKind::Chain(base, links) => self.group(step, |stream| stream.chain(base, links)),
            ExprKind::If(chain) => self.hanging(|stream| {
                for (condition, body) in &chain.branches {
                    stream.head(condition);
                    stream.body(body, expr.span);
                }
                chain.otherwise.iter().for_each(|body| stream.body(body, expr.span));
            }),
            ExprKind::Try(attempt) => self.hanging(|stream| {
                stream.body(&attempt.body, expr.span);
                stream.body(&attempt.handler, expr.span);
            }),
            ExprKind::Match(subject, arms) => self.hanging(|stream| {
                stream.head(subject);
                let brackets = Brackets { after_head: true, ..Style::Members.into() };
                stream.brackets(brackets, arms.len(), |stream, at| stream.arm(&arms[at]));
            }),
            _ => self.plain(Node::Expr(expr)),
        }
    }

    /// What is in a string stays as it is written.
    fn interpolated(&mut self, string: &Expr) {
        // Indenting the lines of an interpolation could change the value of a string inside it.
        let tall_hole = Node::Expr(string).children().iter().any(|hole| {
            let before = self.spelling(Span { start: string.span.start, end: hole.span().start });
            let after = self.spelling(Span { start: hole.span().end, end: string.span.end });
            self.spans_lines(hole.span()) || !before.ends_with("\\(") || !after.starts_with(')')
        });
        self.copy(string.span, if tall_hole { Multiline::Verbatim } else { Multiline::string });
    }

    fn enclosed(&mut self, inner: &Expr) {
        self.brackets(Style::Enclosed, 1, |stream, _| stream.expr(inner));
    }

    fn arm(&mut self, arm: &Arm) {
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

    /// A line may break after an operator or before `with`, since the parser does not end a statement there.
    fn binary(&mut self, first: &Expr, rest: &[Operand]) {
        let wrap = Gap::new(" ", Breaks::AsWrittenOrIfTooLong);
        self.expr(first);
        if matches!(rest, [only] if hugs(&only.value)) {
            self.ops.push(Op::Hug);
        }
        for Operand { op, value, .. } in rest {
            match op {
                BinaryOp::Range | BinaryOp::RangeInclusive => {}
                BinaryOp::With => _ = self.gap(wrap),
                _ => {
                    let broke_before = self.at_bare_break();
                    self.token();
                    if let Some(when) = self.gap(wrap).filter(|_| broke_before).and_then(|at| self.when(at)) {
                        *when = When::Always;
                    }
                }
            }
            self.expr(value);
        }
    }

    /// A long chain of several calls gets a line for each.
    fn chain(&mut self, base: &Expr, links: &[Link]) {
        let is_call = |at: usize| matches!(links.get(at), Some(Link { kind: LinkKind::Call(_), .. }));
        let several_calls = (0..links.len()).filter(|&at| is_call(at)).count() > 1;
        self.expr(base);
        for (at, link) in links.iter().enumerate() {
            match &link.kind {
                LinkKind::Attr { .. } | LinkKind::Decoratee { .. } => {
                    let wraps = several_calls && is_call(at + 1);
                    self.gap(Gap::new(
                        "",
                        if wraps { Breaks::AsWrittenOrIfTooLong } else { Breaks::AsWritten },
                    ));
                    self.tokens_before(link.span.end);
                }
                LinkKind::Index(index) => {
                    self.gap(Gap::TIGHT);
                    self.enclosed(index);
                }
                LinkKind::Call(args) => {
                    self.gap(Gap::TIGHT);
                    self.arguments(args);
                }
            }
        }
    }

    fn arguments(&mut self, args: &[Arg]) {
        let brackets = Brackets {
            hugs: args.last().is_some_and(|last| hugs(&last.value)),
            rigid: matches!(args, [only] if is_atom(&only.value)),
            ..Style::Arguments.into()
        };
        self.brackets(brackets, args.len(), |stream, at| stream.expr(&args[at].value));
    }
}

/// Whether `expr` ends in brackets that read well when they open at the end of a line.
fn hugs(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Object(_) | ExprKind::List(_) | ExprKind::ListComprehension(..) => true,
        ExprKind::Block(_) | ExprKind::Match(..) => true,
        ExprKind::Function(function) => hugs(&function.body),
        ExprKind::Paren(inner) => hugs(inner),
        ExprKind::Binary(_, rest) => {
            matches!(&rest[..], [only] if only.op == BinaryOp::With && hugs(&only.value))
        }
        _ => false,
    }
}

/// Whether `expr` is a literal or a name, and so not worth moving to a line of its own.
fn is_atom(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(
        expr.kind,
        Null | Bool(_) | Int(_) | Float(_) | String(_) | Bytes(_) | Interpolated(_) | Name(_) | SelfRef
    )
}
