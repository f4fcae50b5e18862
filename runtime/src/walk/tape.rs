//! An export that is kept whole, for readers such as serde that must look ahead or go back.
//! It is flat, so dropping it takes no recursion, and it points at nothing in the heap.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::{Container, Leaf, Mode, Sink, Walk};
use crate::object::{DefKind, Home, Query};
use crate::{Gc, Outcome, Str, Value, View, Vm, fail};

/// Exported data. As a [`Sink`] it records what it is sent, and `⊥` as that string.
#[derive(Default)]
pub struct Tape {
    cells: Vec<Cell>,
    text: String,
    bytes: Vec<u8>,
    /// The cells of the containers that are not closed yet.
    open: Vec<usize>,
    after_key: bool,
    /// Only [`Vm::export`] keeps notes.
    notes: Option<Notes>,
}

/// What the data does not show, and a reader that knows which type it wants can use.
#[derive(Default)]
struct Notes {
    /// Sorted by object once the tape is finished.
    omissions: Vec<Omission>,
    /// The omissions share these, since many objects have the same methods.
    labels: HashSet<Arc<Label>>,
    /// About what the labels take.
    label_bytes: usize,
    /// The cells that stand for a host's values, in order, with the names of their types.
    host_values: Vec<(usize, Cow<'static, str>)>,
}

/// An attribute that an export left out because it is code: a method, a function or a type.
pub struct Omission {
    /// The [`Node::index`] of its object.
    pub object: usize,
    label: Arc<Label>,
}

#[derive(PartialEq, Eq, Hash)]
struct Label {
    name: String,
    type_name: Cow<'static, str>,
}

impl Omission {
    /// The attribute's name.
    pub fn name(&self) -> &str {
        &self.label.name
    }

