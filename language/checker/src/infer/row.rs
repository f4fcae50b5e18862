//! The members that a literal or an application declares, apart from any object.

use std::rc::Rc;

use ahash::AHashMap;
use phiscript_syntax::Node;
use phiscript_syntax::ast::{self, Definition, ExprKind, Key};

use super::code::{Body, Code};
use super::table::{CodeId, Name, Same};
use super::{DECORATEE, Solver};
use crate::program::Location;
use crate::walk::descendants;

#[derive(Default)]
pub(crate) struct Rows<'a> {
    of_literals: AHashMap<Same<'a, ast::Object>, Rc<Row<'a>>>,
}

#[derive(Default)]
pub(crate) struct Row<'a> {
    pub literal: Option<(Same<'a, ast::Object>, Location)>,
    /// Whether an application made it.
    pub fills: bool,
    pub members: Vec<Member>,
    by_name: AHashMap<Name, u32>,
    privates: AHashMap<Name, u32>,
    /// The members whose names are computed.
    pub computed: Vec<u32>,
    pub voids: Vec<u32>,
    pub vars: Vec<Name>,
    pub assertions: Vec<u32>,
    pub uses_super: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// Computed members and assertions have none.
    pub name: Option<Name>,
    pub kind: Kind,
    pub var: bool,
    pub hidden: bool,
    pub conditional: bool,
    /// Where its name is written.
    pub at: Option<Location>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Void(Option<CodeId>),
    Value,
    Formula(CodeId),
    /// An argument given with `=`.
    Lazy(CodeId),
    Getter(CodeId),
    Method(CodeId),
    Private(CodeId),
    Assertion(CodeId),
    /// Hides the layers below, for `without`.
    Removed,
}

impl Kind {
    pub fn code(self) -> Option<CodeId> {
        match self {
            Kind::Void(default) => default,
            Kind::Value | Kind::Removed => None,
            Kind::Formula(code)
            | Kind::Lazy(code)
            | Kind::Getter(code)
            | Kind::Method(code)
            | Kind::Private(code)
            | Kind::Assertion(code) => Some(code),
        }
    }
}

impl Member {
    pub fn plain(name: Name, kind: Kind, at: Option<Location>) -> Self {
        Member { name: Some(name), kind, var: false, hidden: false, conditional: false, at }
    }
}

impl Row<'_> {
    pub fn of(members: impl IntoIterator<Item = Member>) -> Self {
        let mut row = Row::default();
        for (index, member) in (0..).zip(members) {
            match (member.kind, member.name) {
                (Kind::Assertion(_), _) => row.assertions.push(index),
                (Kind::Private(_), Some(name)) => _ = row.privates.insert(name, index),
                (_, Some(name)) => _ = row.by_name.insert(name, index),
                (_, None) => row.computed.push(index),
            }
            row.voids.extend(matches!(member.kind, Kind::Void(_)).then_some(index));
            row.vars.extend(member.name.filter(|_| member.var));
            row.members.push(member);
        }
        row
    }

    pub fn index_of(&self, name: Name) -> Option<u32> {
        self.by_name.get(&name).copied()
    }

    pub fn get(&self, name: Name) -> Option<&Member> {
        self.index_of(name).map(|index| &self.members[index as usize])
    }

    pub fn private(&self, name: Name) -> Option<u32> {
        self.privates.get(&name).copied()
    }

    /// The names of its attributes, in order.
    pub fn names(&self) -> impl Iterator<Item = Name> + '_ {
        self.members.iter().filter(|member| !matches!(member.kind, Kind::Private(_))).filter_map(|m| m.name)
    }
}

impl<'a> Solver<'a> {
    pub(super) fn row_of(&mut self, literal: &'a ast::Object) -> Rc<Row<'a>> {
        if let Some(row) = self.rows.of_literals.get(&Same(literal)) {
            return row.clone();
        }
        let mut row = Row::of(literal.members.iter().map(|member| self.declared(member)));
        row.literal = Some((Same(literal), self.here(literal.span)));
        row.uses_super = uses_super(literal);
        self.rows.of_literals.entry(Same(literal)).or_insert(Rc::new(row)).clone()
    }

    fn declared(&mut self, member: &'a ast::Member) -> Member {
        let file = self.frame.file;
        let mut code = |body| self.codes.intern(Code { file, body });
        let own = Body::Member(Same(member));
        let attribute = match member {
            ast::Member::Attribute(attribute) => attribute,
            ast::Member::Private { name, .. } => {
                let kind = Kind::Private(code(own));
                return Member::plain(self.name(&name.text), kind, Some(self.here(name.span)));
            }
            ast::Member::Assert(assertion) => {
                let kind = Kind::Assertion(code(own));
                return Member {
                    name: None,
                    ..Member::plain(DECORATEE, kind, Some(self.here(assertion.span)))
                };
            }
        };
        let kind = match &attribute.definition {
            Definition::Void(default) => Kind::Void(default.as_ref().map(|_| code(own))),
            Definition::Value(_) => Kind::Value,
            Definition::Formula(_) | Definition::With(_) | Definition::Add(_) => Kind::Formula(code(own)),
            Definition::Getter(_) => Kind::Getter(code(own)),
            Definition::Method(function) => Kind::Method(code(Body::Function(Same(function)))),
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

/// May say yes for a `super` that belongs to a literal inside this one.
fn uses_super(literal: &ast::Object) -> bool {
    descendants(literal.members.iter().map(Node::Member)).any(|node| match node {
        Node::Member(ast::Member::Attribute(it)) => {
            matches!(it.definition, Definition::With(_) | Definition::Add(_))
        }
        Node::Expr(expr) => matches!(expr.kind, ExprKind::Super),
        _ => false,
    })
}
