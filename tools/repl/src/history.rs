//! The file of earlier entries. Each starts a line, and its further lines start with a tab.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

pub(crate) fn read(path: &Path) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).lines() {
        match (line.strip_prefix('\t'), entries.last_mut()) {
            (Some(more), Some(entry)) => entry.extend(["\n", more]),
            _ => entries.push(line.to_owned()),
        }
    }
    entries
}

/// Appends the entry in a single write, so that the entries of two prompts that share the file do not mix.
pub(crate) fn append(path: &Path, entry: &str) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let record = entry.trim().replace('\n', "\n\t") + "\n";
    options.create(true).append(true).open(path)?.write_all(record.as_bytes())
}
