//! What a type must offer in order to be a field, an element or an entry.

use std::any::Any;

use phiscript_runtime::{Host, Kind, Outcome, Rec, Vm, fail};

use super::{Seeker, Survey};
use crate::Raw;
use crate::holds::Holds;

/// The deepest nesting of host values that a script can make. Cloning and dropping them recurses.
const MOST_DEPTH: usize = 128;

/// Makes the place of a value that needs one.
pub trait Locate: FnOnce(&mut Vm, Kind) -> Outcome<Rec<Host>> {}

impl<F: FnOnce(&mut Vm, Kind) -> Outcome<Rec<Host>>> Locate for F {}

/// A type that a field, an element or an entry can have.
#[diagnostic::on_unimplemented(
    message = "scripts cannot use a field or a reference of type `{Self}`",
    label = "not known to Phi",
    note = "derive `phiscript::Host` for it, or mark the field `#[phi(skip)]`",
    note = "for another crate's type, mark the field `#[phi(serde)]`, `#[phi(as_string)]`, `#[phi(with = …)]` or `#[phi(external)]`",
    note = "for a type that derives `FromPhi` and `IntoPhi`, mark it `#[phi(convert)]`",
    note = "a value is shared as an `Arc`, `Arc<Mutex>` or `Arc<RwLock>` of a host type or a collection, and a number as an atomic"
)]
pub trait Stored: Holds + Any + Sized {
    /// Whether [`Stored::expose`] can give a place.
    const HAS_PLACES: bool;
    /// What a script gets when it removes one from a collection.
    const LEAVES: Leaves = Leaves::AsCopy;
    /// Whether it has a [`Stored::key`].
    const HAS_KEY: bool = false;
    /// Whether a variant's constructor can do without it.
    const IS_OPTION: bool = false;
    /// Whether it is assigned by [`Stored::store_atomically`].
    const IS_ATOMIC: bool = false;

    /// What [`Stored::reserve`] gives.
    type Reserved;

    /// The type that scripts see.
    fn describe(vm: &mut Vm) -> String;

    /// The type that scripts can give for it.
    fn accepted(vm: &mut Vm) -> String {
        Self::describe(vm)
    }

    /// What reading it gives: a copy of a scalar or a string, else a place.
    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw>;

    /// A copy. The host values in it can be changed only if it is `writable`.
    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw>;

    /// Moves it into the engine.
    fn give(self, vm: &mut Vm) -> Outcome<Raw>;

    /// Like `FromPhi::reserve`. A host value that is not `Clone` will be moved out of the engine if it `may_move`.
    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved>;

    /// Like `FromPhi::commit`.
    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self;

    /// Both steps.
    #[inline]
    fn take(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self> {
        let reserved = Self::reserve(vm, value, may_move)?;
        Ok(Self::commit(vm, reserved))
    }

    /// True only if the type is `Send`. Memory safety rests on that, which is why hosts cannot name this trait.
    fn is_send() -> bool;

    /// Leaves it with the place that a script has just taken it out of. If the engine cannot own it, the place ends.
    fn leave_in(self, vm: &mut Vm, place: Rec<Host>) {
        leave_whole(self, vm, place);
    }

    /// If [`Stored::expose`] gives a shared value: how to get a frozen view of that.
    #[inline(always)]
    fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
        None
    }

    /// The hash of its `#[phi(key)]` field.
    fn key(&self) -> u64 {
        0
    }

    /// Adds what it holds outside itself, as far as scripts can see.
    #[inline]
    fn weigh(&self, _: &mut Weight) {}

    /// The bytes that it says it holds, for a type with `#[phi(size = …)]`.
    #[inline(always)]
    fn told_size(&self) -> Option<usize> {
        None
    }

    /// Assigns a value that has no decorators.
    fn store_atomically(&self, _: &mut Vm, _: Raw) -> Outcome<()> {
        fail!(Access, "it is not atomic")
    }

    /// Whether [`Stored::seek`] can ever find what the survey looks for.
    #[inline]
    fn may_contain(_: &mut Survey) -> bool {
        false
    }

    /// Has `seeker` look in its parts, and tells whether that has found its value.
    #[inline]
    fn seek(&self, _: &mut Seeker<'_>) -> bool {
        false
    }
}

