//! Runs in slices of fuel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Poll;
use std::time::Duration;

use phiscript::{Engine, Error, ErrorKind, FromPhi, Limits, Run, Script, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use crate::scripts;
use crate::support::on_engines;

/// The result, and the number of slices.
fn complete<T: FromPhi>(engine: &mut Engine, run: &mut Run<T>, fuel: u64) -> (Result<T, Error>, usize) {
    for slices in 1..10_000_000 {
        if let Poll::Ready(result) = engine.resume(run, fuel) {
            return (result, slices);
        }
    }
    panic!("the run does not end")
}

fn start<T: FromPhi>(engine: &mut Engine, source: &str) -> Run<T> {
    engine.start_script(&Script::compile("run.phi", source).unwrap()).unwrap()
}

#[test]
fn every_script_means_the_same_in_the_smallest_slices() {
    let faults = scripts::all().into_iter().filter_map(|path| {
        let (name, text) = (path.display().to_string(), std::fs::read_to_string(&path).unwrap());
        let script = Script::compile(&name, &text).ok()?;
        let (mut engine, printed) = scripts::engine();
        engine.vm().set_stress(Stress::Stepwise);
        let result =
            engine.start_script::<()>(&script).and_then(|mut run| complete(&mut engine, &mut run, 0).0);
        let fault = scripts::fault(&name, &text, &printed.lock().unwrap(), result.err().as_ref())?;
        Some(format!("{name}: {fault}"))
    });
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn many_runs_take_turns_on_one_engine() {
    on_engines(|engine| {
        let source = "pub let log = []
                      pub fn work(id) = (0..3).map(x => { for i in 0..20 {}; log.push(id); [x * id] })[2][0]";
        let plugin = engine.load_source("p.phi", source)?;
        let mut runs =
            (0..10).map(|id| engine.start::<i64>(&plugin, "work", (id,))).collect::<Result<Vec<_>, _>>()?;
        assert_eq!(engine.get::<Vec<i64>>(&plugin, "log")?, [0; 0]);
        let mut results = Vec::new();
        while !runs.is_empty() {
            runs.retain_mut(|run| {
                engine.resume(run, 10).map(|result| results.push(result.unwrap())).is_pending()
            });
            assert_eq!(engine.eval::<i64>("1 + 1")?, 2);
        }
        assert_eq!(results, Vec::from_iter((0..10).map(|id| 2 * id)));
        assert_eq!(engine.get::<Vec<i64>>(&plugin, "log")?, Vec::from_iter((0..30).map(|n| n % 10)));
        Ok(())
    });
}

#[test]
fn a_slice_is_about_its_fuel_and_slicing_costs_none() {
    let sources = [
        "var n = 0; while n < 20000 { n += 1 }",
        "fn fib(n) = if n < 2 { n } else { fib(n - 1) + fib(n - 2) }; fib(18)",
        "(0..5000).map(x => ({ y = x * 2 })).filter(o => o.y > 2)",
        "var n = 0; for i in 0..30000 { n += 1 }; str(n)",
    ];
    for source in sources {
        let mut engine = Engine::new();
        let (mut whole, mut sliced) = (start::<()>(&mut engine, source), start::<()>(&mut engine, source));
        assert_eq!(complete(&mut engine, &mut whole, u64::MAX).1, 1);
        let slices = complete(&mut engine, &mut sliced, 1000).1 as u64;
        assert_eq!(sliced.fuel_used(), whole.fuel_used(), "{source}");
        assert!((800..1200).contains(&(whole.fuel_used() / slices)), "{source}: {slices} slices");
    }
}

#[test]
fn limits_count_all_the_slices() {
    let timeout = Limits::default().timeout(Duration::from_millis(20));
    for (limits, kind) in [(Limits::default().fuel(10_000), ErrorKind::Fuel), (timeout, ErrorKind::Timeout)] {
        let mut engine = Engine::new();
        engine.set_limits(limits);
        let mut run = start::<()>(&mut engine, "try { while true {} } catch e {}");
        assert_eq!(complete(&mut engine, &mut run, 100).0.unwrap_err().kind(), kind);
        assert_eq!(engine.eval::<i64>("1").unwrap(), 1);
    }
}

#[test]
fn a_pause_does_not_count_as_time() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().timeout(Duration::from_millis(500)));
    let mut run = start::<i64>(&mut engine, "for i in 0..100 {}; 7");
    assert!(engine.resume(&mut run, 10).is_pending());
    std::thread::sleep(Duration::from_millis(550));
    assert_eq!(complete(&mut engine, &mut run, 10).0.unwrap(), 7);
}

#[test]
fn an_interrupt_between_slices_ends_the_run_and_no_later_one() {
    let mut engine = Engine::new();
    let mut run = start::<()>(&mut engine, "while true {}");
    assert!(engine.resume(&mut run, 10).is_pending());
    engine.interrupt_handle().interrupt();
    let mut later = start::<()>(&mut engine, "for i in 0..100000 {}");
    complete(&mut engine, &mut later, 1000).0.unwrap();
    assert_eq!(complete(&mut engine, &mut run, 10).0.unwrap_err().kind(), ErrorKind::Interrupted);
}

