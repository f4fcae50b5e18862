//! The Rust behind the functions that every worker gives its scripts.

use std::cell::Cell;

use crate::Clock;
use crate::memory::Memory;

/// A job's sort key: scrambled, and different for each id.
pub fn job_priority(id: i64) -> i64 {
    const ODD: i64 = 0x2545_f491_4f6c_dd1d;
    id.wrapping_mul(ODD).rotate_left(32).wrapping_mul(ODD)
}

/// A number from 0 up to `bound`. Every process draws the same ones.
pub fn random_below(bound: i64) -> i64 {
    let mut state = RANDOM_STATE.get();
    let number = draw(&mut state, bound);
    RANDOM_STATE.set(state);
    number
}

/// A linear congruential generator without a division, so that the time goes to the call and not the draw.
fn draw(state: &mut u64, bound: i64) -> i64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    ((*state >> 32) as i64 * bound) >> 32
}

/// Stands for a label's text in the digest that shows whether the labels are in order.
pub fn label_checksum(text: &str) -> i64 {
    text.bytes().map(i64::from).sum()
}

/// What the scripts of `operator_sort` must give.
pub(crate) fn sorted_labels_digest(count: i64) -> i64 {
    let mut state = RANDOM_SEED;
    let mut random_text = || -> String {
        (0..8 + draw(&mut state, 16)).map(|_| format!("{:x}", draw(&mut state, 16))).collect()
    };
    let mut texts: Vec<String> = (0..count).map(|_| random_text()).collect();
    texts.sort();
    texts.iter().fold(0, |digest, text| (digest * 31 + label_checksum(text)) % 1_000_000_007)
}

/// The process's resident heap in MiB.
pub fn resident_mib() -> i64 {
    let memory = Memory::now().expect("the worker has read its memory before");
    (memory.resident >> 20) as i64
}

const RANDOM_SEED: u64 = 1;

thread_local! {
    static RANDOM_STATE: Cell<u64> = const { Cell::new(RANDOM_SEED) };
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
