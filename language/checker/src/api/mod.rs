//! What a host offers to scripts, as plain data.
//!
//! An [`Api`] prints as an API file and parses from one. docs/checker.md describes the format.

mod name;
mod read;
mod signature;
mod write;

use std::fmt;

pub use signature::{Parameter, Signature, Type};

/// The version of the API file that is written, and the newest that is read.
const FORMAT_VERSION: u32 = 1;

/// The globals and types of an engine, and the functions that its host calls in a plugin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Api {
    /// Values, functions and modules.
    pub globals: Vec<Item>,
    /// Built-in and host types. The name of each is a global too.
    pub types: Vec<TypeDef>,
    /// The functions that the host calls in a plugin that defines them.
    pub entries: Vec<Entry>,
}

/// A global, or a member of a module or type.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// The name that scripts use.
    pub name: String,
    /// Its doc comment, or nothing.
    pub doc: String,
    /// What it is.
    pub kind: ItemKind,
}

/// What an [`Item`] is.
#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    /// A value or a field.
    Value {
        /// Its type.
        ty: Type,
        /// Whether scripts may assign to it.
        writable: bool,
    },
    /// A function or a method. A method's receiver is not listed.
    Function(Signature),
    /// A group of items, such as `math`.
    Module(Vec<Item>),
}

/// A built-in or host type.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TypeDef {
    /// The name that scripts and signatures use.
    pub name: String,
    /// Its doc comment, or nothing.
    pub doc: String,
    /// Whether its values may have attributes beyond `members`.
    pub dynamic: bool,
    /// The fields and methods of its values.
    pub members: Vec<Item>,
    /// What is read on the type itself, such as `Player.new`.
    pub statics: Vec<Item>,
    /// What calling the type does, as in `Map()`.
    pub constructor: Option<Signature>,
}

/// A `pub fn` that the host calls.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// The function's name.
    pub name: String,
    /// When it is called, or nothing.
    pub doc: String,
    /// What the host passes, and what it needs back.
    pub signature: Signature,
}

/// Why an API file, a signature or a type could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ApiError {
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for ApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for ApiError {}

impl Api {
    /// Adds everything in `other`, which wins where both have a name.
    pub fn merge(&mut self, other: Api) {
        replace_by_name(&mut self.globals, other.globals, |item| &item.name);
        replace_by_name(&mut self.types, other.types, |ty| &ty.name);
        replace_by_name(&mut self.entries, other.entries, |entry| &entry.name);
    }
}

fn replace_by_name<T>(old: &mut Vec<T>, new: Vec<T>, name: impl Fn(&T) -> &String) {
    let replaced: std::collections::HashSet<&String> = new.iter().map(&name).collect();
    old.retain(|item| !replaced.contains(name(item)));
    old.extend(new);
}
