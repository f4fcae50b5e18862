//! The ways from a Rust value to a part of it.
#![allow(unsafe_code)]

use std::any::Any;
use std::borrow::Cow;
use std::cell::Cell;
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::Arc;

/// From a value to a part of it.
pub(super) enum Route {
    /// A struct's field, by its offset.
    Field(usize),
    Element(Element),
    /// Through a reference to the whole. The number tells it from its siblings.
    Through(usize, Box<dyn Projection>),
    Returned(Box<super::returned::Returned>),
}

pub(super) struct Element {
    pub index: Cell<usize>,
    /// The hash of its key, if its type has one.
    pub key: Cell<u64>,
    pub of: &'static ElementType,
}

/// The type of a collection, as far as the places of its elements need it.
pub(super) struct ElementType {
    pub is_apart: bool,
    /// [`Elements::locate`]
    pub locate: unsafe fn(*mut (), usize, bool) -> (Option<*mut ()>, usize),
    /// [`KeyOf::key`], for an element that may be read.
    pub key: Option<unsafe fn(*const ()) -> u64>,
}

impl ElementType {
    pub(super) fn of<S: Elements, K: KeyOf<S::Item>>() -> &'static ElementType {
        const {
            &ElementType {
                is_apart: S::ARE_APART,
                locate: |address, index, writes| {
                    // SAFETY: it is given the address of the place's parent, which is an `S`.
                    let (element, len) = unsafe { S::locate(address.cast(), index, writes) };
                    (element.map(|element| element.cast()), len)
                },
                // SAFETY: it is given an address that `locate` gave.
                key: if K::HAS_KEY { Some(|element| K::key(unsafe { &*element.cast() })) } else { None },
            }
        }
    }
}

/// How to know an element again after Rust code has moved it.
pub trait KeyOf<T> {
    /// Whether there is a way.
    const HAS_KEY: bool;

    /// The [hash](crate::key_hash) of what identifies it.
    fn key(element: &T) -> u64;
}

/// How to reach a part that may not be there, such as a map's entry or a variant's field.
pub trait Project<P, C>: Send + 'static {
    /// The part, to read.
    fn get<'a>(&self, whole: &'a P) -> Option<&'a C>;

    /// The part, to write.
    fn get_mut<'a>(&self, whole: &'a mut P) -> Option<&'a mut C>;
}

pub(super) trait Projection {
    /// # Safety
    /// `whole` is of the right type, and may be borrowed as `writes` says.
    unsafe fn apply(&self, whole: *mut (), writes: bool) -> Option<*mut ()>;
}

impl<P, C, T: Project<P, C>> Projection for (T, PhantomData<fn(P, C)>) {
    unsafe fn apply(&self, whole: *mut (), writes: bool) -> Option<*mut ()> {
        // SAFETY: the caller's promise.
        unsafe {
            match writes {
                true => self.0.get_mut(&mut *whole.cast()).map(|part| ptr::from_mut(part).cast()),
                false => self.0.get(&*whole.cast()).map(|part| ptr::from_ref(part).cast_mut().cast()),
            }
        }
    }
}

/// A lent slice. It can be reached only while the loan lasts, and mutably only if it was lent so.
#[repr(transparent)]
pub struct Slice<T>(pub(super) *mut [T]);

impl<T> Deref for Slice<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: see the type.
        unsafe { &*self.0 }
    }
}

impl<T> DerefMut for Slice<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: see the type.
        unsafe { &mut *self.0 }
    }
}

/// A collection whose elements can be places.
///
/// # Safety
/// `locate` gives an element's address. If they `ARE_APART`, it makes no reference to any element.
pub unsafe trait Elements: Any {
    /// The type of an element.
    type Item: Any;

    /// Whether two elements can be borrowed at once.
    const ARE_APART: bool = true;

    /// The element at `index`, and the number of elements.
    ///
    /// # Safety
    /// `this` is valid, and for writing if `writes`.
    unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut Self::Item>, usize);
}

fn nth<T>(first: *mut T, len: usize, index: usize) -> (Option<*mut T>, usize) {
    ((index < len).then(|| first.wrapping_add(index)), len)
}

// SAFETY: `Vec` promises that its pointer methods make no reference to the elements.
unsafe impl<T: Any> Elements for Vec<T> {
    type Item = T;

    unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut T>, usize) {
        // SAFETY: the caller's promise.
        unsafe {
            nth(if writes { (*this).as_mut_ptr() } else { (*this).as_ptr().cast_mut() }, (*this).len(), index)
        }
    }
}

// SAFETY: it makes no reference at all.
unsafe impl<T: Any, const N: usize> Elements for [T; N] {
    type Item = T;

    unsafe fn locate(this: *mut Self, index: usize, _: bool) -> (Option<*mut T>, usize) {
        nth(this.cast(), N, index)
    }
}

// SAFETY: it only reads the pointer.
unsafe impl<T: Any> Elements for Slice<T> {
    type Item = T;

    unsafe fn locate(this: *mut Self, index: usize, _: bool) -> (Option<*mut T>, usize) {
        // SAFETY: the caller's promise.
        let items = unsafe { (*this).0 };
        nth(items.cast(), items.len(), index)
    }
}

macro_rules! slice_owners {
    ($([$($bounds:tt)*] $type:ty, $to_mut:expr;)*) => {$(
        // SAFETY: the addresses come from references, so the elements do not count as apart.
        unsafe impl<T: Any $($bounds)*> Elements for $type {
            type Item = T;
            const ARE_APART: bool = false;

            unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut T>, usize) {
                // SAFETY: the caller's promise.
                unsafe {
                    let len = (&*this).len();
                    let first = if writes { $to_mut(&mut *this).as_mut_ptr() } else { (&*this).as_ptr().cast_mut() };
                    nth(first, len, index)
                }
            }
        }
    )*};
}

slice_owners! {
    [] Box<[T]>, Box::as_mut;
    [+ Clone] Arc<[T]>, Arc::make_mut;
    [+ Clone] Cow<'static, [T]>, Cow::to_mut;
}

// SAFETY: the addresses come from references, so the elements do not count as apart.
unsafe impl<T: Any> Elements for VecDeque<T> {
    type Item = T;
    const ARE_APART: bool = false;

    unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut T>, usize) {
        // SAFETY: the caller's promise.
        unsafe {
            let len = (*this).len();
            match writes {
                true => ((*this).get_mut(index).map(ptr::from_mut), len),
                false => ((*this).get(index).map(|item| ptr::from_ref(item).cast_mut()), len),
            }
        }
    }
}

/// A value of a type from another crate, which cannot derive `Host`. A `TypeBuilder` says what scripts
/// can do with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct External<T>(pub T);

impl<T> External<T> {
    /// Wraps a reference, to lend it.
    pub fn from_ref(value: &T) -> &External<T> {
        // SAFETY: the wrapper is transparent.
        unsafe { &*ptr::from_ref(value).cast() }
    }

    /// Wraps a mutable reference, to lend it.
    pub fn from_mut(value: &mut T) -> &mut External<T> {
        // SAFETY: the wrapper is transparent.
        unsafe { &mut *ptr::from_mut(value).cast() }
    }
}

impl<T> Deref for External<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for External<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: std::fmt::Display> std::fmt::Display for External<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
