//! An incremental mark-and-sweep collector that works on a snapshot.
//!
//! Invariants:
//! - What was reachable when marking started survives, and so does what is made meanwhile. So a
//!   pointer that is overwritten in a cell (see `barrier.rs`) or taken from a weak table goes to [`Heap::keep`].
//!   Registers need no such care: those of a frame are marked before it runs on.
//! - No step goes through all of anything that can be large: see `Sliced` for cells, and `pass.rs` for tables.
//! - Steps run only at safe points, where every value in use is rooted. A safe point starts an epoch.
//! - An allocation that meets the cap collects at once, wherever it is. That collection treats the cells
//!   made or kept in the present epoch as roots, because Rust code may be holding them.
//! - Weak tables are cleared between marking and sweeping, and meanwhile a lookup passes over what
//!   [is dead](Heap::is_dead). So a cell that waits for the sweep cannot be found.

use std::ptr;

use super::pace::{Backlog, MIN_GROWTH, TIGHT_GROWTH};
use super::pages::{FreeCell, Page};
use super::tracer::SLICE;
use super::{CellKind, Gc, Header, Pass, Trace, Tracer, Visitor, checked};

/// Cells up to this size share pages.
pub(super) const SMALL_BYTES: usize = 384;
/// The size class of the cells that have a page each. The other classes are sizes in words.
pub(super) const LARGE: usize = 0;
const CLASSES: usize = SMALL_BYTES / 8 + 1;

/// The work of dropping a record, which may call the system's allocator a few times.
const DROP_WORK: usize = 256;

/// When to collect. Anything but `Off` is for tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stress {
    /// As the heap grows.
    #[default]
    Off,
    /// Only at the cap.
    Never,
    /// Everything, at every allocation and safe point.
    Always,
    /// A little at every safe point, so that a collection is always under way.
    Stepwise,
    /// Fails the allocation after this many, once.
    FailAllocation(usize),
}

impl Stress {
    #[inline]
    pub(super) fn has_own_cells(self) -> bool {
        !matches!(self, Stress::Off | Stress::Never)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Idle,
    /// The roots that were dropped are being removed. The snapshot is taken after that.
    Pruning,
    Marking,
    /// The marks are final, and the weak tables are being cleared.
    Clearing,
    Sweeping,
}

/// What the sweep does with a page in which nothing has survived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Empty {
    Keep,
    Release,
    ReleaseInPieces,
}

#[derive(Default)]
struct SizeClass {
    swept: Vec<Page>,
    unswept: Vec<Page>,
    /// The free lists of swept pages, with their bytes.
    ready: Vec<(*mut FreeCell, usize)>,
}

pub(crate) struct Heap {
    pub(super) free: [*mut FreeCell; CLASSES],
    classes: [Option<Box<SizeClass>>; CLASSES],
    tracer: Tracer,
    phase: Phase,
    epoch: u32,
    /// That of the last cell, in the checking build.
    serial: u8,
    /// A step is due when this is above zero.
    pub(super) debt: isize,
    /// How much of the wait for the next collection [`Heap::hasten`] may still take away.
    pub(super) slack: usize,
    pub(super) backlog: Backlog,
    /// There is a backlog, or stress.
    pub(super) works_at_every_chance: bool,
    pub(super) page_bytes: usize,
    /// The bytes of the cells that the last sweep left.
    surviving: usize,
    pub(super) charged: usize,
    pub(crate) cap: usize,
    pub(super) stress: Stress,
    pub(super) stepwise_steps: u8,
}

// SAFETY: the pointers lead into pages that the heap owns, and records are `Send`.
unsafe impl Send for Heap {}

