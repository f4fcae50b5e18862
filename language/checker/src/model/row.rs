//! The members that a literal or an application declares, apart from any object.

use std::rc::Rc;

use ahash::AHashMap;
use phiscript_syntax::ast::{self};

use super::table::{ByAddress, CodeId, Name};
use crate::program::Location;

#[derive(Default)]
pub(crate) struct Rows<'a> {
    pub of_literals: AHashMap<ByAddress<'a, ast::Object>, Rc<Row<'a>>>,
}

#[derive(Default)]
pub(crate) struct Row<'a> {
    pub literal: Option<(ByAddress<'a, ast::Object>, Location)>,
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
    /// Whether any member reads the layers below.
    pub uses_super: bool,
}

impl Row<'_> {
    pub fn of(members: impl IntoIterator<Item = Member>) -> Self {
        let mut row = Row::default();
        for (index, member) in (0..).zip(members) {
            match (member.kind, member.name) {
                (MemberKind::Assertion(_), _) => row.assertions.push(index),
                (MemberKind::Private(_), Some(name)) => _ = row.privates.insert(name, index),
                (_, Some(name)) => _ = row.by_name.insert(name, index),
                (_, None) => row.computed.push(index),
            }
            row.voids.extend(matches!(member.kind, MemberKind::Void(_)).then_some(index));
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
        self.members
            .iter()
            .filter(|member| !matches!(member.kind, MemberKind::Private(_)))
            .filter_map(|m| m.name)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// Computed members and assertions have none.
    pub name: Option<Name>,
    pub kind: MemberKind,
    pub var: bool,
    pub hidden: bool,
    pub conditional: bool,
    /// Where its name is written.
    pub at: Option<Location>,
}

impl Member {
    pub fn plain(name: Name, kind: MemberKind, at: Option<Location>) -> Self {
        Member { name: Some(name), kind, var: false, hidden: false, conditional: false, at }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MemberKind {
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

impl MemberKind {
    pub fn code(self) -> Option<CodeId> {
        match self {
            MemberKind::Void(default) => default,
            MemberKind::Value | MemberKind::Removed => None,
            MemberKind::Formula(code)
            | MemberKind::Lazy(code)
            | MemberKind::Getter(code)
            | MemberKind::Method(code)
            | MemberKind::Private(code)
            | MemberKind::Assertion(code) => Some(code),
        }
    }
}
