//! When the collector works, and how much at a time.
//!
//! Allocating runs up a debt, which the steps of a collection pay off. A step is short, so what one large allocation owes
//! becomes a backlog, which is paid at the following safe points. Only if the backlog keeps growing do steps get longer:
//! otherwise the heap would grow without bound.

use super::{Heap, Phase, Stress};

/// The least growth between two collections.
pub(super) const MIN_GROWTH: usize = 512 << 10;
/// The least growth between two collections near the cap, or when they are hastened.
pub(super) const TIGHT_GROWTH: usize = 32 << 10;
/// The growth between two steps of one collection.
const STEP_BYTES: usize = 16 << 10;
/// The most growth that a usual step pays for. It is more than a page, so that small cells leave no backlog.
const MOST_STEP_BYTES: usize = 40 << 10;
/// How much nearer [`Heap::hasten`] brings a collection.
const HASTE_BYTES: usize = 4 << 10;
/// How many bytes a step marks or sweeps for each that was allocated.
const WORK_PER_BYTE: usize = 8;

/// The growth that the collection under way has not yet paid for.
#[derive(Default)]
pub(super) struct Backlog {
    bytes: usize,
    /// The most growth that there was between two of its steps.
    largest_growth: usize,
}

impl Heap {
    /// Whether running code should come to a safe point now.
    #[inline]
    pub(crate) fn wants_step(&self) -> bool {
        self.debt > 0 || self.stress.has_own_cells()
    }

    /// Whether there is work for a safe point that has come anyway.
    #[inline]
    pub(crate) fn has_work(&self) -> bool {
        self.debt > 0 || self.works_at_every_chance
    }

    /// How many bytes the collector is to mark or sweep now, given that it [has work](Heap::has_work).
    pub(crate) fn take_work(&mut self) -> Option<usize> {
        if self.stress == Stress::Stepwise {
            // Tiny steps stop in the middle of everything, and the larger ones see to it that collections end.
            self.stepwise_steps = self.stepwise_steps.wrapping_add(1);
            let is_large = self.phase() == Phase::Sweeping || self.stepwise_steps.is_multiple_of(32);
            return Some(if is_large { 4096 } else { 64 });
        }
        let grown = usize::try_from(self.debt.saturating_add_unsigned(STEP_BYTES)).unwrap_or(0);
        self.debt = -(STEP_BYTES as isize);
        if self.stress == Stress::Never {
            return None;
        }
        let owed = self.backlog.bytes.saturating_add(grown);
        let largest_growth = self.backlog.largest_growth.max(grown);
        let tolerated = largest_growth.max(self.live() / 4).min(self.cap.saturating_sub(self.used()));
        let paid = owed.min(MOST_STEP_BYTES).max(owed.saturating_sub(tolerated));
        self.set_backlog(Backlog { bytes: owed - paid, largest_growth });
        (paid > 0).then(|| paid.saturating_mul(WORK_PER_BYTE))
    }

    pub(super) fn set_backlog(&mut self, backlog: Backlog) {
        self.works_at_every_chance = backlog.bytes > 0 || self.stress.has_own_cells();
        self.backlog = backlog;
    }

    /// A collection has ended.
    pub(super) fn plan_next_collection(&mut self) {
        self.set_backlog(Backlog::default());
        self.debt = -self.growth();
        self.slack = self.debt.unsigned_abs().saturating_sub(self.live().max(TIGHT_GROWTH));
    }

    /// Brings the next collection nearer in a small heap, which would otherwise wait for `MIN_GROWTH`. The heap still
    /// doubles first, so the work of collecting stays in proportion to what is allocated.
    #[inline]
    pub(crate) fn hasten(&mut self) {
        let bytes = self.slack.min(HASTE_BYTES);
        self.slack -= bytes;
        self.note_growth(bytes);
    }

    /// How much may be allocated before the next collection starts.
    fn growth(&self) -> isize {
        let room = self.cap.saturating_sub(self.live());
        self.live().max(MIN_GROWTH).min(room / 2).max(TIGHT_GROWTH.min(self.cap / 16)) as isize
    }

    pub(crate) fn set_cap(&mut self, cap: usize) {
        self.cap = cap;
        self.debt = self.debt.max(-self.growth());
    }
}
