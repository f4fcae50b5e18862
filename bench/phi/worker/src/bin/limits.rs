//! Measures how tightly the limits hold the scripts in `tests/hostile`, each in a process of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use phiscript::{Engine, ErrorKind, Limits};

const CAP_MIB: usize = 64;
const MOST_RESIDENT_MIB: f64 = 100.0;
const TIMEOUT: Duration = Duration::from_millis(300);
const MOST_LATE_MS: f64 = 50.0;

fn main() -> Result<ExitCode> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if let [limit, script] = &args[..] {
        println!("{}", if limit == "memory" { resident_mib(script)? } else { late_ms(script)? });
        return Ok(ExitCode::SUCCESS);
    }
    println!("Peak resident MiB of the process, with a cap of {CAP_MIB} MiB");
    let holds_memory = report("memory", &["memory", "depth"], MOST_RESIDENT_MIB)?;
    println!("\nMilliseconds past a timeout of {TIMEOUT:?}, with the same cap");
    let holds_time = report("time", &["time"], MOST_LATE_MS)?;
    Ok(if holds_memory && holds_time { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn report(limit: &str, folders: &[&str], target: f64) -> Result<bool> {
    let hostile = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../tests/hostile");
    let mut worst: f64 = 0.0;
    for folder in folders {
        let entries = std::fs::read_dir(hostile.join(folder))?;
        let mut scripts: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
        scripts.sort();
        for script in scripts {
            let child = Command::new(std::env::current_exe()?).arg(limit).arg(&script).output()?;
            ensure!(
                child.status.success(),
                "{}: {}",
                script.display(),
                String::from_utf8_lossy(&child.stderr)
            );
            let figure: f64 = String::from_utf8(child.stdout)?.trim().parse()?;
            println!("{figure:7.1}  {folder}/{}", script.file_stem().unwrap_or_default().display());
            worst = worst.max(figure);
        }
    }
    println!(
        "{worst:7.1}  at worst; the target of {target} is {}",
        if worst <= target { "met" } else { "MISSED" }
    );
    Ok(worst <= target)
}

/// Runs the script to its limit, and gives the time that took.
fn run(script: &str, limits: Limits) -> Result<(ErrorKind, Duration)> {
    let mut engine = Engine::new();
    engine.on_print(|_| {});
    engine.set_limits(limits.memory(CAP_MIB << 20));
    let start = Instant::now();
    let error = engine.load(script).err().context("the script ended by itself")?;
    ensure!(error.kind().is_limit(), "{error:?}");
    Ok((error.kind(), start.elapsed()))
}

fn resident_mib(script: &str) -> Result<f64> {
    run(script, Limits::default().depth(usize::MAX))?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("the kernel gives no peak")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
}

fn late_ms(script: &str) -> Result<f64> {
    let (kind, time) = run(script, Limits::default().timeout(TIMEOUT))?;
    ensure!(kind == ErrorKind::Timeout, "it met another limit first");
    Ok(time.saturating_sub(TIMEOUT).as_secs_f64() * 1000.0)
}
