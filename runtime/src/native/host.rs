//! The values of a host's types.

use std::any::Any;

use super::lending::Anchor;
use crate::{Class, Outcome, Rec, Value, Vm};

/// A value of a host's type. Its attributes are the members of its class.
pub struct Host {
    /// Its type.
    pub class: Rec<Class>,
    /// What the class's natives work on.
    pub data: Box<dyn Foreign>,
    pub(crate) anchor: Anchor,
}

/// Gives the class and the behaviour of the host values of one Rust type.
pub type Kind = fn(&mut Vm) -> Outcome<(Rec<Class>, Box<dyn Foreign>)>;

/// The Rust side of a host value. The collector does not look inside, so it holds no pointers into the heap.
pub trait Foreign: Any + Send {
    /// Whether `other` stands for the same Rust value, as two places with one path do.
    fn is_same(&self, _other: &dyn Foreign) -> bool {
        false
    }

    /// What stands in for it where a built-in value is needed: a list for a `Vec`, say.
    fn plain(&self, _vm: &mut Vm, _this: Rec<Host>) -> Outcome<Option<Value>> {
        Ok(None)
    }

    /// What `copy` gives, if it can be copied.
    fn copy(&self, _vm: &mut Vm, _this: Rec<Host>) -> Outcome<Option<Value>> {
        Ok(None)
    }
}

/// Attributes that a type has only at run time. Members and extensions come first.
pub trait Dynamic: Send + Sync {
    /// The attribute's value, if `this` has it.
    fn get(&self, vm: &mut Vm, this: Rec<Host>, name: &str) -> Outcome<Option<Value>>;

    /// Writes an attribute that `this` has.
    fn set(&self, vm: &mut Vm, this: Rec<Host>, name: &str, value: Value) -> Outcome<()>;

    /// The names that `keys` and export list.
    fn names(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Vec<String>>;
}

impl Vm {
    /// Makes a value of a host's type.
    pub fn new_host(&mut self, class: Rec<Class>, data: Box<dyn Foreign>) -> Outcome<Rec<Host>> {
        let owned = size_of_val(&*data);
        self.new_record(Host { class, data, anchor: Anchor::none() }, owned)
    }

    #[inline]
    pub(super) fn new_anchored(&mut self, anchor: Anchor, kind: Kind, owned: usize) -> Outcome<Rec<Host>> {
        let (class, data) = kind(self)?;
        self.new_record(Host { class, data, anchor }, owned)
    }

    /// Identity, as `same` tests it.
    pub fn same(&self, a: Value, b: Value) -> bool {
        a.same(b) || a.as_host().zip(b.as_host()).is_some_and(|(a, b)| a.data.is_same(&*b.data))
    }
}
