//! Looking at the clock from code that cannot reach the machine, such as a parser.

use std::cell::Cell;
use std::time::Instant;

use crate::{Interrupt, Outcome, Vm};

/// The steps between two looks at the clock.
const STEPS: u32 = 1024;

/// Tells when the present run's time is up, or the host has interrupted it. The work then ends in any way that it
/// can, and [`Watch::check`] gives the error in place of its result.
pub struct Watch {
    deadline: Option<Instant>,
    interrupt: Interrupt,
    past_interrupts: u64,
    steps_left: Cell<u32>,
    is_over: Cell<bool>,
}

impl Vm {
    /// A watch on the present run.
    pub fn watch(&self) -> Watch {
        Watch {
            deadline: self.meter.limits.timeout.and(self.meter.deadline),
            interrupt: self.meter.interrupt.clone(),
            past_interrupts: self.meter.past_interrupts,
            steps_left: Cell::new(STEPS),
            is_over: Cell::new(false),
        }
    }
}

impl Watch {
    /// Counts a step of at most about a microsecond, and tells whether to stop. Once it says so, it always does.
    #[inline]
    pub fn must_stop(&self) -> bool {
        match self.steps_left.get().checked_sub(1) {
            Some(left) => self.steps_left.set(left),
            None => self.look(),
        }
        self.is_over.get()
    }

    #[cold]
    fn look(&self) {
        self.steps_left.set(STEPS);
        if self.interrupt.count() != self.past_interrupts
            || self.deadline.is_some_and(|at| Instant::now() >= at)
        {
            self.is_over.set(true);
        }
    }

    /// Counts a step, and ends the run if it must stop.
    #[inline]
    pub fn check(&self, vm: &mut Vm) -> Outcome<()> {
        if self.must_stop() { vm.check_clock() } else { Ok(()) }
    }
}
