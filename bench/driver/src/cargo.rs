//! Builds the workers and the minimal hosts.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::engine::Engine;

/// The target folder that the driver itself was built in.
pub fn target_folder() -> Result<PathBuf> {
    let driver = std::env::current_exe()?;
    Ok(driver.ancestors().nth(2).context("the driver is not in a target folder")?.to_owned())
}

/// A cargo command in the workspace that holds the engine's packages.
pub fn command(engine: Engine, subcommand: &str) -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    let workspace = bench_protocol::root().join(if engine == Engine::Phi { "phi" } else { "." });
    cargo.current_dir(workspace).args([subcommand, "--quiet"]);
    cargo
}

/// A plain release build of one of a package's binaries.
pub fn build(engine: Engine, package: &str, binary: &str, target: &Path) -> Command {
    let mut cargo = command(engine, "rustc");
    cargo.args(["--release", "--package", package, "--bin", binary, "--target-dir"]).arg(target);
    cargo
}

pub fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Builds an engine's worker, and gives its path.
pub fn worker(engine: Engine) -> Result<PathBuf> {
    eprintln!("building the worker for {}", engine.title());
    let target = target_folder()?;
    let name = format!("worker-{}", engine.id());
    let mut cargo = build(engine, if engine.is_lua() { "worker-lua" } else { &name }, &name, &target);
    if engine.is_lua() {
        cargo.args(["--features", &engine.id()]);
    }
    // Some linkers drop the symbols, which a profiler needs, along with the debug information.
    succeed(cargo.args(["--", "-Cstrip=none"]))?;
    Ok(target.join("release").join(name))
}
