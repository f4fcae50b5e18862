//! The project's own scripts.

use std::fs;
use std::path::{Path, PathBuf};

use super::{errors, run};

pub struct Script {
    pub name: String,
    pub text: String,
}

fn paths() -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut folders: Vec<PathBuf> =
        ["tests/scripts", "examples", "bench/workloads"].map(PathBuf::from).into();
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
            if path.is_dir() && !path.ends_with("target") {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "phi") {
                found.push(path);
            }
        }
    }
    found.sort();
    found
}

fn script(path: &Path) -> Option<Script> {
    let mut text = fs::read_to_string(path).ok()?;
    // A workload does its work when the benchmark calls it.
    if path.starts_with("bench") {
        text.push_str("\njson.encode(run(1))\n");
    }
    Some(Script { name: path.display().to_string(), text })
}

/// The scripts that run without an error on an engine with the standard library.
pub fn clean_scripts() -> Vec<Script> {
    let scripts = paths().into_iter().filter_map(|path| script(&path));
    let clean: Vec<Script> = scripts.filter(|script| run(&script.name, &script.text).is_ok()).collect();
    assert!(clean.len() > 300, "only {} scripts run", clean.len());
    clean
}

#[test]
fn no_script_that_runs_cleanly_gets_an_error() {
    let scripts = clean_scripts();
    let errors = scripts.iter().flat_map(|script| errors(&script.name, &script.text));
    let errors: Vec<String> = errors.map(|error| error.to_string()).collect();
    println!("{} scripts run cleanly", scripts.len());
    assert!(errors.is_empty(), "{}", errors.join("\n"));
}
