//! References that scripts can use for the length of one call, which may be a run that pauses.

use std::any::Any;
use std::cell::Cell;
use std::marker::PhantomData;
use std::ptr;

use super::anchor::{Anchor, GONE, LENT, Origin, READ_ONLY};
use super::routes::Slice;
use crate::{Host, Kind, Outcome, Rec, Root, Vm};

/// The loans of one call.
pub struct Loans<'a> {
    last: Cell<Option<Rec<Host>>>,
    lender: PhantomData<*mut &'a ()>,
}

impl Drop for Loans<'_> {
    #[inline]
    fn drop(&mut self) {
        while let Some(loan) = self.last.get() {
            loan.anchor.mark(GONE);
            self.last.set(loan.anchor.next.get());
        }
    }
}

impl<'a> Loans<'a> {
    /// Runs `work`, and then ends the loans that it made, also if it panics. They stay pinned.
    #[inline(always)]
    pub fn scope<R>(work: impl FnOnce(&Loans<'a>) -> R) -> R {
        work(&Loans { last: Cell::new(None), lender: PhantomData })
    }

    /// Lends a value for reading.
    #[inline]
    pub fn lend<T: Any>(&self, vm: &mut Vm, value: &'a T, kind: Kind) -> Outcome<Rec<Host>> {
        self.add(
            vm,
            Anchor::new::<T>(ptr::from_ref(value).cast_mut().cast(), READ_ONLY, Origin::Direct),
            kind,
        )
    }

    /// Lends a value for reading and writing.
    #[inline]
    pub fn lend_mut<T: Any>(&self, vm: &mut Vm, value: &'a mut T, kind: Kind) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::new::<T>(ptr::from_mut(value).cast(), 0, Origin::Direct), kind)
    }

    /// Lends a value whose type has a lifetime, as the `T` in which that is `'static`.
    ///
    /// # Safety
    /// `address` stands for a reference of lifetime `'a`, which is `&mut` if `is_mutable`. Whatever borrows the
    /// `T` works for any lifetime in it.
    #[allow(unsafe_code, reason = "it only passes the promise on")]
    pub unsafe fn lend_erased<T: Any>(
        &self,
        vm: &mut Vm,
        address: *mut T,
        is_mutable: bool,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        self.add(
            vm,
            Anchor::new::<T>(address.cast(), if is_mutable { 0 } else { READ_ONLY }, Origin::Direct),
            kind,
        )
    }

    /// Lends a slice for reading, as a [`Slice`].
    pub fn lend_slice<T: Any>(&self, vm: &mut Vm, items: &'a [T], kind: Kind) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::boxed(Slice(ptr::from_ref(items).cast_mut()), READ_ONLY), kind)
    }

    /// Lends a slice for reading and writing, as a [`Slice`].
    pub fn lend_slice_mut<T: Any>(&self, vm: &mut Vm, items: &'a mut [T], kind: Kind) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::boxed(Slice(ptr::from_mut(items)), 0), kind)
    }

    /// Lends what `pointer` leads to, for a value that a thin address cannot find.
    ///
    /// # Safety
    /// It stands for a reference of lifetime `'a`, which is `&mut` if `is_mutable`.
    #[allow(unsafe_code, reason = "it only passes the promise on")]
    pub unsafe fn lend_pointer<P: Any>(
        &self,
        vm: &mut Vm,
        pointer: P,
        is_mutable: bool,
        kind: Kind,
    ) -> Outcome<Rec<Host>> {
        self.add(vm, Anchor::boxed(pointer, if is_mutable { 0 } else { READ_ONLY }), kind)
    }

    /// Lets the loans so far be taken up again after this scope.
    pub fn for_run(&self, vm: &mut Vm) -> RunLoans<'a> {
        chain(self.last.get()).for_each(|loan| loan.anchor.table().is_lent_to_run.set(true));
        RunLoans { last: self.last.get().map(|last| vm.root(last.into())), lender: PhantomData }
    }

    #[inline]
    fn add(&self, vm: &mut Vm, anchor: Anchor, kind: Kind) -> Outcome<Rec<Host>> {
        anchor.mark(LENT);
        let loan = vm.new_anchored(anchor, kind, 0)?;
        vm.pin(loan.into())?;
        loan.anchor.next.overwrite(&mut vm.heap, self.last.replace(Some(loan)));
        Ok(loan)
    }
}

fn chain(last: Option<Rec<Host>>) -> impl Iterator<Item = Rec<Host>> {
    std::iter::successors(last, |loan| loan.anchor.next.get())
}

/// The loans of a call that pauses. They are open only during its slices, so it is no danger if the caller forgets the
/// call without dropping it.
pub struct RunLoans<'a> {
    last: Option<Root>,
    lender: PhantomData<fn(&'a ()) -> &'a ()>,
}

impl RunLoans<'_> {
    /// Opens them while `slice` runs.
    ///
    /// # Safety
    /// What was lent is `Send`, or this is the lender's thread. `slice` resumes only the run that they were lent to,
    /// and that run ends or is forgotten within their lifetime.
    #[allow(unsafe_code, reason = "it only passes the promise on")]
    pub unsafe fn during<R>(&self, vm: &mut Vm, slice: impl FnOnce(&mut Vm) -> Outcome<R>) -> Outcome<R> {
        let last = self.last.as_ref().map(|last| vm.open(last)).transpose()?.and_then(|last| last.as_host());
        let _open = Loans { last: Cell::new(last), lender: PhantomData };
        chain(last).for_each(|loan| loan.anchor.unmark(GONE));
        slice(vm)
    }
}
