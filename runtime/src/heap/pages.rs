//! Blocks of equal cells, and their sweeping. A large cell is a page of its own.

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

use super::{CellKind, Gc, Header, checked, record};

/// What the system's allocator and our own list spend on each page.
const OVERHEAD: usize = 16 + size_of::<Page>();
/// The system takes back a page of this size in about a millisecond. It is not less, because glibc learns from the blocks
/// that are freed whole which sizes to keep at hand.
const MOST_RELEASED_WHOLE: usize = 16 << 20;
/// A larger page goes back in pieces of this size.
const RELEASED_PIECE: usize = 4 << 20;

#[repr(C)]
pub(super) struct FreeCell {
    header: Header,
    pub next: *mut FreeCell,
}

pub(super) struct Page {
    start: NonNull<u8>,
    cell_bytes: usize,
    cells: usize,
}

/// The memory of a page that has been dropped.
struct Block(NonNull<u8>, Layout);

/// What is left of a page after a sweep.
pub(super) struct Swept {
    pub free: *mut FreeCell,
    pub free_bytes: usize,
    pub live_bytes: usize,
    /// What the dropped records owned.
    pub refund: usize,
    /// How many of those there were.
    pub records: usize,
}

impl Page {
    /// Makes a page of free cells, linked from its first one.
    pub fn new(cell_bytes: usize, cells: usize) -> Option<Page> {
        let layout = Layout::from_size_align(cell_bytes.checked_mul(cells)?, 8).ok()?;
        assert!(cell_bytes >= size_of::<FreeCell>() && cell_bytes.is_multiple_of(8) && cells > 0);
        // SAFETY: the size is not zero.
        let page = Page { start: NonNull::new(unsafe { alloc::alloc(layout) })?, cell_bytes, cells };
        let mut next = ptr::null_mut();
        for cell in page.cells().rev() {
            // SAFETY: nothing uses the new page yet.
            next = unsafe { free(cell, 0, next) };
        }
        Some(page)
    }

    pub fn cost(cell_bytes: usize, cells: usize) -> usize {
        cell_bytes.saturating_mul(cells).saturating_add(OVERHEAD)
    }

    pub fn bytes(&self) -> usize {
        Page::cost(self.cell_bytes, self.cells)
    }

    pub fn first(&self) -> NonNull<u8> {
        self.start
    }

    /// Writes a byte into each of the system's pages at these offsets, as far as this page goes.
    ///
    /// # Safety
    /// Those bytes hold nothing.
    pub unsafe fn touch(&self, offsets: std::ops::Range<usize>) {
        for offset in (offsets.start..offsets.end.min(self.cell_bytes * self.cells)).step_by(4096) {
            // SAFETY: the offset is within the page, and the rest is the caller's promise.
            unsafe { self.start.add(offset).write_volatile(0) };
        }
    }

    /// Gives the end of a very large page back to the system. False if what is left should be dropped whole.
    ///
    /// # Safety
    /// Its cells are free, and no free list points into it.
    pub unsafe fn release_piece(&mut self) -> bool {
        if self.cell_bytes <= MOST_RELEASED_WHOLE || self.cells > 1 {
            return false;
        }
        let (old, kept) = (self.start, self.cell_bytes - RELEASED_PIECE);
        // SAFETY: `new` or this has allocated the page with that layout, and the header of its one cell is kept.
        let shrunk = unsafe {
            alloc::realloc(old.as_ptr(), Layout::from_size_align_unchecked(self.cell_bytes, 8), kept)
        };
        let Some(start) = NonNull::new(shrunk) else { return false };
        (self.start, self.cell_bytes) = (start, kept);
        // An allocator that shrinks by copying is not asked again.
        start == old
    }

    fn cells(&self) -> impl DoubleEndedIterator<Item = *mut Header> + use<> {
        let (start, step) = (self.start.as_ptr(), self.cell_bytes);
        (0..self.cells).map(move |index| start.wrapping_add(index * step).cast())
    }

    pub fn cells_in_use(&self) -> impl Iterator<Item = Gc<Header>> + use<> {
        // SAFETY: a header starts every cell, and one that is not free has been initialised.
        self.cells().filter_map(|cell| unsafe { ((*cell).kind() != CellKind::Free).then(|| Gc::to(cell)) })
    }

    /// Frees every cell that lacks `mark`; with no mark, all of them.
    ///
    /// # Safety
    /// Nothing can reach those cells, and no free list points into the page.
    #[inline]
    pub unsafe fn sweep(&self, mark: Option<bool>) -> Swept {
        let mut swept = Swept { free: ptr::null_mut(), free_bytes: 0, live_bytes: 0, refund: 0, records: 0 };
        for cell in self.cells().rev() {
            // SAFETY: a header starts every cell.
            let (kind, own_mark) = unsafe { ((*cell).kind(), (*cell).mark.get()) };
            if kind != CellKind::Free && Some(own_mark) == mark {
                swept.live_bytes += self.cell_bytes;
                continue;
            }
            // SAFETY: the caller's promise.
            unsafe {
                if kind == CellKind::Record {
                    swept.refund += record::finalize(cell);
                    swept.records += 1;
                }
                swept.free = free(cell, self.cell_bytes, swept.free);
            }
        }
        swept.free_bytes = self.cell_bytes * self.cells - swept.live_bytes;
        swept
    }
}

/// Links `cell` into a free list. The checking build scribbles over the start of its `used` bytes, so that a
/// reference that has outlived the cell does not go on reading what looks right.
///
/// # Safety
/// Nothing uses `cell`.
#[inline(always)]
unsafe fn free(cell: *mut Header, used: usize, next: *mut FreeCell) -> *mut FreeCell {
    let cell = cell.cast::<FreeCell>();
    // SAFETY: the bytes are the cell's, and no cell is smaller than a free one.
    unsafe {
        if checked::IS_ON {
            cell.cast::<u8>().write_bytes(b'~', used.min(256));
        }
        cell.write(FreeCell { header: Header::new(CellKind::Free, false, 0, 0), next });
    }
    cell
}

impl Drop for Page {
    fn drop(&mut self) {
        let bytes = self.cell_bytes * self.cells;
        // SAFETY: `new` has made this layout before.
        let block = Block(self.start, unsafe { Layout::from_size_align_unchecked(bytes, 8) });
        if checked::IS_ON {
            checked::drop_later(block, bytes + OVERHEAD);
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `Page::new` allocated it with this layout.
        unsafe { alloc::dealloc(self.0.as_ptr(), self.1) }
    }
}
