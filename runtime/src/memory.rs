//! Where the heap meets the rest of the machine: an allocation may need a collection, which needs the roots,
//! and may end the run, which is the meter's to say.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use crate::heap::{Rec, Record, Stress, Trace};
use crate::value::Plain;
use crate::{Outcome, Value, Vm};

impl Vm {
    /// Gives an uninitialised cell of at least 16 bytes.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, bytes: usize) -> Outcome<NonNull<u8>> {
        match self.heap.take_free(bytes) {
            Some(cell) => Ok(cell),
            None => self.allocate_slowly(bytes),
        }
    }

    #[cold]
    #[inline(never)]
    fn allocate_slowly(&mut self, bytes: usize) -> Outcome<NonNull<u8>> {
        let page = self.heap.page_for(bytes);
        let mut cell = self.heap.take_swept(page);
        if cell.is_none() && page.is_shared() && !self.heap.has_room(page.cost()) {
            self.make_room(0)?;
            cell = self.heap.take_swept(page);
        }
        if cell.is_none() {
            self.require_room(page.cost())?;
            cell = self.heap.add_page(page, || self.meter.check_clock())?;
        }
        self.poll_if_heap_grew();
        cell.ok_or_else(|| self.meter.out_of_memory())
    }

    /// Moves `value` into the heap. It owns `owned` bytes outside itself, which count against the cap.
    pub(crate) fn new_record<T: Trace + Send + 'static>(
        &mut self,
        value: T,
        owned: usize,
    ) -> Outcome<Rec<T>> {
        self.charge(owned)?;
        let cell = self.allocate(size_of::<Record<T>>()).inspect_err(|_| self.heap.refund(owned))?;
        // SAFETY: the cell has just been taken, with the right size.
        Ok(unsafe { self.heap.fill_record(cell, value, owned) })
    }

    /// Wraps a task's Rust result as a value that scripts never see. It holds `owned` bytes, and no pointers
    /// into the heap. [`Value::as_plain`] opens it.
    pub fn new_plain<T: Send + 'static>(&mut self, value: T, owned: usize) -> Outcome {
        self.new_record(Plain(value), owned).map(Value::opaque)
    }

    /// Fails unless `bytes` more would fit under the cap. For memory that is given back before the
    /// native returns.
    #[inline]
    pub fn require_room(&mut self, bytes: usize) -> Outcome<()> {
        if self.heap.stress() != Stress::Off {
            self.apply_stress()?;
        }
        if self.heap.has_room(bytes) { Ok(()) } else { self.make_room(bytes) }
    }

    /// How many more bytes fit under the cap, not counting what a collection would free.
    pub fn room(&self) -> usize {
        self.meter.limits.memory.saturating_sub(self.heap.used())
    }

    /// The memory cap.
    pub fn memory_cap(&self) -> usize {
        self.meter.limits.memory
    }

    /// The bytes that count against the cap.
    pub fn memory_used(&self) -> usize {
        self.heap.used()
    }

    /// Counts memory outside the heap until it is refunded.
    pub(crate) fn charge(&mut self, bytes: usize) -> Outcome<()> {
        if bytes > 0 {
            self.require_room(bytes)?;
            self.heap.charge(bytes);
            self.poll_if_heap_grew();
        }
        Ok(())
    }

    /// Says that `record` now owns, or is about to own, `owned` bytes.
    pub fn recharge<T>(&mut self, record: Rec<T>, owned: usize) -> Outcome<()> {
        if let Some(more) = owned.checked_sub(record.charged()).filter(|more| *more > 0) {
            self.require_room(more)?;
            self.note_heap_growth(more);
        }
        self.heap.set_charge(record, owned);
        Ok(())
    }

    /// Says that `record` is about to own `more` bytes on top of what it has.
    pub(crate) fn charge_to<T>(&mut self, record: Rec<T>, more: usize) -> Outcome<()> {
        self.recharge(record, record.charged().saturating_add(more))
    }

    /// [`Vm::recharge`] for a record that was not counted for a while. The bytes that it `held` before that are
    /// no growth, so they bring no collection nearer.
    pub(crate) fn charge_again<T>(&mut self, record: Rec<T>, owned: usize, held: usize) -> Outcome<()> {
        let kept = owned.min(held);
        if kept > 0 {
            self.require_room(kept)?;
            self.heap.set_charge(record, kept);
        }
        self.recharge(record, owned)
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) -> Outcome<()> {
        if bytes <= self.heap.cap {
            self.collect_now();
            if !self.heap.has_lasting_room(bytes) {
                self.review_accounts();
            }
            if self.heap.has_lasting_room(bytes) {
                return self.meter.check_clock();
            }
        }
        Err(self.meter.out_of_memory())
    }

    #[cold]
    fn apply_stress(&mut self) -> Outcome<()> {
        if self.heap.stress() == Stress::Always {
            self.collect_now();
        }
        if self.heap.must_fail() { Err(self.meter.out_of_memory()) } else { Ok(()) }
    }

    /// Brings the collector's next step nearer, for bytes that have been charged to a record.
    #[inline]
    pub(crate) fn note_heap_growth(&mut self, bytes: usize) {
        self.heap.note_growth(bytes);
        self.poll_if_heap_grew();
    }

    /// Brings the next collection nearer, for a host's value whose `Drop` may give back what is not counted here,
    /// such as a file descriptor.
    #[inline]
    pub(crate) fn note_destructor(&mut self) {
        self.heap.hasten();
        self.poll_if_heap_grew();
    }

    /// The collector works only at safe points, so a step that is due asks the running code to come to one.
    #[inline]
    fn poll_if_heap_grew(&mut self) {
        if self.heap.wants_step() {
            self.meter.request_poll();
        }
    }

    /// Sets when to collect.
    pub fn set_stress(&mut self, stress: Stress) {
        self.heap.set_stress(stress);
    }

    /// What [`Vm::set_stress`] set, or what has become of it.
    pub fn stress(&self) -> Stress {
        self.heap.stress()
    }

    /// Declares that every value in use is rooted, and lets the collector work.
    #[inline]
    pub(crate) fn safe_point(&mut self) {
        self.heap.next_epoch();
        if self.heap.has_work() {
            self.collector_step();
        }
    }

    #[cold]
    fn collector_step(&mut self) {
        if self.heap.stress() == Stress::Always {
            self.collect_now();
        } else if let Some(bytes) = self.heap.take_work() {
            self.collect_some(bytes);
        }
    }

    /// Frees everything that is not rooted.
    pub fn collect(&mut self) {
        self.heap.next_epoch();
        self.collect_now();
    }

    /// Collects until no garbage is left, or the time is up. It counts as running script code for the rooting rule.
    ///
    /// A value that one collection drops may hold a root or a paused run where the collector cannot see it, as in
    /// a closure. What that kept alive is garbage only for the next collection.
    pub fn collect_all(&mut self) -> Outcome<()> {
        let mut keepers = self.count_keepers();
        loop {
            self.collect();
            let before = std::mem::replace(&mut keepers, self.count_keepers());
            if keepers >= before {
                self.review_accounts();
                // It costs no fuel, so a script that has a native collect in a loop would seldom meet the clock.
                return self.check_clock();
            }
            self.check_clock()?;
        }
    }

    /// How many roots and paused runs Rust code holds.
    fn count_keepers(&mut self) -> usize {
        self.cancel_dropped_runs();
        self.roots.clones() + self.fibers.paused.len()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Range, Vm};

    #[test]
    fn only_growth_brings_a_collection_nearer() {
        let vm = &mut Vm::new();
        let record = vm.new_record(Range { start: 0, end: 0, inclusive: false }, 1000).ok().unwrap();
        let (debt, used) = (vm.heap.debt(), vm.memory_used());
        vm.heap.set_charge(record, 0);
        assert!(vm.charge_again(record, 1200, 1000).is_ok());
        assert_eq!((vm.heap.debt(), vm.memory_used()), (debt + 200, used + 200));
    }
}
