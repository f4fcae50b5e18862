//! Runs every script in `tests/scripts`. `// expect: TEXT` is the next line of output, and
//! `// error: TEXT` is an error that says TEXT and points at that line. Folders named `lib` hold imports.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use phiscript::{Engine, Imports};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

pub use crate::expectations::fault;

pub fn all() -> Vec<PathBuf> {
    let (mut found, mut folders) = (Vec::new(), vec![PathBuf::from("tests/scripts")]);
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() && !path.ends_with("lib") {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "phi") {
                found.push(path);
            }
        }
    }
    found.sort();
    assert!(found.len() > 500);
    found
}

/// An engine that may import, and the lines that it has printed.
pub fn engine() -> (Engine, Arc<Mutex<Vec<String>>>) {
    let (mut engine, printed) = (Engine::new(), Arc::new(Mutex::new(Vec::new())));
    let lines = printed.clone();
    engine.on_print(move |line| lines.lock().unwrap().extend(line.split('\n').map(str::to_owned)));
    engine.set_imports(Imports::anywhere()).unwrap();
    (engine, printed)
}

fn run(path: &Path, stress: Stress) -> (Option<String>, u64) {
    let (mut engine, printed) = engine();
    engine.vm().set_stress(stress);
    let error = engine.load(path).err();
    let (name, text) = (path.display().to_string(), std::fs::read_to_string(path).unwrap());
    let fault = fault(&name, &text, &printed.lock().unwrap(), error.as_ref());
    (fault.map(|fault| format!("{name}: {fault}")), engine.vm().fuel_used())
}

fn pass(stress: Stress) {
    let faults: Vec<_> = all().iter().filter_map(|path| run(path, stress).0).collect();
    assert!(faults.is_empty(), "{} scripts fail:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn pass_with_normal_collection() {
    pass(Stress::Off);
}

#[test]
fn pass_with_no_collection() {
    pass(Stress::Never);
}

#[test]
fn pass_with_a_collection_at_every_chance() {
    pass(Stress::Always);
}

#[test]
fn pass_with_a_collection_always_under_way() {
    pass(Stress::Stepwise);
}

#[test]
fn take_the_same_fuel_whenever_the_collector_runs() {
    for path in all() {
        assert_eq!(run(&path, Stress::Never).1, run(&path, Stress::Stepwise).1, "{}", path.display());
    }
}
