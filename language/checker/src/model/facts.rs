//! What conditions have shown about names, at one point of an activation.

use phiscript_syntax::names::BindingId;

use super::table::Name;
use super::value::Value;

/// Forgetting a fact is always safe, and a bound keeps each branch cheap.
const MAX_FACTS: usize = 24;

/// A name or `self`, or an attribute of one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Path {
    /// `None` is `self`.
    pub root: Option<BindingId>,
    pub attribute: Option<Name>,
}

impl Path {
    pub fn of(binding: BindingId) -> Path {
        Path { root: Some(binding), attribute: None }
    }
}

/// The values of paths at one point of an activation, where a test or an assignment has narrowed them.
#[derive(Clone, Default)]
pub(crate) struct Facts(Vec<(Path, Value)>);

impl Facts {
    pub fn get(&self, path: Path) -> Option<Value> {
        self.0.iter().find(|fact| fact.0 == path).map(|fact| fact.1.clone())
    }

    pub fn set(&mut self, path: Path, value: Value) {
        self.0.retain(|fact| fact.0 != path);
        if self.0.len() == MAX_FACTS {
            self.0.remove(0);
        }
        self.0.push((path, value));
    }

    pub fn assign(&mut self, var: BindingId, value: &Value) {
        self.0.retain(|fact| fact.0.root != Some(var));
        self.set(Path::of(var), value.clone());
    }

    pub fn forget(&mut self, is_stale: impl Fn(BindingId) -> bool) {
        self.0.retain(|(path, _)| !path.root.is_some_and(&is_stale));
    }

    /// Keeps what is true after either this way or the other.
    pub fn merge(&mut self, other: &Facts) {
        self.0.retain_mut(|(path, value)| other.get(*path).map(|theirs| value.join(&theirs)).is_some());
    }
}

/// A question about a value.
pub(crate) enum Test {
    Equals(Value),
    Is(Value),
    Has(Name),
    Anything,
    Undecided,
}

/// One way that a condition can go.
#[derive(Clone, Default)]
pub(crate) struct Branch {
    pub possible: bool,
    pub facts: Facts,
}

impl Branch {
    pub fn merge(&mut self, other: Branch) {
        match (self.possible, other.possible) {
            (false, true) => *self = other,
            (true, false) => {}
            _ => self.facts.merge(&other.facts),
        }
    }
}

/// The way where a condition holds, and the way where it does not.
pub(crate) type Fork = (Branch, Branch);
