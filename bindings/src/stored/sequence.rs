//! What a `Vec`, a `VecDeque`, an array and a slice have in common.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use phiscript_runtime::{Elements, Slice};

use super::traits::Stored;
use crate::holds::Holds;

pub(super) trait Sequence: Elements<Item: Stored> + Holds {
    /// Whether [`Sequence::resize`] does anything.
    const CAN_RESIZE: bool = false;

    fn len(&self) -> usize;

    fn get(&self, index: usize) -> Option<&Self::Item>;

    fn items_mut(&mut self) -> &mut [Self::Item];

    /// Runs `edit`, unless its length is fixed.
    fn resize<R>(&mut self, _edit: impl FnOnce(&mut Vec<Self::Item>) -> R) -> Option<R> {
        None
    }

    fn iter(&self) -> impl Iterator<Item = &Self::Item> {
        (0..self.len()).filter_map(|index| self.get(index))
    }
}

macro_rules! contiguous {
    () => {
        contiguous!(|items| items);
    };
    (|$items:ident| $to_mut:expr) => {
        fn len(&self) -> usize {
            <[T]>::len(self)
        }

        fn get(&self, index: usize) -> Option<&T> {
            <[T]>::get(self, index)
        }

        fn items_mut(&mut self) -> &mut [T] {
            let $items = self;
            $to_mut
        }
    };
}

impl<T: Stored> Sequence for Vec<T> {
    const CAN_RESIZE: bool = true;

    contiguous!();

    fn resize<R>(&mut self, edit: impl FnOnce(&mut Vec<T>) -> R) -> Option<R> {
        Some(edit(self))
    }
}

impl<T: Stored, const N: usize> Sequence for [T; N] {
    contiguous!();
}

impl<T: Stored> Sequence for Slice<T> {
    contiguous!();
}

impl<T: Stored> Sequence for Box<[T]> {
    contiguous!();
}

/// A write goes to a copy if others share the items.
impl<T: Stored + Clone> Sequence for Arc<[T]> {
    contiguous!(|items| Arc::make_mut(items));
}

impl<T: Stored + Clone> Sequence for Cow<'static, [T]> {
    const CAN_RESIZE: bool = true;

    contiguous!(|items| items.to_mut());

    fn resize<R>(&mut self, edit: impl FnOnce(&mut Vec<T>) -> R) -> Option<R> {
        Some(edit(self.to_mut()))
    }
}

impl<T: Stored> Sequence for VecDeque<T> {
    const CAN_RESIZE: bool = true;

    fn len(&self) -> usize {
        VecDeque::len(self)
    }

    fn get(&self, index: usize) -> Option<&T> {
        VecDeque::get(self, index)
    }

    fn items_mut(&mut self) -> &mut [T] {
        self.make_contiguous()
    }

    fn resize<R>(&mut self, edit: impl FnOnce(&mut Vec<T>) -> R) -> Option<R> {
        let mut items = Vec::from(std::mem::take(self));
        let result = edit(&mut items);
        *self = items.into();
        Some(result)
    }
}
