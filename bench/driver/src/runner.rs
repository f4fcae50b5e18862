//! Runs the workers, one at a time and interleaved.

use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use bench_protocol::{Clock, Group, Sample, Workload};
use rustix::process::{Pid, Signal, kill_process};

use crate::cargo;
use crate::engine::Engine;
use crate::results::{GROWTH, Results, Series};

/// Stops a worker that loops, or whose time has turned quadratic.
const TIMEOUT: Duration = Duration::from_secs(30);
/// A run of the collector's workload takes seconds, where the others take hundredths.
const MOST_COLLECTOR_ROUNDS: usize = 3;

pub fn run(
    workloads: &[&'static Workload],
    engines: &[Engine],
    rounds: usize,
    clock: Clock,
) -> Result<Results> {
    let mut workers = Vec::new();
    for &engine in engines {
        if workloads.iter().any(|workload| engine.runs(workload.group)) {
            workers.push((engine, cargo::worker(engine)?));
        }
    }
    ensure!(!workers.is_empty(), "none of these engines runs any of these workloads");

    let mut plan = Vec::new();
    for &workload in workloads {
        let scales: &[i64] = if workload.group == Group::Growth { &[1, GROWTH] } else { &[1] };
        for (engine, worker) in workers.iter().filter(|(engine, _)| engine.runs(workload.group)) {
            plan.extend(scales.iter().map(|&scale| (Series::new(workload, *engine, scale), worker)));
        }
    }

    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for (series, worker) in &mut plan {
            let Series { workload, engine, scale, .. } = *series;
            if series.failed || (workload.group == Group::Collector && round > MOST_COLLECTOR_ROUNDS) {
                continue;
            }
            match sample(worker, workload.name, workload.size * scale, clock) {
                Ok(sample) => series.samples.push(sample),
                Err(error) => {
                    eprintln!("{} failed on {}: {error:#}", workload.name, engine.title());
                    series.failed = true;
                }
            }
        }
        // No engine always goes first.
        plan.reverse();
    }
    Ok(Results(plan.into_iter().map(|(series, _)| series).collect()))
}

fn sample(worker: &Path, workload: &str, size: i64, clock: Clock) -> Result<Sample> {
    let child = Command::new(worker)
        .args([workload, &size.to_string(), &clock.to_string()])
        .env("RUST_LIB_BACKTRACE", "0")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let output = finish(child)?;
    let message = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} ({})", message.trim().trim_start_matches("Error: "), output.status);
    let sample: Sample = serde_json::from_slice(&output.stdout)?;
    ensure!(sample.checked, "no answer is known at size {size}");
    Ok(sample)
}

/// A limit on CPU time would be simpler, but Linux then rounds the process's CPU clock to whole ticks.
fn finish(child: Child) -> Result<Output> {
    let pid = Pid::from_child(&child);
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(child.wait_with_output()));
    let Ok(output) = receiver.recv_timeout(TIMEOUT) else {
        kill_process(pid, Signal::KILL)?;
        bail!("stopped after {TIMEOUT:?}");
    };
    Ok(output?)
}
