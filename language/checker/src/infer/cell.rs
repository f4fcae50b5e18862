//! Values that only grow, each with the activations that depend on it.

use ahash::AHashMap;
use phiscript_syntax::Span;
use phiscript_syntax::names::BindingId;

use super::Solver;
use super::table::{ActivationId, CellId, Name, ObjectId, Table};
use super::value::{Atom, Value};

/// A cell that would hold more atoms holds `Unknown` for the rest. This bounds how often it can grow.
pub(super) const MAX_ATOMS: usize = 64;

#[derive(Default)]
pub(crate) struct Cells {
    table: Table<CellId, Cell>,
    keyed: AHashMap<CellKey, CellId>,
}

#[derive(Default)]
struct Cell {
    value: Value,
    readers: Vec<ActivationId>,
}

/// Names a cell that is made when it is first needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum CellKey {
    Local(ActivationId, BindingId),
    /// What a `var` attribute has held.
    Var(ObjectId, Name),
    /// A type variable of a native call.
    TypeVariable(ActivationId, Span, char),
    /// The layers that extend an object or a type.
    Extensions(Atom),
    /// The layers that extend something unknown.
    StrayExtensions,
    Thrown,
}

impl Cells {
    /// The first of `count` new cells.
    pub fn allocate(&mut self, count: usize) -> CellId {
        let first = self.table.next_id();
        (0..count).for_each(|_| _ = self.table.push(Cell::default()));
        first
    }

    pub fn keyed(&mut self, key: CellKey) -> CellId {
        *self.keyed.entry(key).or_insert_with(|| self.table.push(Cell::default()))
    }

    /// The value so far, with no promise to run again when it grows.
    pub fn peek(&self, cell: CellId) -> &Value {
        &self.table[cell].value
    }
}

impl Solver<'_> {
    /// The value of a cell. The current activation runs again if it grows.
    pub fn read(&mut self, cell: CellId) -> Value {
        let cell = &mut self.cells.table[cell];
        if cell.readers.last() != Some(&self.frame.activation) {
            cell.readers.push(self.frame.activation);
        }
        self.budget.spend(1 + cell.value.len() / 4);
        cell.value.clone()
    }

    pub(super) fn read_keyed(&mut self, key: CellKey) -> Value {
        let cell = self.cells.keyed(key);
        self.read(cell)
    }

    pub(super) fn write_keyed(&mut self, key: CellKey, value: &Value) {
        let cell = self.cells.keyed(key);
        self.write(cell, value);
    }

    /// Adds to the value of a cell.
    pub(super) fn write(&mut self, cell: CellId, value: &Value) {
        let old = self.cells.peek(cell);
        self.budget.spend(1 + (old.len() + value.len()) / 4);
        if old.len() + value.len() <= MAX_ATOMS {
            return self.grow(cell, value);
        }
        let mut room = MAX_ATOMS.saturating_sub(old.len());
        let (mut kept, lost): (Vec<Atom>, Vec<Atom>) =
            value.iter().filter(|&atom| !old.covers(atom)).partition(|atom| {
                let takes_room = atom.has_parts() || matches!(atom, Atom::Layer(_));
                let fits = !takes_room || room > 0;
                room -= usize::from(takes_room && fits);
                fits
            });
        kept.extend(lost.first().map(|_| Atom::Unknown));
        self.grow(cell, &kept.into_iter().collect());
        self.escape(&lost.into_iter().collect(), self.frame.span);
    }

    fn grow(&mut self, cell: CellId, value: &Value) {
        let cell = &mut self.cells.table[cell];
        if cell.value.join(value) {
            std::mem::take(&mut cell.readers).into_iter().for_each(|reader| self.activations.enqueue(reader));
        }
    }
}
