//! Objects, as stacks of layers.

use std::collections::BTreeSet;
use std::rc::Rc;

use ahash::{AHashMap, AHashSet};
use phiscript_syntax::Span;

use super::activation::Moment;
use super::row::Row;
use super::table::{ActivationId, CellId, LayerId, Name, ObjectId, Table};
use super::value::Atom;
use crate::api::Item;
use crate::program::Location;

#[derive(Default)]
pub(crate) struct Objects<'a> {
    pub table: Table<ObjectId, Object>,
    pub layers: Table<LayerId, Layer<'a>>,
    pub by_recipe: AHashMap<(ActivationId, Span, Recipe), ObjectId>,
    pub layer_ids: AHashMap<(ActivationId, Span, Vec<Name>), LayerId>,
    /// How many objects each expression has made in each activation.
    pub counts: AHashMap<(ActivationId, Span), u32>,
    /// Extensions that surely happen: what they extend, and where in the main file they are done.
    pub sure_extensions: AHashMap<LayerId, (Atom, u32)>,
    /// When each `extend` of a built-in type runs, if it is a statement of the main file's top level.
    pub extension_moments: AHashMap<LayerId, Moment>,
    /// Each layer that `with` or `extend` puts on a value.
    pub overlays: BTreeSet<(LayerId, Atom)>,
    /// The names of the `var` attributes that something assigns to.
    pub assigned: AHashSet<Name>,
    /// Reads of a `var` or a host field by a formula: the read, the name, and the `var`'s definition.
    pub cached_reads: Vec<(Location, Name, Option<Location>)>,
    /// Each value that is given for an interface, with the name of that.
    pub implementations: BTreeSet<(Atom, Name)>,
    /// The method of an interface that each definition implements.
    pub implemented_methods: AHashMap<Location, &'a Item>,
    /// Reads of what an interface does not list: the read, the interface, and the name.
    pub unlisted_reads: BTreeSet<(Location, Name, Name)>,
}

/// One layer of objects: a row of members, with the activation that evaluated its literal or application.
pub(crate) struct Layer<'a> {
    pub row: Rc<Row<'a>>,
    pub scope: ActivationId,
    /// The first of one cell for each member. Only `:` values and arguments use theirs.
    pub values: CellId,
}

/// What an object is made of. One expression makes a separate object for each recipe.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Recipe {
    /// The lowest first.
    pub layers: Rc<[LayerId]>,
    /// The host value or sealed object that `with` decorated.
    pub base: Option<Atom>,
    /// Whether it stands for any object that has these layers among others.
    pub open: bool,
}

/// Stands for all the objects that one expression makes from one recipe, in one activation.
pub(crate) struct Object {
    pub recipe: Recipe,
    pub made_at: Location,
    pub creator: ActivationId,
    /// Whether a run makes at most one.
    pub singular: bool,
    /// Whether it has been applied.
    pub template: bool,
    /// Whether it has been made part of another object, which may supply what it lacks.
    pub reused: bool,
    /// Whether an attribute has been read from outside.
    pub read: bool,
}
