//! Reaching the machine from inside Rhai.
//!
//! Rhai's callbacks are `'static`, so they cannot borrow it. It is moved into a place of this thread's while
//! Rhai runs, and moved back afterwards, also after a panic.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use phiscript_runtime::Vm;
use rhai::Dynamic;

use super::errors::Passed;
use super::values::Home;

/// About how many of Phi's instructions take as long as one of Rhai's operations.
const OPERATION_FUEL: usize = 10;

pub(super) struct Loan {
    pub vm: Vm,
    /// The Rhai code that Phi has called. `None` if it was the host that called Rhai.
    pub home: Option<Home>,
    /// The last error that Phi gave to Rhai, so that it keeps its kind and position if Rhai passes it on.
    pub error: Option<Passed>,
}

thread_local! {
    /// Innermost last. [`borrow`] takes a loan out while Phi's code runs, and leaves `None`.
    static LOANS: RefCell<Vec<Option<Box<Loan>>>> = const { RefCell::new(Vec::new()) };
}

/// How many loans are under way on this thread.
pub(super) fn depth() -> usize {
    LOANS.with_borrow(Vec::len)
}

/// Lends the machine while `work` runs. Gives its result, and the last error that Phi gave to Rhai.
pub(super) fn lend<T>(vm: &mut Vm, home: Option<Home>, work: impl FnOnce() -> T) -> (T, Option<Passed>) {
    LOANS.with_borrow_mut(|loans| {
        loans.push(Some(Box::new(Loan { vm: std::mem::replace(vm, Vm::new()), home, error: None })))
    });
    let result = catch_unwind(AssertUnwindSafe(work));
    let loan = LOANS.with_borrow_mut(Vec::pop).flatten().expect("a borrower has put the loan back");
    *vm = loan.vm;
    (result.unwrap_or_else(|panic| resume_unwind(panic)), loan.error)
}

/// Uses the innermost loan, if there is one.
pub(super) fn borrow<T>(work: impl FnOnce(&mut Loan) -> T) -> Option<T> {
    let (index, mut loan) =
        LOANS.with_borrow_mut(|loans| loans.last_mut()?.take().map(|loan| (loans.len() - 1, loan)))?;
    let result = catch_unwind(AssertUnwindSafe(|| work(&mut loan)));
    LOANS.with_borrow_mut(|loans| loans[index] = Some(loan));
    Some(result.unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Rhai's `on_progress` callback, which ends Rhai's run by giving a value. The loan keeps the limit's error.
pub(super) fn pay_for_operation() -> Option<Dynamic> {
    LOANS.with_borrow_mut(|loans| {
        let loan = loans.last_mut()?.as_mut().filter(|loan| loan.home.is_some())?;
        let stop = loan.vm.spend(OPERATION_FUEL).err()?;
        loan.error = stop.as_error().map(|error| Passed { error: error.clone(), caught_as: None });
        Some(Dynamic::UNIT)
    })
}
