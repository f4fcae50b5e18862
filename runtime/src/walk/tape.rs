//! An export that is kept whole, for those who must look ahead or go back. It is flat, so dropping it
//! takes no recursion, and it points at nothing in the heap.

use super::{Container, Leaf, Mode, Sink, Walk};
use crate::{Outcome, Value, View, Vm, fail};

/// Exported data. As a [`Sink`] it records what it is sent, and `⊥` as that string.
#[derive(Default)]
pub struct Tape {
    cells: Vec<Cell>,
    text: String,
    /// The cells of the containers that are not closed yet.
    open: Vec<usize>,
    after_key: bool,
}

/// A container's parts follow it, up to the cell `end`. Those of an object are keys and values in turn.
#[derive(Clone, Copy)]
enum Cell {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str { start: usize, len: u32 },
    List { end: usize },
    Object { end: usize },
}

/// A value on a [`Tape`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tape: &'a Tape,
    index: usize,
}

/// What a [`Node`] is. A map is an object whose keys may be any scalars.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant is the type of that name")]
pub enum Piece<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(&'a str),
    List,
    Object,
}

impl Tape {
    /// The value that was recorded.
    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    /// The node with this [`Node::index`].
    pub fn node(&self, index: usize) -> Node<'_> {
        Node { tape: self, index }
    }

    fn push_str(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        vm.spend_on_bytes(text.len())?;
        vm.require_room(self.owned_bytes() + text.len())?;
        let Ok(len) = u32::try_from(text.len()) else { fail!(Data, "the string is too long") };
        self.cells.push(Cell::Str { start: self.text.len(), len });
        self.text.push_str(text);
        Ok(())
    }
}

impl<'a> Node<'a> {
    /// What it is.
    pub fn piece(self) -> Piece<'a> {
        match self.tape.cells[self.index] {
            Cell::Null => Piece::Null,
            Cell::Bool(truth) => Piece::Bool(truth),
            Cell::Int(int) => Piece::Int(int),
            Cell::Float(float) => Piece::Float(float),
            Cell::Str { start, len } => Piece::Str(&self.tape.text[start..][..len as usize]),
            Cell::List { .. } => Piece::List,
            Cell::Object { .. } => Piece::Object,
        }
    }

    /// Its text, if it is a string.
    pub fn as_str(self) -> Option<&'a str> {
        if let Piece::Str(text) = self.piece() { Some(text) } else { None }
    }

    /// Its place on the tape. Everything inside it lies between this and [`Node::end`].
    pub fn index(self) -> usize {
        self.index
    }

    /// The place after its last part.
    pub fn end(self) -> usize {
        match self.tape.cells[self.index] {
            Cell::List { end } | Cell::Object { end } => end,
            _ => self.index + 1,
        }
    }

    /// Whether it has no parts.
    pub fn is_empty(self) -> bool {
        self.end() == self.index + 1
    }

    /// The items of a list, or the keys and values of an object in turn.
    pub fn items(self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        let at = move |index| (index < self.end()).then_some(Node { index, ..self });
        std::iter::successors(at(self.index + 1), move |item| at(item.end()))
    }

    /// The keys and values of an object.
    pub fn entries(self) -> impl Iterator<Item = (Node<'a>, Node<'a>)> + Clone + use<'a> {
        self.items().step_by(2).map(move |key| (key, Node { index: key.index + 1, ..self }))
    }
}

impl Sink for Tape {
    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        self.after_key = false;
        let Leaf::Value(value) = leaf else { return self.push_str(vm, "⊥") };
        self.cells.push(match value.view() {
            View::Str(text) => return self.push_str(vm, text.as_str()),
            View::Bool(truth) => Cell::Bool(truth),
            View::Int(int) => Cell::Int(int),
            View::Float(float) => Cell::Float(float),
            _ => Cell::Null,
        });
        Ok(())
    }

    fn open(&mut self, _: &mut Vm, _: Container) -> Outcome<()> {
        self.after_key = false;
        self.open.push(self.cells.len());
        self.cells.push(Cell::Null);
        Ok(())
    }

    fn key(&mut self, vm: &mut Vm, key: Value) -> Outcome<()> {
        // An approximation sends the key again when it replaces a value that was refused.
        if !self.after_key {
            self.leaf(vm, Leaf::Value(key))?;
        }
        self.after_key = true;
        Ok(())
    }

    fn close(&mut self, _: &mut Vm, container: Container) -> Outcome<()> {
        let (end, is_list) = (self.cells.len(), matches!(container, Container::List));
        if let Some(index) = self.open.pop() {
            self.cells[index] = if is_list { Cell::List { end } } else { Cell::Object { end } };
        }
        Ok(())
    }

    fn owned_bytes(&self) -> usize {
        self.cells.capacity() * size_of::<Cell>()
            + self.text.capacity()
            + self.open.capacity() * size_of::<usize>()
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        let owned = self.owned_bytes();
        vm.new_plain(std::cell::Cell::new(std::mem::take(self)), owned)
    }
}

impl Vm {
    /// Exports `value` to a tape. See [`Vm::drive`].
    pub fn export(&mut self, value: Value) -> Outcome<Tape> {
        let finished = self.drive(Walk::new(&[value], Mode::Export, Tape::default()))?;
        let Some(finished) = finished.as_plain::<std::cell::Cell<Tape>>() else {
            fail!(Host, "the export gave no tape")
        };
        self.recharge(finished, 0)?;
        Ok(finished.0.take())
    }
}
