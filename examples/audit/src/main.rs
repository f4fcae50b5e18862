//! Checks a `Cargo.lock` against a policy that is written in Phi.
//!
//! `cargo run -p audit [-- LOCK_FILE [SETTINGS]]`. It exits with 1 if the policy denies something, and with
//! 2 if it could not do its work.

mod lock;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use lock::{Level, Lock, Package};
use phiscript::{Engine, Limits, Value};

const USAGE: &str = "usage: audit [LOCK_FILE [SETTINGS]]";

fn main() -> ExitCode {
    match run() {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            let text = error.downcast_ref().map_or_else(|| format!("{error:#}"), phiscript::Error::report);
            eprintln!("audit: {}", text.lines().map(printable).collect::<Vec<_>>().join("\n"));
            ExitCode::from(2)
        }
    }
}

fn run() -> Result<bool> {
    let args: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if args.len() > 2 || args.iter().any(|arg| arg.to_string_lossy().starts_with('-')) {
        bail!(USAGE);
    }
    let own_lock = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../Cargo.lock");
    let mut lock = Lock::read(args.first().unwrap_or(&own_lock))?;

    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(200_000_000).memory(256 << 20));
    engine.register::<Package>();
    engine.register::<Level>();

    let settings = settings(&mut engine, args.get(1))?;
    let policy = engine.load_checked("policy.phi", include_str!("../policy.phi"))?;
    engine.call::<()>(&policy, "audit", (&mut lock, &settings))?;

    match print(&lock) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(lock.count(Level::Deny) == 0),
    }
}

/// The defaults, overridden by the given file or else by this project's settings.
fn settings(engine: &mut Engine, file: Option<&PathBuf>) -> Result<Value> {
    let defaults = engine.load_source("defaults.phi", include_str!("../defaults.phi"))?;
    let overrides = match file {
        Some(file) => engine.load(file)?,
        None => engine.load_source("settings.phi", include_str!("../settings.phi"))?,
    };
    let known = engine.keys(&defaults)?;
    let settings = engine.with(&defaults, &overrides)?;
    if let Some(unknown) = engine.keys(&settings)?.iter().find(|name| !known.contains(name)) {
        bail!("there is no setting `{unknown}`: the settings are {}", known.join(", "));
    }
    Ok(settings)
}

fn print(lock: &Lock) -> io::Result<()> {
    let mut out = io::stdout().lock();
    for package in &lock.packages {
        for finding in &package.findings {
            let level = if finding.level == Level::Deny { "denied" } else { "warning" };
            let heading = format!("{level}: {} {}: {}", package.name, package.version, finding.message);
            writeln!(out, "{}\n    {}", printable(&heading), printable(&finding.path.join(" → ")))?;
        }
    }
    let (denied, warnings) = (lock.count(Level::Deny), lock.count(Level::Warn));
    writeln!(out, "packages: {}, denied: {denied}, warnings: {warnings}", lock.packages.len())
}

/// Keeps a file's text from steering the terminal.
fn printable(line: &str) -> String {
    line.replace(char::is_control, "\u{fffd}")
}
