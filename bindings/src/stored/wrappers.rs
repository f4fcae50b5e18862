//! What scripts look through: `Option`, `Result` and `Box`. `arcs.rs` has `Arc`.

use std::fmt::Display;

use phiscript_runtime::{Host, Outcome, Project, Rec, Vm, fail};

use super::seek::{Seeker, contains};
use super::traits::{Leaves, Locate, Stored, Weight};
use crate::Raw;
use crate::convert::nullable;

/// From a wrapper to what it holds.
pub(super) struct Inside;

/// Exposes `inner`, which is in a `W`. The wrapper's own place is never seen, so any class does for it.
#[inline]
pub(super) fn expose<W: Stored, T: Stored>(
    vm: &mut Vm,
    inner: &T,
    locate: impl Locate,
    read_only: bool,
) -> Outcome<Raw>
where
    Inside: Project<W, T>,
{
    inner.expose(vm, |vm: &mut Vm, kind| {
        let wrapper = locate(vm, kind)?;
        if read_only {
            wrapper.make_read_only();
        }
        vm.inner_place::<W, T>(wrapper, Host::CONTENT, Inside, kind)
    })
}

/// What all wrappers pass on from the type in them.
macro_rules! like_content {
    () => {
        const HAS_PLACES: bool = T::HAS_PLACES;
        const HAS_KEY: bool = T::HAS_KEY;

        #[inline(always)]
        fn frozen_view() -> Option<fn(&mut Vm, Raw) -> Outcome<Raw>> {
            T::frozen_view()
        }
    };
}

/// Scripts hold only the content's place, so that gets the content and the wrapper's place ends.
fn leave_content<T: Stored>(vm: &mut Vm, content: Option<T>, wrapper: Rec<Host>) {
    if let Some((content, place)) = content.zip(wrapper.held_inner(Host::CONTENT)) {
        content.leave_in(vm, place);
    }
    vm.end_place(wrapper);
}

impl<T> Project<Option<T>, T> for Inside {
    fn get<'a>(&self, whole: &'a Option<T>) -> Option<&'a T> {
        whole.as_ref()
    }

    fn get_mut<'a>(&self, whole: &'a mut Option<T>) -> Option<&'a mut T> {
        whole.as_mut()
    }
}

impl<T: Stored> Stored for Option<T> {
    const LEAVES: Leaves = T::LEAVES;
    const IS_OPTION: bool = true;
    type Reserved = Option<T::Reserved>;
    like_content!();

    fn describe(vm: &mut Vm) -> String {
        nullable(T::describe(vm))
    }

    fn accepted(vm: &mut Vm) -> String {
        nullable(T::accepted(vm))
    }

    #[inline]
    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        self.as_ref().map_or(Ok(Raw::NULL), |inner| expose::<Self, T>(vm, inner, locate, false))
    }

    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        self.as_ref().map_or(Ok(Raw::NULL), |inner| inner.snapshot(vm, writable))
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        self.map_or(Ok(Raw::NULL), |inner| inner.give(vm))
    }

    #[inline]
    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
        if value.is_null() { Ok(None) } else { T::reserve(vm, value, may_move).map(Some) }
    }

    #[inline]
    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
        reserved.map(|inner| T::commit(vm, inner))
    }

    fn is_send() -> bool {
        T::is_send()
    }

    fn leave_in(self, vm: &mut Vm, place: Rec<Host>) {
        leave_content(vm, self, place);
    }

    fn key(&self) -> u64 {
        self.as_ref().map_or(0, T::key)
    }

    #[inline]
    fn weigh(&self, total: &mut Weight) {
        self.iter().for_each(|inner| inner.weigh(total));
    }

    contains!(T);

    fn seek(&self, seeker: &mut Seeker<'_>) -> bool {
        self.as_ref().is_some_and(|inner| seeker.visit(inner))
    }
}

impl<T, E> Project<Result<T, E>, T> for Inside {
    fn get<'a>(&self, whole: &'a Result<T, E>) -> Option<&'a T> {
        whole.as_ref().ok()
    }

    fn get_mut<'a>(&self, whole: &'a mut Result<T, E>) -> Option<&'a mut T> {
        whole.as_mut().ok()
    }
}

fn ok<T>(result: Result<T, impl Display>) -> Outcome<T> {
    result.or_else(|error| fail!(Host, "{error}"))
}

/// Reading an `Err` is an error, and what is written is `Ok`.
impl<T: Stored, E: Display + 'static> Stored for Result<T, E> {
    const LEAVES: Leaves = T::LEAVES;
    type Reserved = T::Reserved;
    like_content!();

    fn describe(vm: &mut Vm) -> String {
        T::describe(vm)
    }

    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        expose::<Self, T>(vm, ok(self.as_ref())?, locate, false)
    }

    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        ok(self.as_ref())?.snapshot(vm, writable)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        ok(self)?.give(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<T::Reserved> {
        T::reserve(vm, value, may_move)
    }

    fn commit(vm: &mut Vm, reserved: T::Reserved) -> Self {
        Ok(T::commit(vm, reserved))
    }

    /// Nothing is known of `E`.
    fn is_send() -> bool {
        false
    }

    fn leave_in(self, vm: &mut Vm, place: Rec<Host>) {
        leave_content(vm, self.ok(), place);
    }

    fn key(&self) -> u64 {
        self.as_ref().map_or(0, T::key)
    }

    fn weigh(&self, total: &mut Weight) {
        self.iter().for_each(|inner| inner.weigh(total));
    }
}

impl<T> Project<Box<T>, T> for Inside {
    fn get<'a>(&self, whole: &'a Box<T>) -> Option<&'a T> {
        Some(whole)
    }

    fn get_mut<'a>(&self, whole: &'a mut Box<T>) -> Option<&'a mut T> {
        Some(whole)
    }
}

impl<T: Stored> Stored for Box<T> {
    const LEAVES: Leaves = T::LEAVES;
    type Reserved = Box<T::Reserved>;
    like_content!();

    fn describe(vm: &mut Vm) -> String {
        T::describe(vm)
    }

    fn expose(&self, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        expose::<Self, T>(vm, self, locate, false)
    }

    fn snapshot(&self, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        T::snapshot(self, vm, writable)
    }

    fn give(self, vm: &mut Vm) -> Outcome<Raw> {
        T::give(*self, vm)
    }

    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Self::Reserved> {
        T::reserve(vm, value, may_move).map(Box::new)
    }

    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
        Box::new(T::commit(vm, *reserved))
    }

    fn is_send() -> bool {
        T::is_send()
    }

    fn leave_in(self, vm: &mut Vm, place: Rec<Host>) {
        leave_content(vm, Some(*self), place);
    }

    fn key(&self) -> u64 {
        T::key(self)
    }

    fn weigh(&self, total: &mut Weight) {
        total.add_items([&**self]);
    }

    contains!(T);

    fn seek(&self, seeker: &mut Seeker<'_>) -> bool {
        seeker.visit(&**self)
    }
}
