//! A cell that holds any Rust value.

use std::any::TypeId;
use std::cell::Cell;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::pointer::Kind;
use super::{Gc, Header, Part, Trace, Tracer};
use crate::{Outcome, Vm};

/// A pointer to a [`Record`].
pub type Rec<T> = Gc<Record<T>>;

/// A Rust value in the heap. It is dropped when it is collected, and its `Drop` may not follow pointers
/// to other cells, which may be gone by then.
#[repr(C)]
pub struct Record<T> {
    header: Header,
    methods: &'static Methods,
    /// The bytes that the value owns outside its cell.
    charged: Cell<usize>,
    value: T,
}

struct Methods {
    trace: unsafe fn(usize, &mut Tracer),
    drop: unsafe fn(usize),
    type_id: fn() -> TypeId,
}

impl<T: Trace + 'static> Record<T> {
    const METHODS: &'static Methods = &Methods {
        // SAFETY: these are only called with the address of the record that points at them.
        trace: |address, tracer| unsafe { Rec::<T>::at(address) }.value.trace(tracer),
        // SAFETY: as above, and once, when nothing can reach the record.
        drop: |address| unsafe {
            std::ptr::with_exposed_provenance_mut::<Record<T>>(address).drop_in_place()
        },
        type_id: TypeId::of::<T>,
    };
}

impl<T> Deref for Record<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl Rec<()> {
    pub(super) fn downcast<T: 'static>(self) -> Option<Rec<T>> {
        // SAFETY: the record was made from a `T`.
        ((self.methods.type_id)() == TypeId::of::<T>()).then(|| unsafe { Gc::at(self.address()) })
    }
}

/// Traces the record at `cell`, and gives the bytes that it owns.
pub(super) fn trace(cell: Part<Header>, tracer: &mut Tracer) -> usize {
    assert!(cell.kind == Kind::Record);
    // SAFETY: every record starts like one of `()`.
    unsafe {
        let record = Rec::<()>::at(cell.address());
        (record.methods.trace)(cell.address(), tracer);
        record.charged.get()
    }
}

/// Drops the record at `cell`, and gives the bytes that it owned.
///
/// # Safety
/// It is a record, and is never used again.
pub(super) unsafe fn finalize(cell: Part<Header>) -> usize {
    // SAFETY: the caller's promise.
    unsafe {
        let record = Rec::<()>::at(cell.address());
        let (charged, drop) = (record.charged.get(), record.methods.drop);
        // A host's `Drop` that panics has had its say through the panic hook. The sweep must go on.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(cell.address())));
        charged
    }
}

impl Vm {
    /// Moves `value` into the heap. It owns `owned` bytes outside itself, which count against the cap.
    pub fn new_record<T: Trace + Send + 'static>(&mut self, value: T, owned: usize) -> Outcome<Rec<T>> {
        const { assert!(align_of::<T>() <= 8, "box a value that needs more alignment") };
        self.charge(owned)?;
        let cell =
            self.allocate(size_of::<Record<T>>()).inspect_err(|_| self.refund(owned))?.cast::<Record<T>>();
        let header = self.heap.new_header(Kind::Record);
        // SAFETY: the cell has the record's size and alignment.
        unsafe {
            cell.write(Record { header, methods: Record::<T>::METHODS, charged: Cell::new(owned), value });
            Ok(Gc::at(cell.as_ptr().expose_provenance()))
        }
    }

    /// Says that `record` now owns, or is about to own, `owned` bytes. This may trace the record, so
    /// none of its `RefCell`s may be borrowed mutably.
    pub fn recharge<T>(&mut self, record: Rec<T>, owned: usize) -> Outcome<()> {
        match owned.checked_sub(record.charged.get()) {
            Some(more) => self.charge(more)?,
            None => self.refund(record.charged.get() - owned),
        }
        record.charged.set(owned);
        Ok(())
    }

    /// Stops counting what `record` owns, and gives how much that is.
    pub(crate) fn discharge<T>(&mut self, record: Rec<T>) -> usize {
        let held = record.charged.take();
        self.refund(held);
        held
    }

    /// Counts it again. What it `held` before is no growth, and brings no collection nearer.
    pub(crate) fn charge_again<T>(&mut self, record: Rec<T>, owned: usize, held: usize) -> Outcome<()> {
        let kept = owned.min(held);
        if kept > 0 {
            self.require_room(kept)?;
            self.heap.charged += kept;
            record.charged.set(kept);
        }
        self.recharge(record, owned)
    }

    /// Says that `record` has given back `bytes` of what it owned.
    pub(crate) fn refund_to<T>(&mut self, record: Rec<T>, bytes: usize) {
        record.charged.set(record.charged.get() - bytes);
        self.refund(bytes);
    }

    /// Says that `record` is about to own `more` bytes in the place of `fewer`.
    pub fn recharge_by<T>(&mut self, record: Rec<T>, more: usize, fewer: usize) -> Outcome<()> {
        self.recharge(record, record.charged.get().saturating_add(more).saturating_sub(fewer))
    }

    /// Says that `record` is about to own `more` bytes on top of what it has.
    pub fn charge_to<T>(&mut self, record: Rec<T>, more: usize) -> Outcome<()> {
        self.recharge(record, record.charged.get().saturating_add(more))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Range, Vm};

    #[test]
    fn only_growth_brings_a_collection_nearer() {
        let vm = &mut Vm::default();
        let record = vm.new_record(Range { start: 0, end: 0, inclusive: false }, 1000).ok().unwrap();
        let (debt, used) = (vm.heap.debt, vm.memory_used());
        let held = vm.discharge(record);
        assert!(vm.charge_again(record, 1200, held).is_ok());
        assert_eq!((vm.heap.debt, vm.memory_used()), (debt + 200, used + 200));
    }
}
