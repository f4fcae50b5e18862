//! The casts between a Rust type and its wrapper. All rest on `#[repr(transparent)]`.
#![allow(unsafe_code)]

use std::any::Any;
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ptr;

use phiscript_runtime::{Elements, External};

use super::seen::Mirror;
use crate::Stored;
use crate::coded::AsString;
use crate::coded::derived::Spelt;
use crate::coded::{Codec, Coded};

/// How scripts see a value of the type [`Outer::Inner`].
///
/// # Safety
/// It is a transparent wrapper of that type, and any value of that type is a valid one.
#[allow(missing_docs, reason = "only the derive uses it")]
pub unsafe trait Outer: Stored + Send {
    type Inner: Any + Send;
    /// Whether it is, or is around, an `AsString`.
    const HAS_TEXT: bool = false;

    fn wrap(inner: Self::Inner) -> Self;
    fn into_inner(self) -> Self::Inner;

    #[inline(always)]
    fn from_ref(inner: &Self::Inner) -> &Self {
        // SAFETY: the wrapper is transparent.
        unsafe { &*ptr::from_ref(inner).cast() }
    }

    #[inline(always)]
    fn from_mut(inner: &mut Self::Inner) -> &mut Self {
        // SAFETY: the wrapper is transparent.
        unsafe { &mut *ptr::from_mut(inner).cast() }
    }

    #[inline(always)]
    fn inner(&self) -> &Self::Inner {
        // SAFETY: the wrapper is transparent.
        unsafe { &*ptr::from_ref(self).cast() }
    }
}

// SAFETY: see its definition.
unsafe impl<T: Any + Send> Outer for External<T> {
    type Inner = T;

    fn wrap(inner: T) -> Self {
        External(inner)
    }

    fn into_inner(self) -> T {
        self.0
    }
}

// SAFETY: see its definition.
unsafe impl<T: Spelt> Outer for AsString<T> {
    type Inner = T;
    const HAS_TEXT: bool = true;

    fn wrap(inner: T) -> Self {
        AsString(inner)
    }

    fn into_inner(self) -> T {
        self.0
    }
}

// SAFETY: see its definition.
unsafe impl<T: Any + Send, C: Codec<T>> Outer for Coded<T, C> {
    type Inner = T;

    fn wrap(inner: T) -> Self {
        Coded(inner, PhantomData)
    }

    fn into_inner(self) -> T {
        self.0
    }
}

/// A Rust value that scripts see as they would an `M`.
#[repr(transparent)]
pub struct Seen<M: Mirror>(pub(super) M::Inner);

// SAFETY: see its definition.
unsafe impl<M: Mirror> Outer for Seen<M> {
    type Inner = M::Inner;
    const HAS_TEXT: bool = M::HAS_TEXT;

    fn wrap(inner: M::Inner) -> Self {
        Seen(inner)
    }

    fn into_inner(self) -> M::Inner {
        self.0
    }
}

pub(super) fn wrap_slice<E: Outer>(items: &mut [E::Inner]) -> &mut [E] {
    // SAFETY: a slice is laid out as its elements one after the other.
    unsafe { std::slice::from_raw_parts_mut(items.as_mut_ptr().cast(), items.len()) }
}

/// Runs `edit` on a `Vec` of wrappers that has taken over the buffer of `items`.
pub(super) fn edit_wrapped<E: Outer, R>(items: &mut Vec<E::Inner>, edit: impl FnOnce(&mut Vec<E>) -> R) -> R {
    /// # Safety
    /// One of the two types is a transparent wrapper of the other.
    unsafe fn take_buffer<A, B>(items: &mut Vec<A>) -> Vec<B> {
        let mut items = ManuallyDrop::new(std::mem::take(items));
        // SAFETY: `from_raw_parts` asks only for elements of the same size and alignment.
        unsafe { Vec::from_raw_parts(items.as_mut_ptr().cast(), items.len(), items.capacity()) }
    }

    /// Gives the buffer back, also if an element's destructor panics.
    struct Lent<'a, E: Outer>(Vec<E>, &'a mut Vec<E::Inner>);

    impl<E: Outer> Drop for Lent<'_, E> {
        fn drop(&mut self) {
            // SAFETY: `E` is `Outer`.
            *self.1 = unsafe { take_buffer(&mut self.0) };
        }
    }

    // SAFETY: `E` is `Outer`.
    let mut lent = Lent(unsafe { take_buffer(items) }, items);
    edit(&mut lent.0)
}

macro_rules! elements {
    ($([$($generics:tt)*] $mirror:ty, $inner:ty;)*) => {$(
        // SAFETY: the collection is found as it is without a wrapper, and each element has its wrapper's address.
        unsafe impl<E: Outer, $($generics)*> Elements for Seen<$mirror> {
            type Item = E;
            const ARE_APART: bool = <$inner>::ARE_APART;

            unsafe fn locate(this: *mut Self, index: usize, writes: bool) -> (Option<*mut E>, usize) {
                // SAFETY: the caller's promise.
                let (element, len) = unsafe { <$inner>::locate(this.cast(), index, writes) };
                (element.map(|element| element.cast()), len)
            }
        }
    )*};
}

elements! {
    [] Vec<E>, Vec<E::Inner>;
    [] VecDeque<E>, VecDeque<E::Inner>;
    [const N: usize] [E; N], [E::Inner; N];
}
