//! Finds the names written in a tree.

use crate::Node;
use crate::ast::*;

/// Every name that the file declares, uses, reads after a dot or gives to an argument, in source order.
///
/// The short form `{ a }` gives two with one span: the key, and then the use.
pub fn idents(file: &File) -> Vec<&Ident> {
    let mut found = Found(Vec::new());
    let mut pending = vec![Node::Block(&file.body)];
    while let Some(node) = pending.pop() {
        match node {
            Node::Block(_) => {}
            Node::Stmt(statement) => found.in_statement(statement),
            Node::Member(member) => found.in_member(member),
            Node::Expr(expr) => found.in_expr(expr),
        }
        pending.extend(node.children());
    }
    found.0.sort_by_key(|ident| (ident.span, ident.id.0));
    found.0
}

struct Found<'a>(Vec<&'a Ident>);

impl<'a> Found<'a> {
    fn in_statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Let { binder, .. } => self.0.extend(binder.names()),
            StmtKind::Fn { name, function, .. } => {
                self.0.push(name);
                self.in_params(function);
            }
            StmtKind::For { head, .. } => self.in_head(head),
            StmtKind::Extend { layer, .. } => self.in_clauses(&layer.clauses),
            _ => {}
        }
    }

    fn in_member(&mut self, member: &'a Member) {
        match member {
            Member::Attribute(attribute) => {
                self.in_key(&attribute.key);
                if let Definition::Method(function) = &attribute.definition {
                    self.in_params(function);
                }
            }
            Member::Private { name, .. } => self.0.push(name),
            Member::Assert(_) => {}
        }
    }

    fn in_expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.0.push(name),
            ExprKind::ListComprehension(_, clauses) => self.in_clauses(clauses),
            ExprKind::Object(object) => self.in_clauses(&object.clauses),
            ExprKind::Function(function) => self.in_params(function),
            ExprKind::Try(attempt) => self.0.extend(&attempt.error),
            ExprKind::Chain(_, links) => links.iter().for_each(|link| self.in_link(link)),
            _ => {}
        }
    }

    fn in_link(&mut self, link: &'a Link) {
        match &link.kind {
            LinkKind::Attr { name, .. } => self.0.push(name),
            LinkKind::Call(args) => args.iter().flat_map(|arg| &arg.name).for_each(|key| self.in_key(key)),
            LinkKind::Decoratee { .. } | LinkKind::Index(_) => {}
        }
    }

    fn in_key(&mut self, key: &'a Key) {
        if let Key::Name(name) = key {
            self.0.push(name);
        }
    }

    fn in_params(&mut self, function: &'a Function) {
        self.0.extend(function.params.iter().map(|param| &param.name));
    }

    fn in_head(&mut self, head: &'a ForHead) {
        self.0.extend(head.first.names().iter().chain(head.second.iter().flat_map(Binder::names)));
    }

    fn in_clauses(&mut self, clauses: &'a [Clause]) {
        for clause in clauses {
            if let Clause::For(head) = clause {
                self.in_head(head);
            }
        }
    }
}
