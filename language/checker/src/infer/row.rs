//! Reads the row of members off a literal.

use std::rc::Rc;

use phiscript_syntax::Node;
use phiscript_syntax::ast::{self, Definition, ExprKind, Key};

use super::solver::Solver;
use crate::model::code::{Body, Code};
use crate::model::row::{Member, MemberKind, Row};
use crate::model::table::{ByAddress, DECORATEE, Name};
use crate::walk::descendants;

impl<'a> Solver<'a> {
    pub(super) fn row_of(&mut self, literal: &'a ast::Object) -> Rc<Row<'a>> {
        if let Some(row) = self.rows.of_literals.get(&ByAddress(literal)) {
            return row.clone();
        }
        let mut row = Row::of(literal.members.iter().map(|member| self.declared(member)));
        row.literal = Some((ByAddress(literal), self.here(literal.span)));
        row.uses_super = uses_super(literal);
        self.rows.of_literals.entry(ByAddress(literal)).or_insert(Rc::new(row)).clone()
    }

    fn declared(&mut self, member: &'a ast::Member) -> Member {
        let file = self.frame.file;
        let mut code = |body| self.codes.intern(Code { file, body });
        let own = Body::Member(ByAddress(member));
        let attribute = match member {
            ast::Member::Attribute(attribute) => attribute,
            ast::Member::Private { name, .. } => {
                let kind = MemberKind::Private(code(own));
                return Member::plain(self.name(&name.text), kind, Some(self.here(name.span)));
            }
            ast::Member::Assert(assertion) => {
                let kind = MemberKind::Assertion(code(own));
                return Member {
                    name: None,
                    ..Member::plain(DECORATEE, kind, Some(self.here(assertion.span)))
                };
            }
        };
        let kind = match &attribute.definition {
            Definition::Void(default) => MemberKind::Void(default.as_ref().map(|_| code(own))),
            Definition::Value(_) => MemberKind::Value,
            Definition::Formula(_) | Definition::With(_) | Definition::Add(_) => {
                MemberKind::Formula(code(own))
            }
            Definition::Getter(_) => MemberKind::Getter(code(own)),
            Definition::Method(function) => MemberKind::Method(code(Body::Function(ByAddress(function)))),
        };
        Member {
            name: self.key_name(&attribute.key),
            kind,
            var: attribute.var,
            hidden: attribute.hidden,
            conditional: crate::walk::text_of(&attribute.definition).is_some_and(ast::Expr::is_conditional),
            at: Some(self.here(attribute.key.span())),
        }
    }

    pub(super) fn key_name(&mut self, key: &'a Key) -> Option<Name> {
        match key {
            Key::Name(name) => Some(self.name(&name.text)),
            Key::Decoratee(_) => Some(DECORATEE),
            Key::Computed(_) => None,
        }
    }
}

/// Whether a literal uses `super`. One in a nested literal counts too, which only costs some precision.
fn uses_super(literal: &ast::Object) -> bool {
    descendants(literal.members.iter().map(Node::Member)).any(|node| match node {
        Node::Member(ast::Member::Attribute(it)) => {
            matches!(it.definition, Definition::With(_) | Definition::Add(_))
        }
        Node::Expr(expr) => matches!(expr.kind, ExprKind::Super),
        _ => false,
    })
}
