//! Values that scripts throw at Rust, and Rust at scripts.

use std::collections::BTreeMap;

use phiscript::{
    Callback, Context, Engine, Error, ErrorKind, Function, Host, Object, Script, Serde, Value, throw,
};

use super::{in_slices, later};
use crate::support::{on_engines, shown};

#[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
struct Denial {
    status: u16,
}

/// It is not `Clone`.
#[derive(Host)]
struct Ticket {
    pub number: i64,
}

#[phiscript::methods]
impl Ticket {
    #[phi(get)]
    pub fn seat(&self) -> Result<i64, Error> {
        Err(throw("no seat"))
    }
}

#[test]
fn rust_reads_what_a_script_threw() {
    on_engines(|engine| {
        let error = engine.eval::<()>("throw { status = 400 + 3 }").unwrap_err();
        engine.collect_garbage();
        assert_eq!(engine.thrown::<Serde<Denial>>(&error)?.unwrap().0, Denial { status: 403 });
        assert_eq!(engine.thrown::<BTreeMap<String, i64>>(&error)?.unwrap()["status"], 403);
        let mismatch = engine.thrown::<i64>(&error).unwrap_err();
        assert_eq!(mismatch.message(), "the thrown value: expected Int, found Object");
        assert_eq!(mismatch.location().map(|at| at.line()), error.location().map(|at| at.line()));
        assert_eq!(std::error::Error::source(&mismatch).unwrap().to_string(), error.to_string());
        assert!(Engine::new().thrown::<Value>(&error).unwrap_err().message().contains("another engine"));

        for (source, thrown) in [
            ("1 / 0", None),
            ("throw null", Some(None)),
            ("try { throw 1 } catch e { throw e }", Some(Some(1))),
        ] {
            let error = engine.eval::<()>(source).unwrap_err();
            assert_eq!(engine.thrown::<Option<i64>>(&error)?, thrown, "{source}");
        }
        Ok(())
    });
}

#[test]
fn a_native_reads_what_its_callback_threw() {
    on_engines(|engine| {
        engine.function("code_of", |cx: &mut Context, f: Callback<fn()>| {
            let error = f.call(cx, ()).unwrap_err();
            cx.thrown::<i64>(&error)
        });
        assert_eq!(shown(engine, "[code_of(() => { throw 7 }), code_of(() => 1 / 0)]"), "[7, null]");
        Ok(())
    });
}

#[test]
fn a_native_throws_as_a_script_does() {
    on_engines(|engine| {
        engine.function("raise", |value: Value| Err::<(), _>(throw(value)));
        for value in
            ["1", "null", r#""text""#, "{ status = 400 + 3, list = [1, 2] }", "try { 1 / 0 } catch e { e }"]
        {
            let caught = |how| format!("try {{ {how}({value}) }} catch e {{ [e.kind, e.message, e.value] }}");
            assert_eq!(shown(engine, &caught("raise")), shown(engine, &caught("throw ")));
        }
        let error = engine.eval::<()>("fn f() = [5].map(raise)\nf()").unwrap_err();
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Thrown, "<eval>:1:14: 5".into()));
        assert_eq!((engine.thrown(&error)?, error.trace().len()), (Some(5), 2));
        Ok(())
    });
}

#[test]
fn any_rust_value_can_be_thrown_also_through_anyhow() {
    fn check() -> Result<(), Error> {
        Err(throw(Serde(Denial { status: 403 })))
    }
    on_engines(|engine| {
        engine.function("data", || -> anyhow::Result<()> { Ok(check()?) });
        engine.function("boxed", || -> Result<(), Box<dyn std::error::Error + Send + Sync>> { Ok(check()?) });
        engine.function("object", |cx: &mut Context| -> Result<(), Error> {
            Err(throw(cx.value(Object::new().set("status", 403))?))
        });
        engine.function("ticket", || Err::<(), _>(throw(Ticket { number: 4 })));
        for name in ["data", "boxed", "object"] {
            assert_eq!(engine.eval::<i64>(&format!("try {{ {name}() }} catch e {{ e.value.status }}"))?, 403);
        }
        let error = engine.eval::<()>("ticket()").unwrap_err();
        assert_eq!(engine.thrown::<Ticket>(&error)?.unwrap().number, 4);
        Ok(())
    });
}

#[test]
fn context_goes_into_the_message_and_the_value_stays() {
    on_engines(|engine| {
        engine.function("fail", || {
            Err::<(), _>(anyhow::Error::from(throw(7)).context("inner").context("outer"))
        });
        let caught = shown(engine, "try { fail() } catch e { [e.kind, e.message, e.value] }");
        assert_eq!(caught, r#"["Thrown", "outer: inner: 7", 7]"#);
        Ok(())
    });
}

#[test]
fn an_async_native_throws() {
    on_engines(|engine| {
        let fetch = Function::asynchronous(|status: u16| async move {
            later().await;
            Err(throw(Serde(Denial { status })))?;
            anyhow::Ok(())
        });
        engine.function("fetch", fetch);
        let script = Script::compile("a.phi", "try { fetch(403) } catch e { fetch(e.value.status + 1) }")?;
        let run = engine.start_script::<()>(&script)?;
        let error = in_slices(engine, run).unwrap_err();
        assert_eq!(error.to_string(), "a.phi:1:30: { status: 404 }");
        assert_eq!(engine.thrown::<Serde<Denial>>(&error)?.unwrap().0.status, 404);
        Ok(())
    });
}

#[test]
fn a_value_is_thrown_with_no_script_in_between() {
    on_engines(|engine| {
        assert_eq!(engine.thrown(&throw(1))?, Some(1));
        let ticket = engine.value(Ticket { number: 1 })?;
        let error = engine.get::<i64>(&ticket, "seat").unwrap_err();
        assert_eq!((error.message(), engine.thrown(&error)?), ("no seat", Some("no seat".to_owned())));
        Ok(())
    });
}

#[test]
fn the_clones_of_an_error_throw_the_same_value() {
    on_engines(|engine| {
        let error = throw(vec![1]);
        engine.function("fail", move || Err::<(), _>(error.clone()));
        let source = "try { fail() } catch e { e.value.push(2) }; try { fail() } catch e { e.value }";
        assert_eq!(shown(engine, source), "[1, 2]");
        Ok(())
    });
}

#[test]
fn a_value_that_does_not_convert_is_another_error() {
    on_engines(|engine| {
        let foreign = Engine::new().value("text")?;
        engine.function("foreign", move || Err::<(), _>(throw(foreign.clone())));
        engine.function("huge", || Err::<(), _>(throw(u64::MAX)));
        for (source, kind) in [("foreign()", ErrorKind::Host), ("huge()", ErrorKind::Range)] {
            let error = engine.eval::<()>(source).unwrap_err();
            assert!(error.kind() == kind && error.message().starts_with("the thrown value: "), "{error}");
        }
        Ok(())
    });
}

#[test]
fn a_value_whose_formula_throws_another_without_end_is_no_overflow() {
    let mut engine = Engine::new();
    engine.function("raise", |value: Value| Err::<(), _>(throw(value)));
    let error = engine.eval::<()>("fn f() = raise({ a = f() }); f()").unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Thrown | ErrorKind::Depth), "{error}");
}