const SHARED: &str = "
    let starts = []
    let shared = { slow = do { starts.push(1); for i in 0..100 {}; 42 } }
    pub fn read() = [shared.slow, starts.len()]";

#[test]
fn a_run_waits_for_a_formula_that_another_is_computing() {
    on_engines(|engine| {
        let plugin = engine.load_source("p.phi", SHARED)?;
        let mut first = engine.start::<Vec<i64>>(&plugin, "read", ())?;
        let mut second = engine.start::<Vec<i64>>(&plugin, "read", ())?;
        assert!(
            engine.resume(&mut first, 60).is_pending() && engine.resume(&mut second, u64::MAX).is_pending()
        );
        assert_eq!(engine.call::<()>(&plugin, "read", ()).unwrap_err().kind(), ErrorKind::Borrow);
        assert_eq!(complete(engine, &mut first, 60).0?, [42, 1]);
        assert_eq!(complete(engine, &mut second, 60).0?, [42, 1]);
        Ok(())
    });
}

#[test]
fn dropping_a_run_leaves_its_formula_to_the_next_reader() {
    on_engines(|engine| {
        let plugin = engine.load_source("p.phi", SHARED)?;
        let mut run = engine.start::<()>(&plugin, "read", ())?;
        assert!(engine.resume(&mut run, 60).is_pending());
        drop(run);
        assert_eq!(engine.call::<Vec<i64>>(&plugin, "read", ())?, [42, 2]);
        Ok(())
    });
}

#[test]
fn a_cycle_through_two_runs_is_an_error() {
    on_engines(|engine| {
        let source = "fn idle() { for i in 0..100 {}; 0 }
                      let o = { a = idle() + b, b = idle() + a }
                      pub fn read(name) = o[name]";
        let plugin = engine.load_source("p.phi", source)?;
        let mut a = engine.start::<i64>(&plugin, "read", ("a",))?;
        let mut b = engine.start::<i64>(&plugin, "read", ("b",))?;
        assert!(engine.resume(&mut b, 60).is_pending() && engine.resume(&mut a, u64::MAX).is_pending());
        assert_eq!(complete(engine, &mut b, 60).0.unwrap_err().kind(), ErrorKind::Cycle);
        assert_eq!(complete(engine, &mut a, 60).0.unwrap_err().kind(), ErrorKind::Cycle);
        Ok(())
    });
}

#[test]
fn a_pause_in_an_assertion_lets_no_one_past_it() {
    on_engines(|engine| {
        let source = "let o = { n: -1, assert(do { for i in 0..100 {}; self.n > 0 }) }; pub fn read() = o.n";
        let plugin = engine.load_source("p.phi", source)?;
        let mut run = engine.start::<i64>(&plugin, "read", ())?;
        assert!(engine.resume(&mut run, 60).is_pending());
        assert_eq!(engine.call::<i64>(&plugin, "read", ()).unwrap_err().kind(), ErrorKind::Assertion);
        assert_eq!(complete(engine, &mut run, 60).0.unwrap_err().kind(), ErrorKind::Assertion);
        Ok(())
    });
}

#[test]
fn dropped_runs_give_their_memory_back() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    let deep: Value = engine.eval("fn deep(held) = deep([held]) + 1; deep").unwrap();
    for _ in 0..2000 {
        let mut run = engine.start_invoke::<()>(&deep, (0,)).unwrap();
        assert!(engine.resume(&mut run, 3000).is_pending());
    }
}

#[test]
fn misuse_is_an_error_and_loses_nothing() {
    let (mut engine, mut other) = (Engine::new(), Engine::new());
    let (mut run, _same_id) = (start::<i64>(&mut engine, "7"), start::<i64>(&mut other, "8"));
    assert!(complete(&mut other, &mut run, 10).0.unwrap_err().message().contains("another engine"));
    assert_eq!(complete(&mut engine, &mut run, 10).0.unwrap(), 7);
    assert!(complete(&mut engine, &mut run, 10).0.unwrap_err().message().contains("has ended"));
    let plugin = engine.load_source("p.phi", "pub fn f(a) = a").unwrap();
    assert_eq!(engine.start::<()>(&plugin, "g", ()).unwrap_err().kind(), ErrorKind::Missing);
    assert_eq!(engine.start::<()>(&plugin, "f", ()).unwrap_err().kind(), ErrorKind::Argument);
}

#[test]
fn a_panic_ends_its_run_alone() {
    let mut engine = Engine::new();
    engine.function("boom", || -> i64 { panic!("boom") });
    let mut calm = start::<i64>(&mut engine, "for i in 0..100 {}; 7");
    let mut wild = start::<()>(&mut engine, "[1].map(x => boom())");
    assert!(engine.resume(&mut calm, 20).is_pending());
    assert!(catch_unwind(AssertUnwindSafe(|| engine.resume(&mut wild, u64::MAX))).is_err());
    assert!(complete(&mut engine, &mut wild, 20).0.is_err());
    assert_eq!(complete(&mut engine, &mut calm, 20).0.unwrap(), 7);
}
