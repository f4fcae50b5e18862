//! Closures as functions, their errors, and re-entry.

use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::Context as _;
use phiscript::{Callback, Context, Engine, Error, ErrorKind, Function, Limits, Script, Value};

use crate::support::{failure, on_engines};

#[test]
fn closures_take_and_give_rust_values() {
    on_engines(|engine| {
        let greeting = String::from("hello");
        engine.function("add", |a: i64, b: i64| a + b);
        engine.function("greet", move |name: &str, mark: Option<&str>| {
            format!("{greeting} {name}{}", mark.unwrap_or("."))
        });
        engine.function("stem", |path: &Path| path.file_stem().map(|stem| stem.display().to_string()));
        engine.function("adder", |a: i64| Function::new(move |b: i64| a + b));
        assert_eq!(engine.eval::<i64>("add(1, adder(2)({ @ = 3 }))")?, 6);
        assert_eq!(
            engine.eval::<String>(r#"greet("ada") + greet({ @ = stem("a/b.c") }, "!")"#)?,
            "hello ada.hello b!"
        );
        Ok(())
    });
}

#[test]
fn a_wrong_argument_is_named() {
    let engine = &mut Engine::new();
    engine.function("byte", |n: u8| n);
    engine.function("area", Function::new(|w: f64, h: f64| w * h).parameters(["width", "height"]));
    assert_eq!(failure(engine, "byte(300)"), "argument 1 of `byte`: 300 does not fit in u8");
    assert_eq!(failure(engine, "byte()"), "`byte` takes 1 argument, but got 0");
    assert_eq!(failure(engine, "area(1, null)"), "argument `height` of `area`: expected Number, found null");
    assert_eq!(engine.eval::<f64>("area(height: 2, width: 3)").unwrap(), 6.0);
}

#[test]
fn an_err_is_a_script_error_with_the_rust_error_as_its_source() {
    let mut engine = Engine::new();
    engine.function("parse", |text: &str| text.parse::<i64>());
    engine.function("port", |text: &str| text.parse::<u16>().context("bad port"));
    engine.function("bare", |text: &str| Ok::<u16, anyhow::Error>(text.parse()?));
    engine.function("no", || Err::<(), _>("refused"));
    for call in ["parse", "bare"] {
        let error = engine.load_source("a.phi", &format!("\n  {call}(\"x\")")).unwrap_err();
        assert_eq!(
            (error.kind(), error.to_string()),
            (ErrorKind::Host, "a.phi:2:3: invalid digit found in string".into())
        );
        assert!(error.source().unwrap().is::<std::num::ParseIntError>());
    }
    assert_eq!(failure(&mut engine, r#"port("")"#), "bad port: cannot parse integer from empty string");
    assert_eq!(engine.eval::<String>("try { no() } catch e { e.message }").unwrap(), "refused");
}

fn with_twice(engine: &mut Engine) {
    engine.function(
        "twice",
        |cx: &mut Context, f: Callback<fn(i64) -> i64>, n: i64| -> anyhow::Result<i64> {
            let once = f.call(cx, (n,))?;
            Ok(f.call(cx, (once,))?)
        },
    );
}

#[test]
fn natives_and_scripts_call_each_other() {
    on_engines(|engine| {
        with_twice(engine);
        assert_eq!(engine.eval::<i64>("twice(a => twice(b => [b + 1][0], a), 0)")?, 4);
        assert_eq!(engine.eval::<i64>("try { twice(n => throw [7], 0) } catch e { e.value[0] }")?, 7);
        Ok(())
    });
}

#[test]
fn endless_reentry_is_a_limit_and_the_engine_goes_on() {
    let mut engine = Engine::new();
    with_twice(&mut engine);
    let error = engine.eval::<i64>("fn f(n) = try { twice(f, n) } catch e { 0 }; f(0)").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Depth);
    assert_eq!(engine.eval::<i64>("twice(n => n + 1, 0)").unwrap(), 2);
}

#[test]
fn a_native_cannot_swallow_a_limit() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(10_000));
    engine.function("quietly", |cx: &mut Context, f: Value| cx.invoke::<()>(&f, ()).is_ok());
    assert_eq!(engine.eval::<bool>("quietly(fn() { while true {} })").unwrap_err().kind(), ErrorKind::Fuel);
}

#[test]
fn the_engine_works_after_a_panic() {
    on_engines(|engine| {
        with_twice(engine);
        engine.function("explode", |n: i64| if n == 0 { std::panic::resume_unwind(Box::new(())) } else { n });
        let plugin = engine.load_source(
            "p.phi",
            "var n = 0; pub let o = { a = twice(explode, self.m), get m = n }; pub fn mend() { n = 5 }",
        )?;
        let object: Value = engine.get(&plugin, "o")?;
        assert!(catch_unwind(AssertUnwindSafe(|| engine.get::<i64>(&object, "a"))).is_err());
        engine.call::<()>(&plugin, "mend", ())?;
        assert_eq!(engine.get::<i64>(&object, "a")?, 5);
        Ok(())
    });
}

#[test]
fn no_limit_keeps_the_host_from_adding_a_function() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(0).memory(0));
    engine.function("one", || 1);
    engine.set_limits(Limits::default());
    assert_eq!(engine.eval::<i64>("one()").unwrap(), 1);
}

#[test]
fn one_script_runs_on_engines_on_many_threads() {
    fn is_portable<T: Send + Sync + 'static>() {}
    is_portable::<(Error, Script, Value, Callback<fn(&str)>)>();
    let script = Script::compile("s.phi", "id * 2").unwrap();
    std::thread::scope(|scope| {
        for id in 0..3 {
            let (mut engine, script) = (Engine::new(), &script);
            engine.set("id", id).unwrap();
            scope.spawn(move || assert_eq!(engine.run::<i64>(script).unwrap(), id * 2));
        }
    });
    assert_eq!(Engine::new().run::<i64>(&script).unwrap_err().kind(), ErrorKind::Name);
}
