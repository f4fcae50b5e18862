//! Places: host values that are parts of others. Each is made once and remembered by its parent, so going
//! down a path again allocates nothing, and a change to a collection can reach the places into it.

use std::any::Any;
use std::cell::Cell;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ptr;

use super::claims::{GONE, READ_ONLY, path};
use super::lending::{Anchor, Elements, Origin, Project, Route};
use crate::data::{Hashed, hash_of};
use crate::heap::GcTable;
use crate::{Host, Kind, Outcome, Rec, Vm, fail};

/// The longest path. Finding an address recurses along it.
const MOST_STEPS: usize = 256;
/// A place's share of its parent's table.
const ENTRY_BYTES: usize = 96;

/// Which element or entry of a collection a place is.
pub struct Key {
    /// An index, or the hash of a map's key.
    number: u64,
    entry: Option<Box<dyn EntryKey>>,
}

trait EntryKey: Any + Send {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<K: Any + Send + Eq> EntryKey for K {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl Key {
    /// An element's.
    pub fn index(index: usize) -> Key {
        Key { number: index as u64, entry: None }
    }

    /// An entry's.
    pub fn entry(key: impl Any + Send + Eq + Hash) -> Key {
        Key { number: hash_of(&key), entry: Some(Box::new(key)) }
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(hash_of(self.number));
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        let entries = self.entry.as_deref().zip(other.entry.as_deref());
        self.number == other.number && entries.is_none_or(|(a, b)| a.equals(b))
    }
}

impl Eq for Key {}

/// What only collections, and roots that scripts have added to, need.
#[derive(Default)]
pub(super) struct PlaceTable {
    pub(super) places: GcTable<HashMap<Key, Rec<Host>, Hashed>>,
    /// The number of elements when they were last looked at.
    len: Cell<usize>,
    /// The bytes that scripts have added, and the run in which they did.
    growth: Cell<(usize, u64)>,
}

#[inline]
fn fields(parent: Rec<Host>) -> impl Iterator<Item = Rec<Host>> {
    std::iter::successors(parent.anchor.fields.get(), |field| field.anchor.next.get())
}

#[inline]
fn step(place: &Host) -> Option<&Route> {
    match &place.anchor.origin {
        Origin::Part(_, step) => Some(step),
        _ => None,
    }
}

#[inline]
fn offset_of<P, F>(whole: &P, field: &F) -> usize {
    ptr::from_ref(field).addr().wrapping_sub(ptr::from_ref(whole).addr())
}

#[inline]
fn find_field<F: Any>(parent: Rec<Host>, offset: usize) -> Option<Rec<Host>> {
    fields(parent)
        .find(|place| matches!(step(place), Some(Route::Field(at)) if *at == offset) && place.is::<F>())
}

impl Host {
    /// Whether it is a `T`.
    #[inline(always)]
    pub fn is<T: Any>(&self) -> bool {
        self.anchor.is::<T>()
    }

    /// Refuses all changes to it and its parts from now on.
    pub fn make_read_only(&self) {
        self.anchor.mark(READ_ONLY);
    }

    fn table(&self) -> &PlaceTable {
        self.anchor.table.get_or_init(Box::default)
    }
}

impl Vm {
    /// The place of `field`, which is a field of the struct `whole`, which is what `parent` stands for.
    #[inline]
    pub fn field_place<P: Any, F: Any>(
        &mut self,
        parent: Rec<Host>,
        whole: &P,
        field: &F,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        let offset = offset_of(whole, field);
        match find_field::<F>(parent, offset) {
            Some(place) => Ok(place),
            None => self.add_field(parent, Anchor::field::<P, F>(parent, offset), kind),
        }
    }

    /// The place of one of a fixed number of parts that may not be there, such as a variant's field.
    pub fn inner_place<P: Any, C: Any>(
        &mut self,
        parent: Rec<Host>,
        number: usize,
        projection: impl Project<P, C>,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        match fields(parent)
            .find(|place| matches!(step(place), Some(Route::Through(own, _)) if *own == number))
        {
            Some(place) => Ok(place),
            None => self.add_field(parent, Anchor::through(parent, number, projection), kind),
        }
    }

