//! Lists and maps: one for each expression that makes them, in each activation.

use ahash::AHashMap;
use phiscript_syntax::Span;

use super::table::{ActivationId, ByAddress, CellId, CollectionId, Table};
use crate::api::Type;
use crate::program::Location;

#[derive(Default)]
pub(crate) struct Collections<'a> {
    pub table: Table<CollectionId, Collection<'a>>,
    pub ids: AHashMap<(ActivationId, Span, Option<ByAddress<'a, Type>>), CollectionId>,
}

pub(crate) struct Collection<'a> {
    /// The first of its cells, which hold the elements, the keys, whether it has been changed, and then each
    /// position.
    pub cells: CellId,
    pub positions: Option<usize>,
    /// The type of the elements, if the host holds them.
    pub declared: Option<&'a Type>,
    /// Whether the host passes it to a method, and so may have lent its own.
    pub may_be_lent: bool,
    /// The first place where a script changes it.
    pub changed_at: Option<Location>,
}

impl Collection<'_> {
    pub fn may_be_hosts(&self) -> bool {
        self.declared.is_some() || self.may_be_lent
    }

    pub fn elements(&self) -> CellId {
        self.cells
    }

    pub fn keys(&self) -> CellId {
        self.cells.plus(1)
    }

    pub fn reordered(&self) -> CellId {
        self.cells.plus(2)
    }
}
