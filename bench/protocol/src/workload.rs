//! What describes a workload.

use anyhow::{Context, Result, ensure};

/// One piece of work that several engines do.
pub struct Workload {
    /// Its name, and that of its scripts.
    pub name: &'static str,
    /// Decides which engines run it, and which targets it counts for.
    pub group: Group,
    /// The `n` that the script gets.
    pub size: i64,
    /// The figures that the report shows.
    pub metrics: &'static [Metric],
    pub(crate) task: Task,
    pub(crate) answer: Answer,
}

/// A kind of workload.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Group {
    /// Is written from the manual alone, as a plugin would be. Phi has been tuned on it.
    Plugin,
    /// Is like [`Group::Plugin`], but was written after that tuning, to show whether it carries over.
    Unseen,
    /// Stays inside the engine.
    Script,
    /// Crosses between Rust and the script.
    Boundary,
    /// Makes engines.
    Engine,
    /// Generates and exports a configuration.
    Configuration,
    /// Measures the collector's pauses.
    Collector,
    /// Runs on Phi alone, at its size and at ten times that.
    Growth,
}

/// One of the two figures in a sample.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Metric {
    /// Seconds.
    Time,
    /// Bytes.
    Memory,
}

/// What the worker does and times.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// Calls `run(n)`.
    Call,
    /// Calls `run(i)` for each `i` below `n`, and sums the results.
    CallEach,
    /// Calls `run(n)` and writes the result as JSON.
    Export,
    /// Compiles a generated source and calls its `run(n)`.
    Compile(fn(i64) -> String),
    /// Checks a generated source of `n` lines, and counts its errors.
    Check(fn(i64) -> String),
    /// Makes and drops `n` engines; the time is for one.
    Start,
    /// Makes and keeps `n` engines; the bytes are for one.
    Keep,
    /// Calls `run(n)`; the time is the longest gap between its ticks.
    Pause,
}

pub(crate) enum Answer {
    /// What all the peers give at the workload's own size.
    Agreed(i64),
    /// Worked out in Rust, for any size.
    Computed(fn(i64) -> i64),
}

impl Workload {
    pub(crate) fn source(&self, extension: &str) -> Result<String> {
        let path = crate::root().join("workloads").join(self.name).with_extension(extension);
        std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    }

    /// Fails on a wrong answer. Gives false where the right one is not known at this size.
    pub(crate) fn check(&self, size: i64, answer: i64) -> Result<bool> {
        let expected = match self.answer {
            Answer::Agreed(expected) if size == self.size => expected,
            Answer::Agreed(_) => return Ok(false),
            Answer::Computed(compute) => compute(size),
        };
        ensure!(answer == expected, "wrong answer: {answer}, expected {expected}");
        Ok(true)
    }
}
