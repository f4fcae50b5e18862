//! Each allocation of each test script fails in turn, and the fuel runs out at each step in turn.

use phiscript::{Engine, ErrorKind, Limits, Script, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use super::assert_works;
use crate::scripts;

/// Scripts that need more rounds than this go on in growing strides.
const EVERY_ROUND: u64 = 200;

/// Runs each script on a new engine with each fault, until the run ends before it reaches the fault.
fn scripts_survive(kind: ErrorKind, inject: impl Fn(&mut Engine, u64)) {
    let after = Script::compile("after.phi", "{ a?, b = [a + 1] }(1).b[0]").unwrap();
    let mut faults = 0;
    for path in scripts::all() {
        let (name, text) = (path.display().to_string(), std::fs::read_to_string(&path).unwrap());
        let Ok(script) = Script::compile(&name, &text) else { continue };
        let mut round = 0;
        loop {
            let (mut engine, printed) = scripts::engine();
            inject(&mut engine, round);
            let error = engine.run::<Value>(&script).err();
            engine.vm().set_stress(Stress::Off);
            if error.as_ref().is_none_or(|error| error.kind() != kind) {
                assert_eq!(
                    scripts::fault(&name, &text, &printed.lock().unwrap(), error.as_ref()),
                    None,
                    "{name}, round {round}"
                );
                assert_works(&mut engine, &name);
                break;
            }
            engine.set_limits(Limits::default());
            engine.vm().collect();
            assert_eq!(engine.run::<i64>(&after).ok(), Some(2), "{name}, round {round}");
            // What the script imported or added to types stays, so only the others must run as before.
            if !text.contains("import") && !text.contains("extend") {
                printed.lock().unwrap().clear();
                let error = engine.run::<Value>(&script).err();
                assert_eq!(
                    scripts::fault(&name, &text, &printed.lock().unwrap(), error.as_ref()),
                    None,
                    "{name}, after round {round}"
                );
            }
            round += if round < EVERY_ROUND { 1 } else { round / 4 };
            faults += 1;
        }
    }
    assert!(faults > 10_000, "only {faults} faults were reached");
}

#[test]
fn each_allocation_can_fail() {
    scripts_survive(ErrorKind::Memory, |engine, round| {
        engine.vm().set_stress(Stress::FailAllocation(round as usize))
    });
}

#[test]
fn the_fuel_can_run_out_at_each_step() {
    scripts_survive(ErrorKind::Fuel, |engine, round| engine.set_limits(Limits::default().fuel(round)));
}
