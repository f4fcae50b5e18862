//! Finding the way to a value whose address is known, through the fields and collections around it.

use std::any::{Any, TypeId};
use std::ptr;

use phiscript_runtime::{Host, Outcome, Rec, User, Vm, fail};

use super::access::exposed;
use super::traits::Stored;
use crate::Raw;

/// How many fields and collections deep the search goes. It recurses.
const MOST_DEPTH: usize = 128;
/// A type that is nested deeper than this in its own definition, as a recursive one is, may contain anything.
const MOST_TYPE_DEPTH: usize = 6;

/// From the place of a value to that of a part.
type Step = Box<dyn FnOnce(&mut Vm, Rec<Host>) -> Outcome>;

/// The steps to a value, the last one first.
pub(crate) struct Route(Vec<Step>);

impl Route {
    pub(crate) fn follow(self, vm: &mut Vm, start: Rec<Host>) -> Outcome {
        self.0.into_iter().rev().try_fold(Raw::from(start), |at, step| match at.as_host() {
            Some(parent) => step(vm, parent),
            None => fail!(Borrow, "the value that the method returned is no longer there"),
        })
    }
}

/// A search for one value.
pub struct Seeker<'a> {
    vm: &'a mut Vm,
    address: usize,
    type_id: TypeId,
    hint: Raw,
    steps: Vec<Step>,
    depth: usize,
    visited: usize,
}

impl Seeker<'_> {
    /// The way from `whole` to the `C` at `address`. In a map, it first tries `hint` as the key.
    pub(crate) fn find<C: Stored>(
        vm: &mut Vm,
        whole: &impl Stored,
        address: *mut C,
        hint: Raw,
    ) -> Outcome<Option<Route>> {
        let (address, type_id) = (address.addr(), TypeId::of::<C>());
        let mut seeker = Seeker { vm, address, type_id, hint, steps: Vec::new(), depth: 0, visited: 0 };
        let is_found = C::HAS_PLACES && whole.seek(&mut seeker);
        seeker.vm.spend(seeker.visited)?;
        Ok(is_found.then_some(Route(seeker.steps)))
    }

    /// [`Stored::may_contain`] for a host type, given that of its fields.
    #[inline]
    pub fn may_contain_inside(depth: usize, fields: impl FnOnce(usize) -> bool) -> bool {
        depth == MOST_TYPE_DEPTH || fields(depth + 1)
    }

    /// Whether a `T` can be a value of the type `wanted`, or have one in it.
    #[inline]
    pub(crate) fn may_lead_to<T: Stored>(wanted: TypeId, depth: usize) -> bool {
        T::HAS_PLACES && (TypeId::of::<T>() == wanted || T::may_contain(wanted, depth))
    }

    /// Whether the value is `part`, or lies in it.
    pub(super) fn visit<T: Stored>(&mut self, part: &T) -> bool {
        self.visited += 1;
        if TypeId::of::<T>() == self.type_id && ptr::from_ref(part).addr() == self.address {
            return true;
        }
        self.depth += 1;
        let is_found = self.depth < MOST_DEPTH && part.seek(self);
        self.depth -= 1;
        is_found
    }

    /// Looks in a field of a struct.
    ///
    /// # Safety
    /// `field` is a field of `whole` itself.
    #[allow(unsafe_code, reason = "a field's place keeps only its offset")]
    pub(crate) unsafe fn field<P: Any, F: Stored>(&mut self, whole: &P, field: &F, is_private: bool) -> bool {
        if !Seeker::may_lead_to::<F>(self.type_id, 0) || !self.visit(field) {
            return false;
        }
        let offset = ptr::from_ref(field).addr() - ptr::from_ref(whole).addr();
        self.steps.push(Box::new(move |vm, parent| {
            if is_private {
                Host::open_up(parent);
            }
            // SAFETY: the caller's promise. Making a place borrows nothing more.
            unsafe {
                let field = vm.borrow_field::<P, F, false>(parent, offset, User::HOST)?;
                exposed(vm, parent, &*field, false, |vm: &mut Vm, kind| {
                    vm.field_place::<P, F>(parent, offset, kind)
                })
            }
        }));
        true
    }

    /// Looks in a list of `len` items. `expose` gives the place of one.
    pub(super) fn element<'a, T: Stored>(
        &mut self,
        len: usize,
        item: impl Fn(usize) -> Option<&'a T>,
        expose: fn(&mut Vm, Rec<Host>, usize) -> Outcome,
    ) -> bool {
        if !Seeker::may_lead_to::<T>(self.type_id, 0) {
            return false;
        }
        // The value is most often in an item's own bytes, and then its address says in which.
        let first = item(0).map_or(0, |first| ptr::from_ref(first).addr());
        let likely = self.address.checked_sub(first).and_then(|offset| offset.checked_div(size_of::<T>()));
        let found =
            likely.into_iter().chain(0..len).find(|index| item(*index).is_some_and(|it| self.visit(it)));
        found.map(|index| self.steps.push(Box::new(move |vm, list| expose(vm, list, index)))).is_some()
    }

    /// Looks in a map. `expose` gives the place of an entry.
    pub(super) fn entry<'a, K: Stored + Clone, V: Stored>(
        &mut self,
        get: impl FnOnce(&K) -> Option<&'a V>,
        mut entries: impl Iterator<Item = (&'a K, &'a V)>,
        expose: fn(&mut Vm, Rec<Host>, &K) -> Outcome,
    ) -> bool {
        if !Seeker::may_lead_to::<V>(self.type_id, 0) {
            return false;
        }
        // Converting anything else could run script code.
        let is_plain = self.hint.as_int().is_some()
            || self.hint.as_str().is_some()
            || self.hint.as_host().is_some_and(|host| host.is::<K>());
        let likely = is_plain.then(|| K::take(self.vm, self.hint, false).ok()).flatten();
        let found = likely
            .filter(|key| get(key).is_some_and(|item| self.visit(item)))
            .or_else(|| entries.find(|(_, item)| self.visit(*item)).map(|(key, _)| key.clone()));
        found.map(|key| self.steps.push(Box::new(move |vm, map| expose(vm, map, &key)))).is_some()
    }
}

/// Passes the search on to a collection's or a wrapper's items, which are `$item`s.
macro_rules! contains {
    ($item:ty) => {
        #[inline]
        fn may_contain(wanted: std::any::TypeId, depth: usize) -> bool {
            super::Seeker::may_lead_to::<$item>(wanted, depth)
        }
    };
}
pub(super) use contains;
