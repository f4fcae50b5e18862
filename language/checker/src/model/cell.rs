//! Values that only grow, each with the activations that depend on it.

use ahash::AHashMap;
use phiscript_syntax::Span;
use phiscript_syntax::names::BindingId;

use super::table::{ActivationId, CellId, Name, ObjectId, Table};
use super::value::{Atom, Value};

/// A cell that would hold more atoms holds `Unknown` for the rest. This bounds how often it can grow.
pub(crate) const MAX_ATOMS: usize = 64;

#[derive(Default)]
pub(crate) struct Cells {
    pub table: Table<CellId, Cell>,
    keyed: AHashMap<CellKey, CellId>,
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

    /// The value so far. Unlike `Solver::read`, this does not make the reader run again when the cell grows.
    pub fn peek(&self, cell: CellId) -> &Value {
        &self.table[cell].value
    }
}

#[derive(Default)]
pub(crate) struct Cell {
    pub value: Value,
    pub readers: Vec<ActivationId>,
}

/// What a program may give for an interface. It can get each back, and then call it with no host in between.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Given {
    /// Any value that is not of the interface's own type.
    Other,
    /// An object that uses `self`, so that a decorator can change what its methods do.
    UserOfSelf,
    /// A value whose method of this name gives something that only passes for the declared result.
    LooseResult(Name),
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
    /// Has a value once the program gives the host something of this kind for the interface.
    Given(Name, Given),
    /// Has a value once the activation, or one that it calls, may run the host's code.
    RunsHostCode(ActivationId),
}