    /// The place of an element. Call [`Vm::note_len`] first.
    pub fn element_place<S: Elements>(
        &mut self,
        parent: Rec<Host>,
        index: usize,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        self.keyed_place(parent, Key::index(index), || Anchor::element::<S>(parent, index), kind)
    }

    /// The place of a map's entry.
    pub fn entry_place<P: Any, C: Any, T: Project<P, C>>(
        &mut self,
        parent: Rec<Host>,
        key: Key,
        projection: impl FnOnce() -> T,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        self.keyed_place(parent, key, || Anchor::through(parent, 0, projection()), kind)
    }

    fn keyed_place(
        &mut self,
        parent: Rec<Host>,
        key: Key,
        anchor: impl FnOnce() -> Anchor,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        if let Some(place) = parent.table().places.borrow().get(&key).copied() {
            return Ok(place);
        }
        let place = self.new_place(parent, anchor(), kind, ENTRY_BYTES)?;
        parent.table().places.edit(&mut self.heap, |places| places.insert(key, place));
        Ok(place)
    }

    fn add_field(&mut self, parent: Rec<Host>, anchor: Anchor, kind: Kind) -> Outcome<Rec<Host>> {
        let place = self.new_place(parent, anchor, kind, 0)?;
        let older = parent.anchor.fields.replace(&mut self.heap, Some(place));
        place.anchor.next.overwrite(&mut self.heap, older);
        Ok(place)
    }

    fn new_place(
        &mut self,
        parent: Rec<Host>,
        anchor: Anchor,
        kind: Kind,
        bytes: usize,
    ) -> Outcome<Rec<Host>> {
        if path(parent).count() > MOST_STEPS {
            fail!(
                Range,
                "this {} is nested more than {MOST_STEPS} deep in a host's value",
                parent.class.name
            );
        }
        self.new_anchored(anchor, kind, bytes)
    }

    /// Tells the number of a collection's elements. If Rust code has removed some, the places into it end.
    pub fn note_len(&mut self, collection: Rec<Host>, len: usize) {
        if collection.table().len.replace(len) > len {
            self.end_places(collection);
        }
    }

    /// Ends the places of the elements and entries in `host`, however deep in its fields they are.
    pub fn end_places(&mut self, host: Rec<Host>) {
        fields(host).for_each(|field| self.end_places(field));
        let places = host.anchor.table.get().map(|table| table.places.edit(&mut self.heap, std::mem::take));
        places.into_iter().flat_map(HashMap::into_values).for_each(|place| place.anchor.mark(GONE));
    }

    /// [`Vm::end_places`] for a field that was assigned.
    pub fn end_places_in_field<P, F: Any>(&mut self, parent: Rec<Host>, whole: &P, field: &F) {
        if let Some(place) = find_field::<F>(parent, offset_of(whole, field)) {
            self.end_places(place);
        }
    }

    /// Ends the place of one element or entry.
    pub fn end_place(&mut self, collection: Rec<Host>, key: &Key) {
        if let Some(place) = collection.table().places.edit(&mut self.heap, |places| places.remove(key)) {
            place.anchor.mark(GONE);
        }
    }

    /// Counts what a script is about to add to `host` against the cap. Rust code can take it away unseen,
    /// so it counts only until a later run adds more, or the root is collected.
    pub fn note_growth_of(&mut self, host: Rec<Host>, added: usize, removed: usize) -> Outcome<()> {
        let (root, run) = (path(host).last().unwrap_or(host), self.fibers.entries);
        let (before, when) = root.table().growth.get();
        let after = if when == run { before } else { 0 }.saturating_add(added).saturating_sub(removed);
        self.recharge(root, (root.charged() - before).saturating_add(after))?;
        root.table().growth.set((after, run));
        Ok(())
    }
}
