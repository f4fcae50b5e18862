//! What embedding an engine costs a host in binary size and build time.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use bench_protocol::{Clock, Metric};

use crate::cargo::{self, succeed};
use crate::engine::Engine;
use crate::statistics::Estimate;
use crate::table::{Table, quantity};

const HOSTS: [(Engine, &str); 3] =
    [(Engine::Phi, "host-phi"), (Engine::Lua54, "host-lua"), (Engine::Rhai, "host-rhai")];

pub fn measure(engines: &[Engine], clock: Clock) -> Result<Table> {
    let mut table = Table::new("minimal host", ["stripped binary", &format!("clean build, {clock} clock")]);
    let target = cargo::target_folder()?.join("footprint");
    for (engine, package) in HOSTS.into_iter().filter(|(engine, _)| engines.contains(engine)) {
        eprintln!("building a minimal host for {} from clean", engine.title());
        // Downloads are not build time.
        succeed(&mut cargo::command(engine, "fetch"))?;
        if target.exists() {
            std::fs::remove_dir_all(&target)?;
        }
        let (started, cpu_before) = (Instant::now(), children_cpu_seconds()?);
        // A compiler cache would make the build anything but clean.
        succeed(cargo::build(engine, package, package, &target).env("RUSTC_WRAPPER", ""))?;
        let seconds = match clock {
            Clock::Wall => started.elapsed().as_secs_f64(),
            Clock::Cpu => children_cpu_seconds()? - cpu_before,
        };
        let binary = target.join("release").join(package);
        succeed(Command::new("strip").arg(&binary))?;
        ensure!(Command::new(&binary).output()?.stdout == b"3\n", "{package} did not print 3");
        let bytes = binary.metadata()?.len() as f64;
        let once = |median, metric| quantity(Estimate { median, spread: None }, metric);
        table.row(engine.title(), [once(bytes, Metric::Memory), once(seconds, Metric::Time)]);
    }
    ensure!(!table.is_empty(), "only Phi, Lua 5.4 and Rhai have a minimal host");
    Ok(table)
}

/// The user and system time of every finished child: `cutime` and `cstime` in proc_pid_stat(5).
fn children_cpu_seconds() -> Result<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat")?;
    let (_, after_name) = stat.rsplit_once(')').context("cannot read /proc/self/stat")?;
    let ticks = after_name.split_whitespace().skip(13).take(2).map(str::parse::<f64>);
    Ok(ticks.sum::<Result<f64, _>>()? / rustix::param::clock_ticks_per_second() as f64)
}
