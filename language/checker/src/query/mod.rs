//! Answers questions about the names of an analysed program.

mod catalogue;
mod position;
mod scope;
mod show;
mod symbol;
mod ties;

pub(crate) use catalogue::Catalogue;

use crate::Place;

/// Something that has a name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name, without quotes.
    pub name: String,
    /// What it is.
    pub kind: SymbolKind,
    /// Its type, as `phi check --types` writes it.
    pub ty: String,
    /// Its doc comment, or nothing.
    pub doc: String,
    /// Where scripts define it. An attribute may have several definitions, and an item of the API has none.
    pub definitions: Vec<Place>,
}

/// What a [`Symbol`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// A local, a parameter or a global value.
    Variable,
    /// A function that is not read on a value.
    Function,
    /// A method.
    Method,
    /// A value, formula, getter or host field.
    Attribute,
    /// A void that is not filled.
    Void,
    /// A built-in or host type.
    Type,
    /// A group of the API's items.
    Module,
}

/// A function or a template, as its caller sees it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Callable {
    /// Its name and parameters, as in `Service(name, port?)`.
    pub label: String,
    /// Its doc comment, or nothing.
    pub doc: String,
    /// Its parameters, or its unfilled voids.
    pub parameters: Vec<Symbol>,
}
