//! An incremental mark-and-sweep collector that works on a snapshot.
//!
//! Invariants:
//! - What was reachable when a collection started survives it, and so does what is made meanwhile. So
//!   whoever overwrites a pointer in a cell, or takes one from a weak table, calls [`Heap::keep`].
//!   Registers need no such care: they are all marked at the start.
//! - Steps run only at safe points, where every value in use is rooted. A safe point starts an epoch.
//! - An allocation that meets the cap collects at once, wherever it is. That collection treats the cells
//!   made or kept in the present epoch as roots, because Rust code may be holding them.
//! - Weak tables are cleared when marking ends, so a cell that waits for the sweep cannot be found.

use std::ptr;

use super::pages::{FreeCell, Page};
use super::pointer::Kind;
use super::{Gc, Header, Part, Tracer, Value};
use crate::Vm;

/// Cells up to this size share pages.
pub(super) const SMALL_BYTES: usize = 384;
/// The class of the larger ones. The other classes are sizes in words.
pub(super) const LARGE: usize = 0;
const CLASSES: usize = SMALL_BYTES / 8 + 1;

/// The least growth between two collections.
const MIN_GROWTH: usize = 512 << 10;
/// The growth between two steps of one collection.
const STEP_BYTES: usize = 32 << 10;
/// How many bytes a step marks or sweeps for each that was allocated.
const WORK_PER_BYTE: usize = 8;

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
enum Phase {
    Idle,
    Marking,
    Sweeping,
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
    /// A step is due when this is above zero.
    pub(super) debt: isize,
    page_bytes: usize,
    /// The bytes of the cells that the last sweep left.
    surviving: usize,
    pub(super) charged: usize,
    pub(crate) cap: usize,
    pub(super) stress: Stress,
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
            debt: -(MIN_GROWTH as isize),
            page_bytes: 0,
            surviving: 0,
            charged: 0,
            cap,
            stress: Stress::Off,
        }
    }

    #[inline(always)]
    pub(super) fn new_header(&self, kind: Kind) -> Header {
        Header::new(kind, self.tracer.mark, self.epoch)
    }

    #[inline(always)]
    pub(crate) fn is_marking(&self) -> bool {
        self.phase == Phase::Marking
    }

    /// Keeps a value that is leaving the place that made it reachable.
    #[inline]
    pub(crate) fn keep(&mut self, value: Value) {
        if let Some(cell) = value.cell() {
            self.keep_header(cell);
        }
    }

    #[inline]
    pub(crate) fn keep_cell<T>(&mut self, cell: Gc<T>) {
        self.keep_header(cell.header());
    }

    #[inline]
    fn keep_header(&mut self, cell: Part<Header>) {
        cell.epoch.set(self.epoch);
        if self.is_marking() {
            self.tracer.visit(cell);
        }
    }

    pub(super) fn used(&self) -> usize {
        self.page_bytes + self.charged
    }

    pub(super) fn live(&self) -> usize {
        self.surviving + self.charged
    }

    #[inline]
    pub(super) fn has_room(&self, bytes: usize) -> bool {
        self.used().saturating_add(bytes) <= self.cap
    }

    #[inline]
    pub(crate) fn wants_step(&self) -> bool {
        self.debt > 0 || self.stress.has_own_cells()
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
            self.sweep_page(class, true)?;
        }
        None
    }

    /// Sweeps one page, if one is left, and tells its size. An empty page goes back unless it is `wanted`.
    fn sweep_page(&mut self, class: usize, wanted: bool) -> Option<usize> {
        let class = self.classes[class].as_mut()?;
        let page = class.unswept.pop()?;
        // SAFETY: marking has ended, and the free lists were emptied then.
        let swept = unsafe { page.sweep(Some(self.tracer.mark)) };
        let bytes = page.bytes();
        self.charged -= swept.refund;
        self.surviving += swept.live_bytes;
        if swept.live_bytes == 0 && !wanted {
            self.page_bytes -= bytes;
        } else {
            class.swept.push(page);
            if swept.free_bytes > 0 {
                class.ready.push((swept.free, swept.free_bytes));
            }
        }
        Some(bytes)
    }

    fn start_sweep(&mut self) {
        self.phase = Phase::Sweeping;
        self.surviving = 0;
        self.free = [ptr::null_mut(); CLASSES];
        for class in self.classes.iter_mut().flatten() {
            class.ready.clear();
            std::mem::swap(&mut class.swept, &mut class.unswept);
        }
    }

    fn sweep(&mut self, mut bytes: usize) {
        for class in 0..CLASSES {
            while let Some(done) = self.sweep_page(class, false) {
                bytes = bytes.saturating_sub(done);
                if bytes == 0 {
                    return;
                }
            }
        }
        self.phase = Phase::Idle;
        self.debt = -self.growth();
    }

    /// How much may be allocated before the next collection starts.
    fn growth(&self) -> isize {
        let room = self.cap.saturating_sub(self.live());
        self.live().max(MIN_GROWTH).min(room / 2).max(STEP_BYTES.min(self.cap / 16)) as isize
    }

    pub(crate) fn set_cap(&mut self, cap: usize) {
        self.cap = cap;
        self.debt = self.debt.max(-self.growth());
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

impl Vm {
    /// Sets when to collect.
    pub fn set_stress(&mut self, stress: Stress) {
        self.heap.stress = stress;
        self.heap.free = [ptr::null_mut(); CLASSES];
    }

    /// What [`Vm::set_stress`] set, or what has become of it.
    pub fn stress(&self) -> Stress {
        self.heap.stress
    }

    /// Tells the collector that `value` is no longer where it was, in a record say.
    #[inline]
    pub fn keep(&mut self, value: Value) {
        self.heap.keep(value);
    }

    /// Declares that every value in use is rooted, and lets the collector work.
    #[inline]
    pub(crate) fn safe_point(&mut self) {
        self.heap.epoch = self.heap.epoch.wrapping_add(1);
        if self.heap.wants_step() {
            self.collector_step();
        }
    }

    #[cold]
    fn collector_step(&mut self) {
        match self.heap.stress {
            Stress::Always => self.collect_now(),
            Stress::Stepwise => self.collect_some(64),
            Stress::Never => self.heap.debt = -(STEP_BYTES as isize),
            _ if self.heap.debt > 0 => {
                let owed = std::mem::replace(&mut self.heap.debt, -(STEP_BYTES as isize)) as usize;
                self.collect_some((owed + STEP_BYTES).saturating_mul(WORK_PER_BYTE));
            }
            _ => {}
        }
    }

    /// Frees everything that is not rooted.
    pub fn collect(&mut self) {
        self.heap.epoch = self.heap.epoch.wrapping_add(1);
        self.collect_now();
    }

    fn collect_some(&mut self, bytes: usize) {
        if self.heap.phase == Phase::Idle {
            self.start_marking();
        }
        if self.heap.phase == Phase::Sweeping {
            self.heap.sweep(bytes);
        } else if self.heap.tracer.drain(bytes) {
            let tracer = std::mem::take(&mut self.heap.tracer);
            self.forget_dead(&tracer);
            self.heap.tracer = tracer;
            self.heap.start_sweep();
        }
    }

    fn start_marking(&mut self) {
        let mut tracer = std::mem::take(&mut self.heap.tracer);
        tracer.mark = !tracer.mark;
        self.trace_roots(&mut tracer);
        self.heap.tracer = tracer;
        self.heap.phase = Phase::Marking;
    }

    /// A whole collection, which need not be at a safe point.
    pub(crate) fn collect_now(&mut self) {
        self.finish_collection();
        self.start_marking();
        let mut tracer = std::mem::take(&mut self.heap.tracer);
        for cell in self.heap.pages().flat_map(Page::cells) {
            if cell.kind != Kind::Free && cell.epoch.get() == self.heap.epoch {
                tracer.visit(cell);
            }
        }
        self.heap.tracer = tracer;
        self.finish_collection();
    }

    fn finish_collection(&mut self) {
        while self.heap.phase != Phase::Idle {
            self.collect_some(usize::MAX);
        }
    }
}
