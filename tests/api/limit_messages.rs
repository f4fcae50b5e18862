//! What a run says when it reaches a limit. Scripts cannot catch these, so `tests/scripts` has none of them.

use std::time::Duration;

use phiscript::{Context, Engine, ErrorKind, Limits, Value};

#[track_caller]
fn says(engine: &mut Engine, source: &str, kind: ErrorKind, message: &str) {
    let error = engine.eval::<()>(&format!("try {{ {source} }} catch {{ }}")).unwrap_err();
    assert_eq!((error.kind(), error.message()), (kind, message));
}

fn limited(limits: Limits) -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(limits);
    engine
}

#[test]
fn fuel() {
    let mut engine = limited(Limits::default().fuel(100_000));
    says(&mut engine, "while true { }", ErrorKind::Fuel, "out of fuel: the limit is 100000");
}

#[test]
fn time() {
    let mut engine = limited(Limits::default().timeout(Duration::from_millis(5)));
    says(&mut engine, "while true { }", ErrorKind::Timeout, "out of time: the limit is 5ms");
}

#[test]
fn memory() {
    let mut engine = limited(Limits::default().memory(4_000_000));
    let source = r#"var s = "a"; while true { s += s }"#;
    says(&mut engine, source, ErrorKind::Memory, "out of memory: the limit is 4000000 bytes");
}

#[test]
fn depth() {
    let mut engine = limited(Limits::default().depth(50));
    let message = "calls are nested too deeply: the depth limit is 50";
    says(&mut engine, "fn f() = 1 + f(); f()", ErrorKind::Depth, message);
}

#[test]
fn interrupt() {
    let mut engine = Engine::new();
    let handle = engine.interrupt_handle();
    engine.function("stop", move || handle.interrupt());
    says(&mut engine, "stop(); while true { }", ErrorKind::Interrupted, "interrupted");
}

#[test]
fn chain_of_decorators() {
    let source = "var o = {}; for _ in 0..1_100_000 { o = { @: o } }; o.a";
    says(&mut Engine::new(), source, ErrorKind::Depth, "a chain of decorators is longer than 1048576");
}

#[test]
fn reentry() {
    let mut engine = Engine::new();
    engine.function("through", |context: &mut Context, f: Value| context.invoke::<()>(&f, ()));
    let message = "scripts and natives call each other more than 48 deep";
    says(&mut engine, "fn f() = through(f); f()", ErrorKind::Depth, message);
}
