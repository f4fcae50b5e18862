//! The result of looking an attribute up.

use super::check::Doubt;
use super::code::Membership;
use super::row::{Member, MemberKind};
use super::value::{Atom, Value};
use crate::api::{Item, ItemKind};
use crate::program::Location;

/// A member of a script's object or extension.
#[derive(Clone, Copy)]
pub(crate) struct Defined {
    pub membership: Membership,
    pub index: u32,
    /// The member, marked `var` or `hidden` if any layer of its object marks that name so.
    pub member: Member,
}

/// A definition in which a lookup may end.
#[derive(Clone, Copy)]
pub(crate) enum Hit<'a> {
    Script { defined: Defined, receiver: Atom },
    Native { item: &'a Item, holder: Atom },
    Unknown,
}

impl Hit<'_> {
    pub fn is_method(&self) -> bool {
        match self {
            Hit::Script { defined, .. } => matches!(defined.member.kind, MemberKind::Method(_)),
            Hit::Native { item, .. } => matches!(item.kind, ItemKind::Function(_)),
            Hit::Unknown => false,
        }
    }

    pub fn location(&self) -> Option<Location> {
        if let Hit::Script { defined, .. } = self { defined.member.at } else { None }
    }
}

/// Every way that a lookup can end.
#[derive(Default)]
pub(crate) struct Search<'a> {
    pub hits: Vec<Hit<'a>>,
    /// Whether it can end with nothing.
    pub missing: bool,
    /// Why the lookup cannot be proved to find the attribute.
    pub doubts: Vec<Doubt>,
    /// The values at which the lookup ran out of decoratees to try.
    pub ends: Value,
}

impl Search<'_> {
    pub fn may_be_absent(&self) -> bool {
        self.missing || !self.doubts.is_empty()
    }
}
