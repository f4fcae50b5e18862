//! The checker, held against the machine.

mod corpus;
mod generator;
mod host;
mod implementations;
mod interfaces;
mod library;
mod planted;
mod strict;

use phiscript::check::{Finding, Severity};
use phiscript::{Engine, Error, Imports, Limits};

/// An engine that prints nothing, and stops a script that would run for long.
fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.on_print(|_| {});
    engine.set_imports(Imports::anywhere()).unwrap();
    engine.set_limits(Limits::default().fuel(5_000_000).memory(64 << 20));
    engine
}

fn run(name: &str, text: &str) -> Result<(), Error> {
    engine().load_source(name, text).map(drop)
}

fn errors(name: &str, text: &str) -> Vec<Finding> {
    let mut findings = engine().check(name, text).unwrap();
    findings.retain(|finding| finding.severity() == Severity::Error);
    findings
}

/// How many times its usual number of cases a test runs: `PHI_CHECK_SCALE`, or 1.
fn scale() -> usize {
    std::env::var("PHI_CHECK_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
