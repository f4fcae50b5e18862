//! Inline caches.
//!
//! An entry says what one step of a lookup does for one shape or type. A step that goes on in the
//! decoratee is an entry too, so a chain of decorators is a chain of hits. Shapes never change, so an
//! entry for one stays true for as long as the shape lives.

use std::cell::{Cell, RefCell};

use phiscript_compiler::LeadsTo;

use super::{Func, Unit};
use crate::heap::{Header, Owned, Part, Tracer};
use crate::object::Shape;
use crate::value::Tag;
use crate::{Gc, Native, Outcome, Rec, Str, Value, Vm};

const MOST_ENTRIES: usize = 64;

pub(crate) struct Site {
    /// The first shape whose own attribute needed no further check.
    pub quick: Cell<Quick>,
    /// The last type whose native was called or read here, by its key.
    pub native: Cell<(usize, Option<Rec<Native>>)>,
    /// Open addressing, at most half full.
    pub table: RefCell<Box<[Entry]>>,
    pub name: Gc<Str>,
    pub inside: bool,
    pub optional: bool,
    pub leads_to: LeadsTo,
    pub unit: Rec<Unit>,
}

/// A slot for a read or a write; a method for a call.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quick {
    pub key: usize,
    pub slot: u32,
    pub layer: u32,
    /// The method, or the slot's formula.
    pub code: Option<Part<Func>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// Zero in an empty place.
    pub key: usize,
    pub action: Action,
    /// The shape has assertions.
    pub guarded: bool,
    /// The shape or type that the key is made from, if it can die.
    pub owner: Value,
}

#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// Go on in the decoratee, which is in this slot.
    Hop(u32),
    Slot {
        slot: u32,
        layer: u32,
        formula: Option<Part<Func>>,
    },
    /// Code of the object itself, or of an `extension` of its type.
    Method {
        layer: u32,
        code: Part<Func>,
        extension: Option<Gc<crate::value::Object>>,
    },
    Getter {
        layer: u32,
        code: Part<Func>,
        extension: Option<Gc<crate::value::Object>>,
    },
    /// A type's method, written in Phi.
    Script(Gc<crate::value::Closure>),
    /// A type's method or static function.
    Native(Rec<Native>),
    /// A type's getter; at a site that writes, its setter.
    Accessor(Rec<Native>),
    Missing,
    /// Leave it to `step`.
    Step,
}

/// Dispatch holds an action only within one instruction of the site's own unit, so there is nothing to check.
impl Owned for Action {
    fn owner(&self) -> Option<Gc<Header>> {
        None
    }
}

const EMPTY: Entry = Entry { key: 0, action: Action::Missing, guarded: false, owner: Value::NULL };

/// The key of a value that is no script object.
#[inline(always)]
pub(crate) fn class_key(value: Value) -> usize {
    if let Some(host) = value.as_host() {
        host.class.address()
    } else if value.tag() == Tag::Class {
        value.bits() as usize + 1
    } else {
        (value.tag() as usize + 1) * 8
    }
}

/// The key of `super` from `layer`. It is an address inside the shape's own cell, so it is no other shape's key.
#[inline(always)]
pub(crate) fn super_key(shape: Rec<Shape>, layer: u32) -> Option<usize> {
    ((layer as usize) < size_of::<Shape>()).then(|| shape.address() + 1 + layer as usize)
}

#[inline(always)]
fn home(key: usize) -> usize {
    (key as u32).wrapping_mul(0x9e37_79b1) as usize >> 24
}

impl Entry {
    #[inline(always)]
    pub(crate) fn find(table: &[Entry], key: usize) -> Option<&Entry> {
        let mask = table.len().wrapping_sub(1);
        let mut index = home(key);
        loop {
            let entry = table.get(index & mask)?;
            if entry.key == key {
                return Some(entry);
            }
            if entry.key == 0 {
                return None;
            }
            index += 1;
        }
    }

    fn insert_into(self, table: &mut [Entry]) {
        let mask = table.len() - 1;
        let mut index = home(self.key) & mask;
        while table[index].key != 0 && table[index].key != self.key {
            index = (index + 1) & mask;
        }
        table[index] = self;
    }
}

impl Site {
    pub(super) fn new(unit: Rec<Unit>, site: &phiscript_compiler::Site) -> Site {
        let (quick, native, table) = Default::default();
        Site {
            quick,
            native,
            table,
            name: unit.name(site.name),
            inside: site.inside,
            optional: site.optional,
            leads_to: site.leads_to,
            unit,
        }
    }

    #[inline(always)]
    pub(crate) fn native_for(&self, value: Value) -> Option<Rec<Native>> {
        let (key, native) = self.native.get();
        native.filter(|_| key == class_key(value))
    }

    pub(crate) fn clear(&self) {
        self.quick.take();
        self.native.take();
        self.table.borrow_mut().fill(EMPTY);
    }

    /// Empties the cache if a shape or type in it has died. `quick` and `native` are copies of entries of the table,
    /// so looking through the table is enough.
    pub(super) fn forget_dead(&self, tracer: &Tracer) {
        if self.table.borrow().iter().any(|entry| !tracer.survives(entry.owner)) {
            self.clear();
        }
    }
}

impl Vm {
    pub(crate) fn cache(&mut self, site: &Site, entry: Entry) -> Outcome<()> {
        let (len, used) = {
            let table = site.table.borrow();
            (table.len(), table.iter().filter(|known| known.key != 0 && known.key != entry.key).count())
        };
        if 2 * (used + 1) > len {
            if len == MOST_ENTRIES {
                site.clear();
            } else {
                let wider = (2 * len).max(2);
                self.charge_to(site.unit, (wider - len) * size_of::<Entry>())?;
                let old = site.table.replace(vec![EMPTY; wider].into());
                let mut table = site.table.borrow_mut();
                old.iter().filter(|known| known.key != 0).for_each(|known| known.insert_into(&mut table));
            }
        }
        entry.insert_into(&mut site.table.borrow_mut());
        Ok(())
    }
}
