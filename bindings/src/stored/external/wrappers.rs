//! The mirrors that have at most one part: `Option`, `Box`, and a type that scripts know anyway.

use std::marker::PhantomData;

use phiscript_runtime::{Host, Outcome, Project, Rec, Vm};

use super::seen::Mirror;
use super::transparent::{Outer, Seen};
use crate::Raw;
use crate::stored::{Locate, Stored, Weight};

/// From a wrapper to what it holds.
struct Inside;

fn expose<M: Mirror, T: Stored>(content: &T, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw>
where
    Inside: Project<Seen<M>, T>,
{
    content.expose(vm, |vm: &mut Vm, kind| {
        let wrapper = locate(vm, kind)?;
        vm.inner_place::<Seen<M>, T>(wrapper, Host::CONTENT, Inside, kind)
    })
}

fn leave<T: Stored, Inner>(content: Option<T>, vm: &mut Vm, place: Option<Rec<Host>>) -> Option<Inner> {
    if let Some((content, place)) = content.zip(place) {
        content.leave_in(vm, place);
    }
    None
}

/// The mirror of a type that needs no wrapper, such as the `String` in a `HashMap<String, Uuid>`.
pub struct Known<T>(PhantomData<T>);

impl<T: Stored + Send> Project<Seen<Known<T>>, T> for Inside {
    fn get<'a>(&self, whole: &'a Seen<Known<T>>) -> Option<&'a T> {
        Some(&whole.0)
    }

    fn get_mut<'a>(&self, whole: &'a mut Seen<Known<T>>) -> Option<&'a mut T> {
        Some(&mut whole.0)
    }
}

impl<T: Stored + Send> Mirror for Known<T> {
    type Inner = T;
    type Like = T;
    type Reserved = T::Reserved;
    const HAS_TEXT: bool = false;

    fn expose(this: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        expose::<Self, T>(&this.0, vm, locate)
    }

    fn snapshot(inner: &T, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        inner.snapshot(vm, writable)
    }

    fn give(inner: T, vm: &mut Vm) -> Outcome<Raw> {
        inner.give(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<T::Reserved> {
        T::reserve(vm, value, may_move)
    }

    fn commit(vm: &mut Vm, reserved: T::Reserved) -> T {
        T::commit(vm, reserved)
    }

    fn weigh(inner: &T, total: &mut Weight) {
        inner.weigh(total);
    }

    fn leave_content(inner: T, vm: &mut Vm, content: Option<Rec<Host>>) -> Option<T> {
        leave(Some(inner), vm, content)
    }

    fn key(inner: &T) -> u64 {
        inner.key()
    }
}

impl<E: Outer> Project<Seen<Option<E>>, E> for Inside {
    fn get<'a>(&self, whole: &'a Seen<Option<E>>) -> Option<&'a E> {
        whole.0.as_ref().map(E::from_ref)
    }

    fn get_mut<'a>(&self, whole: &'a mut Seen<Option<E>>) -> Option<&'a mut E> {
        whole.0.as_mut().map(E::from_mut)
    }
}

impl<E: Outer> Mirror for Option<E> {
    type Inner = Option<E::Inner>;
    type Like = Self;
    type Reserved = Option<E::Reserved>;
    const HAS_TEXT: bool = E::HAS_TEXT;

    fn expose(this: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        this.0.as_ref().map_or(Ok(Raw::NULL), |content| expose::<Self, E>(E::from_ref(content), vm, locate))
    }

    fn snapshot(inner: &Self::Inner, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        inner.as_ref().map_or(Ok(Raw::NULL), |content| E::from_ref(content).snapshot(vm, writable))
    }

    fn give(inner: Self::Inner, vm: &mut Vm) -> Outcome<Raw> {
        inner.map(E::wrap).give(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<Option<E::Reserved>> {
        <Self as Stored>::reserve(vm, value, may_move)
    }

    fn commit(vm: &mut Vm, reserved: Option<E::Reserved>) -> Self::Inner {
        <Self as Stored>::commit(vm, reserved).map(E::into_inner)
    }

    fn weigh(inner: &Self::Inner, total: &mut Weight) {
        inner.iter().for_each(|content| E::from_ref(content).weigh(total));
    }

    fn leave_content(inner: Self::Inner, vm: &mut Vm, content: Option<Rec<Host>>) -> Option<Self::Inner> {
        leave(inner.map(E::wrap), vm, content)
    }

    fn key(inner: &Self::Inner) -> u64 {
        inner.as_ref().map_or(0, |content| E::from_ref(content).key())
    }
}

impl<E: Outer> Project<Seen<Box<E>>, E> for Inside {
    fn get<'a>(&self, whole: &'a Seen<Box<E>>) -> Option<&'a E> {
        Some(E::from_ref(&whole.0))
    }

    fn get_mut<'a>(&self, whole: &'a mut Seen<Box<E>>) -> Option<&'a mut E> {
        Some(E::from_mut(&mut whole.0))
    }
}

impl<E: Outer> Mirror for Box<E> {
    type Inner = Box<E::Inner>;
    type Like = Self;
    type Reserved = E::Reserved;
    const HAS_TEXT: bool = E::HAS_TEXT;

    fn expose(this: &Seen<Self>, vm: &mut Vm, locate: impl Locate) -> Outcome<Raw> {
        expose::<Self, E>(E::from_ref(&this.0), vm, locate)
    }

    fn snapshot(inner: &Self::Inner, vm: &mut Vm, writable: bool) -> Outcome<Raw> {
        E::from_ref(inner).snapshot(vm, writable)
    }

    fn give(inner: Self::Inner, vm: &mut Vm) -> Outcome<Raw> {
        E::wrap(*inner).give(vm)
    }

    fn reserve(vm: &mut Vm, value: Raw, may_move: bool) -> Outcome<E::Reserved> {
        E::reserve(vm, value, may_move)
    }

    fn commit(vm: &mut Vm, reserved: E::Reserved) -> Self::Inner {
        Box::new(E::commit(vm, reserved).into_inner())
    }

    fn weigh(inner: &Self::Inner, total: &mut Weight) {
        total.add_items([E::from_ref(inner)]);
    }

    fn leave_content(inner: Self::Inner, vm: &mut Vm, content: Option<Rec<Host>>) -> Option<Self::Inner> {
        leave(Some(E::wrap(*inner)), vm, content)
    }

    fn key(inner: &Self::Inner) -> u64 {
        E::from_ref(inner).key()
    }
}