impl Heap {
    pub(crate) fn new(cap: usize) -> Heap {
        Heap {
            free: [ptr::null_mut(); CLASSES],
            classes: [const { None }; CLASSES],
            tracer: Tracer::default(),
            phase: Phase::Idle,
            epoch: 0,
            serial: 0,
            debt: -(MIN_GROWTH as isize),
            slack: MIN_GROWTH - TIGHT_GROWTH,
            backlog: Backlog::default(),
            works_at_every_chance: false,
            page_bytes: 0,
            surviving: 0,
            charged: 0,
            cap,
            stress: Stress::Off,
            stepwise_steps: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn new_header(&mut self, kind: CellKind) -> Header {
        if checked::IS_ON {
            self.serial = self.serial % u8::MAX + 1;
        }
        Header::new(kind, self.tracer.mark, if checked::IS_ON { self.serial } else { 0 }, self.epoch)
    }

    pub(crate) fn phase(&self) -> Phase {
        self.phase
    }

    pub(crate) fn tracer(&self) -> &Tracer {
        &self.tracer
    }

    pub(crate) fn tracer_mut(&mut self) -> &mut Tracer {
        &mut self.tracer
    }

    #[inline]
    pub(crate) fn stress(&self) -> Stress {
        self.stress
    }

    pub(crate) fn set_stress(&mut self, stress: Stress) {
        self.stress = stress;
        self.set_backlog(Backlog::default());
        self.free = [ptr::null_mut(); CLASSES];
    }

    #[cfg(test)]
    pub(crate) fn debt(&self) -> isize {
        self.debt
    }

    #[inline(always)]
    pub(crate) fn is_marking(&self) -> bool {
        self.phase == Phase::Marking
    }

    /// Keeps what `leaving` points at, since it is leaving the place that made it reachable.
    #[inline]
    pub(crate) fn keep(&mut self, leaving: impl Trace) {
        leaving.trace(self);
    }

    /// Whether an entry of a weak table only waits to be cleared, so that it must not be used.
    #[inline]
    pub(crate) fn is_dead(&self, entry: impl Trace) -> bool {
        self.phase == Phase::Clearing && !self.tracer.survives(entry)
    }

    /// Says that Rust code holds no unrooted pointer from before now.
    #[inline]
    pub(crate) fn next_epoch(&mut self) {
        self.epoch = self.epoch.wrapping_add(1);
    }

    pub(super) fn live(&self) -> usize {
        self.surviving + self.charged
    }

    pub(crate) fn start_pruning(&mut self) {
        self.phase = Phase::Pruning;
    }

    /// Takes the snapshot. The caller marks the roots.
    pub(crate) fn start_marking(&mut self) -> &mut Tracer {
        self.phase = Phase::Marking;
        self.slack = 0;
        self.tracer.mark = !self.tracer.mark;
        self.tracer.collection += 1;
        self.tracer.slice = if self.stress == Stress::Stepwise { 3 } else { SLICE };
        &mut self.tracer
    }

    /// Treats what Rust code may be holding as roots, for a collection that is not at a safe point.
    pub(crate) fn mark_present_epoch(&mut self) {
        let pages = self.classes.iter().flatten().flat_map(|class| class.swept.iter().chain(&class.unswept));
        for cell in pages.flat_map(Page::cells_in_use).filter(|cell| cell.epoch.get() == self.epoch) {
            self.tracer.visit(cell);
        }
    }

    /// Marking has ended.
    pub(crate) fn start_clearing(&mut self) {
        self.phase = Phase::Clearing;
        self.tracer.shrink();
    }

    pub(super) fn page_count(&self, class: usize) -> usize {
        self.classes[class].as_ref().map_or(0, |class| class.swept.len() + class.unswept.len())
    }

    pub(super) fn adopt(&mut self, class: usize, page: Page) {
        self.page_bytes += page.bytes();
        self.classes[class].get_or_insert_default().swept.push(page);
    }

    /// Gives an empty free list the cells of another page, and tells their bytes.
    pub(super) fn refill(&mut self, class: usize) -> Option<usize> {
        // Full pages must not turn one allocation into a whole sweep.
        for _ in 0..16 {
            if let Some((first, bytes)) = self.classes[class].as_mut()?.ready.pop() {
                self.free[class] = first;
                return Some(bytes);
            }
            self.sweep_page(class, Empty::Keep)?;
        }
        None
    }

    /// Sweeps one page, if one is left, and tells the work that was.
    fn sweep_page(&mut self, class: usize, if_empty: Empty) -> Option<usize> {
        let class = self.classes[class].as_mut()?;
        let mut page = class.unswept.pop()?;
        // SAFETY: marking has ended, and the free lists were emptied then.
        let swept = unsafe { page.sweep(Some(self.tracer.mark)) };
        let bytes = page.bytes();
        self.charged -= swept.refund;
        self.surviving += swept.live_bytes;
        if swept.live_bytes > 0 || if_empty == Empty::Keep {
            class.swept.push(page);
            if swept.free_bytes > 0 {
                class.ready.push((swept.free, swept.free_bytes));
            }
        } else {
            self.page_bytes -= bytes;
            // SAFETY: the page is empty, and on no free list.
            if if_empty == Empty::ReleaseInPieces && unsafe { page.release_piece() } {
                self.page_bytes += page.bytes();
                class.unswept.push(page);
            }
        }
        Some(bytes + swept.records * DROP_WORK + swept.refund / 8)
    }

    /// Marking has ended, and the weak tables have been cleared.
    pub(crate) fn start_sweep(&mut self) {
        self.phase = Phase::Sweeping;
        self.surviving = 0;
        self.free = [ptr::null_mut(); CLASSES];
        for class in self.classes.iter_mut().flatten() {
            class.ready.clear();
            std::mem::swap(&mut class.swept, &mut class.unswept);
        }
    }

    /// Sweeps as far as the step's work goes.
    pub(crate) fn sweep(&mut self, pass: &mut Pass) {
        let if_empty = if pass.is_unbounded { Empty::Release } else { Empty::ReleaseInPieces };
        for class in 0..CLASSES {
            while let Some(work) = self.sweep_page(class, if_empty) {
                pass.spend(work);
                if pass.work == 0 {
                    return;
                }
            }
        }
        self.phase = Phase::Idle;
        self.plan_next_collection();
    }

    fn pages(&self) -> impl Iterator<Item = &Page> {
        self.classes.iter().flatten().flat_map(|class| class.swept.iter().chain(&class.unswept))
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for page in self.pages() {
            // SAFETY: the machine is gone, and the free lists go with the heap.
            unsafe { page.sweep(None) };
        }
    }
}

/// The write barrier.
impl Visitor for Heap {
    #[inline]
    fn visit(&mut self, cell: Gc<Header>) {
        cell.epoch.set(self.epoch);
        if self.is_marking() {
            self.tracer.visit(cell);
        }
    }
}
