//! The options of every command that runs scripts.

use std::path::PathBuf;
use std::time::Duration;

use phiscript::{Engine, Imports, Limits};

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct EngineOptions {
    /// Stop after about this many instructions
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    /// Stop when values, code and frames take more than this, such as 64MiB [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,
    /// Stop when calls are nested deeper than this [default: 200000]
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,
    /// Stop after this time, such as 2s or 500ms
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Let `system.read` read the files in this folder and below it; may be repeated
    #[arg(long, value_name = "DIR", help_heading = "Grants")]
    allow_read: Vec<PathBuf>,
    /// Let `system.env` read these environment variables, or all if none is named
    #[arg(long, value_name = "NAME,…", help_heading = "Grants")]
    #[arg(num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    allow_env: Option<Vec<String>>,
    /// Let `system.now` read the clock
    #[arg(long, help_heading = "Grants")]
    allow_clock: bool,
}

impl EngineOptions {
    pub fn engine(&self) -> anyhow::Result<Engine> {
        let mut engine = Engine::new();
        engine.set_imports(Imports::anywhere())?;
        engine.set_limits(self.limits());
        self.grant(&mut engine)?;
        Ok(engine)
    }

    fn grant(&self, engine: &mut Engine) -> Result<(), phiscript::Error> {
        // Call this even with no names, since it declares the module `system`. A script that lacks a grant
        // is then told which option to pass, and not that `system` is unknown.
        engine.allow_env(self.allow_env.iter().flatten());
        if self.allow_env.as_ref().is_some_and(Vec::is_empty) {
            engine.allow_all_env();
        }
        if self.allow_clock {
            engine.allow_clock();
        }
        self.allow_read.iter().try_for_each(|folder| engine.allow_read(folder))
    }

    fn limits(&self) -> Limits {
        let limits = Limits::default();
        let limits = self.fuel.map_or(limits, |fuel| limits.fuel(fuel));
        let limits = self.max_memory.map_or(limits, |bytes| limits.memory(bytes));
        let limits = self.max_depth.map_or(limits, |frames| limits.depth(frames));
        self.timeout.map_or(limits, |time| limits.timeout(time))
    }
}

/// A number followed by one of `units`, times that unit's factor.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    number.trim().parse().ok().filter(|number| *number >= 0.0).map(|number: f64| number * factor)
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    const KIB: f64 = 1024.0;
    let units = [
        ("", 1.0),
        ("B", 1.0),
        ("KB", 1e3),
        ("MB", 1e6),
        ("GB", 1e9),
        ("KiB", KIB),
        ("MiB", KIB * KIB),
        ("GiB", KIB * KIB * KIB),
    ];
    quantity(text, &units).map(|bytes| bytes as usize).ok_or("write a size such as 64MiB, 500KB or 1GiB")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = quantity(text, &[("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0)]);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a time such as 2s, 500ms or 1m")
}
