//! How the code that the macros write asks what a type implements.
#![allow(missing_docs, unsafe_code, reason = "only the macros use it, and they vouch for a field")]

use std::any::Any;
use std::marker::PhantomData;

use super::members::Members;
use super::traits::{Host, Owner};
use crate::holds::{Holds, Search};
use crate::stored::{Seeker, Survey, Weight};
use crate::{External, IntoPhi, Lazy, Stored};

/// Finds out what a type implements. A call on `&Probe` reaches the method of a `Has…` trait if it can,
/// and else, with one more `&`, that of [`Lacks`]. This works since the macros write code for one type at a time.
pub struct Probe<T>(pub PhantomData<T>);

impl<T> Probe<T> {
    pub fn of(_: &T) -> Probe<T> {
        Probe(PhantomData)
    }

    pub fn of_result(_: &fn() -> T) -> Probe<T> {
        Probe(PhantomData)
    }
}

pub trait HasClone<T> {
    fn cloner(&self) -> Option<fn(&T) -> T>;
}

pub trait HasSend<T> {
    fn owner(&self) -> Option<Owner<T>>;
}

pub trait HasHandles<T> {
    fn may_hold(&self, depth: usize) -> bool;
    fn show_handles(&self, field: &T, search: &mut Search<'_>);
}

pub trait Lacks<T> {
    fn may_hold(&self, _: usize) -> bool {
        false
    }

    fn show_handles(&self, _: &T, _: &mut Search<'_>) {}

    fn may_contain(&self, _: &mut Survey) -> bool {
        false
    }

    /// # Safety
    /// See [`HasStored::seek`].
    unsafe fn seek<P: Any>(&self, _: &P, _: &T, _: &mut Seeker<'_>, _: bool) -> bool {
        false
    }

    fn weigh_private(&self, _: &T, _: &mut Weight) {}

    fn constant(&self, _: &mut Members, _: &'static str, _: &'static str, _: fn() -> T) {}

    fn outward(&self, value: T) -> External<T> {
        External(value)
    }

    fn lazy(&self, items: T) -> Lazy<T::Item>
    where
        T: Iterator + 'static,
    {
        Lazy::local(items)
    }

    fn cloner(&self) -> Option<fn(&T) -> T> {
        None
    }

    fn owner(&self) -> Option<Owner<T>> {
        None
    }
}

impl<T> Lacks<T> for &Probe<T> {}

impl<T: Holds> HasHandles<T> for Probe<T> {
    #[inline]
    fn may_hold(&self, depth: usize) -> bool {
        T::may_hold(depth)
    }

    #[inline]
    fn show_handles(&self, field: &T, search: &mut Search<'_>) {
        field.show_handles(search);
    }
}

impl<T: Clone> HasClone<T> for Probe<T> {
    #[inline]
    fn cloner(&self) -> Option<fn(&T) -> T> {
        Some(T::clone)
    }
}

impl<T: Host + Send> HasSend<T> for Probe<T> {
    #[inline]
    fn owner(&self) -> Option<Owner<T>> {
        Some(Owner::default())
    }
}

pub trait HasStored<T: Stored> {
    #[inline]
    fn may_contain(&self, survey: &mut Survey) -> bool {
        survey.may_lead_to::<T>()
    }

    /// # Safety
    /// `field` is a field of `whole` itself.
    #[inline]
    unsafe fn seek<P: Any>(&self, whole: &P, field: &T, seeker: &mut Seeker<'_>, is_private: bool) -> bool {
        // SAFETY: the caller's promise.
        unsafe { seeker.field(whole, field, is_private) }
    }

    #[inline]
    fn weigh_private(&self, field: &T, total: &mut Weight) {
        total.add_private(field);
    }
}

impl<T: Stored> HasStored<T> for Probe<T> {}

pub trait HasIntoPhi<T: IntoPhi + 'static> {
    fn constant(&self, members: &mut Members, name: &'static str, doc: &'static str, make: fn() -> T) {
        members.constant(name, doc, make);
    }

    fn outward(&self, value: T) -> T {
        value
    }
}

impl<T: IntoPhi + 'static> HasIntoPhi<T> for Probe<T> {}

pub trait HasSendIterator<T: Iterator + Send + 'static> {
    fn lazy(&self, items: T) -> Lazy<T::Item> {
        Lazy::new(items)
    }
}

impl<T: Iterator + Send + 'static> HasSendIterator<T> for Probe<T> {}
