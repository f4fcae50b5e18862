//! Runs the `console` blocks of the README and the manual.
//!
//! Each page gets a folder that holds its blocks marked `file=NAME`; a second block for a name replaces the
//! file from there on. A line that starts with `$ phi`, `$ cat` or `$ echo` is given to `sh`, and what it
//! writes to both streams must be the lines after it, in which `...` stands for any lines. Other commands
//! are not run.

use std::path::Path;
use std::process::Stdio;
use std::{env, fs};

use crate::folder::Folder;
use crate::pages::{self, Block, blocks};

/// Runs a page. Gives the number of commands run, and a report on each that failed.
fn run_page(page: &str) -> (usize, Vec<String>) {
    let (blocks, folder) = (blocks(page), Folder::with(&[]));
    let write = |block: &Block| block.file().map(|name| folder.write(name, block.text.as_bytes()));
    // Backwards, so that the first block for each name is the one that stays.
    blocks.iter().rev().for_each(|block| _ = write(block));

    let (mut count, mut failures, mut status) = (0, Vec::new(), 0);
    for block in &blocks {
        if write(block).is_some() || block.info != "console" {
            continue;
        }
        let lines: Vec<_> = block.text.lines().collect();
        let mut number = block.line + 1;
        for step in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            if matches!(step[0].split(' ').collect::<Vec<_>>()[..], ["$", "phi" | "cat" | "echo", ..]) {
                let output;
                (status, output) = shell(&folder, &step[0][2..], status);
                let (expected, actual) = (trimmed(step[1..].iter().copied()), trimmed(output.lines()));
                // A failure that the page does not show must not hide behind `...`.
                let hidden_failure = status != 0 && expected.iter().all(|line| *line == "...");
                if hidden_failure || !agrees(&expected, &actual) {
                    let shown = step.join("\n");
                    failures.push(format!("{number}:\n{shown}\n--- gave status {status} and ---\n{output}"));
                }
                count += 1;
            }
            number += step.len();
        }
    }
    (count, failures)
}

/// Runs a command with `$?` set to `last_status`.
fn shell(folder: &Folder, command: &str, last_status: i32) -> (i32, String) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_phi")).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&inherited))).unwrap();
    let script = format!("exec 2>&1\n(exit {last_status})\n{command}");
    let output =
        folder.command("sh").args(["-c", &script]).env("PATH", path).stdin(Stdio::null()).output().unwrap();
    (output.status.code().unwrap_or(-1), String::from_utf8(output.stdout).unwrap())
}

fn trimmed<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut lines: Vec<_> = lines.map(str::trim_end).collect();
    while lines.pop_if(|line| line.is_empty()).is_some() {}
    lines
}

fn agrees(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        [gap, rest @ ..] if gap.trim() == "..." => (0..=actual.len()).any(|at| agrees(rest, &actual[at..])),
        [line, rest @ ..] => actual.first() == Some(line) && agrees(rest, &actual[1..]),
    }
}

#[test]
fn console_blocks_show_what_the_command_prints() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    let (mut total, mut reports) = (0, Vec::new());
    for page in pages::all(root) {
        let (count, failures) = run_page(&fs::read_to_string(&page).unwrap());
        total += count;
        reports.extend(failures.iter().map(|failure| format!("{}:{failure}", page.display())));
    }
    assert!(reports.is_empty(), "\n{}", reports.join("\n"));
    assert!(total > 0, "no command was found");
}

#[test]
fn the_runner_tells_right_from_wrong() {
    let outcome = |session: &str| {
        let (count, failures) =
            run_page(&format!("```console\n{session}\n```\n```phi file=a.phi\n1+1\n2\n```"));
        (count, failures.len())
    };
    assert_eq!(outcome("$ phi fmt - < a.phi\n1 + 1\n2"), (1, 0));
    assert_eq!(outcome("$ phi fmt - < a.phi\n...\n2"), (1, 0));
    assert_eq!(outcome("$ phi fmt --check\na.phi:1: not formatted\n$ echo $?\n1"), (2, 0));
    assert_eq!(outcome("$ phi fmt - < a.phi\n1 + 1"), (1, 1));
    assert_eq!(outcome("$ phi fmt - < a.phi\n...\n3"), (1, 1));
    assert_eq!(outcome("$ phi fmt missing.phi\n..."), (1, 1));
    assert_eq!(outcome("$ cargo install phi-cli"), (0, 0));
}
