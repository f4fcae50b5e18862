//! A caught error that is thrown again is the very same error.

use std::error::Error as _;
use std::num::ParseIntError;

use phiscript::{Callback, Context, Engine, Error, ErrorKind, Imports, Limits};

use crate::support::on_engines;

fn add_natives(engine: &mut Engine) {
    engine.function("parse", |text: &str| text.parse::<i64>());
    engine.function("native", |context: &mut Context, back: Callback<fn()>| back.call(context, ()));
}

/// How `failing` ends when `handler` catches it, or with none when nothing does. The positions are the same in both.
fn outcome(engine: &mut Engine, failing: &str, caller: &str, handler: Option<&str>) -> Error {
    let (open, close) =
        handler.map_or(("do ", String::new()), |handler| ("try", format!("catch e {{ {handler} }}")));
    let source = format!(
        "var kept = null
         fn deep(n) = if n == 0 {{ parse(\"x\") }} else {{ 1 + deep(n - 1) }}
         fn guarded() {{ {open} {{
           {failing}
         }} {close} }}
         {caller}
         throw kept"
    );
    engine.eval::<()>(&source).expect_err(&source)
}

#[test]
fn the_host_cannot_tell_that_it_was_caught() {
    let failures = [
        r#"parse("x")"#,
        "1 / 0",
        "throw { status: 403 }",
        "{ a = b, b = self.c }.a",
        r#"json.parse("[1,")"#,
        r#"assert(false, "long".repeat(1000))"#,
        r#"native(() => parse("x"))"#,
        "[0].map(n => 1 / n)",
        "deep(14)",
        "deep(29)",
        "deep(30)",
        "deep(100)",
        "native(() => deep(100))",
    ];
    let handlers = [
        "throw e",
        "kept = e",
        "native(() => throw e)",
        "try { native(() => throw e) } catch again { again.trace; throw again }",
    ];
    on_engines(|engine| {
        add_natives(engine);
        for failing in failures {
            for caller in ["guarded()", "native(() => guarded())"] {
                let first = outcome(engine, failing, caller, None);
                for handler in handlers {
                    let again = outcome(engine, failing, caller, Some(handler));
                    let facts = |error: &Error| {
                        (error.kind(), error.report(), error.source().map(|it| it.is::<ParseIntError>()))
                    };
                    assert_eq!(facts(&again), facts(&first), "{failing}, {caller}, {handler}");
                }
            }
        }
        Ok(())
    });
}

#[test]
fn it_keeps_its_value_and_outlives_the_code_that_raised_it() {
    on_engines(|engine| {
        add_natives(engine);
        let same = "let v = []; try { try { throw v } catch e { native(() => throw e) } } catch e { same(e.value, v) }";
        assert!(engine.eval::<bool>(same)?);
        for failing in [r#"parse("x")"#, r#"native(() => parse("x"))"#] {
            let kept = engine.load_source("gone.phi", &format!("try {{ {failing} }} catch e {{ e }}"))?;
            engine.set("kept", kept)?;
            let error = engine.eval::<()>("throw kept").unwrap_err();
            assert_eq!((error.kind(), error.location().unwrap().file()), (ErrorKind::Host, "gone.phi"));
            assert!(error.source().unwrap().is::<ParseIntError>());
        }
        Ok(())
    });
}

#[test]
fn another_engine_adds_its_calls() {
    let mut outer = Engine::new();
    outer.function("inner", || {
        Engine::new().load_source("inner.phi", "try { 1 / 0 } catch e { throw e }").map(drop)
    });
    let error = outer.load_source("outer.phi", "inner()").unwrap_err();
    let files: Vec<_> = error.trace().iter().map(|entry| entry.location().file()).collect();
    assert_eq!(files, ["inner.phi", "outer.phi"]);
}

fn in_a_megabyte(source: &str) -> Result<(), ErrorKind> {
    let mut engine = Engine::new();
    add_natives(&mut engine);
    let broken = format!("{}]", " ".repeat(40_000));
    engine.set_imports(Imports::memory([("broken.json", &*broken), ("broken.phi", &*broken)])).unwrap();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.eval(source).map_err(|error| error.kind())
}

#[test]
fn the_text_that_an_error_points_into_counts_against_the_cap() {
    // The compiler refuses a source for which there is no room.
    for (file, limit) in [("broken.json", ErrorKind::Memory), ("broken.phi", ErrorKind::Size)] {
        let keeping = |part: &str| {
            format!(
                r#"let kept = []; for i in 0..60 {{ try {{ import "{file}" }} catch e {{ kept.push({part}) }} }}"#
            )
        };
        assert_eq!(in_a_megabyte(&keeping("e.message")), Ok(()), "{file}");
        assert_eq!(in_a_megabyte(&keeping("e")), Err(limit), "{file}");
    }

    // A script's own text is counted already.
    let padding = "// padding\n".repeat(800);
    let keeping = "let kept = []; for i in 0..200 { try { native(() => throw 1) } catch e { kept.push(e) } }";
    assert_eq!(in_a_megabyte(&(padding + keeping)), Ok(()));
}

#[test]
fn a_value_that_refers_to_its_own_error_is_freed() {
    for failing in ["throw v", "native(() => throw v)", "try { throw v } catch e { throw e }"] {
        let source = format!(
            r#"for i in 0..200 {{
                 let v = {{ var error: null, hidden ballast: "x".repeat(20000) }}
                 try {{ {failing} }} catch e {{ v.error = e }}
               }}"#
        );
        assert_eq!(in_a_megabyte(&source), Ok(()), "{failing}");
    }
}
