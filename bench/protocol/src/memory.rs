//! Memory as the kernel counts it, so no engine reports on itself and no allocator is slowed by counting.

use anyhow::{Context, Result};

/// The process's memory at one moment, in bytes.
pub(crate) struct Memory {
    /// Heap and stack in use.
    pub resident: u64,
    /// The most that `resident` has been.
    pub peak: u64,
    /// Heap obtained from the kernel, touched or not.
    pub allocated: u64,
}

impl Memory {
    pub fn now() -> Result<Self> {
        let status = std::fs::read_to_string("/proc/self/status").context("the benchmark needs Linux")?;
        let bytes = |field: &str| -> Result<u64> {
            let line = status.lines().find_map(|line| line.strip_prefix(field));
            let kib = line.with_context(|| format!("the kernel does not report {field}"))?;
            Ok(kib.trim_end_matches("kB").trim().parse::<u64>()? * 1024)
        };
        Ok(Memory {
            resident: bytes("RssAnon:")?,
            // The kernel's peak includes the program's own code.
            peak: bytes("VmHWM:")?.saturating_sub(bytes("RssFile:")?),
            allocated: bytes("VmData:")?,
        })
    }
}
