//! Handing out cells, and counting memory against the cap. Nothing here collects or fails a run: it tells its
//! caller that there is no room.

use std::ptr::NonNull;

use super::collector::{LARGE, SMALL_BYTES};
use super::pages::{FreeCell, Page};
use super::{Heap, Stress};

/// A size's pages start this small, which keeps a new engine small, and double up to the next size.
const FIRST_PAGE_BYTES: usize = 256;
const PAGE_BYTES: usize = 32 << 10;
/// How much of a large cell is taken from the system between two looks at the clock.
const TOUCH_BYTES: usize = 2 << 20;

/// A page that the heap would need for one more cell.
#[derive(Clone, Copy)]
pub(crate) struct NewPage {
    class: usize,
    cell_bytes: usize,
    cells: usize,
}

impl NewPage {
    pub(crate) fn cost(self) -> usize {
        Page::cost(self.cell_bytes, self.cells)
    }

    pub(crate) fn is_shared(self) -> bool {
        self.class != LARGE
    }
}

impl Heap {
    /// An uninitialised cell of at least 16 bytes, if one is at hand.
    #[inline(always)]
    pub(crate) fn take_free(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        if bytes > SMALL_BYTES {
            return None;
        }
        let class = bytes.div_ceil(8);
        let cell = NonNull::new(self.free[class])?;
        // SAFETY: a free list links free cells.
        self.free[class] = unsafe { cell.as_ref() }.next;
        Some(cell.cast())
    }

    pub(crate) fn page_for(&self, bytes: usize) -> NewPage {
        let words = bytes.div_ceil(8);
        // Under stress each cell is the system's own, so that a memory checker sees it being freed.
        if bytes > SMALL_BYTES || self.stress.has_own_cells() {
            return NewPage { class: LARGE, cell_bytes: words.saturating_mul(8), cells: 1 };
        }
        let page_bytes = (FIRST_PAGE_BYTES << self.page_count(words).min(7)).min(PAGE_BYTES);
        NewPage { class: words, cell_bytes: words * 8, cells: (page_bytes / (words * 8)).max(1) }
    }

    /// A cell from a page that has been swept, which saves adding `page`.
    pub(crate) fn take_swept(&mut self, page: NewPage) -> Option<NonNull<u8>> {
        let free_bytes = page.is_shared().then(|| self.refill(page.class))??;
        self.note_growth(free_bytes);
        self.take_free(page.cell_bytes)
    }

    /// Adds `page` and gives its first cell, or `None` if the system refuses. `go_on` is asked now and then
    /// while a very large one is taken.
    pub(crate) fn add_page<E>(
        &mut self,
        NewPage { class, cell_bytes, cells }: NewPage,
        mut go_on: impl FnMut() -> Result<(), E>,
    ) -> Result<Option<NonNull<u8>>, E> {
        let Some(page) = Page::new(cell_bytes, cells) else { return Ok(None) };
        // The system hands memory over at the first write, which is most of the time that filling takes.
        for start in (TOUCH_BYTES..cell_bytes).step_by(TOUCH_BYTES) {
            // SAFETY: a page with so large a cell has no other, and nothing uses it yet.
            unsafe { page.touch(start..start.saturating_add(TOUCH_BYTES)) };
            go_on()?;
        }
        let first = page.first();
        self.note_growth(page.bytes());
        self.adopt(class, page);
        if class == LARGE {
            return Ok(Some(first));
        }
        self.free[class] = first.cast::<FreeCell>().as_ptr();
        Ok(self.take_free(cell_bytes))
    }

    /// The bytes that count against the cap, garbage included.
    #[inline]
    pub(crate) fn used(&self) -> usize {
        self.page_bytes + self.charged
    }

    #[inline]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.used().saturating_add(bytes) <= self.cap
    }

    /// Whether `bytes` more fit just after a collection, with some to spare. A heap that stayed within a
    /// sliver of the cap would be collected at every allocation.
    pub(crate) fn has_lasting_room(&self, bytes: usize) -> bool {
        self.has_room(bytes) && self.live().saturating_add(bytes) <= self.cap - self.cap / 32
    }

    /// Counts memory outside the pages until it is refunded. The caller has checked that there is room.
    pub(crate) fn charge(&mut self, bytes: usize) {
        self.charged += bytes;
        self.note_growth(bytes);
    }

    pub(crate) fn refund(&mut self, bytes: usize) {
        self.charged -= bytes;
    }

    /// Brings the collector's next step nearer.
    #[inline]
    pub(crate) fn note_growth(&mut self, bytes: usize) {
        self.debt = self.debt.saturating_add_unsigned(bytes);
    }

    /// Counts down [`Stress::FailAllocation`], and tells whether this allocation is the one to fail.
    pub(crate) fn must_fail(&mut self) -> bool {
        let Stress::FailAllocation(left) = self.stress else { return false };
        self.stress = left.checked_sub(1).map_or(Stress::Off, Stress::FailAllocation);
        left == 0
    }
}
