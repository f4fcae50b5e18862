//! The Rust behind the functions that every worker gives its scripts.

use std::cell::Cell;

use crate::Clock;
use crate::memory::Memory;

/// A job's sort key: scrambled, and different for each id.
pub fn job_priority(id: i64) -> i64 {
    const ODD: i64 = 0x2545_f491_4f6c_dd1d;
    id.wrapping_mul(ODD).rotate_left(32).wrapping_mul(ODD)
}

/// The process's resident heap in MiB.
pub fn resident_mib() -> i64 {
    let memory = Memory::now().expect("the worker has read its memory before");
    (memory.resident >> 20) as i64
}

thread_local! {
    pub(crate) static TICK_CLOCK: Cell<Clock> = const { Cell::new(Clock::Wall) };
    pub(crate) static LONGEST_GAP: Cell<f64> = const { Cell::new(0.0) };
    static LAST_TICK: Cell<Option<f64>> = const { Cell::new(None) };
}

/// Notes that the script is running. The longest gap between two ticks is the longest pause.
pub fn tick() {
    let now = TICK_CLOCK.get().now();
    if let Some(last) = LAST_TICK.replace(Some(now)) {
        LONGEST_GAP.set(LONGEST_GAP.get().max(now - last));
    }
}