    /// The type of its value, for messages.
    pub fn type_name(&self) -> &str {
        &self.label.type_name
    }
}

/// A container's parts follow it, up to the cell `end`. Those of an object are keys and values in turn.
#[derive(Clone, Copy)]
enum Cell {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str { start: usize, len: u32 },
    Bytes { start: usize, len: u32 },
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
    Bytes(&'a [u8]),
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

    /// The lengths of all its `Bytes`, added up.
    pub fn byte_count(&self) -> usize {
        self.bytes.len()
    }

    /// What was left out of all its objects.
    pub fn omissions(&self) -> &[Omission] {
        self.notes.as_ref().map_or(&[], |notes| &notes.omissions)
    }

    fn omit(&mut self, vm: &mut Vm, name: String, type_name: Cow<'static, str>) -> Outcome<()> {
        let (Some(notes), Some(&object)) = (&mut self.notes, self.open.last()) else { return Ok(()) };
        vm.spend_on_bytes(name.len())?;
        let label = Label { name, type_name };
        let label = notes.labels.get(&label).cloned().unwrap_or_else(|| {
            notes.label_bytes += 2 * size_of::<Label>() + label.name.len() + label.type_name.len();
            let label = Arc::new(label);
            notes.labels.insert(label.clone());
            label
        });
        notes.omissions.push(Omission { object, label });
        vm.require_room(self.owned_bytes())
    }

    /// Notes that the last cell stands for `value`.
    fn note_host_value(&mut self, value: Value) {
        if let Some(notes) = &mut self.notes {
            notes.host_values.push((self.cells.len() - 1, value.type_name()));
        }
    }

    fn push_str(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        vm.spend_on_bytes(text.len())?;
        vm.require_room(self.owned_bytes() + text.len())?;
        let Ok(len) = u32::try_from(text.len()) else { fail!(Data, "the string is too long") };
        self.cells.push(Cell::Str { start: self.text.len(), len });
        self.text.push_str(text);
        Ok(())
    }

    fn push_bytes(&mut self, vm: &mut Vm, bytes: &[u8]) -> Outcome<()> {
        vm.spend_on_bytes(bytes.len())?;
        vm.require_room(self.owned_bytes() + bytes.len())?;
        self.cells.push(Cell::Bytes { start: self.bytes.len(), len: bytes.len() as u32 });
        self.bytes.extend_from_slice(bytes);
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
            Cell::Bytes { start, len } => Piece::Bytes(&self.tape.bytes[start..][..len as usize]),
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

    /// The name of the host's type that it was exported from, if any.
    pub fn host_type(self) -> Option<&'a str> {
        let values = &self.tape.notes.as_ref()?.host_values;
        values.binary_search_by_key(&self.index, |(index, _)| *index).ok().map(|at| &*values[at].1)
    }

    /// What was left out of this object.
    pub fn omissions(self) -> &'a [Omission] {
        let all = self.tape.omissions();
        let rest = &all[all.partition_point(|omission| omission.object < self.index)..];
        &rest[..rest.partition_point(|omission| omission.object == self.index)]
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
            View::Bytes(bytes) => return self.push_bytes(vm, bytes.as_slice()),
            View::Bool(truth) => Cell::Bool(truth),
            View::Int(int) => Cell::Int(int),
            View::Float(float) => Cell::Float(float),
            _ => Cell::Null,
        });
        Ok(())
    }

    fn open(&mut self, vm: &mut Vm, container: Container) -> Outcome<()> {
        // These may have the walk try the piece again, so they come before any change to the tape.
        let (methods, innermost) = match container {
            Container::Object(object) if self.notes.is_some() => {
                (vm.visible_methods(object)?, vm.unwrap(object)?)
            }
            _ => (Vec::new(), Value::NULL),
        };
        self.after_key = false;
        self.open.push(self.cells.len());
        self.cells.push(Cell::Null);
        if innermost.as_host().is_some() {
            self.note_host_value(innermost);
        }
        methods.into_iter().try_for_each(|name| self.omit(vm, name, "Function".into()))
    }

    fn left_out(&mut self, vm: &mut Vm, name: &str, value: Value) -> Outcome<()> {
        self.omit(vm, name.to_owned(), value.type_name())
    }

    fn leaf_was_host_value(&mut self, value: Value) {
        self.note_host_value(value);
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
            + self.bytes.capacity()
            + self.open.capacity() * size_of::<usize>()
            + self.notes.as_ref().map_or(0, |notes| {
                notes.omissions.capacity() * size_of::<Omission>()
                    + notes.host_values.capacity() * size_of::<(usize, Cow<'_, str>)>()
                    + notes.label_bytes
            })
    }

    fn finish(&mut self, vm: &mut Vm) -> Outcome {
        if let Some(notes) = &mut self.notes {
            notes.omissions.sort_by_key(|omission| omission.object);
        }
        let owned = self.owned_bytes();
        vm.new_plain(std::cell::Cell::new(std::mem::take(self)), owned)
    }
}

impl Vm {
    /// Exports `value` to a tape. See [`Vm::drive`].
    pub fn export(&mut self, value: Value) -> Outcome<Tape> {
        let tape = Tape { notes: Some(Notes::default()), ..Tape::default() };
        let finished = self.drive(Walk::new(&[value], Mode::Export, tape))?;
        let Some(finished) = finished.as_plain::<std::cell::Cell<Tape>>() else {
            fail!(Host, "the export gave no tape")
        };
        self.recharge(finished, 0)?;
        Ok(finished.0.take())
    }

    /// Reads an exported attribute again, unless that would run a getter a second time.
    pub fn read_again(&mut self, object: Value, name: Gc<Str>) -> Outcome<Option<Value>> {
        match self.find(object, Query::peek(name))? {
            Some(found) if found.getter().is_none() => {
                self.read_state(&found, crate::stop::Question::about(object, name)).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The names of the methods that a script gave `object`, but for the hidden ones.
    fn visible_methods(&mut self, object: Value) -> Outcome<Vec<String>> {
        let mut visible = Vec::new();
        for text in self.method_names(object)? {
            let name = self.name(&text)?;
            let place = self.find(object, Query::peek(name))?.map(|found| found.home);
            if matches!(place, Some(Home::Def { def, hidden: false, .. }) if def.kind == DefKind::Method) {
                visible.push(text);
            }
        }
        Ok(visible)
    }
}
