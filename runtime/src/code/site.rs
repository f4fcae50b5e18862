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
/// Spreads addresses well, and so do its powers.
const GOLDEN: u32 = 0x9e37_79b1;
/// How many multipliers a site tries, in search of one under which no two keys have the same home.
const MOST_MULTIPLIERS: usize = 16;

pub(crate) struct Site {
    /// The first shape whose own attribute needed no further check.
    pub quick: Cell<Quick>,
    /// The last type whose native was called or read here, by its key.
    pub native: Cell<(usize, Option<Rec<Native>>)>,
    /// Open addressing, at most half full.
    pub table: RefCell<Box<[Entry]>>,
    /// The hash function of `table`.
    pub multiplier: Cell<u32>,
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
    /// A type's number, such as `math.pi`.
    Int(i64),
    Float(f64),
    /// For `super` in a type's extension: go on below the extension, with the entry of [`below_key`].
    Below,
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

/// The key of what lies below the extension of the type of `value`. No other key is two past a type's.
#[inline(always)]
pub(crate) fn below_key(value: Value) -> usize {
    class_key(value) + 2
}

#[inline(always)]
fn home(key: usize, multiplier: u32) -> usize {
    (key as u32).wrapping_mul(multiplier) as usize >> 24
}

/// The multiplier that gives the most of `entries` a home of their own, in a table of `len` places.
fn best_multiplier(entries: &[Entry], len: usize) -> u32 {
    let homes = |multiplier: &u32| {
        let taken = entries.iter().map(|entry| 1u64 << (home(entry.key, *multiplier) & (len - 1)));
        taken.fold(0, |all, one| all | one).count_ones()
    };
    let powers = std::iter::successors(Some(GOLDEN), |power| Some(power.wrapping_mul(GOLDEN)));
    powers.take(MOST_MULTIPLIERS).max_by_key(homes).unwrap_or(GOLDEN)
}

impl Entry {
    #[inline(always)]
    pub(crate) fn find(table: &[Entry], multiplier: u32, key: usize) -> Option<&Entry> {
        let mask = table.len().wrapping_sub(1);
        let mut index = home(key, multiplier);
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

    /// Tells whether it is at its home.
    fn insert_into(self, table: &mut [Entry], multiplier: u32) -> bool {
        let mask = table.len() - 1;
        let home = home(self.key, multiplier) & mask;
        let mut index = home;
        while table[index].key != 0 && table[index].key != self.key {
            index = (index + 1) & mask;
        }
        table[index] = self;
        index == home
    }
}

impl Site {
    pub(super) fn new(unit: Rec<Unit>, site: &phiscript_compiler::Site) -> Site {
        let phiscript_compiler::Site { name, inside, optional, leads_to } = *site;
        Site { inside, optional, leads_to, ..Site::named(unit, unit.name(name)) }
    }

    pub(crate) fn named(unit: Rec<Unit>, name: Gc<Str>) -> Site {
        let (quick, native, table, inside, optional) = Default::default();
        let (multiplier, leads_to) = (Cell::new(GOLDEN), LeadsTo::Nothing);
        Site { quick, native, table, multiplier, name, inside, optional, leads_to, unit }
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

    /// Lays the entries out anew in a table of `len` places. A collision costs a probe at every use of the site.
    fn rehash(&self, len: usize) {
        let mut entries = self.table.replace(vec![EMPTY; len].into()).into_vec();
        entries.retain(|entry| entry.key != 0);
        if entries.len() > 1 {
            self.multiplier.set(best_multiplier(&entries, len));
        }
        for entry in entries {
            entry.insert_into(&mut self.table.borrow_mut(), self.multiplier.get());
        }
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
                site.rehash(wider);
            }
        }
        let is_at_home = entry.insert_into(&mut site.table.borrow_mut(), site.multiplier.get());
        let len = site.table.borrow().len();
        // The widest table may be emptied and filled without end, so it is not worth arranging.
        if !is_at_home && len < MOST_ENTRIES {
            site.rehash(len);
        }
        Ok(())
    }
}
