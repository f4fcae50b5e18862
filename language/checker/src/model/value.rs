//! What an expression may evaluate to.

use std::rc::Rc;

use super::table::{ClosureId, CollectionId, EnvironmentId, LayerId, Name, NativeId, ObjectId};

/// One alternative. It stands for all the values of a run that were made in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Atom {
    Unknown,
    Bool(bool),
    /// An Int, with its value if only one is possible. Known values show which branches are never taken.
    Int(Option<i32>),
    Float,
    String(Option<Name>),
    Bytes,
    Range,
    List(CollectionId),
    Map(CollectionId),
    Object(ObjectId),
    Sealed(ObjectId),
    Function(ClosureId),
    Native(NativeId),
    /// A module of the API.
    Module(NativeId),
    /// A value of the host type with this name.
    Host(Name),
    /// The type with this name, as a value.
    Type(Name),
    Null,
    /// Only in an argument's cell: some call leaves the argument out.
    Omitted,
    /// Only in an activation's cell of environments, so that a set of them can grow like any value.
    Environment(EnvironmentId),
    /// Only in a cell of extensions, for the same reason.
    Layer(LayerId),
}

impl Atom {
    pub const INT: Atom = Atom::Int(None);
    pub const STRING: Atom = Atom::String(None);

    pub fn object(self) -> Option<ObjectId> {
        match self {
            Atom::Object(object) | Atom::Sealed(object) => Some(object),
            _ => None,
        }
    }

    /// Whether code or other values can be reached through it.
    pub fn has_parts(self) -> bool {
        matches!(
            self,
            Atom::List(_)
                | Atom::Map(_)
                | Atom::Object(_)
                | Atom::Sealed(_)
                | Atom::Function(_)
                | Atom::Native(_)
        )
    }

    /// The same atom without a known value.
    pub fn widened(self) -> Atom {
        match self {
            Atom::Int(_) => Atom::INT,
            Atom::String(_) => Atom::STRING,
            other => other,
        }
    }
}

/// A sorted set of atoms, with at most one `Int` and one `String`. It is empty where evaluation fails,
/// does not end, or has not been worked out yet.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Never,
    One(Atom),
    Many(Rc<[Atom]>),
}

impl Value {
    pub const UNKNOWN: Value = Value::One(Atom::Unknown);
    pub const NULL: Value = Value::One(Atom::Null);
    pub const INT: Value = Value::One(Atom::INT);
    pub const STRING: Value = Value::One(Atom::STRING);

    pub fn any_bool() -> Value {
        Value::truth(true, true)
    }

    pub fn truth(may_hold: bool, may_not: bool) -> Value {
        match (may_hold, may_not) {
            (true, true) => Value::Many(Rc::new([Atom::Bool(false), Atom::Bool(true)])),
            (false, false) => Value::Never,
            _ => Value::One(Atom::Bool(may_hold)),
        }
    }

    pub fn atoms(&self) -> &[Atom] {
        match self {
            Value::Never => &[],
            Value::One(atom) => std::slice::from_ref(atom),
            Value::Many(atoms) => atoms,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Atom> + '_ {
        self.atoms().iter().copied()
    }

    pub fn len(&self) -> usize {
        self.atoms().len()
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Value::Never)
    }

    pub fn has(&self, atom: Atom) -> bool {
        self.atoms().binary_search(&atom).is_ok()
    }

    /// Whether adding `atom` would change nothing.
    pub fn covers(&self, atom: Atom) -> bool {
        self.has(atom) || self.has(atom.widened())
    }

    pub fn add(&mut self, atom: Atom) {
        self.join(&Value::One(atom));
    }

    /// Adds the atoms of `other`, and tells whether that changed anything.
    pub fn join(&mut self, other: &Value) -> bool {
        if other.iter().all(|atom| self.covers(atom)) {
            return false;
        }
        *self = if self.is_never() { other.clone() } else { self.iter().chain(other.iter()).collect() };
        true
    }

    pub fn filter(&self, keep: impl Fn(Atom) -> bool) -> Value {
        if self.iter().all(&keep) { self.clone() } else { self.iter().filter(|&atom| keep(atom)).collect() }
    }
}

impl From<Atom> for Value {
    fn from(atom: Atom) -> Value {
        Value::One(atom)
    }
}

impl FromIterator<Atom> for Value {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Value {
        let mut atoms: Vec<Atom> = atoms.into_iter().collect();
        atoms.sort();
        atoms.dedup_by(|next, kept| {
            let alike = next.widened() == kept.widened();
            if alike && next != kept {
                *kept = kept.widened();
            }
            alike
        });
        match atoms[..] {
            [] => Value::Never,
            [atom] => Value::One(atom),
            _ => Value::Many(atoms.into()),
        }
    }
}

/// Whether a value's attributes are data, which `[]`, `in` and `for` can get at.
pub(crate) fn has_attributes(atom: Atom) -> bool {
    matches!(
        atom,
        Atom::Object(_) | Atom::Sealed(_) | Atom::Host(_) | Atom::Module(_) | Atom::Type(_) | Atom::Unknown
    )
}
