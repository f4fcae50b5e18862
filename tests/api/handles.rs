//! Script objects in Rust's hands.

use phiscript::{Callback, Engine, ErrorKind, Object, Value};
use phiscript_bindings::Internals;

use crate::support::on_engines;

const SERVICE: &str = r#"{ name?, port? = 80, url = "\(name):\(port)", var hits: 0, fn path(p) = url + p }"#;

#[test]
fn rust_reads_lists_applies_overrides_and_decorates() {
    on_engines(|engine| {
        let template: Value = engine.eval(SERVICE)?;
        let web: Value = engine.invoke(&template, ("web",))?;
        assert_eq!(engine.get::<String>(&web, "url")?, "web:80");
        assert_eq!(engine.keys(&web)?, ["name", "port", "url", "hits"]);
        assert!(engine.has(&web, "path")? && !engine.has(&web, "size")?);
        assert_eq!(engine.call::<String>(&web, "path", ("/a",))?, "web:80/a");

        let api = engine.apply(&template, Object::new().set("port", 90).set("name", "api"))?;
        let canary = engine.with(&api, Object::new().set("name", "canary"))?;
        assert_eq!(engine.get::<String>(&canary, "url")?, "canary:90");

        let renamed = engine.decorate(&api, Object::new().set("name", "other"))?;
        engine.assign(&renamed, "hits", 3)?;
        assert_eq!(engine.show(&renamed)?, r#"{ name: "other", port: 90, url: "api:90", hits: 3 }"#);
        assert_eq!(engine.get::<u8>(&api, "hits")?, 3);
        Ok(())
    });
}

#[test]
fn rust_builds_objects() {
    on_engines(|engine| {
        let limits = Object::new().set("sizes", [1, 2]);
        engine.set("app", Object::new().set("limits", limits).function("double", |n: i64| n * 2))?;
        assert_eq!(engine.eval::<i64>("app.double(app.limits.sizes[1])")?, 4);
        let list = engine.value(vec![1, 2])?;
        assert_eq!(engine.convert::<(u8, u8)>(&list)?, (1, 2));
        Ok(())
    });
}

#[test]
fn a_callback_outlives_everything_else_that_held_it() {
    on_engines(|engine| {
        let count: Callback<fn(&str) -> String> =
            engine.eval(r#"var seen = ""; text => { seen += text; seen }"#)?;
        count.call(engine, (String::from("a").as_str(),))?;
        engine.vm().collect();
        assert_eq!(count.call(engine, ("b",))?, "ab");
        Ok(())
    });
}

#[test]
fn mistakes_are_errors() {
    let mut engine = Engine::new();
    let template: Value = engine.eval(SERVICE).unwrap();
    let message = |error: phiscript::Error| error.message().to_owned();
    assert_eq!(
        message(engine.get::<i64>(&template, "prot").unwrap_err()),
        "the object has no attribute `prot`; did you mean `port`?"
    );
    assert_eq!(
        message(engine.get::<bool>(&template, "port").unwrap_err()),
        "`port`: expected Bool, found Int"
    );
    assert_eq!(
        message(engine.get::<Callback<fn()>>(&template, "port").unwrap_err()),
        "`port`: expected Function, found Int"
    );
    assert_eq!(
        message(engine.call::<()>(&template, "path", ()).unwrap_err()),
        "`path` takes 1 argument, but got 0: `p` is missing"
    );
    assert_eq!(
        message(engine.call::<()>(&template, "path", (u64::MAX,)).unwrap_err()),
        "argument 1: 18446744073709551615 does not fit in an Int"
    );
    assert_eq!(engine.assign(&template, "port", 1).unwrap_err().kind(), ErrorKind::Access);

    let mut other = Engine::new();
    assert_eq!(
        message(other.get::<i64>(&template, "port").unwrap_err()),
        "this handle belongs to another engine"
    );
    assert_eq!(other.set("stolen", &template).unwrap_err().kind(), ErrorKind::Host);
}