/// [`Stored::leave_in`] for a value whose own place scripts hold.
pub(crate) fn leave_whole<T: Stored>(value: T, vm: &mut Vm, place: Rec<Host>) {
    if !can_own::<T>(place) {
        return vm.end_place(place);
    }
    let bytes = Weight::of(&value).bytes();
    // SAFETY: the type is `Send`, or the value was no part of a loan.
    #[allow(unsafe_code, reason = "generic code cannot ask whether a type is `Send`")]
    unsafe {
        vm.detach(place, value, bytes, T::is_send())
    }
}

/// Whether the engine can own a `T` that was a part of `whole`.
pub(super) fn can_own<T: Stored>(whole: Rec<Host>) -> bool {
    T::is_send() || !Host::is_lent(whole)
}

/// What a script gets for a value that it removes from a host's collection.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaves {
    /// A copy.
    AsCopy,
    /// Its place, which keeps the value.
    AsPlace,
    /// A script's own list or map, unless it has a place already or cannot be copied.
    AsCollection,
}

/// A type whose values are host values, so that it can be lent and shared.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be changed in place by a script",
    note = "only a type that derives `phiscript::Host`, or a collection, can"
)]
pub trait Placed: Stored {
    /// Its class and behaviour.
    const KIND: Kind;
}

/// The bytes that a Rust value holds outside itself, added up by a walk that stops at a safe depth.
#[derive(Default)]
pub struct Weight {
    pub(super) bytes: usize,
    depth: usize,
    pub(super) is_too_deep: bool,
    /// It looks for locks, and so behind an `Arc` too.
    pub(super) seeks_locks: bool,
    pub(super) has_locks: bool,
    /// Scripts have places in private fields, so those count too.
    counts_private: bool,
}

/// A size that a type tells, cut down to where sums of such cannot overflow.
#[inline]
pub fn bounded(size: usize) -> usize {
    size.min(usize::try_from(1u64 << 40).unwrap_or(1 << 30))
}

impl Weight {
    #[inline]
    pub(crate) fn of(value: &impl Stored) -> Weight {
        let mut total = Weight::default();
        value.weigh(&mut total);
        total
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// The bytes of a value that a script is putting somewhere.
    pub(crate) fn checked(&self) -> Outcome<usize> {
        if self.is_too_deep {
            fail!(Range, "host values are nested more than {MOST_DEPTH} deep");
        }
        Ok(self.bytes)
    }

    /// Fails if `value`, which is in `host`, is frozen and has a lock in it. Its copy would share that lock, and be
    /// a way to write through it.
    pub(crate) fn refuse_frozen_locks(host: Rec<Host>, weigh: impl FnOnce(&mut Weight)) -> Outcome<()> {
        let mut total = Weight { seeks_locks: true, ..Weight::default() };
        if Host::is_frozen(host) {
            weigh(&mut total);
        }
        if total.has_locks || total.is_too_deep {
            fail!(
                Access,
                "cannot copy this {}: it is frozen, and the copy would share a lock in it",
                host.class.name
            );
        }
        Ok(())
    }

    /// For the weight of a root.
    pub(crate) fn for_root(root: &Host) -> Weight {
        Weight { counts_private: root.is_opened_up(), ..Weight::default() }
    }

    pub(crate) fn add_private(&mut self, field: &impl Stored) {
        if self.counts_private {
            field.weigh(self);
        }
    }

    /// Adds what `weigh` finds, or the size that a type has `told` if that is more.
    #[inline]
    pub(crate) fn at_least(&mut self, told: Option<usize>, weigh: impl FnOnce(&mut Weight)) {
        let before = self.bytes;
        weigh(self);
        if let Some(told) = told {
            self.bytes = self.bytes.max(before.saturating_add(told).min(usize::MAX / 2));
        }
    }

    /// Adds the fields of a host value.
    #[inline]
    pub fn inside(&mut self, weigh: impl FnOnce(&mut Weight)) {
        if self.depth == MOST_DEPTH {
            self.is_too_deep = true;
            return;
        }
        self.depth += 1;
        weigh(self);
        self.depth -= 1;
    }

    pub(super) fn add_items<'a, T: Stored>(&mut self, items: impl IntoIterator<Item = &'a T>) {
        for item in items {
            self.bytes += size_of::<T>();
            item.weigh(self);
        }
    }
}
