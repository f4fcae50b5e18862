//! What the fuzz targets share.

pub mod grammar;

use std::sync::{Arc, Mutex};

use phiscript::{Engine, ErrorKind, Limits, Script};
use phiscript_runtime::Stress;

#[derive(Debug, PartialEq)]
struct Run {
    printed: Vec<String>,
    error: Option<(ErrorKind, String)>,
    fuel: u64,
}

/// Panics unless the script behaves the same whenever the collector runs.
pub fn check(script: &Script) {
    let (plain, stressed) = (run(script, Stress::Off), run(script, Stress::Stepwise));
    // Cells take more room under stress, so the cap is met at another point.
    let met_cap = |run: &Run| matches!(run.error, Some((ErrorKind::Memory, _)));
    if !met_cap(&plain) && !met_cap(&stressed) {
        assert_eq!(plain, stressed);
    }
    // A collection inside each allocation is too slow for any but short runs.
    if plain.fuel < 1500 && !met_cap(&plain) {
        assert_eq!(plain, run(script, Stress::Always));
    }
}

fn run(script: &Script, stress: Stress) -> Run {
    let (mut engine, printed) = (Engine::new(), Arc::new(Mutex::new(Vec::new())));
    let lines = printed.clone();
    engine.on_print(move |line| lines.lock().unwrap().push(line.to_owned()));
    engine.set_limits(Limits::default().fuel(20_000).memory(2 << 20).depth(200));
    engine.vm().set_stress(stress);
    let error = engine.run::<phiscript::Value>(script).err().map(|error| (error.kind(), error.report()));
    let fuel = engine.fuel_used();
    engine.vm().set_stress(Stress::Off);
    engine.set_limits(Limits::default());
    assert_eq!(engine.eval::<i64>("{ a?, b = a + 1 }(1).b").ok(), Some(2));
    let printed = std::mem::take(&mut *printed.lock().unwrap());
    Run { printed, error, fuel }
}
