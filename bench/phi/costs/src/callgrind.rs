//! Running this program again under callgrind, and reading what each measured call cost.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// The function whose calls are counted, one by one.
const MEASURED: &str = "costs::measured";

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub instructions: f64,
    /// Calls of the system's allocator. Cells come from the engine's pages, and are not among them.
    pub allocations: f64,
}

/// The costs of the first `calls` measured calls. Their profiles stay in `folder`, numbered from 1.
pub fn count(args: &[String], calls: usize, folder: &Path) -> Result<Vec<Cost>> {
    fs::create_dir_all(folder)?;
    let status = Command::new("valgrind")
        .args(["-q", "--tool=callgrind", "--compress-strings=no", "--dump-instr=yes"])
        .args(["--zero-before", "--dump-after"].map(|option| format!("{option}={MEASURED}")))
        .arg(format!("--callgrind-out-file={}", folder.join("call").display()))
        .arg(env::current_exe()?)
        .args(args)
        .status()
        .context("cannot start valgrind")?;
    ensure!(status.success(), "the run under callgrind failed");
    (1..=calls).map(|call| read(&fs::read_to_string(folder.join(format!("call.{call}")))?)).collect()
}

fn read(profile: &str) -> Result<Cost> {
    let (mut cost, mut callee) = (Cost::default(), "");
    for line in profile.lines() {
        if let Some(total) = line.strip_prefix("totals: ") {
            cost.instructions = total.trim().parse()?;
        } else if let Some(name) = line.strip_prefix("cfn=") {
            callee = name;
        } else if let Some((count, _)) = line.strip_prefix("calls=").and_then(|rest| rest.split_once(' '))
            && ["malloc", "calloc", "realloc"].contains(&callee)
        {
            cost.allocations += count.parse::<f64>()?;
        }
    }
    ensure!(cost.instructions > 0.0, "a profile has no total");
    Ok(cost)
}
