//! A host value, and what the machine asks of the Rust type behind it.

use std::any::Any;

use super::anchor::{Anchor, COPY, FROZEN, IS_OPENED, LENT, READ_ONLY, STANDING};
use crate::{Class, Outcome, Rec, Root, Value, Vm};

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

/// One round of a `for` over a host's collection.
pub struct Round {
    /// The position that the next round starts from.
    pub next: usize,
    /// The index, or the map's key.
    pub key: Value,
    /// The element, or the map's value.
    pub item: Value,
}

/// The Rust side of a host value. It holds no pointers into the heap but [`Root`]s.
pub trait Foreign: Any + Send {
    /// What stands in for it where a built-in value is needed: a list for a `Vec`, say.
    fn plain(&self, _vm: &mut Vm, _this: Rec<Host>) -> Outcome<Option<Value>> {
        Ok(None)
    }

    /// Whether scripts take it for an object of their own, so that it `is Object`.
    fn stands_for_object(&self) -> bool {
        false
    }

    /// The names of its type's variants that have no fields, in the order of their declaration.
    fn unit_variants(&self) -> &'static [&'static str] {
        &[]
    }

    /// What `copy` gives, if it can be copied.
    fn copy(&self, _vm: &mut Vm, _this: Rec<Host>) -> Outcome<Option<Value>> {
        Ok(None)
    }

    /// If its class stands for a built-in collection: what a loop over it has to remember.
    fn begin_loop(&self, _vm: &mut Vm, _this: Rec<Host>) -> Outcome {
        Ok(Value::NULL)
    }

    /// The first round of that loop from `position` on.
    fn round(
        &self,
        _vm: &mut Vm,
        _this: Rec<Host>,
        _remembered: Value,
        _position: usize,
    ) -> Outcome<Option<Round>> {
        Ok(None)
    }

    /// The bytes that a root holds outside itself, if [`Host::peek`] lets it look.
    fn weigh(&self, _this: &Host) -> Option<usize> {
        None
    }

    /// Whether [`Foreign::handles`] can ever find one.
    fn may_hold_handles(&self) -> bool {
        false
    }

    /// Visits the handles that belong to a root alone, each once, if [`Host::peek`] lets it look.
    fn handles(&self, _this: &Host, _visit: &mut dyn FnMut(&Root)) {}
}

/// Attributes that a type has only at run time. Members and extensions come first.
pub trait Dynamic: Send + Sync {
    /// The attribute's value, if `this` has it.
    fn get(&self, vm: &mut Vm, this: Rec<Host>, name: &str) -> Outcome<Option<Value>>;

    /// Writes an attribute that `this` has.
    fn set(&self, vm: &mut Vm, this: Rec<Host>, name: &str, value: Value) -> Outcome<()>;

    /// Gives `this` an attribute that it lacks. Tells whether it can have one.
    fn insert(&self, _vm: &mut Vm, _this: Rec<Host>, _name: &str, _value: Value) -> Outcome<bool> {
        Ok(false)
    }

    /// The names that `keys` and export list.
    fn names(&self, vm: &mut Vm, this: Rec<Host>) -> Outcome<Vec<String>>;
}

impl Host {
    /// `host`, and the values that it is a part of, up to its root.
    #[inline]
    pub(super) fn path(host: Rec<Host>) -> impl Iterator<Item = Rec<Host>> {
        std::iter::successors(Some(host), |host| host.anchor.parent.get())
    }

    #[inline]
    pub(crate) fn root(host: Rec<Host>) -> Rec<Host> {
        Host::path(host).last().unwrap_or(host)
    }

    /// Whether it is a `T`.
    #[inline(always)]
    pub fn is<T: Any>(&self) -> bool {
        self.anchor.is::<T>()
    }

    /// Refuses all changes to it and its parts from now on.
    pub fn make_read_only(&self) {
        self.anchor.mark(READ_ONLY);
    }

    /// The same, and also to what the locks in it guard.
    pub fn freeze(&self) {
        self.anchor.mark(READ_ONLY | FROZEN);
    }

    /// Whether it is frozen, or a part of a value that is.
    pub fn is_frozen(host: Rec<Host>) -> bool {
        Host::path(host).any(|at| at.anchor.has(FROZEN))
    }

    /// Whether it is a loan, or a part of one.
    pub fn is_lent(host: Rec<Host>) -> bool {
        Host::root(host).anchor.has(LENT)
    }

    /// Whether the host has it back whenever a run pauses.
    pub fn is_in_standing_loan(host: Rec<Host>) -> bool {
        Host::root(host).anchor.has(STANDING)
    }

    /// Notes that scripts have a place in a private field of `host`, so that those have to be weighed too.
    pub fn open_up(host: Rec<Host>) {
        Host::root(host).anchor.mark(IS_OPENED);
    }

    /// Whether it is a root with such a place in it.
    pub fn is_opened_up(&self) -> bool {
        self.anchor.has(IS_OPENED)
    }

    /// A number that stays the same for as long as nothing can have changed a value whose parts are all reached through
    /// references to it. A shared value has none.
    pub fn version(host: Rec<Host>) -> Option<u32> {
        Host::root(host).anchor.as_shared().is_none().then(|| Host::whole_changes(host))
    }

    /// How often it, or a value that it is a part of, has been written to as a whole.
    pub(super) fn whole_changes(host: Rec<Host>) -> u32 {
        let own = |at: Rec<Host>| at.anchor.changes.get().wrapping_sub(at.anchor.part_changes.get());
        Host::path(host).map(own).fold(0, u32::wrapping_add)
    }

    /// Grows whenever this engine borrows it, or anything with the same root, for writing.
    pub fn changes(host: Rec<Host>) -> u32 {
        Host::root(host).anchor.changes.get()
    }

    /// What [`Vm::attach`] has left with it.
    pub fn attachment(&self) -> Option<Value> {
        *self.anchor.table.get()?.attachment.borrow()
    }

    /// Refuses changes to a copy, because they would not reach the original; or allows them again.
    pub fn guard_copy(&self, is_guarded: bool) {
        if is_guarded {
            self.anchor.mark(READ_ONLY | COPY);
        } else if self.anchor.has(COPY) {
            self.anchor.unmark(READ_ONLY | COPY);
        }
    }
}

impl Vm {
    /// Makes a value of a host's type that has no Rust value to borrow.
    pub fn new_host(&mut self, class: Rec<Class>, data: Box<dyn Foreign>) -> Outcome<Rec<Host>> {
        let owned = size_of_val(&*data);
        self.new_record(Host { class, data, anchor: Anchor::none() }, owned)
    }

    /// Keeps `value` for as long as `host` lives.
    pub fn attach(&mut self, host: Rec<Host>, value: Value) {
        host.anchor.table().attachment.edit(&mut self.heap, |attachment| *attachment = Some(value));
    }

    #[inline]
    pub(super) fn new_anchored(&mut self, anchor: Anchor, kind: Kind, owned: usize) -> Outcome<Rec<Host>> {
        let (class, data) = kind(self)?;
        self.new_record(Host { class, data, anchor }, owned)
    }
}
