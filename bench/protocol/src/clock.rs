//! The two clocks.

use std::fmt;
use std::str::FromStr;

use rustix::time::{ClockId, clock_gettime};

/// What counts as time.
#[derive(Clone, Copy, Debug)]
pub enum Clock {
    /// Elapsed time.
    Wall,
    /// The process's user and system time, which leaves out waiting for a busy processor.
    Cpu,
}

impl Clock {
    /// Seconds since an arbitrary start.
    pub fn now(self) -> f64 {
        let time = clock_gettime(match self {
            Clock::Wall => ClockId::Monotonic,
            Clock::Cpu => ClockId::ProcessCPUTime,
        });
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    }
}

impl FromStr for Clock {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> anyhow::Result<Self> {
        match name {
            "wall" => Ok(Clock::Wall),
            "cpu" => Ok(Clock::Cpu),
            _ => anyhow::bail!("the clock is `wall` or `cpu`, not `{name}`"),
        }
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Clock::Wall => "wall",
            Clock::Cpu => "cpu",
        })
    }
}
