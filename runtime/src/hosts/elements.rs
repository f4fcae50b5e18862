//! The places of a list's elements, which follow their elements when those move.
//!
//! A script's own edits say where each element goes. Rust code moves them unseen, so then only an element that has
//! a key can be found again.

use std::collections::HashMap;

use super::anchor::{Anchor, BORROWS, GONE};
use super::places::ENTRY_BYTES;
use super::routes::{Element, Elements, KeyOf};
use super::table::Key;
use crate::object::ByAddress;
use crate::{Host, Kind, Outcome, Rec, Vm};

impl Vm {
    /// The place that the element at `index` has, if any. The caller has borrowed the list, which has `len` elements,
    /// and `item` gives each.
    #[inline]
    pub fn held_element<'a, T: 'a, K: KeyOf<T>>(
        &mut self,
        list: Rec<Host>,
        (index, len): (usize, usize),
        item: impl Fn(usize) -> Option<&'a T>,
    ) -> Option<Rec<Host>> {
        let table = list.anchor.table.get()?;
        if K::HAS_KEY {
            self.index_changed_keys(list);
            let key_at = |index: usize| item(index).map(K::key);
            let has_moved = |place: Rec<Host>| {
                place
                    .anchor
                    .as_element()
                    .is_some_and(|element| key_at(element.index.get()) != Some(element.key.get()))
            };
            if table
                .element(index)
                .or_else(|| list.held_entry(&Key::element(key_at(index)?)))
                .is_some_and(has_moved)
            {
                self.follow_keys(list, len, key_at);
            }
        }
        table.element(index)
    }

    /// Makes the place of `item`, which is at `index` and for which [`Vm::held_element`] has found none.
    pub fn new_element_place<S: Elements, K: KeyOf<S::Item>>(
        &mut self,
        list: Rec<Host>,
        index: usize,
        item: &S::Item,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        let anchor = Anchor::element::<S, K>(list, index, if K::HAS_KEY { K::key(item) } else { 0 });
        let place = self.new_place(list, anchor, kind, ENTRY_BYTES)?;
        self.seat(list, place, index);
        self.index_by_key(list, place);
        Ok(place)
    }

    /// Tells the number of elements in a list that has no keys. If Rust code has removed some, there is no telling
    /// which, so the places into it end.
    #[inline]
    pub fn note_len(&mut self, list: Rec<Host>, len: usize) {
        if list.anchor.table().len.replace(len) > len {
            self.end_elements(list);
        }
    }

    #[cold]
    fn end_elements(&mut self, list: Rec<Host>) {
        list.anchor.table().take_elements(&mut self.heap).for_each(|place| place.anchor.mark(GONE));
    }

    /// Says that a script has moved the elements at the ascending `indexes`, each to where `to` says, and has left
    /// `len` in the list. The caller has borrowed it for writing.
    pub fn move_elements(
        &mut self,
        list: Rec<Host>,
        indexes: impl Iterator<Item = usize>,
        to: impl Fn(usize) -> usize,
        len: usize,
    ) {
        self.index_changed_keys(list);
        let table = list.anchor.table();
        table.len.set(len);
        let extent = table.extent();
        let taken = |index: usize| Some((table.take_element(&mut self.heap, index)?, to(index)));
        let moved: Vec<_> = indexes.take_while(|index| *index < extent).filter_map(taken).collect();
        for (place, index) in moved {
            self.seat(list, place, index);
        }
    }

    /// Finds each place's element by its key, after Rust code has moved some. It does not ask for the key of an
    /// element that is borrowed: that one has not moved.
    #[cold]
    pub(super) fn follow_keys(&mut self, list: Rec<Host>, len: usize, key_at: impl Fn(usize) -> Option<u64>) {
        let table = list.anchor.table();
        let is_borrowed = |index: usize| table.element(index).is_some_and(|place| place.anchor.has(BORROWS));
        // The host's `Hash` may panic, so every key is read before anything changes.
        let keys: Vec<_> =
            (0..len).map(|index| if is_borrowed(index) { None } else { key_at(index) }).collect();
        // Rust code has had the list in hand, so this is no more than its own work. A limit is raised at the next poll.
        let _ = self.spend(len);
        let mut lost = Vec::new();
        for place in table.take_elements(&mut self.heap) {
            let Some(element) = place.anchor.as_element() else { continue };
            if place.anchor.has(BORROWS) || keys.get(element.index.get()) == Some(&Some(element.key.get())) {
                self.seat(list, place, element.index.get());
                self.index_by_key(list, place);
            } else {
                lost.push((place, element.key.get()));
            }
        }
        // A key that two elements or two places have is no help, and maps to `None`.
        let mut free = HashMap::<u64, Option<usize>, ByAddress>::default();
        for (index, key) in keys.iter().enumerate().filter(|(index, _)| table.element(*index).is_none()) {
            key.map(|key| free.entry(key).and_modify(|only| *only = None).or_insert(Some(index)));
        }
        let mut seekers = HashMap::<u64, usize, ByAddress>::default();
        lost.iter().for_each(|(_, key)| *seekers.entry(*key).or_default() += 1);
        for (place, key) in lost {
            match free.get(&key).copied().flatten().filter(|_| seekers[&key] == 1) {
                Some(index) => {
                    self.seat(list, place, index);
                    self.index_by_key(list, place);
                }
                None => place.anchor.mark(GONE),
            }
        }
    }

    /// Makes `place` that of the element at `index`. An element must never have two, so any other ends.
    #[inline]
    fn seat(&mut self, list: Rec<Host>, place: Rec<Host>, index: usize) {
        place.anchor.as_element().inspect(|element| element.index.set(index));
        if let Some(displaced) = list.anchor.table().put_element(&mut self.heap, index, place) {
            displaced.anchor.mark(GONE);
        }
    }

    fn index_by_key(&mut self, list: Rec<Host>, place: Rec<Host>) {
        if let Some(element) = place.anchor.as_element().filter(|element| element.of.key.is_some()) {
            let key = Key::element(element.key.get());
            list.anchor.table().entries.edit(&mut self.heap, |entries| entries.insert(key, place));
        }
    }

    fn unindex(&mut self, list: Rec<Host>, place: Rec<Host>, key: u64) {
        let key = Key::element(key);
        if list.held_entry(&key) == Some(place) {
            list.anchor.table().entries.edit(&mut self.heap, |entries| entries.swap_remove(&key));
        }
    }

    /// Files the places whose keys scripts have changed under their new keys. Call it before any place is moved.
    fn index_changed_keys(&mut self, list: Rec<Host>) {
        let table = list.anchor.table();
        for (index, old) in table.rekeyed.take() {
            if let Some(place) = table.element(index) {
                self.unindex(list, place, old);
                self.index_by_key(list, place);
            }
        }
    }

    pub(super) fn forget_element(&mut self, list: Rec<Host>, place: Rec<Host>, element: &Element) {
        let table = list.anchor.table();
        if element.of.key.is_some() {
            self.index_changed_keys(list);
            self.unindex(list, place, element.key.get());
        }
        if table.element(element.index.get()) == Some(place) {
            table.take_element(&mut self.heap, element.index.get());
        }
    }
}
