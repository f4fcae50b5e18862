//! Makes, reads and changes lists and maps.

use phiscript_syntax::Span;
use phiscript_syntax::ast::Expr;

use super::solver::Solver;
use crate::api::Type;
use crate::model::check::Role;
use crate::model::collection::{Collection, Collections};
use crate::model::library::TypeVariables;
use crate::model::table::{ByAddress, CollectionId};
use crate::model::value::{Atom, Value};

/// A list literal up to this long keeps a type for each position, until something changes the list.
const MAX_TUPLE: usize = 12;

impl<'a> Solver<'a> {
    /// The list or map that the expression at `span` makes in this activation. One call of a native may make
    /// several, which `ty` tells apart.
    pub(super) fn collection(
        &mut self,
        span: Span,
        ty: Option<&'a Type>,
        positions: Option<usize>,
    ) -> CollectionId {
        let Collections { table, ids } = &mut self.collections;
        *ids.entry((self.frame.activation, span, ty.map(ByAddress))).or_insert_with(|| {
            let cells = self.cells.allocate(3 + positions.unwrap_or(0));
            table.push(Collection { cells, positions, declared: None, may_be_lent: false, changed_at: None })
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
        self.read(self.collections.table[list].reordered()).is_never().then_some(length)
    }

    pub(super) fn element_at(&mut self, list: CollectionId, index: Option<usize>) -> Value {
        match index.zip(self.known_length(list)) {
            Some((index, length)) if index < length => {
                self.read(self.collections.table[list].cells.plus(3 + index))
            }
            _ => self.elements(list),
        }
    }

    /// Notes that elements may have moved, so that the types kept for each position no longer hold.
    pub(super) fn forget_positions(&mut self, collection: CollectionId) {
        self.write(self.collections.table[collection].reordered(), &Value::NULL);
    }

    /// Puts a value into a list or map.
    pub(super) fn store(&mut self, collection: CollectionId, value: &Value, span: Span) {
        self.forget_positions(collection);
        self.note_change(collection, span);
        match self.collections.table[collection].declared {
            Some(expected) => self.checked(span, Role::Write, |solver, verdict| {
                let variables = TypeVariables { span, receiver: None, hosted: true, built_in: false };
                solver.store_in_host(value, expected, variables, verdict);
            }),
            None => self.write(self.collections.table[collection].elements(), value),
        }
    }

    pub(super) fn note_change(&mut self, collection: CollectionId, span: Span) {
        let here = self.here(span);
        self.collections.table[collection].changed_at.get_or_insert(here);
    }
}
