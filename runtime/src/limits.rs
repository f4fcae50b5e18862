//! What a run may use, and the meter that counts it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Outcome, Stop, Vm};

/// The fuel between two looks at the clock and the interrupt.
const QUANTUM: i64 = 20_000;
/// The fuel between two stops of a long native.
pub(crate) const BREATH: i64 = 2000;
/// The fuel of a run that has no limit. It outlasts any machine.
const ENDLESS: u64 = 1 << 62;
/// Copying or scanning this many bytes costs one unit of fuel.
const BYTES_PER_FUEL: usize = 16;

/// What scripts may use. Fuel and time count for each call from the host; memory for the whole engine.
///
/// The defaults only stop a runaway from taking the process down: 2 GiB and 200,000 frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) fuel: u64,
    pub(crate) memory: usize,
    pub(crate) depth: usize,
    pub(crate) timeout: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { fuel: ENDLESS, memory: 2 << 30, depth: 200_000, timeout: None }
    }
}

impl Limits {
    /// For a stranger's script: 100 million units of fuel, 64 MiB, 20,000 frames and 2 seconds.
    pub fn untrusted() -> Limits {
        Limits::default().fuel(100_000_000).memory(64 << 20).depth(20_000).timeout(Duration::from_secs(2))
    }

    /// Limits the work. A unit is about one instruction, and the same run always takes the same amount.
    #[must_use]
    pub fn fuel(self, units: u64) -> Limits {
        Limits { fuel: units.min(ENDLESS), ..self }
    }

    /// Limits the bytes of values, code and frames.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Limits {
        Limits { memory: bytes, ..self }
    }

    /// Limits how many calls and formulas can be under way at once.
    #[must_use]
    pub fn depth(self, frames: usize) -> Limits {
        Limits { depth: frames, ..self }
    }

    /// Limits the wall time. It does nothing on `wasm32-unknown-unknown`, which has no clock.
    #[must_use]
    pub fn timeout(self, time: Duration) -> Limits {
        let has_clock = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        Limits { timeout: has_clock.then_some(time), ..self }
    }
}

/// Stops an engine's run from any thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicU64>);

impl Interrupt {
    /// Ends the run that is under way with [`ErrorKind::Interrupted`], and each paused one when it is
    /// resumed. Does nothing to runs that start later.
    pub fn interrupt(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

/// The fuel that is left is `budget + reserve`. Code pays from the budget and polls when it is negative,
/// so emptying the budget into the reserve asks for a poll without changing the count.
#[derive(Default)]
pub(crate) struct Meter {
    pub(crate) budget: i64,
    reserve: i64,
    /// The run pauses when less than this is left.
    pub(crate) pause_below: i64,
    /// An attempt at an approximant's attribute is given up when less than this is left.
    pub(crate) abandon_below: i64,
    pub(crate) breathe_below: i64,
    clock_below: i64,
    pub(crate) deadline: Option<Instant>,
    interrupt: Interrupt,
    /// How many interrupts came before the run began.
    pub(crate) past_interrupts: u64,
    /// The limit that was reached. It is raised again at every poll, so that no native can swallow it.
    pub(crate) tripped: Option<Error>,
    allowed: i64,
}

impl Meter {
    #[inline]
    pub(crate) fn start(&mut self, limits: &Limits, used: u64) {
        self.allowed = limits.fuel as i64;
        (self.budget, self.reserve) = (0, self.allowed - used as i64);
        (self.pause_below, self.abandon_below, self.clock_below) = (0, 0, self.reserve - QUANTUM);
        self.deadline = limits.timeout.and_then(|time| Instant::now().checked_add(time));
        self.past_interrupts = self.interrupt.0.load(Ordering::Relaxed);
        self.breathe_below = self.reserve - BREATH;
        if self.tripped.is_some() {
            self.tripped = None;
        }
        self.refill();
    }

    #[inline]
    pub(crate) fn left(&self) -> i64 {
        self.budget + self.reserve
    }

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
}

impl Vm {
    /// Sets the limits of later runs. The memory cap holds at once.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.heap.set_cap(limits.memory);
    }

    /// The limits.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// A handle that stops this machine's runs.
    pub fn interrupt(&self) -> Interrupt {
        self.meter.interrupt.clone()
    }

    /// The fuel that the present run has used, or the last one.
    pub fn fuel_used(&self) -> u64 {
        (self.meter.allowed - self.meter.left()) as u64
    }

    /// Pays for `units` of work, each about as long as an instruction, before doing it.
    #[inline]
    pub fn spend(&mut self, units: usize) -> Outcome<()> {
        self.meter.budget -= (units as u64).min(1 << 40) as i64;
        if self.meter.budget < 0 { self.check_limits() } else { Ok(()) }
    }

    /// Pays for copying or scanning bytes.
    #[inline]
    pub fn spend_on_bytes(&mut self, bytes: usize) -> Outcome<()> {
        self.spend(bytes / BYTES_PER_FUEL)
    }

    /// Does what the host sets an engine up with, which no limit refuses. It may not run script code.
    pub fn unlimited<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let cap = std::mem::replace(&mut self.heap.cap, usize::MAX);
        let result = self.free_of_charge(work);
        self.heap.cap = cap;
        result
    }

    /// Does work that only happens once per engine, so that it makes no run dearer than the next.
    pub(crate) fn free_of_charge<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        const LOAN: i64 = 1 << 41;
        let left = self.meter.left();
        self.meter.budget += LOAN;
        let result = work(self);
        self.meter.request_poll();
        self.meter.reserve = left + 1;
        result
    }

    #[cold]
    pub(crate) fn check_limits(&mut self) -> Outcome<()> {
        if let Some(error) = &self.meter.tripped {
            return Err(error.clone().into());
        }
        let left = self.meter.left();
        if left < 0 {
            return Err(self.trip(ErrorKind::Fuel, format!("out of fuel: the limit is {}", self.limits.fuel)));
        }
        if left < self.meter.abandon_below {
            return Err(Stop::error(ErrorKind::Fuel, "out of fuel for this attribute"));
        }
        if left < self.meter.clock_below { self.check_clock() } else { Ok(()) }
    }

    /// Fails if the time is up or the host has interrupted.
    pub fn check_clock(&mut self) -> Outcome<()> {
        self.meter.clock_below = self.meter.left() - QUANTUM / 2;
        if self.meter.interrupt.0.load(Ordering::Relaxed) != self.meter.past_interrupts {
            return Err(self.trip(ErrorKind::Interrupted, "interrupted".into()));
        }
        match self.limits.timeout {
            Some(time) if self.meter.deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
                Err(self.trip(ErrorKind::Timeout, format!("out of time: the limit is {time:?}")))
            }
            _ => Ok(()),
        }
    }

    /// Ends the run with a limit error that nothing can swallow.
    #[cold]
    pub fn trip(&mut self, kind: ErrorKind, message: String) -> Stop {
        self.meter.request_poll();
        self.meter.tripped.get_or_insert_with(|| Error::new(kind, message)).clone().into()
    }

    /// Ends the run because something does not fit under the cap.
    #[cold]
    pub fn out_of_memory(&mut self) -> Stop {
        let message = match self.limits.memory {
            usize::MAX => "out of memory".to_owned(),
            cap => format!("out of memory: the limit is {cap} bytes"),
        };
        self.trip(ErrorKind::Memory, message)
    }

    #[cold]
    pub(crate) fn too_deep(&mut self, what: &str) -> Stop {
        self.trip(
            ErrorKind::Depth,
            format!("{what} are nested too deeply: the depth limit is {}", self.limits.depth),
        )
    }
}
