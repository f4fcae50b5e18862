//! The children of any node, for code that treats most nodes alike.

use crate::Span;
use crate::ast::*;

/// A node that holds code.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    /// A block.
    Block(&'a Block),
    /// A statement.
    Stmt(&'a Stmt),
    /// A member of a literal.
    Member(&'a Member),
    /// An expression.
    Expr(&'a Expr),
}

impl<'a> Node<'a> {
    /// Where the node is written.
    pub fn span(self) -> Span {
        match self {
            Node::Block(Block { span, .. })
            | Node::Stmt(Stmt { span, .. })
            | Node::Expr(Expr { span, .. })
            | Node::Member(
                Member::Attribute(Attribute { span, .. })
                | Member::Private { span, .. }
                | Member::Assert(Assertion { span, .. }),
            ) => *span,
        }
    }

    /// The nodes directly inside this one, in source order.
    pub fn children(self) -> Vec<Node<'a>> {
        let mut children = Children(Vec::new());
        match self {
            Node::Block(block) => children.0.extend(block.statements.iter().map(Node::Stmt)),
            Node::Stmt(statement) => children.of_statement(statement),
            Node::Member(member) => children.of_member(member),
            Node::Expr(expr) => children.of_expr(expr),
        }
        children.0
    }
}

struct Children<'a>(Vec<Node<'a>>);

impl<'a> Children<'a> {
    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> &mut Self {
        self.0.extend(exprs.into_iter().map(Node::Expr));
        self
    }

    fn blocks(&mut self, blocks: impl IntoIterator<Item = &'a Block>) -> &mut Self {
        self.0.extend(blocks.into_iter().map(Node::Block));
        self
    }

    fn function(&mut self, function: &'a Function) -> &mut Self {
        self.exprs(function.params.iter().flat_map(|param| &param.default)).exprs([&function.body])
    }

    fn assertion(&mut self, assertion: &'a Assertion) -> &mut Self {
        self.exprs([&assertion.condition]).exprs(&assertion.message)
    }

    fn clauses(&mut self, clauses: &'a [Clause]) -> &mut Self {
        self.exprs(
            clauses.iter().map(|(Clause::For(ForHead { iterable: expr, .. }) | Clause::If(expr))| expr),
        )
    }

    fn object(&mut self, object: &'a Object) -> &mut Self {
        self.0.extend(object.members.iter().map(Node::Member));
        self.clauses(&object.clauses)
    }

    fn of_statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Let { value, .. } | StmtKind::Expr(value) => self.exprs([value]),
            StmtKind::Fn { function, .. } => self.function(function),
            StmtKind::Assign { target, value, .. } => self.exprs([target, value]),
            StmtKind::Extend { target, layer } => self.exprs([target]).object(layer),
            StmtKind::Assert(assertion) => self.assertion(assertion),
            StmtKind::While { condition, body } => self.exprs([condition]).blocks([body]),
            StmtKind::For { head, body } => self.exprs([&head.iterable]).blocks([body]),
        };
    }

    fn of_member(&mut self, member: &'a Member) {
        use Definition::*;
        if let Member::Attribute(Attribute { key: Key::Computed(key), .. }) = member {
            self.exprs([&**key]);
        }
        match member {
            Member::Private { value, .. } => self.exprs([value]),
            Member::Assert(assertion) => self.assertion(assertion),
            Member::Attribute(attribute) => match &attribute.definition {
                Void(default) => self.exprs(default),
                Formula(expr) | Value(expr) | Getter(expr) | With(expr) | Add(expr) => self.exprs([expr]),
                Method(function) => self.function(function),
            },
        };
    }

    fn of_expr(&mut self, expr: &'a Expr) {
        use ExprKind::*;
        match &expr.kind {
            Null | Bool(_) | Int(_) | Float(_) | String(_) | Bytes(_) | Name(_) | Decoratee | SelfRef
            | Outer(_) | Super => self,
            Import(_) | Break | Continue | Error => self,
            Interpolated(parts) => self.exprs(parts.iter().filter_map(|part| match part {
                StringPart::Expr(hole) => Some(hole),
                StringPart::Text(_) => None,
            })),
            List(items) => self.exprs(items),
            ListComprehension(item, clauses) => self.exprs([&**item]).clauses(clauses),
            Object(object) => self.object(object),
            Function(function) => self.function(function),
            Paren(inner) | Unary(_, inner) | Throw(inner) => self.exprs([&**inner]),
            Return(value) => self.exprs(value.as_deref()),
            Binary(first, rest) => self.exprs([&**first]).exprs(rest.iter().map(|operand| &operand.value)),
            Chain(base, links) => links.iter().fold(self.exprs([&**base]), Self::link),
            If(chain) => (chain.branches.iter())
                .fold(self, |children, (condition, body)| children.exprs([condition]).blocks([body]))
                .blocks(&chain.otherwise),
            Block(block) => self.blocks([&**block]),
            Try(attempt) => self.blocks([&attempt.body, &attempt.handler]),
            Match(subject, arms) => arms.iter().fold(self.exprs([&**subject]), Self::arm),
        };
    }

    fn link(&mut self, link: &'a Link) -> &mut Self {
        match &link.kind {
            LinkKind::Attr { .. } | LinkKind::Decoratee { .. } => self,
            LinkKind::Index(index) => self.exprs([index]),
            LinkKind::Call(args) => self.exprs(args.iter().map(|arg| &arg.value)),
        }
    }

    fn arm(&mut self, arm: &'a Arm) -> &mut Self {
        for pattern in &arm.patterns {
            match pattern {
                Pattern::Any(_) => continue,
                Pattern::Is(expr) | Pattern::Value(expr) => self.exprs([expr]),
                Pattern::Range { low, high, .. } => self.exprs([low, high]),
            };
        }
        self.exprs([&arm.body])
    }
}
