//! What a host offers to scripts, as plain data.
//!
//! An [`Api`] prints as an API file and parses from one. docs/checker.md describes the format.

pub(crate) mod built_in;
mod name;
mod read;
mod signature;
mod write;

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::hash::Hash;

pub use signature::{Parameter, Signature, Type};

/// The newest version of the API file. A file is written in the oldest version that can say what is in it.
const NEWEST_VERSION: u32 = 2;
/// The version that added `interface` and `implement`.
const INTERFACES_VERSION: u32 = 2;

/// Before the name of a host's type, this makes the type of that type itself, as when a module has it.
pub const TYPE_ITSELF: &str = "type ";

/// The globals and types of an engine, and the functions that its host calls in a plugin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Api {
    /// Values, functions and modules.
    pub globals: Vec<Item>,
    /// Built-in and host types. The name of each is a global too.
    pub types: Vec<TypeDef>,
    /// The functions that the host calls in a plugin that defines them.
    pub entries: Vec<Entry>,
    /// The interfaces as which the host uses the value of a plugin.
    pub implemented: Vec<String>,
}

/// A global, or a member of a module or type.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Item {
    /// The name that scripts use.
    pub name: String,
    /// Its doc comment, or nothing.
    pub doc: String,
    /// What it is.
    pub kind: ItemKind,
}

/// What an [`Item`] is.
#[derive(Clone, Debug, PartialEq, Hash)]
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
    /// Whether it is a host's type with the name of a built-in one. The global of that name is then the
    /// host's, and the built-in type keeps its values and methods. An API file puts the name in quotes.
    pub shadows_built_in: bool,
    /// Whether its values may have attributes beyond `members`.
    pub dynamic: bool,
    /// The fields and methods of its values.
    pub members: Vec<Item>,
    /// What is read on the type itself, such as `Player.new`.
    pub statics: Vec<Item>,
    /// What calling the type does, as in `Map()`.
    pub constructor: Option<Signature>,
    /// Whether any value will do for it that has the methods among `members`.
    pub is_interface: bool,
    /// The methods of an interface that such a value may leave out.
    pub optional: BTreeSet<String>,
}

/// A method that the host calls on whatever it is given for an interface.
#[derive(Clone, Copy)]
pub(crate) struct Requirement<'a> {
    pub interface: &'a TypeDef,
    pub method: &'a Item,
    pub signature: &'a Signature,
    pub is_optional: bool,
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
    pub fn merge(&mut self, mut other: Api) {
        // A file that is written by hand may say `type Map` for its own type. An engine's file repeats the
        // built-in type under that name, and is told apart by listing the operator methods.
        for ty in other.types.iter_mut().filter(|ty| !ty.lists_operator_methods()) {
            ty.shadows_built_in |= self.types.iter().any(|old| old.name == ty.name);
        }
        let type_names: HashSet<&String> = other.types.iter().map(|ty| &ty.name).collect();
        self.globals.retain(|item| !type_names.contains(&item.name));
        replace_by_key(&mut self.globals, other.globals, |item| item.name.clone());
        replace_by_key(&mut self.types, other.types, |ty| (ty.name.clone(), ty.shadows_built_in));
        replace_by_key(&mut self.entries, other.entries, |entry| entry.name.clone());
        replace_by_key(&mut self.implemented, other.implemented, String::clone);
    }
}

impl TypeDef {
    /// The methods of an interface.
    pub(crate) fn requirements(&self) -> impl Iterator<Item = Requirement<'_>> {
        self.members.iter().filter_map(|method| {
            let ItemKind::Function(signature) = &method.kind else { return None };
            let is_optional = self.optional.contains(&method.name);
            Some(Requirement { interface: self, method, signature, is_optional })
        })
    }

    /// Whether it is called `Bytes`, and is not the built-in type. Files that are older than that type have a host's
    /// `Bytes` without quotes, and it may well have every operator, so two of the library's methods must be there too.
    fn is_hosts_own_bytes(&self) -> bool {
        let is_listed = |name: &&str| self.members.iter().any(|member| member.name == *name);
        let is_built_in = || self.lists_operator_methods() && ["read_uint", "replacen"].iter().all(is_listed);
        self.name == "Bytes" && !is_built_in()
    }

    /// Whether it has every operator method of the built-in type of its name, if there is such a type.
    fn lists_operator_methods(&self) -> bool {
        let is_listed = |name: &&str| self.members.iter().any(|member| member.name == *name);
        built_in::operator_methods(&self.name).iter().all(is_listed)
    }
}

fn replace_by_key<T, K: Eq + Hash>(old: &mut Vec<T>, new: Vec<T>, key: impl Fn(&T) -> K) {
    let replaced: HashSet<K> = new.iter().map(&key).collect();
    old.retain(|item| !replaced.contains(&key(item)));
    old.extend(new);
}
