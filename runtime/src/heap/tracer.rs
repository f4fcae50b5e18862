//! Marking: finding every cell that another can reach, with an explicit stack and a slice of a cell at a time.

use std::ops::Range;

use super::{CellKind, Gc, Header, Trace, Visitor};

/// How many items of a long sequence are scanned at a time.
pub(super) const SLICE: usize = 512;
/// The stack of gray cells grows in pieces, so that growing never copies much.
const MOST_GRAY: usize = 8192;
// The work of a scan is counted in bytes: so many for the cell, for each item, and for following each pointer.
const CELL_WORK: usize = 24;
const ITEM_WORK: usize = 16;
const POINTER_WORK: usize = 8;

/// The cells that are known to be alive and have not been looked into.
#[derive(Default)]
pub(crate) struct Tracer {
    gray: Vec<Gc<Header>>,
    /// What did not fit into `gray`.
    spilled: Vec<Vec<Gc<Header>>>,
    /// Cells that are partly scanned, each with the position from which on its sequences are done.
    unfinished: Vec<(Gc<Header>, usize)>,
    /// The mark of live cells. It flips when a collection starts, which unmarks them all.
    pub(super) mark: bool,
    /// How many collections have started.
    pub(super) collection: u64,
    /// [`SLICE`], or far less under stress.
    pub(super) slice: usize,
}

impl Visitor for Tracer {
    #[inline]
    fn visit(&mut self, cell: Gc<Header>) {
        debug_assert!(cell.kind() != CellKind::Free, "a freed cell is still reachable");
        if cell.mark.replace(self.mark) != self.mark && cell.kind() != CellKind::Text {
            if self.gray.len() == MOST_GRAY {
                self.spill();
            }
            self.gray.push(cell);
        }
    }
}

/// One look into a cell.
pub(crate) struct Scan<'a> {
    tracer: &'a mut Tracer,
    /// Earlier looks have done the positions from here on.
    done_from: usize,
    /// The positions below this are left for a later look.
    left: usize,
    work: usize,
}

impl Visitor for Scan<'_> {
    #[inline]
    fn visit(&mut self, cell: Gc<Header>) {
        self.work += POINTER_WORK;
        self.tracer.visit(cell);
    }

    #[inline]
    fn slice(&mut self, len: usize) -> Range<usize> {
        let end = len.min(self.done_from);
        let start = end.saturating_sub(self.tracer.slice);
        self.left = self.left.max(start);
        self.work += (end - start) * ITEM_WORK;
        start..end
    }
}

impl Tracer {
    #[cold]
    #[inline(never)]
    fn spill(&mut self) {
        self.spilled.push(self.gray.drain(..MOST_GRAY / 2).collect());
    }

    /// Has `scan` look into cells until the `work` is used up, and tells whether none is left.
    #[inline]
    pub(crate) fn drain(&mut self, work: &mut usize, scan: impl Fn(Gc<Header>, &mut Scan<'_>)) -> bool {
        while *work > 0 {
            let next = self.gray.pop().map(|cell| (cell, usize::MAX)).or_else(|| self.next_put_aside());
            let Some((cell, done_from)) = next else { return true };
            let mut look = Scan { tracer: self, done_from, left: 0, work: CELL_WORK };
            scan(cell, &mut look);
            *work = work.saturating_sub(look.work);
            if let left @ 1.. = look.left {
                self.unfinished.push((cell, left));
            }
        }
        false
    }

    #[cold]
    fn next_put_aside(&mut self) -> Option<(Gc<Header>, usize)> {
        match self.spilled.pop() {
            Some(piece) => {
                self.gray.extend(piece);
                self.gray.pop().map(|cell| (cell, usize::MAX))
            }
            None => self.unfinished.pop(),
        }
    }

    /// Gives back the memory of the stacks, which are empty.
    pub(super) fn shrink(&mut self) {
        self.gray.shrink_to(256);
        (self.spilled, self.unfinished) = Default::default();
    }

    /// The number of the latest collection, from 1 on.
    pub(crate) fn collection(&self) -> u64 {
        self.collection
    }

    /// About how many values to mark at a time.
    pub(crate) fn slice_len(&self) -> usize {
        self.slice
    }

    /// Whether all that `pointer` points at is marked. Once marking has ended, nothing else survives.
    #[inline]
    pub(crate) fn survives(&self, pointer: impl Trace) -> bool {
        struct AllMarked(bool, bool);

        impl Visitor for AllMarked {
            #[inline]
            fn visit(&mut self, cell: Gc<Header>) {
                self.1 &= cell.mark.get() == self.0;
            }
        }

        let mut all = AllMarked(self.mark, true);
        pointer.trace(&mut all);
        all.1
    }
}
