//! Lists and maps: one for each expression that makes them, in each activation.

use ahash::AHashMap;
use phiscript_syntax::Span;
use phiscript_syntax::ast::Expr;

use super::Solver;
use super::check::Role;
use super::conform::Bindings;
use super::table::{ActivationId, CellId, CollectionId, Same, Table};
use super::value::{Atom, Value};
use crate::api::Type;
use crate::program::Location;

/// A list literal up to this long remembers what stands where, until it is changed.
const MAX_TUPLE: usize = 12;

#[derive(Default)]
pub(crate) struct Collections<'a> {
    pub table: Table<CollectionId, Collection<'a>>,
    ids: AHashMap<(ActivationId, Span, Option<Same<'a, Type>>), CollectionId>,
}

pub(crate) struct Collection<'a> {
    /// The elements, the keys, whether it has been changed, and then each position.
    cells: CellId,
    positions: Option<usize>,
    /// The type of the elements, if the host holds them.
    pub declared: Option<&'a Type>,
    /// The first place where a script changes it.
    pub changed_at: Option<Location>,
}

impl Collection<'_> {
    pub fn elements(&self) -> CellId {
        self.cells
    }

    pub fn keys(&self) -> CellId {
        self.cells.plus(1)
    }

    fn disturbed(&self) -> CellId {
        self.cells.plus(2)
    }
}

impl<'a> Solver<'a> {
    /// `ty` tells apart the collections that one call of a native makes.
    pub(super) fn collection(
        &mut self,
        span: Span,
        ty: Option<&'a Type>,
        positions: Option<usize>,
    ) -> CollectionId {
        let Collections { table, ids } = &mut self.collections;
        *ids.entry((self.frame.activation, span, ty.map(Same))).or_insert_with(|| {
            let cells = self.cells.allocate(3 + positions.unwrap_or(0));
            table.push(Collection { cells, positions, declared: None, changed_at: None })
        })
    }

    pub(super) fn list_of(&mut self, span: Span, elements: &Value) -> Value {
        let list = self.collection(span, None, None);
        self.write(self.collections.table[list].elements(), elements);
        Atom::List(list).into()
    }

    pub(super) fn list_literal(&mut self, span: Span, items: &'a [Expr]) -> Value {
        let items: Vec<Value> = items.iter().map(|item| self.evaluate(item)).collect();
        self.tuple(span, None, &items)
    }

    pub(super) fn tuple(&mut self, span: Span, ty: Option<&'a Type>, items: &[Value]) -> Value {
        let positions = Some(items.len()).filter(|&count| count <= MAX_TUPLE);
        let list = self.collection(span, ty, positions);
        let cells = self.collections.table[list].cells;
        for (index, item) in items.iter().enumerate() {
            self.write(cells, item);
            if positions.is_some() {
                self.write(cells.plus(3 + index), item);
            }
        }
        Atom::List(list).into()
    }

    pub fn elements(&mut self, collection: CollectionId) -> Value {
        self.read(self.collections.table[collection].elements())
    }

    pub fn keys(&mut self, map: CollectionId) -> Value {
        self.read(self.collections.table[map].keys())
    }

    /// The length of a list that is still as it was written.
    pub(super) fn known_length(&mut self, list: CollectionId) -> Option<usize> {
        let length = self.collections.table[list].positions?;
        self.read(self.collections.table[list].disturbed()).is_never().then_some(length)
    }

    pub(super) fn element_at(&mut self, list: CollectionId, index: Option<usize>) -> Value {
        match index.zip(self.known_length(list)) {
            Some((index, length)) if index < length => {
                self.read(self.collections.table[list].cells.plus(3 + index))
            }
            _ => self.elements(list),
        }
    }

    /// Notes that elements may have moved.
    pub(super) fn disturb(&mut self, collection: CollectionId) {
        self.write(self.collections.table[collection].disturbed(), &Value::NULL);
    }

    /// Puts a value into a list or map.
    pub(super) fn store(&mut self, collection: CollectionId, value: &Value, span: Span) {
        self.disturb(collection);
        self.note_change(collection, span);
        match self.collections.table[collection].declared {
            Some(expected) => self.checked(span, Role::Write, |solver, verdict| {
                let bindings = Bindings { span, receiver: None, hosted: true };
                solver.store_in_host(value, expected, bindings, verdict);
            }),
            None => self.write(self.collections.table[collection].elements(), value),
        }
    }

    pub(super) fn note_change(&mut self, collection: CollectionId, span: Span) {
        let here = self.here(span);
        self.collections.table[collection].changed_at.get_or_insert(here);
    }
}
