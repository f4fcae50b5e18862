//! Measures the collector's longest pause for each shape of heap, each in a process of its own.
//!
//! A shape is built first. Then a script makes garbage for several collections, and calls `tick` every few
//! microseconds. The longest gap between two ticks is the pause. `--cpu` counts the process's time, for a busy machine.

use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use bench_protocol::Clock;
use phiscript::{Engine, Host, Value};

const TARGET_MS: f64 = 2.0;
/// A pause of the collector comes in every run, and one of the system does not. So the best run counts.
const RUNS: usize = 3;

/// `measure` lets go of what is in `doomed` once the clock runs.
const PRELUDE: &str = "
    let doomed = []
    pub fn measure() {
      tick()
      doomed.clear()
      for i in 0..400000 { for _ in 0..4 { [i, i, i, i, i, i, i, i, i, i, i, i, i, i, i, i] }; tick() }
    }
    pub fn make(i) = [i]
    pub fn idle(i) { let own = [i]; while true { own[0] += 1 } }
";

/// What the host does besides running the script.
#[derive(Clone, Copy)]
enum Setup {
    Nothing,
    Handles(i64),
    PausedRuns(i64),
    Plugins(i64),
}

/// The script of each shape. One that has no `main` is measured from the host.
const SHAPES: &[(&str, Setup, &str)] = &[
    ("nothing", Setup::Nothing, ""),
    ("list of lists", Setup::Nothing, "let all = [[i] for i in 0..1400000]"),
    (
        "shuffled strings",
        Setup::Nothing,
        "let texts = [str(i) for i in 0..2000000]; let all = [texts[i * 7919 % 2000000] for i in 0..2000000]",
    ),
    ("list of numbers", Setup::Nothing, "let all = (0..6000000).to_list()"),
    ("map", Setup::Nothing, "let all = Map(); for i in 0..700000 { all[str(i)] = [i] }"),
    ("many small maps", Setup::Nothing, "for i in 0..400000 { let m = Map(); m[i] = i; doomed.push(m) }"),
    ("wide object", Setup::Nothing, "let all = { [str(i)]: [i] for i in 0..500000 }"),
    ("long chain", Setup::Nothing, "var all = null; for i in 0..800000 { all = [[i], all] }"),
    ("many shapes", Setup::Nothing, "let all = [{ [str(i)]: i } for i in 0..150000]"),
    ("dying shapes", Setup::Nothing, "doomed.push([{ [str(i)]: i } for i in 0..150000])"),
    ("dying list", Setup::Nothing, "doomed.push((0..6000000).to_list())"),
    ("dying string", Setup::Nothing, r#"doomed.push("x".repeat(100000000))"#),
    ("dying map", Setup::Nothing, "let m = () => Map.from([[i, i] for i in 0..500000]); doomed.push(m())"),
    (
        "deep stack",
        Setup::Nothing,
        "fn dive(n) { let own = [n]; if n == 0 { measure() } else { dive(n - 1) }; own }; pub fn main() { dive(190000); null }",
    ),
    (
        "once deep stack",
        Setup::Nothing,
        "fn dive(n) { let own = [n]; if n > 0 { dive(n - 1) }; own }; pub fn main() { dive(190000); measure() }",
    ),
    ("values with handles", Setup::Nothing, "let all = [button(() => i) for i in 0..200000]"),
    (
        "dying cycles",
        Setup::Nothing,
        "for _ in 0..200000 { let own = []; own.push(button(() => own)); doomed.push(own) }",
    ),
    ("handles", Setup::Handles(1_000_000), ""),
    ("paused runs", Setup::PausedRuns(50_000), ""),
    ("plugins", Setup::Plugins(10_000), ""),
];

#[derive(Host)]
struct Button {
    pub on_click: Value,
}

fn main() -> Result<ExitCode> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (flags, names): (Vec<_>, Vec<_>) =
        args.iter().map(String::as_str).partition(|arg| arg.starts_with("--"));
    ensure!(flags.iter().all(|flag| ["--cpu", "--once"].contains(flag)), "usage: pauses [--cpu] [SHAPE]...");
    let clock = if flags.contains(&"--cpu") { Clock::Cpu } else { Clock::Wall };
    for name in &names {
        ensure!(SHAPES.iter().any(|shape| shape.0 == *name), "there is no shape {name:?}");
    }
    let mut shapes = SHAPES.iter().filter(|shape| names.is_empty() || names.contains(&shape.0));
    if flags.contains(&"--once") {
        let (_, setup, script) = shapes.next().context("there are no shapes")?;
        println!("{}", longest_pause_ms(*setup, script, clock)?);
        return Ok(ExitCode::SUCCESS);
    }
    println!("The longest pause in milliseconds, in the best of {RUNS} runs");
    let mut worst: f64 = 0.0;
    for (name, ..) in shapes {
        let mut best = f64::INFINITY;
        for _ in 0..RUNS {
            let child =
                Command::new(std::env::current_exe()?).args(&flags).args(["--once", name]).output()?;
            ensure!(child.status.success(), "{name}: {}", String::from_utf8_lossy(&child.stderr));
            best = best.min(String::from_utf8(child.stdout)?.trim().parse()?);
        }
        println!("{best:7.2}  {name}");
        worst = worst.max(best);
    }
    let is_met = worst <= TARGET_MS;
    println!("{worst:7.2}  at worst; the target of {TARGET_MS} is {}", if is_met { "met" } else { "MISSED" });
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[derive(Default)]
struct Ticks {
    last: Option<f64>,
    longest_gap: f64,
}

fn longest_pause_ms(setup: Setup, script: &str, clock: Clock) -> Result<f64> {
    let (mut engine, ticks) = (Engine::new(), Arc::new(Mutex::new(Ticks::default())));
    let shared = ticks.clone();
    engine.function("tick", move || {
        let (mut ticks, now) = (shared.lock().expect("no tick panics"), clock.now());
        if let Some(last) = ticks.last.replace(now) {
            ticks.longest_gap = ticks.longest_gap.max(now - last);
        }
    });
    engine.function("button", |on_click: Value| Button { on_click });
    let plugin = engine.load_source("shape", &format!("{PRELUDE}{script}"))?;
    let (mut handles, mut runs, mut plugins) = (Vec::new(), Vec::new(), Vec::new());
    match setup {
        Setup::Nothing => {}
        Setup::Handles(count) => {
            for i in 0..count {
                handles.push(engine.call::<Value>(&plugin, "make", (i,))?);
            }
        }
        Setup::PausedRuns(count) => {
            for i in 0..count {
                let mut run = engine.start::<()>(&plugin, "idle", (i,))?;
                ensure!(engine.resume(&mut run, 50).is_pending());
                runs.push(run);
            }
        }
        Setup::Plugins(count) => {
            for i in 0..count {
                let source =
                    format!("let o = {{ a: {i}, fn f() = a }}; pub let v = [{}]", "o.f(), ".repeat(20));
                plugins.push(engine.load_source("plugin", &source)?);
            }
        }
    }
    engine.call::<()>(&plugin, if script.contains("fn main") { "main" } else { "measure" }, ())?;
    Ok(ticks.lock().expect("no tick panics").longest_gap * 1000.0)
}
