//! Reads and writes cells, and queues the readers of one that has grown.

use super::solver::Solver;
use crate::model::cell::{CellKey, MAX_ATOMS};
use crate::model::table::CellId;
use crate::model::value::{Atom, Value};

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
