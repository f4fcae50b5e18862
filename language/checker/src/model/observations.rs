//! What inference saw at each name, kept for an editor's questions.

use std::collections::{BTreeMap, BTreeSet};

use phiscript_syntax::Span;

use super::code::Membership;
use super::value::Value;
use crate::program::Location;

#[derive(Default)]
pub(crate) struct Observations {
    /// In the main file, the value of each name.
    pub values: BTreeMap<Span, Value>,
    /// In the main file, what each name after a dot is read on.
    pub subjects: BTreeMap<Span, Value>,
    /// In the main file, the members that hold each `super.name`.
    pub supers: BTreeMap<Span, Vec<Membership>>,
    /// In the main file, what each list of arguments is given to.
    pub callees: BTreeMap<Span, Value>,
    /// In all files: where the attributes that each name finds are written.
    pub definitions: BTreeMap<Location, Vec<Location>>,
    /// Like `definitions`, but with no bound on their number, since a rename needs them all.
    pub ties: BTreeSet<Tie>,
}

/// A name, and a declaration that it may mean. An item of the API has no location.
pub(crate) type Tie = (Location, Option<Location>);
