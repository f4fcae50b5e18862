//! The meter, which counts a run's fuel and time, and ends the run at a limit.

use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Interrupt, Limits, Outcome, Stop};

/// The fuel between two looks at the clock and the interrupt.
const QUANTUM: i64 = 20_000;
/// The fuel that a long task may use before it lets the collector work and the run pause.
const TASK_TURN: i64 = 2000;
/// Copying or scanning this many bytes costs one unit of fuel.
pub(crate) const BYTES_PER_FUEL: usize = 16;
/// More fuel than any one step can use, and too little to overflow the count.
const HUGE: i64 = 1 << 40;

/// The fuel that is left is `budget + reserve`. Code pays from the budget and polls when it is negative,
/// so emptying the budget into the reserve asks for a poll without changing the count.
///
/// The fields that end in `_below` are marks on the fuel that is left: something is due once it is less.
#[derive(Default)]
pub(crate) struct Meter {
    pub budget: i64,
    reserve: i64,
    /// The run's slice is over, and it pauses.
    pub pause_below: i64,
    /// The pause can be put off no longer.
    pub overdue_below: i64,
    /// A task gives up the attempt that it is waiting for: see [`crate::Task::attempt_fuel`].
    pub abandon_below: i64,
    pub task_turn_below: i64,
    clock_below: i64,
    pub deadline: Option<Instant>,
    pub interrupt: Interrupt,
    /// How many interrupts came before the run began.
    pub past_interrupts: u64,
    /// The limit that was reached. It is raised again at every poll, so that no native can swallow it.
    pub tripped: Option<Error>,
    pub has_run_out_of_memory: bool,
    /// The fuel that the present run was given.
    allowed: i64,
    pub limits: Limits,
}

impl Meter {
    /// Begins a run, or a slice of one that has used this much already.
    #[inline]
    pub(crate) fn start(&mut self, fuel_used: u64, time_used: Duration) {
        self.allowed = self.limits.fuel as i64;
        (self.budget, self.reserve) = (0, self.allowed - fuel_used as i64);
        (self.pause_below, self.abandon_below, self.clock_below) = (0, 0, self.reserve - QUANTUM);
        self.deadline =
            self.limits.timeout.and_then(|time| Instant::now().checked_add(time.saturating_sub(time_used)));
        self.past_interrupts = self.interrupt.count();
        self.task_turn_below = self.reserve - TASK_TURN;
        if self.tripped.is_some() {
            self.tripped = None;
        }
        self.refill();
    }

    #[inline]
    pub(crate) fn left(&self) -> i64 {
        self.budget + self.reserve
    }

    pub(crate) fn used(&self) -> u64 {
        (self.allowed - self.left()) as u64
    }

    /// Moves fuel into the budget, up to the next point at which something is due.
    #[inline]
    pub(crate) fn refill(&mut self) {
        let left = self.left();
        self.budget = (left - self.pause_below.max(self.abandon_below)).min(QUANTUM);
        self.reserve = left - self.budget;
    }

    #[inline]
    pub(crate) fn request_poll(&mut self) {
        self.reserve += self.budget + 1;
        self.budget = -1;
    }

    #[inline]
    pub(crate) fn spend(&mut self, units: usize) -> Outcome<()> {
        self.budget -= (units as u64).min(HUGE as u64) as i64;
        if self.budget < 0 { self.check_limits() } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn spend_on_bytes(&mut self, bytes: usize) -> Outcome<()> {
        self.spend(bytes / BYTES_PER_FUEL)
    }

    /// Stops counting fuel. Give the result to [`Meter::count_again`].
    pub(crate) fn stop_counting(&mut self) -> i64 {
        let left = self.left();
        self.budget += 2 * HUGE;
        left
    }

    pub(crate) fn count_again(&mut self, left: i64) {
        (self.budget, self.reserve) = (-1, left + 1);
    }

    /// Tells whether the running task has had its turn, and if so begins the next. Starting the task again costs a little fuel, which
    /// must not depend on the collector, so this goes by fuel alone and not by whether a poll is due.
    #[inline]
    pub(crate) fn ends_turn(&mut self) -> bool {
        let is_over = self.left() < self.task_turn_below;
        if is_over {
            self.task_turn_below = self.left() - TASK_TURN;
        }
        is_over
    }

    #[cold]
    pub(crate) fn check_limits(&mut self) -> Outcome<()> {
        if let Some(error) = &self.tripped {
            return Err(error.clone().into());
        }
        let left = self.left();
        if left < 0 {
            return Err(self.trip(ErrorKind::Fuel, format!("out of fuel: the limit is {}", self.limits.fuel)));
        }
        if left < self.abandon_below {
            return Err(Stop::error(ErrorKind::Fuel, "out of fuel for this attribute"));
        }
        if left < self.clock_below { self.check_clock() } else { Ok(()) }
    }

    pub(crate) fn check_clock(&mut self) -> Outcome<()> {
        self.clock_below = self.left() - QUANTUM / 2;
        if self.interrupt.count() != self.past_interrupts {
            return Err(self.trip(ErrorKind::Interrupted, "interrupted".into()));
        }
        match self.limits.timeout {
            Some(time) if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
                Err(self.trip(ErrorKind::Timeout, format!("out of time: the limit is {time:?}")))
            }
            _ => Ok(()),
        }
    }

    #[cold]
    pub(crate) fn trip(&mut self, kind: ErrorKind, message: String) -> Stop {
        self.request_poll();
        self.has_run_out_of_memory |= kind == ErrorKind::Memory;
        self.tripped.get_or_insert_with(|| Error::new(kind, message)).clone().into()
    }

    #[cold]
    pub(crate) fn out_of_memory(&mut self) -> Stop {
        let message = match self.limits.memory {
            usize::MAX => "out of memory".to_owned(),
            cap => format!("out of memory: the limit is {cap} bytes"),
        };
        self.trip(ErrorKind::Memory, message)
    }

    #[cold]
    pub(crate) fn too_deep(&mut self, what: &str) -> Stop {
        let message = format!("{what} are nested too deeply: the depth limit is {}", self.limits.depth);
        self.trip(ErrorKind::Depth, message)
    }
}
