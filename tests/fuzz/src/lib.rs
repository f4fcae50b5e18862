//! What the fuzz targets share with `tests/api/generated.rs`, which includes this file as a module.

pub mod grammar;
mod host;

use phiscript::{Engine, ErrorKind, Limits, Script};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use self::grammar::Calls;
use self::host::Log;

/// A collection inside each allocation is too slow for a run that takes more fuel than this.
const SHORT_RUN: u64 = 1500;

/// What a script did.
#[derive(Debug, PartialEq)]
pub struct Run {
    pub printed: Vec<String>,
    pub error: Option<(ErrorKind, String)>,
    pub fuel: u64,
}

/// Runs `script`, and fails unless it behaves the same whenever the collector runs.
pub fn check(script: &Script) -> Result<Run, String> {
    let plain = run(script, Stress::Off)?;
    // Cells take more room under stress, so the cap is met at another point.
    let met_cap = |run: &Run| matches!(run.error, Some((ErrorKind::Memory, _)));
    let always = (plain.fuel < SHORT_RUN && !met_cap(&plain)).then_some(Stress::Always);
    for stress in std::iter::once(Stress::Stepwise).chain(always) {
        let stressed = run(script, stress)?;
        let is_excused = stress == Stress::Stepwise && (met_cap(&plain) || met_cap(&stressed));
        if plain != stressed && !is_excused {
            return Err(format!("{stress:?} changes the run\nfrom {plain:?}\nto {stressed:?}"));
        }
    }
    Ok(plain)
}

/// [`check`]s the program that `choices` stand for, and fails unless it prints the same as its twin, which
/// calls each function directly. Gives `None` if the program does not compile.
pub fn check_generated(choices: &[u8]) -> Result<Option<Run>, String> {
    let compile = |calls| Script::compile("fuzz.phi", &grammar::program(choices, calls));
    // A few programs break a rule that is checked before the run, such as a formula that names a `var`.
    let Ok(script) = compile(Calls::Roundabout) else { return Ok(None) };
    let roundabout = check(&script)?;
    let direct = run(&compile(Calls::Direct).map_err(|error| error.report())?, Stress::Off)?;
    // The two do different amounts of work, so a limit ends them at different points.
    let met_limit = |run: &Run| run.error.as_ref().is_some_and(|(kind, _)| kind.is_limit());
    if roundabout.printed != direct.printed && !met_limit(&roundabout) && !met_limit(&direct) {
        return Err(format!("direct calls change the run\nfrom {roundabout:?}\nto {direct:?}"));
    }
    Ok(Some(roundabout))
}

fn run(script: &Script, stress: Stress) -> Result<Run, String> {
    let (mut engine, printed, faults) = (Engine::new(), Log::default(), Log::default());
    let lines = printed.clone();
    engine.on_print(move |line| lines.add(line));
    host::install(&mut engine, &faults);
    engine.set_limits(Limits::default().fuel(20_000).memory(2 << 20).depth(200));
    engine.vm().set_stress(stress);
    let error = engine.run::<phiscript::Value>(script).err().map(|error| (error.kind(), error.report()));
    let fuel = engine.fuel_used();
    engine.vm().set_stress(Stress::Off);
    engine.set_limits(Limits::default());
    if engine.eval::<i64>("{ a?, b = a + 1 }(1).b").ok() != Some(2) {
        faults.add("the engine no longer works");
    }
    match faults.take().first() {
        Some(fault) => Err(format!("{fault}, with stress {stress:?}")),
        None => Ok(Run { printed: printed.take(), error, fuel }),
    }
}
