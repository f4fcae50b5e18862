//! Reaching the machine from inside Rhai.
//!
//! Rhai's callbacks are `'static`, so they cannot borrow it. It is moved into a place of this thread's while
//! Rhai runs, and moved back afterwards, also after a panic.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use phiscript_runtime::Vm;
use rhai::Dynamic;

use super::values::Home;
use crate::Error;

/// About how many of Phi's instructions take as long as one of Rhai's operations.
const OPERATION_FUEL: usize = 10;

pub(super) struct Loan {
    pub vm: Vm,
    /// The Rhai code that Phi has called. `None` if it was the host that called Rhai.
    pub home: Option<Home>,
    /// The last error that Phi gave to Rhai, so that it can come back whole.
    pub error: Option<Error>,
}

thread_local! {
    /// Innermost last. One that is in use is `None`.
    static LOANS: RefCell<Vec<Option<Box<Loan>>>> = const { RefCell::new(Vec::new()) };
}

/// How many loans are under way on this thread.
pub(super) fn depth() -> usize {
    LOANS.with_borrow(Vec::len)
}

/// Also gives the loan's last error.
pub(super) fn lend<T>(vm: &mut Vm, home: Option<Home>, work: impl FnOnce() -> T) -> (T, Option<Error>) {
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

/// Gives a value if Rhai must stop. The machine remembers why.
pub(super) fn pay_for_operation() -> Option<Dynamic> {
    LOANS.with_borrow_mut(|loans| {
        let loan = loans.last_mut()?.as_mut().filter(|loan| loan.home.is_some())?;
        let stop = loan.vm.spend(OPERATION_FUEL).err()?;
        loan.error = stop.as_error().cloned();
        Some(Dynamic::UNIT)
    })
}
