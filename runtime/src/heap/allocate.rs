//! Taking memory, and counting it against the cap first.

use std::ptr::NonNull;

use super::Stress;
use super::collector::{LARGE, SMALL_BYTES};
use super::pages::{FreeCell, Page};
use crate::{Outcome, Vm};

/// A size's pages start this small, which keeps a new engine small, and double up to the next size.
const FIRST_PAGE_BYTES: usize = 256;
const PAGE_BYTES: usize = 32 << 10;
/// How much of a large cell is taken from the system between two looks at the clock.
const TOUCH_BYTES: usize = 2 << 20;

impl Vm {
    /// Gives an uninitialised cell of at least 16 bytes.
    #[inline(always)]
    pub(super) fn allocate(&mut self, bytes: usize) -> Outcome<NonNull<u8>> {
        if bytes <= SMALL_BYTES
            && let Some(cell) = self.take_free(bytes.div_ceil(8))
        {
            return Ok(cell);
        }
        self.allocate_slowly(bytes)
    }

    #[inline(always)]
    fn take_free(&mut self, class: usize) -> Option<NonNull<u8>> {
        let cell = NonNull::new(self.heap.free[class])?;
        // SAFETY: a free list links free cells.
        self.heap.free[class] = unsafe { cell.as_ref() }.next;
        Some(cell.cast())
    }

    #[cold]
    #[inline(never)]
    fn allocate_slowly(&mut self, bytes: usize) -> Outcome<NonNull<u8>> {
        let words = bytes.div_ceil(8);
        // Under stress each cell is the system's own, so that a memory checker sees it being freed.
        if bytes > SMALL_BYTES || self.heap.stress.has_own_cells() {
            return self.add_page(LARGE, words.saturating_mul(8), 1);
        }
        let page_bytes = (FIRST_PAGE_BYTES << self.heap.page_count(words).min(7)).min(PAGE_BYTES);
        let cells = (page_bytes / (words * 8)).max(1);
        let mut found = self.heap.refill(words);
        if found.is_none() && !self.heap.has_room(Page::cost(words * 8, cells)) {
            self.make_room(0)?;
            found = self.heap.refill(words);
        }
        match found {
            Some(free_bytes) => self.note_growth(free_bytes),
            None => {
                self.heap.free[words] = self.add_page(words, words * 8, cells)?.cast::<FreeCell>().as_ptr()
            }
        }
        self.take_free(words).ok_or_else(|| self.out_of_memory())
    }

    fn add_page(&mut self, class: usize, cell_bytes: usize, cells: usize) -> Outcome<NonNull<u8>> {
        let cost = Page::cost(cell_bytes, cells);
        self.require_room(cost)?;
        let page = Page::new(cell_bytes, cells).ok_or_else(|| self.out_of_memory())?;
        // The system hands memory over at the first write, which is most of the time that filling takes.
        for start in (TOUCH_BYTES..cell_bytes).step_by(TOUCH_BYTES) {
            // SAFETY: a page with so large a cell has no other, and nothing uses it yet.
            unsafe { page.touch(start..start + TOUCH_BYTES) };
            self.check_clock()?;
        }
        let first = page.first();
        self.heap.adopt(class, page);
        self.note_growth(cost);
        Ok(first)
    }

    /// Fails unless `bytes` more would fit under the cap. For memory that is given back before the
    /// native returns.
    #[inline]
    pub fn require_room(&mut self, bytes: usize) -> Outcome<()> {
        if self.heap.stress != Stress::Off {
            self.apply_stress()?;
        }
        if self.heap.has_room(bytes) { Ok(()) } else { self.make_room(bytes) }
    }

    /// How many more bytes fit under the cap, not counting what a collection would free.
    pub fn room(&self) -> usize {
        self.limits.memory.saturating_sub(self.heap.used())
    }

    /// The bytes that count against the cap.
    pub fn memory_used(&self) -> usize {
        self.heap.used()
    }

    /// Counts memory outside the heap until it is refunded.
    pub(crate) fn charge(&mut self, bytes: usize) -> Outcome<()> {
        if bytes > 0 {
            self.require_room(bytes)?;
            self.heap.charged += bytes;
            self.note_growth(bytes);
        }
        Ok(())
    }

    pub(crate) fn refund(&mut self, bytes: usize) {
        self.heap.charged -= bytes;
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) -> Outcome<()> {
        let cap = self.heap.cap;
        if bytes <= cap {
            self.collect_now();
            // A heap that stays within a sliver of the cap would be collected at every allocation.
            if self.heap.has_room(bytes) && self.heap.live().saturating_add(bytes) <= cap - cap / 32 {
                return self.check_clock();
            }
        }
        Err(self.out_of_memory())
    }

    #[cold]
    fn apply_stress(&mut self) -> Outcome<()> {
        match self.heap.stress {
            Stress::Always => self.collect_now(),
            Stress::FailAllocation(0) => {
                self.heap.stress = Stress::Off;
                return Err(self.out_of_memory());
            }
            Stress::FailAllocation(left) => self.heap.stress = Stress::FailAllocation(left - 1),
            Stress::Off | Stress::Never | Stress::Stepwise => {}
        }
        Ok(())
    }

    #[inline]
    fn note_growth(&mut self, bytes: usize) {
        self.heap.debt = self.heap.debt.saturating_add_unsigned(bytes);
        if self.heap.wants_step() {
            self.meter.request_poll();
        }
    }
}
