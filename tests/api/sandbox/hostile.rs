//! The scripts in `tests/hostile` never end by themselves. The benchmark measures how tightly they are held.

use std::time::Duration;

use phiscript::{ErrorKind, Limits};

use super::{assert_works, engine, failure};

fn each_ends_in(folder: &str, limits: Limits, kind: ErrorKind) {
    let scripts: Vec<_> = std::fs::read_dir(format!("tests/hostile/{folder}")).unwrap().collect();
    assert!(scripts.len() > 10);
    for path in scripts.into_iter().map(|entry| entry.unwrap().path()) {
        let (mut engine, name) = (engine(limits), path.display().to_string());
        let error = engine.load(&path).err();
        assert_eq!(error.as_ref().map(|error| error.kind()), Some(kind), "{name}: {error:?}");
        assert_works(&mut engine, &name);
    }
}

#[test]
fn the_memory_cap_holds() {
    each_ends_in("memory", Limits::default().memory(2 << 20), ErrorKind::Memory);
}

#[test]
fn fuel_runs_out() {
    each_ends_in("time", Limits::default().fuel(2_000_000), ErrorKind::Fuel);
}

#[test]
fn time_runs_out() {
    each_ends_in("time", Limits::default().timeout(Duration::from_millis(30)), ErrorKind::Timeout);
}

#[test]
fn the_depth_limit_holds() {
    each_ends_in("depth", Limits::default().depth(5000), ErrorKind::Depth);
}

#[test]
fn another_thread_can_interrupt() {
    let mut engine = engine(Limits::default());
    let (started, has_started) = std::sync::mpsc::channel();
    engine.on_print(move |_| started.send(()).unwrap());
    let handle = engine.interrupt_handle();
    let stopper = std::thread::spawn(move || has_started.recv().map(|()| handle.interrupt()));
    assert_eq!(
        failure(&mut engine, "print(); while true { try { while true { } } catch { } }"),
        Some(ErrorKind::Interrupted)
    );
    stopper.join().unwrap().unwrap();
    assert_works(&mut engine, "an interrupt");
}

#[test]
fn a_run_needs_exactly_the_fuel_that_it_used() {
    let source = "[{ n, twice = n * 2 } for n in 0..500].map(o => o.twice).sum()";
    let mut engine = engine(Limits::default());
    assert_eq!(failure(&mut engine, source), None);
    let used = engine.fuel_used();
    for (fuel, outcome) in [(used, None), (used - 1, Some(ErrorKind::Fuel)), (used, None)] {
        engine.set_limits(Limits::default().fuel(fuel));
        assert_eq!(failure(&mut engine, source), outcome);
    }
}

#[test]
fn the_depth_limit_counts_frames() {
    let source =
        |calls: usize| format!("fn down(n) = if n == 1 {{ 0 }} else {{ down(n - 1) }}\ndown({calls})");
    let mut engine = engine(Limits::default().depth(100));
    assert_eq!(failure(&mut engine, &source(99)), None, "the file itself is the first frame");
    assert_eq!(failure(&mut engine, &source(100)), Some(ErrorKind::Depth));
    for limits in [Limits::default(), Limits::untrusted()] {
        engine.set_limits(limits);
        assert_eq!(failure(&mut engine, &source(10_000)), None);
        assert_eq!(failure(&mut engine, &source(0)), Some(ErrorKind::Depth));
    }
}

#[test]
fn what_fits_under_the_cap_is_allowed_however_much_garbage_there_is() {
    let mut engine = engine(Limits::default().memory(8 << 20));
    assert_eq!(
        failure(&mut engine, r#"for i in 0..20 { "x".repeat(1500000).len(); "y".repeat(3000000).len() }"#),
        None
    );
    assert_eq!(failure(&mut engine, r#""x".repeat(9000000)"#), Some(ErrorKind::Memory));
}

#[test]
fn code_counts_against_the_cap() {
    let mut engine = engine(Limits::default().memory(1 << 20));
    let source =
        |functions: usize| (0..functions).map(|n| format!("fn f{n}(x) = x.a + {n}\n")).collect::<String>();
    assert_eq!(failure(&mut engine, &source(100)), None);
    assert!(failure(&mut engine, &source(20_000)).is_some_and(ErrorKind::is_limit));
    assert_works(&mut engine, "a large source");
}

#[test]
fn a_native_cannot_swallow_a_limit() {
    let mut engine = engine(Limits::default().fuel(100_000).memory(1 << 20).depth(100));
    engine.function("quietly", |context: &mut phiscript::Context, f: phiscript::Value| {
        context.invoke::<()>(&f, ()).is_ok()
    });
    for (body, kind) in [
        ("while true { }", ErrorKind::Fuel),
        ("[1].repeat(99999)", ErrorKind::Memory),
        ("f()", ErrorKind::Depth),
    ] {
        assert_eq!(failure(&mut engine, &format!("fn f() {{ {body} }}\nquietly(f)\n1")), Some(kind));
    }
}

#[test]
fn a_default_engine_reaches_nothing_outside() {
    let mut engine = engine(Limits::default());
    assert_eq!(failure(&mut engine, r#"import "Cargo.toml""#), Some(ErrorKind::Io));
    for module in ["fs", "env", "clock"] {
        assert_eq!(failure(&mut engine, module), Some(ErrorKind::Name));
    }
}
