//! The layout of a list: a window on a buffer, which may have room on both sides.
//!
//! The list points straight at its first item, so indexing does not depend on the room in front. The buffer holds `null`
//! outside the window, except just before it: that place tells how much room there is in front, and so where the buffer
//! starts.

use std::cell::Cell;
use std::ptr::NonNull;
use std::slice;

use super::cells::tail;
use super::{Value, Values};
use crate::heap::{Gc, GcCell, Header, Heap};

/// A mutable list.
#[repr(C)]
pub struct List {
    header: Header,
    /// Dangling while there is no buffer.
    first: Cell<NonNull<GcCell<Value>>>,
    len: Cell<u32>,
    /// The places from `first` to the end of the buffer.
    capacity: Cell<u32>,
}

impl List {
    /// The most places that a list's buffer can have.
    pub(crate) const MOST_ITEMS: usize = u32::MAX as usize;
    /// A flag: the first item is not at the start of the buffer.
    const HAS_FRONT_ROOM: u8 = 1;

    /// A list of all that `buffer` holds, which is at most [`List::MOST_ITEMS`].
    #[inline(always)]
    pub(super) fn new(header: Header, buffer: Option<Gc<Values>>) -> List {
        let (first, len) =
            buffer.map_or((NonNull::dangling(), 0), |buffer| (start_of(buffer), buffer.len as u32));
        List { header, first: Cell::new(first), len: Cell::new(len), capacity: Cell::new(len) }
    }

    /// The items.
    #[inline(always)]
    pub fn items(&self) -> &[GcCell<Value>] {
        // SAFETY: the window lies within the buffer, and a replaced buffer stays until a safe point.
        unsafe { slice::from_raw_parts(self.first.get().as_ptr(), self.len.get() as usize) }
    }

    /// How long it can get by growing at the end.
    #[inline(always)]
    pub(crate) fn capacity(&self) -> usize {
        self.capacity.get() as usize
    }

    #[inline(always)]
    pub(crate) fn set_len(&self, len: usize) {
        assert!(len <= self.capacity());
        self.len.set(len as u32);
    }

    /// The free places before the first item.
    #[inline]
    pub(crate) fn front_room(&self) -> usize {
        if !self.header.has(List::HAS_FRONT_ROOM) {
            return 0;
        }
        // SAFETY: the flag says that the buffer has a place there.
        unsafe { self.first.get().sub(1).as_ref() }.get().bits() as usize
    }

    #[inline]
    pub(crate) fn buffer(&self) -> Option<Gc<Values>> {
        let first = self.first.get();
        // SAFETY: a buffer's items follow its fixed part.
        (first != NonNull::dangling())
            .then(|| unsafe { Gc::to(first.sub(self.front_room()).cast::<Values>().sub(1).as_ptr()) })
    }

    /// Has `rearrange` work on the whole buffer, after which the list is the `len` places from `start` on. It must
    /// leave no pointers outside of those.
    #[inline]
    pub(crate) fn move_window(
        &self,
        heap: &mut Heap,
        (start, len): (usize, usize),
        rearrange: impl FnOnce(&mut Heap, &[GcCell<Value>]),
    ) {
        if let Some(buffer) = self.buffer() {
            let old_start = self.front_room();
            if old_start > 0 {
                buffer.items()[old_start - 1].overwrite(heap, Value::NULL);
            }
            rearrange(heap, buffer.items());
            self.look_at(heap, buffer, start, len);
        }
    }

    /// Moves to another buffer, which has the same items from `start` on.
    pub(super) fn replace_buffer(&self, heap: &mut Heap, buffer: Gc<Values>, start: usize) {
        heap.keep(self.buffer());
        self.look_at(heap, buffer, start, self.items().len());
    }

    #[inline]
    fn look_at(&self, heap: &mut Heap, buffer: Gc<Values>, start: usize, len: usize) {
        assert!(start <= buffer.len && len <= buffer.len - start && buffer.len <= List::MOST_ITEMS);
        if start > 0 {
            buffer.items()[start - 1].overwrite(heap, (start as i64).into());
        }
        self.header.set(List::HAS_FRONT_ROOM, start > 0);
        // SAFETY: that is within the buffer, or its end.
        self.first.set(unsafe { start_of(buffer).add(start) });
        self.len.set(len as u32);
        self.capacity.set((buffer.len - start) as u32);
    }
}

#[inline(always)]
fn start_of(buffer: Gc<Values>) -> NonNull<GcCell<Value>> {
    // SAFETY: it is past the start of a cell.
    unsafe { NonNull::new_unchecked(tail::<Values, _>(&buffer)) }
}
