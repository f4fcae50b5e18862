//! Values, parents, and the store of cells and objects. Nothing is ever freed.

use std::rc::Rc;

use super::{Attribute, Constant, Definition, Literal, Operator, Term};
use crate::limit::{MAX_STORE, deeper};
use crate::{Label, Limit};

/// A place in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(usize);

/// What a term gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A primitive.
    Constant(Constant),
    /// An object.
    Object(Address),
    /// A function.
    Function(Address),
    /// A native attribute of a primitive, such as `2.add`.
    Native(Constant, Operator),
    /// A reference.
    Reference(Address),
}

pub(super) type Parents = Option<Rc<Parent>>;

/// The top of a stack of parents: whose attribute is running.
pub(super) struct Parent {
    pub holder: Address,
    pub layer: usize,
    pub receiver: Value,
    pub rest: Parents,
}

#[derive(Clone)]
pub(super) enum Cell {
    Empty,
    Running,
    Full(Value),
}

/// A literal, the parents under which it ran, and a slot for each of its attributes.
#[derive(Clone)]
pub(super) struct Layer {
    pub literal: Rc<Literal>,
    pub parents: Parents,
    pub slots: Vec<AttributeState>,
}

#[derive(Clone)]
pub(super) struct AttributeState {
    /// The argument or by-value result, which copies of the object share.
    pub given: Option<Given>,
    /// Holds the cached or assigned value. Each copy of the object has its own.
    pub cell: Address,
}

/// An argument, or the result of a by-value attribute.
#[derive(Clone)]
pub(super) enum Given {
    Name(Term, Parents),
    Need(Address, Term, Parents),
    Value(Value),
}

/// Where a definition is: in which object, in which of its layers, and at which attribute of that layer.
#[derive(Clone, Copy)]
pub(super) struct DefinitionSite {
    pub holder: Address,
    pub layer: usize,
    pub index: usize,
}

#[derive(Default)]
pub(super) struct Store {
    cells: Vec<Cell>,
    objects: Vec<Vec<Layer>>,
    size: usize,
}

impl Store {
    pub fn charge(&mut self, entries: usize) -> Result<(), Limit> {
        self.size += entries;
        if self.size > MAX_STORE { Err(Limit::Store) } else { Ok(()) }
    }

    pub fn new_cell(&mut self, content: Cell) -> Result<Address, Limit> {
        self.charge(1)?;
        self.cells.push(content);
        Ok(Address(self.cells.len() - 1))
    }

    pub fn new_object(&mut self, layers: Vec<Layer>) -> Result<Address, Limit> {
        self.charge(layers.len())?;
        self.objects.push(layers);
        Ok(Address(self.objects.len() - 1))
    }

    pub fn cell(&mut self, cell: Address) -> &mut Cell {
        &mut self.cells[cell.0]
    }

    pub fn layers(&self, object: Address) -> &[Layer] {
        &self.objects[object.0]
    }

    pub fn add_layers(&mut self, object: Address, layers: Vec<Layer>) -> Result<(), Limit> {
        self.charge(layers.len())?;
        self.objects[object.0].extend(layers);
        Ok(())
    }

    pub fn slot(&mut self, place: DefinitionSite) -> &mut AttributeState {
        &mut self.objects[place.holder.0][place.layer].slots[place.index]
    }

    pub fn attribute(&self, place: DefinitionSite) -> (&Label, &Attribute) {
        let attributes = &self.layers(place.holder)[place.layer].literal.attributes;
        attributes.get_index(place.index).expect("a place is made from its literal")
    }

    pub fn is_unfilled(&self, place: DefinitionSite) -> bool {
        matches!(self.attribute(place).1.definition, Definition::Void(_))
            && self.layers(place.holder)[place.layer].slots[place.index].given.is_none()
    }

    /// The definitions of `label`, lowest layer first.
    fn definitions(&self, holder: Address, label: &Label) -> impl Iterator<Item = DefinitionSite> {
        self.layers(holder).iter().enumerate().filter_map(move |(layer, Layer { literal, .. })| {
            Some(DefinitionSite { holder, layer, index: literal.attributes.get_index_of(label)? })
        })
    }

    /// The definition of `label` that wins among the first `layers` layers.
    pub fn winner_below(&self, holder: Address, label: &Label, layers: usize) -> Option<DefinitionSite> {
        self.definitions(holder, label).take_while(|place| place.layer < layers).reduce(|lower, upper| {
            let has_default = matches!(self.attribute(upper).1.definition, Definition::Void(Some(_)));
            if !self.is_unfilled(upper) || (has_default && self.is_unfilled(lower)) { upper } else { lower }
        })
    }

    pub fn winner(&self, holder: Address, label: &Label) -> Option<DefinitionSite> {
        self.winner_below(holder, label, usize::MAX)
    }

    /// Whether any layer declares the attribute `var`.
    pub fn is_var(&self, place: DefinitionSite) -> bool {
        self.definitions(place.holder, self.attribute(place).0).any(|place| self.attribute(place).1.var)
    }

    /// The winning definitions that are unfilled voids, in the order in which their labels first appear.
    pub fn voids(&self, holder: Address) -> Vec<DefinitionSite> {
        let labels = self.layers(holder).iter().flat_map(|layer| layer.literal.attributes.keys());
        let labels: indexmap::IndexSet<_> = labels.collect();
        let winners = labels.into_iter().filter_map(|label| self.winner(holder, label));
        winners.filter(|&place| self.is_unfilled(place)).collect()
    }
}

impl Value {
    pub(super) const NULL: Value = Value::Constant(Constant::Null);

    pub(super) fn bool(value: bool) -> Value {
        Value::Constant(Constant::Bool(value))
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Value::Constant(Constant::Null) => "null",
            Value::Constant(Constant::Bool(_)) => "a Bool",
            Value::Constant(Constant::Int(_)) => "an Int",
            Value::Constant(Constant::String(_)) => "a String",
            Value::Object(_) => "an object",
            Value::Function(_) | Value::Native(..) => "a function",
            Value::Reference(_) => "a reference",
        }
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        let rest = self.rest.take();
        deeper(|| drop(rest));
    }
}
