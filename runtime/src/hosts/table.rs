//! The places that a collection has given out, so that each element or entry has only one.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use indexmap::IndexMap;

use super::threads::Thread;
use crate::data::{Hashed, hash_of};
use crate::heap::{GcTable, Heap};
use crate::{Host, Rec, Value};

/// The places of elements are kept in pages, so that touching the last of a long list costs little.
const PAGE: usize = 32;

type Page = Box<[Option<Rec<Host>>; PAGE]>;

/// What only some host values need.
#[derive(Default)]
pub(super) struct PlaceTable {
    pub elements: GcTable<Vec<Option<Page>>>,
    /// The places of a map's entries. For a list of elements that have keys, the latest place of each key.
    pub entries: GcTable<IndexMap<Key, Rec<Host>, Hashed>>,
    /// The indexes of elements whose keys scripts have changed, each with the key under which `entries` still has it.
    pub rekeyed: RefCell<BTreeMap<usize, u64>>,
    /// The number of elements when they were last looked at.
    pub len: Cell<usize>,
    /// For an owned root: the values of its handles when the last collection began.
    pub handles: GcTable<Vec<Value>>,
    /// See [`Vm::attach`](crate::Vm::attach).
    pub attachment: GcTable<Option<Value>>,
    /// For a root: the places in it that keep an address, oldest first.
    pub returned: GcTable<Vec<Rec<Host>>>,
    /// For a root that is not `Send`: whose it is.
    pub thread: Cell<Option<Thread>>,
    /// For a root that is `DETAINED`.
    pub detained: RefCell<Option<std::sync::Arc<super::detention::Detained>>>,
    /// It is a root of [`RunLoans`](super::RunLoans).
    pub is_lent_to_run: Cell<bool>,
}

impl PlaceTable {
    #[inline]
    pub(super) fn element(&self, index: usize) -> Option<Rec<Host>> {
        self.elements.borrow().get(index / PAGE)?.as_ref()?[index % PAGE]
    }

    /// No element from this index on has a place.
    pub(super) fn extent(&self) -> usize {
        self.elements.borrow().len() * PAGE
    }

    pub(super) fn take_element(&self, heap: &mut Heap, index: usize) -> Option<Rec<Host>> {
        self.elements.edit(heap, |pages| pages.get_mut(index / PAGE)?.as_mut()?[index % PAGE].take())
    }

    /// Gives the place that was there.
    pub(super) fn put_element(&self, heap: &mut Heap, index: usize, place: Rec<Host>) -> Option<Rec<Host>> {
        self.elements.edit(heap, |pages| {
            if pages.len() <= index / PAGE {
                pages.resize(index / PAGE + 1, None);
            }
            pages[index / PAGE].get_or_insert_default()[index % PAGE].replace(place)
        })
    }

    pub(super) fn take_elements(&self, heap: &mut Heap) -> impl Iterator<Item = Rec<Host>> + use<> {
        self.rekeyed.take();
        self.entries.edit(heap, std::mem::take);
        self.elements.edit(heap, std::mem::take).into_iter().flatten().flat_map(|page| *page).flatten()
    }
}

/// Stands for an element's key. The hash has 64 bits and a random seed, so two keys do not share one.
pub fn key_hash(key: &impl Hash) -> u64 {
    hash_of(key)
}

/// Which entry of a map a place is.
pub struct Key {
    hash: u64,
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
    /// An entry's.
    pub fn entry(key: impl Any + Send + Eq + Hash) -> Key {
        Key { hash: hash_of(&key), entry: Some(Box::new(key)) }
    }

    /// That of the elements whose [`key_hash`] this is.
    pub(super) fn element(hash: u64) -> Key {
        Key { hash, entry: None }
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        let entries = self.entry.as_deref().zip(other.entry.as_deref());
        self.hash == other.hash && entries.is_none_or(|(a, b)| a.equals(b))
    }
}

impl Eq for Key {}
