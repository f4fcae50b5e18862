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

    // `items_mut` and `resize` may have to move all of a `VecDeque`, so it has its own ways to do the following.

    fn item_mut(&mut self, index: usize) -> &mut Self::Item {
        &mut self.items_mut()[index]
    }

    fn swap_items(&mut self, a: usize, b: usize) {
        self.items_mut().swap(a, b);
    }

    /// How many items move when one is inserted or removed at `index`.
    fn shifted_at(&self, index: usize) -> usize {
        self.len() - index
    }

    fn insert_item(&mut self, index: usize, item: Self::Item) {
        self.resize(|items| items.insert(index, item));
    }

    fn remove_item(&mut self, index: usize) -> Option<Self::Item> {
        self.resize(|items| items.remove(index))
    }

    fn add_items(&mut self, new: Vec<Self::Item>) {
        self.resize(|items| items.extend(new));
    }

    /// Hands over the items from `len` on, each with its index.
    fn cut(&mut self, len: usize, mut each: impl FnMut(usize, Self::Item)) {
        self.resize(|items| items.drain(len..).zip(len..).for_each(|(item, index)| each(index, item)));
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

    fn item_mut(&mut self, index: usize) -> &mut T {
        &mut self[index]
    }

    fn swap_items(&mut self, a: usize, b: usize) {
        self.swap(a, b);
    }

    /// The items on the shorter side move, but the places of all later ones get new indexes.
    fn shifted_at(&self, index: usize) -> usize {
        let after = VecDeque::len(self) - index;
        if T::HAS_PLACES { after } else { after.min(index) }
    }

    fn insert_item(&mut self, index: usize, item: T) {
        self.insert(index, item);
    }

    fn remove_item(&mut self, index: usize) -> Option<T> {
        self.remove(index)
    }

    fn add_items(&mut self, new: Vec<T>) {
        self.extend(new);
    }

    fn cut(&mut self, len: usize, mut each: impl FnMut(usize, T)) {
        self.drain(len..).zip(len..).for_each(|(item, index)| each(index, item));
    }
}
