//! Blocks of equal cells, and their sweeping. A large cell is a page of its own.

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

use super::pointer::Kind;
use super::{Header, Part, record};

/// What the system's allocator and our own list spend on each page.
const OVERHEAD: usize = 16 + size_of::<Page>();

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

/// What is left of a page after a sweep.
pub(super) struct Swept {
    pub free: *mut FreeCell,
    pub free_bytes: usize,
    pub live_bytes: usize,
    /// What the dropped records owned.
    pub refund: usize,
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
            next = unsafe { free(cell, next) };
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

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = Part<Header>> + use<> {
        let (start, step) = (self.start.as_ptr().expose_provenance(), self.cell_bytes);
        // SAFETY: a header starts every cell of the page.
        (0..self.cells).map(move |index| unsafe { Part::at(start + index * step) })
    }

    /// Frees every cell that lacks `mark`; with no mark, all of them.
    ///
    /// # Safety
    /// Nothing can reach those cells, and no free list points into the page.
    #[inline]
    pub unsafe fn sweep(&self, mark: Option<bool>) -> Swept {
        let mut swept = Swept { free: ptr::null_mut(), free_bytes: 0, live_bytes: 0, refund: 0 };
        for cell in self.cells().rev() {
            if cell.kind != Kind::Free && Some(cell.mark.get()) == mark {
                swept.live_bytes += self.cell_bytes;
                continue;
            }
            // SAFETY: the caller's promise.
            unsafe {
                if cell.kind == Kind::Record {
                    swept.refund += record::finalize(cell);
                }
                swept.free = free(cell, swept.free);
            }
        }
        swept.free_bytes = self.cell_bytes * self.cells - swept.live_bytes;
        swept
    }
}

/// # Safety
/// Nothing uses `cell`.
#[inline(always)]
unsafe fn free(cell: Part<Header>, next: *mut FreeCell) -> *mut FreeCell {
    let cell = ptr::with_exposed_provenance_mut::<FreeCell>(cell.address());
    // SAFETY: no cell is smaller than a free one.
    unsafe { cell.write(FreeCell { header: Header::new(Kind::Free, false, 0), next }) };
    cell
}

impl Drop for Page {
    fn drop(&mut self) {
        // SAFETY: `new` allocated it with this layout.
        unsafe {
            alloc::dealloc(
                self.start.as_ptr(),
                Layout::from_size_align_unchecked(self.cell_bytes * self.cells, 8),
            )
        }
    }
}
