//! Finding the way to a value whose address is known, through the fields and collections around it.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::ptr;

use phiscript_runtime::{Host, Outcome, Rec, User, Vm, fail};

use super::access::exposed;
use super::traits::Stored;
use crate::Raw;

/// How many fields and collections deep the search goes. It recurses.
const MOST_DEPTH: usize = 128;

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

/// A walk through the types that one is made of, in search of one.
pub struct Survey {
    wanted: TypeId,
    seen: Vec<TypeId>,
}

impl Survey {
    /// Whether a `T` can be a value of that type, or have one in a part that has not been surveyed yet.
    pub(crate) fn may_lead_to<T: Stored>(&mut self) -> bool {
        if !T::HAS_PLACES || self.seen.contains(&TypeId::of::<T>()) {
            return false;
        }
        self.seen.push(TypeId::of::<T>());
        TypeId::of::<T>() == self.wanted || T::may_contain(self)
    }
}

/// What the surveys have found, by the whole's type and the part's.
#[derive(Default)]
struct Leads(BTreeMap<(TypeId, TypeId), bool>);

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
    /// The way from `whole` to the `C` at `address`. It first tries `hint` as an index or a key.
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

    /// Whether it is worth looking in a `T`.
    fn may_be_in<T: Stored>(&mut self) -> bool {
        let wanted = self.type_id;
        T::HAS_PLACES
            && *self
                .vm
                .state::<Leads>()
                .0
                .entry((TypeId::of::<T>(), wanted))
                .or_insert_with(|| Survey { wanted, seen: Vec::new() }.may_lead_to::<T>())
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

    fn is_within<T>(&self, value: &T) -> bool {
        self.address.wrapping_sub(ptr::from_ref(value).addr()) < size_of::<T>()
    }

    /// Looks in a field of a struct.
    ///
    /// # Safety
    /// `field` is a field of `whole` itself.
    #[allow(unsafe_code, reason = "a field's place keeps only its offset")]
    pub(crate) unsafe fn field<P: Any, F: Stored>(&mut self, whole: &P, field: &F, is_private: bool) -> bool {
        // A value in the struct's own bytes is in no other field's collections.
        let is_elsewhere = self.is_within(whole) && !self.is_within(field);
        if is_elsewhere || !self.may_be_in::<F>() || !self.visit(field) {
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
        if !self.may_be_in::<T>() {
            return false;
        }
        // The value is most often in an item's own bytes, and then its address says in which.
        let first = item(0).map_or(0, |first| ptr::from_ref(first).addr());
        let likely = self.address.checked_sub(first).and_then(|offset| offset.checked_div(size_of::<T>()));
        let hinted = self.hint.as_int().and_then(|index| usize::try_from(index).ok());
        let first_guess = likely.filter(|index| *index < len).or(hinted);
        // No item is visited twice, since in a tree that would double the work at each level.
        let mut order = first_guess.into_iter().chain((0..len).filter(|index| Some(*index) != first_guess));
        let found = order.find(|index| item(*index).is_some_and(|it| self.visit(it)));
        found.map(|index| self.steps.push(Box::new(move |vm, list| expose(vm, list, index)))).is_some()
    }

    /// Looks in a map. `expose` gives the place of an entry.
    pub(super) fn entry<'a, K: Stored + Clone, V: Stored>(
        &mut self,
        get: impl FnOnce(&K) -> Option<&'a V>,
        mut entries: impl Iterator<Item = (&'a K, &'a V)>,
        expose: fn(&mut Vm, Rec<Host>, &K) -> Outcome,
    ) -> bool {
        if !self.may_be_in::<V>() {
            return false;
        }
        // Converting anything else could run script code.
        let is_plain = self.hint.as_int().is_some()
            || self.hint.as_str().is_some()
            || self.hint.as_host().is_some_and(|host| host.is::<K>());
        let likely = is_plain.then(|| K::take(self.vm, self.hint, false).ok()).flatten();
        let guess = likely.and_then(|key| Some((get(&key)?, key)));
        let tried = guess.as_ref().map(|(item, _)| ptr::from_ref(*item));
        let found = guess.filter(|(item, _)| self.visit(*item)).map(|(_, key)| key).or_else(|| {
            entries
                .find(|(_, item)| tried != Some(ptr::from_ref(*item)) && self.visit(*item))
                .map(|(key, _)| key.clone())
        });
        found.map(|key| self.steps.push(Box::new(move |vm, map| expose(vm, map, &key)))).is_some()
    }
}

/// Passes the search on to a collection's or a wrapper's items, which are `$item`s.
macro_rules! contains {
    ($item:ty) => {
        #[inline]
        fn may_contain(survey: &mut super::Survey) -> bool {
            survey.may_lead_to::<$item>()
        }
    };
}
pub(super) use contains;
