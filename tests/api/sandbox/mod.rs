//! Whatever a script does, the host gets a value or an error, and the engine works afterwards.

mod faults;
mod hostile;
mod leaks;
mod stack;

use phiscript::{Engine, ErrorKind, Limits};

fn engine(limits: Limits) -> Engine {
    let mut engine = Engine::new();
    engine.on_print(|_| {});
    engine.set_limits(limits);
    engine
}

fn failure(engine: &mut Engine, source: &str) -> Option<ErrorKind> {
    engine.load_source("test.phi", source).err().map(|error| error.kind())
}

#[track_caller]
fn assert_works(engine: &mut Engine, context: &str) {
    engine.set_limits(Limits::default());
    let source = r#"let o = { a? = 1, b = [a].map(x => x + 1), assert(a > 0) } with { c: "\(2)" }
        json.encode(o(2))"#;
    let text = engine.eval::<String>(source).map_err(|error| error.report());
    assert_eq!(text.as_deref(), Ok(r#"{"a":2,"b":[3],"c":"2"}"#), "after {context}");
}
