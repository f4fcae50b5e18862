//! The body of a worker process: one workload, run once, measured and checked.

use std::any::Any;
use std::hint::black_box;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::memory::Memory;
use crate::natives::{LONGEST_GAP, TICK_CLOCK};
use crate::workload::{Task, Workload};
use crate::{Clock, WORKLOADS, json};

/// An engine with a script loaded. It leaves out the methods that none of its workloads need.
pub trait Worker: Sized {
    /// The file extension of its scripts.
    const EXTENSION: &str;

    /// Makes an engine, gives it the native functions and types, and compiles the script.
    fn load(source: &str) -> Result<Self>;

    /// Calls the script's `run(n)`.
    fn call(&mut self, _n: i64) -> Result<i64> {
        bail!("this engine has no calling workloads")
    }

    /// Calls the script's `run(n)` and gives the result as JSON.
    fn export(&mut self, _n: i64) -> Result<String> {
        bail!("this engine has no exporting workloads")
    }

    /// Checks a source without running it, and gives the number of errors.
    fn check(&mut self, _source: &str) -> Result<i64> {
        bail!("this engine has no checker")
    }

    /// Makes an engine with its standard library; gives it, and its value for `1 + 1`.
    fn start() -> Result<(Box<dyn Any>, i64)> {
        bail!("this engine has no start-up workloads")
    }
}

/// The outcome of one run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sample {
    /// The time taken.
    pub seconds: f64,
    /// How far the resident heap rose, from before the engine was made; or what one engine allocates.
    pub bytes: u64,
    /// The script's result, or a digest of it.
    pub answer: i64,
    /// Whether the answer was known in advance. A wrong one gives no sample.
    pub checked: bool,
}

/// A worker's `main`. Its arguments are `WORKLOAD [SIZE [wall|cpu]]`.
pub fn serve<W: Worker>() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let name = arguments.next().unwrap_or_default();
    let workload = WORKLOADS.iter().find(|workload| workload.name == name).with_context(|| {
        let names: Vec<_> = WORKLOADS.iter().map(|workload| workload.name).collect();
        format!("the arguments are WORKLOAD [SIZE [wall|cpu]], and the workloads {}", names.join(", "))
    })?;
    let size = arguments.next().map_or(Ok(workload.size), |size| size.parse()).context("bad size")?;
    ensure!(size > 0, "the size must be positive");
    let clock = arguments.next().map_or(Ok(Clock::Wall), |clock| clock.parse())?;
    let mut sample = measure::<W>(workload, size, clock)?;
    sample.checked = workload.check(size, sample.answer)?;
    println!("{}", serde_json::to_string(&sample)?);
    Ok(())
}

fn measure<W: Worker>(workload: &Workload, size: i64, clock: Clock) -> Result<Sample> {
    let source = match workload.task {
        Task::Start | Task::Keep => return measure_engines::<W>(workload.task, size, clock),
        Task::Compile(generate) => generate(size),
        Task::Check(generate) => return measure_check::<W>(&generate(size), clock),
        _ => workload.source(W::EXTENSION)?,
    };
    TICK_CLOCK.set(clock);
    let before = Memory::now()?;
    let before_load = clock.now();
    let mut worker = W::load(&source)?;
    let started = clock.now();
    let output = measured_run(&mut worker, workload.task, size)?;
    let seconds = match workload.task {
        Task::Compile(_) => clock.now() - before_load,
        Task::Pause => LONGEST_GAP.get(),
        _ => clock.now() - started,
    };
    let bytes = Memory::now()?.peak.saturating_sub(before.resident);
    // Freeing a large heap would only make the whole run longer.
    std::mem::forget(worker);
    let answer = match output {
        Output::Number(number) => number,
        Output::Json(text) => json::digest(serde_json::from_str(&text).context("the export is not JSON")?),
    };
    Ok(Sample { seconds, bytes, answer, checked: false })
}

enum Output {
    Number(i64),
    Json(String),
}

/// Never inlined, so that a profiler can be told to count this function alone.
#[inline(never)]
fn measured_run<W: Worker>(worker: &mut W, task: Task, size: i64) -> Result<Output> {
    match task {
        Task::Export => worker.export(size).map(Output::Json),
        Task::CallEach => (0..size).map(|i| worker.call(i)).sum::<Result<_>>().map(Output::Number),
        _ => worker.call(size).map(Output::Number),
    }
}

fn measure_check<W: Worker>(source: &str, clock: Clock) -> Result<Sample> {
    let mut worker = W::load("pub fn run(n) = n")?;
    let (before, started) = (Memory::now()?, clock.now());
    let answer = worker.check(source)?;
    let seconds = clock.now() - started;
    Ok(Sample { seconds, bytes: Memory::now()?.peak.saturating_sub(before.resident), answer, checked: false })
}

fn measure_engines<W: Worker>(task: Task, count: i64, clock: Clock) -> Result<Sample> {
    // The first engine pays for whatever is built once per process.
    let mut kept = vec![W::start()?.0];
    let mut answer = 0;
    let before = Memory::now()?;
    let started = clock.now();
    for _ in 0..count {
        let (engine, two) = black_box(W::start()?);
        answer += two;
        if matches!(task, Task::Keep) {
            kept.push(engine);
        }
    }
    let seconds = (clock.now() - started) / count as f64;
    let bytes = Memory::now()?.allocated.saturating_sub(before.allocated) / count as u64;
    Ok(Sample { seconds, bytes, answer, checked: false })
}
