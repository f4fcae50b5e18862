//! The places of fields and of a map's entries. Each is made once and remembered by its parent, so going down a path
//! again allocates nothing, and a change to a value can reach the places into it.

use std::any::Any;

use super::anchor::{Anchor, GONE};
use super::routes::{Project, Route};
use super::table::Key;
use crate::{Host, Kind, Outcome, Rec, Value, Vm, fail};

/// The longest path. Finding an address recurses along it.
const MOST_STEPS: usize = 256;
/// A place's share of its parent's table.
pub(super) const ENTRY_BYTES: usize = 96;

#[inline]
fn fields(parent: &Host) -> impl Iterator<Item = Rec<Host>> + use<> {
    std::iter::successors(parent.anchor.fields.get(), |field| field.anchor.next.get())
}

impl Host {
    /// The number of the inner place that is the content of an `Option`, a `Box` or the like. Scripts never see the
    /// wrapper's own place.
    pub const CONTENT: usize = usize::MAX;
    /// The number of the inner place that is a frozen view of a shared value.
    pub const FROZEN_VIEW: usize = usize::MAX - 1;

    /// The place that [`Vm::field_place`] has made, if it has.
    #[inline]
    pub fn held_field<F: Any>(&self, offset: usize) -> Option<Rec<Host>> {
        fields(self).find(|place| {
            matches!(place.anchor.route(), Some((_, Route::Field(at))) if *at == offset) && place.is::<F>()
        })
    }

    /// The place that [`Vm::inner_place`] has made, if it has.
    pub fn held_inner(&self, number: usize) -> Option<Rec<Host>> {
        fields(self)
            .find(|place| matches!(place.anchor.route(), Some((_, Route::Through(own, _))) if *own == number))
    }

    /// The place that [`Vm::entry_place`] has made, if it has.
    pub fn held_entry(&self, key: &Key) -> Option<Rec<Host>> {
        self.anchor.table.get()?.entries.borrow().get(key).copied()
    }

    /// The place of the `Option`, `Box` or the like that it is the content of.
    pub fn wrapper(&self) -> Option<Rec<Host>> {
        let (parent, route) = self.anchor.route()?;
        matches!(route, Route::Through(Host::CONTENT, _)).then_some(parent)
    }

    /// If `value` is one of the places directly in `parent`: that place, or the wrapper that it is the content of.
    #[inline]
    pub fn as_part_of(value: Value, parent: Rec<Host>) -> Option<Rec<Host>> {
        let is_content =
            |at: &Rec<Host>| matches!(at.anchor.route(), Some((_, Route::Through(Host::CONTENT, _))));
        Host::path(value.as_host().filter(|host| !host.anchor.has(GONE))?)
            .find(|at| !is_content(at))
            .filter(|at| at.anchor.parent.get() == Some(parent))
    }
}

impl Vm {
    /// The place of a field of the struct that `parent` is.
    ///
    /// # Safety
    /// A `P` has a field of type `F` at `offset`.
    #[inline]
    #[allow(unsafe_code, reason = "a borrow of the place trusts the offset")]
    pub unsafe fn field_place<P: Any, F: Any>(
        &mut self,
        parent: Rec<Host>,
        offset: usize,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        match parent.held_field::<F>(offset) {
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
        match parent.held_inner(number) {
            Some(place) => Ok(place),
            None => self.add_field(parent, Anchor::through(parent, number, projection), kind),
        }
    }

    /// The place of a map's entry.
    pub fn entry_place<P: Any, C: Any, T: Project<P, C>>(
        &mut self,
        parent: Rec<Host>,
        key: Key,
        projection: impl FnOnce() -> T,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        if let Some(place) = parent.held_entry(&key) {
            return Ok(place);
        }
        let place = self.new_place(parent, Anchor::through(parent, 0, projection()), kind, ENTRY_BYTES)?;
        parent.anchor.table().entries.edit(&mut self.heap, |entries| entries.insert(key, place));
        Ok(place)
    }

    /// Has a map forget the place of an entry, which the caller goes on to [detach](Vm::detach) or [end](Vm::end_place).
    pub fn forget_entry(&mut self, map: Rec<Host>, key: &Key) -> Option<Rec<Host>> {
        map.anchor.table.get()?.entries.edit(&mut self.heap, |entries| entries.swap_remove(key))
    }

    fn add_field(&mut self, parent: Rec<Host>, anchor: Anchor, kind: Kind) -> Outcome<Rec<Host>> {
        let place = self.new_place(parent, anchor, kind, 0)?;
        let older = parent.anchor.fields.replace(&mut self.heap, Some(place));
        place.anchor.next.overwrite(&mut self.heap, older);
        Ok(place)
    }

    pub(super) fn new_place(
        &mut self,
        parent: Rec<Host>,
        anchor: Anchor,
        kind: Kind,
        bytes: usize,
    ) -> Outcome<Rec<Host>> {
        if Host::path(parent).count() > MOST_STEPS {
            fail!(
                Range,
                "this {} is nested more than {MOST_STEPS} deep in a host's value",
                parent.class.name
            );
        }
        self.new_anchored(anchor, kind, bytes)
    }

    /// Makes every later use of a place an error, because its value is gone.
    pub fn end_place(&mut self, place: Rec<Host>) {
        self.unlink(place);
        place.anchor.mark(GONE);
    }

    /// Has the parent of a field's or an element's place forget it.
    pub(super) fn unlink(&mut self, place: Rec<Host>) {
        let Some((parent, route)) = place.anchor.route() else { return };
        self.heap.keep(place);
        if let Route::Element(element) = route {
            return self.forget_element(parent, place, element);
        }
        let after = place.anchor.next.replace(&mut self.heap, None);
        if parent.anchor.fields.get() == Some(place) {
            parent.anchor.fields.replace(&mut self.heap, after);
        } else if let Some(before) = fields(&parent).find(|field| field.anchor.next.get() == Some(place)) {
            before.anchor.next.replace(&mut self.heap, after);
        }
    }
}
