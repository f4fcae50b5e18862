//! Ranges of integers.

use crate::{Outcome, Value, Vm};

/// `start..end` or `start..=end`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Range {
    /// The first integer.
    pub start: i64,
    /// The bound as it was written.
    pub end: i64,
    /// Whether `end` belongs to it.
    pub inclusive: bool,
}

impl Range {
    /// How many integers it has.
    pub fn count(&self) -> u128 {
        (i128::from(self.end) - i128::from(self.start) + i128::from(self.inclusive)).max(0) as u128
    }

    /// The integer at `index`.
    pub fn get(&self, index: u64) -> Option<i64> {
        (u128::from(index) < self.count()).then(|| self.start.wrapping_add_unsigned(index))
    }

    /// Whether `int` is one of them.
    pub fn contains(&self, int: i64) -> bool {
        self.start <= int && (int < self.end || self.inclusive && int == self.end)
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}..{}{}", self.start, if self.inclusive { "=" } else { "" }, self.end)
    }
}

impl Vm {
    /// Makes a range.
    pub fn new_range(&mut self, range: Range) -> Outcome {
        self.new_record(range, 0).map(Value::from)
    }
}
