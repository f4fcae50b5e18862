//! A cell that holds any Rust value.

use std::any::TypeId;
use std::cell::Cell;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use super::{CellKind, Gc, Header, Heap, Scan, Trace};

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

/// What the collector needs of a record's type. Every record starts like one of `()`.
struct Methods {
    trace: unsafe fn(*mut Record<()>, &mut Scan<'_>),
    drop: unsafe fn(*mut Record<()>),
    type_id: fn() -> TypeId,
}

impl Methods {
    fn of<T: Trace + 'static>() -> &'static Methods {
        const {
            &Methods {
                // SAFETY: these are only called with the record that points at them.
                trace: |record, scan| unsafe { &*record.cast::<Record<T>>() }.value.trace(scan),
                // SAFETY: as above, and once, when nothing can reach the record.
                drop: |record| unsafe { record.cast::<Record<T>>().drop_in_place() },
                type_id: TypeId::of::<T>,
            }
        }
    }
}

impl<T> Deref for Record<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Record<T> {
    /// The bytes that it owns outside its cell, as far as they count against the cap.
    pub(crate) fn charged(&self) -> usize {
        self.charged.get()
    }
}

impl Rec<()> {
    pub(crate) fn downcast<T: 'static>(self) -> Option<Rec<T>> {
        // SAFETY: the record was made from a `T`.
        ((self.methods.type_id)() == TypeId::of::<T>()).then(|| unsafe { Gc::at(self.address()) })
    }
}

impl Scan<'_> {
    /// Traces the record at `cell`.
    pub(crate) fn record(&mut self, cell: Gc<Header>) {
        assert!(cell.kind() == CellKind::Record);
        let record = cell.as_ptr().cast::<Record<()>>();
        // SAFETY: it is a record, and these are its own methods.
        unsafe { ((*record).methods.trace)(record, self) }
    }
}

/// Drops the record at `cell`, and gives the bytes that it owned.
///
/// # Safety
/// It is a record, and is never used again.
pub(super) unsafe fn finalize(cell: *mut Header) -> usize {
    let record = cell.cast::<Record<()>>();
    // SAFETY: the caller's promise.
    unsafe {
        let (charged, drop) = ((*record).charged.get(), (*record).methods.drop);
        // If a host's `Drop` panics, the panic hook has already reported it, and the sweep must go on.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(record)));
        charged
    }
}

impl Heap {
    /// Moves `value` into `cell`. The `owned` bytes have been charged, and are refunded when it is freed.
    ///
    /// # Safety
    /// `cell` has just been taken from this heap, with the size of a `Record<T>`.
    #[inline]
    pub(crate) unsafe fn fill_record<T: Trace + Send + 'static>(
        &mut self,
        cell: NonNull<u8>,
        value: T,
        owned: usize,
    ) -> Rec<T> {
        const { assert!(align_of::<T>() <= 8, "box a value that needs more alignment") };
        let (cell, header) = (cell.cast::<Record<T>>(), self.new_header(CellKind::Record));
        // SAFETY: the cell has the record's size and alignment.
        unsafe {
            cell.write(Record { header, methods: Methods::of::<T>(), charged: Cell::new(owned), value });
            Gc::to(cell.as_ptr())
        }
    }

    /// Says that `record` owns `owned` bytes from now on. Whoever raises that has checked that there is room.
    pub(crate) fn set_charge<T>(&mut self, record: Rec<T>, owned: usize) {
        self.charged = self.charged - record.charged.replace(owned) + owned;
    }
}
