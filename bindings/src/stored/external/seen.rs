//! A wrapped value acts as its mirror would, unless the host has registered its very type.

use std::any::Any;
use std::hash::{Hash, Hasher};

use phiscript_runtime::{External, Host, Outcome, Project, Rec, Vm};

use super::registry::Sights;
use super::transparent::{Outer, Seen};
use crate::Raw;
use crate::convert::nullable;
use crate::holds::Holds;
use crate::implementation::Taking;
use crate::stored::{Leaves, Locate, Placed, Stored, Weight, find_host};

/// The number of the inner place that natives borrow as an `External`. Scripts never see it.
const VIEW: usize = 0;

/// A type such as `Vec<External<Uuid>>`, with which scripts can use a `Vec<Uuid>`. Its functions are those of
/// [`Stored`], for that inner type.
pub trait Mirror: Sized + 'static {
    type Inner: Any + Send;
    /// Whose descriptions and constants hold.
    type Like: Stored;
    type Reserved;
    /// See [`Outer::HAS_TEXT`]. Such a field is never an `External`, whatever the host has registered.
    const HAS_TEXT: bool;

    fn expose(this: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw>;
    fn snapshot(inner: &Self::Inner, vm: &mut Vm, writable: bool) -> Outcome<Raw>;
    fn give(inner: Self::Inner, vm: &mut Vm) -> Outcome<Raw>;
    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved>;
    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self::Inner;
    fn weigh(inner: &Self::Inner, total: &mut Weight);

    /// Called when a type with such a field is first described, before any value of it is used.
    fn introduce(_: &mut Vm) {}

    /// Leaves the content of an `Option` or the like with that content's place. A collection gives itself back.
    fn leave_content(inner: Self::Inner, _: &mut Vm, _content: Option<Rec<Host>>) -> Option<Self::Inner> {
        Some(inner)
    }

    fn key(_: &Self::Inner) -> u64 {
        0
    }
}

pub enum Reserved<M: Mirror> {
    Whole(Taking<External<M::Inner>>),
    Through(M::Reserved),
}

struct AsExternal;

impl<M: Mirror> Project<Seen<M>, External<M::Inner>> for AsExternal {
    fn get<'a>(&self, whole: &'a Seen<M>) -> Option<&'a External<M::Inner>> {
        Some(External::from_ref(&whole.0))
    }

    fn get_mut<'a>(&self, whole: &'a mut Seen<M>) -> Option<&'a mut External<M::Inner>> {
        Some(External::from_mut(&mut whole.0))
    }
}

impl<M: Mirror> Seen<M> {
    fn is_opaque(vm: &mut Vm) -> bool {
        !M::HAS_TEXT && Sights::is_opaque::<External<M::Inner>>(vm)
    }

    fn introduce(vm: &mut Vm) {
        if M::HAS_TEXT {
            return;
        }
        M::introduce(vm);
        Sights::add(vm, Self::view, |vm, value| {
            let reserved = M::reserve(vm, value, false)?;
            Ok(External(M::commit(vm, reserved)))
        });
    }

    /// The place of the `External` that `host` is a sight of, or is the content of.
    fn view(vm: &mut Vm, host: Rec<Host>) -> Outcome<Option<Rec<Host>>> {
        let whole = std::iter::successors(Some(host), |at| at.wrapper()).find(|at| at.is::<Self>());
        whole
            .map(|whole| vm.inner_place::<Self, _>(whole, VIEW, AsExternal, External::<M::Inner>::KIND))
            .transpose()
    }

    fn expose_whole(vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        let kind = External::<M::Inner>::KIND;
        let wrapper = locate(vm, kind)?;
        // A script may have seen through it before the host registered its type.
        if let Some(seen) = wrapper.held_inner(Host::CONTENT).filter(|it| !it.is::<External<M::Inner>>()) {
            vm.end_place(seen);
        }
        vm.inner_place::<Self, _>(wrapper, Host::CONTENT, AsExternal, kind).map(Raw::from)
    }
}

impl<M: Mirror> Holds for Seen<M> {}

impl<M: Mirror> Stored for Seen<M> {
    const HAS_PLACES: bool = true;
    // If its type is registered, it may turn out not to be `Clone`.
    const LEAVES: Leaves = match M::Like::LEAVES {
        Leaves::AsCopy | Leaves::AsCollection => Leaves::AsCollection,
        Leaves::AsPlace => Leaves::AsPlace,
    };
    const HAS_KEY: bool = M::Like::HAS_KEY;
    const IS_OPTION: bool = M::Like::IS_OPTION;
    type Reserved = Reserved<M>;

    fn describe(vm: &mut Vm) -> String {
        Self::introduce(vm);
        if Self::is_opaque(vm) { External::<M::Inner>::describe(vm) } else { M::Like::describe(vm) }
    }

    fn accepted(vm: &mut Vm) -> String {
        match Self::describe(vm) {
            _ if !Self::is_opaque(vm) => M::Like::accepted(vm),
            name if Self::IS_OPTION => nullable(name),
            name => name,
        }
    }

    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        if Self::is_opaque(vm) { Self::expose_whole(vm, locate) } else { M::expose(self, vm, locate) }
    }

    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        match Self::is_opaque(vm) {
            true => External::from_ref(&self.0).snapshot(vm, writable),
            false => M::snapshot(&self.0, vm, writable),
        }
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        if Self::is_opaque(vm) { External(self.0).give(vm) } else { M::give(self.0, vm) }
    }

    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Reserved<M>> {
        // A native's result is opaque even if its type is not registered.
        let is_whole = find_host::<External<M::Inner>>(vm, value)?.is_some();
        if is_whole || Self::is_opaque(vm) && !(Self::IS_OPTION && value.is_null()) {
            return <External<M::Inner> as Stored>::reserve(vm, value, may_move).map(Reserved::Whole);
        }
        M::reserve(vm, value, may_move).map(Reserved::Through)
    }

    fn commit(vm: &mut Vm, reserved: Reserved<M>) -> Self {
        Seen(match reserved {
            Reserved::Whole(taking) => <External<M::Inner> as Stored>::commit(vm, taking).0,
            Reserved::Through(reserved) => M::commit(vm, reserved),
        })
    }

    fn is_send() -> bool {
        true
    }

    fn leave_in(self, vm: &mut Vm, place: Rec<Host>) {
        match place.held_inner(Host::CONTENT) {
            Some(whole) if whole.is::<External<M::Inner>>() => External(self.0).leave_in(vm, whole),
            content => {
                if let Some(collection) = M::leave_content(self.0, vm, content) {
                    return crate::stored::traits::leave_whole(Self::wrap(collection), vm, place);
                }
            }
        }
        vm.end_place(place);
    }

    fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
        M::Like::frozen_view()?;
        Some(|vm, value| match M::Like::frozen_view() {
            Some(view) if !Self::is_opaque(vm) => view(vm, value),
            _ => Ok(value),
        })
    }

    fn key(&self) -> u64 {
        M::key(&self.0)
    }

    fn weigh(&self, total: &mut Weight) {
        M::weigh(&self.0, total);
    }
}

// A map's key needs these four.
impl<M: Mirror<Inner: Clone>> Clone for Seen<M> {
    fn clone(&self) -> Self {
        Seen(self.0.clone())
    }
}

impl<M: Mirror<Inner: PartialEq>> PartialEq for Seen<M> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<M: Mirror<Inner: Eq>> Eq for Seen<M> {}

impl<M: Mirror<Inner: Hash>> Hash for Seen<M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}
