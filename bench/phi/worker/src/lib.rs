//! What the commands that compare two ways of doing one thing share.

use std::fmt;
use std::time::Duration;

use anyhow::Result;

const ROUNDS: usize = 41;

/// The quartiles of the ratios of two times.
pub struct Ratio {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

/// Times two ways in pairs, each going first in turn. `time` is told whether to take the first way.
pub fn paired(mut time: impl FnMut(bool) -> Result<Duration>) -> Result<Ratio> {
    let mut ratios = Vec::new();
    for round in 0..ROUNDS {
        let is_in_order = round % 2 == 0;
        let ratio = time(is_in_order)?.div_duration_f64(time(!is_in_order)?);
        ratios.push(if is_in_order { ratio } else { ratio.recip() });
    }
    ratios.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quarter| ratios[quarter * ROUNDS / 4]);
    Ok(Ratio { low, median, high })
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} (quartiles {:.2} to {:.2})", self.median, self.low, self.high)
    }
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "missed" }
}
