//! Replacing a plugin's code.

use std::fs;
use std::task::Poll;

use phiscript::{Engine, ErrorKind, Imports, Limits, Value};
use phiscript_bindings::Internals;

use crate::imports::folder;
use crate::support::on_engines;

fn counter(step: i64) -> String {
    format!(
        "var seen = []
         extend Int {{ get stepped = self + {step} }}
         pub fn next() {{ seen.push((seen.last() ?? 0).stepped); seen }}
         pub fn hand_over() = {{ seen }}
         pub fn take_over(state) {{ seen = state.seen }}"
    )
}

#[test]
fn a_changed_file_replaces_the_code_and_the_state_survives() {
    on_engines(|engine| {
        let top = folder(&[("p.phi", &counter(1))]);
        let mut plugin = engine.plugin().load(top.path().join("p.phi"))?;
        assert_eq!(engine.call::<Vec<i64>>(&plugin, "next", ())?, [1]);
        assert!(!plugin.has_changed());
        fs::write(top.path().join("p.phi"), counter(5)).unwrap();
        assert!(plugin.has_changed());
        engine.reload(&mut plugin)?;
        assert!(!plugin.has_changed());
        assert_eq!(engine.call::<Vec<i64>>(&plugin, "next", ())?, [1, 6]);
        Ok(())
    });
}

#[test]
fn imports_are_watched_and_read_again() {
    let top = folder(&[("p.phi", r#"pub let text = prefix + (import "a.txt")"#), ("a.txt", "1")]);
    let (mut engine, write) = (Engine::new(), |name, text| fs::write(top.path().join(name), text).unwrap());
    let builder = engine.plugin().set("prefix", "v").imports(Imports::folder(&top).unwrap());
    let mut plugin = builder.load(top.path().join("p.phi")).unwrap();
    write("a.txt", "2");
    assert!(plugin.has_changed());
    engine.reload(&mut plugin).unwrap();
    assert_eq!(engine.get::<String>(&plugin, "text").unwrap(), "v2");

    write("p.phi", r#"pub let text = import "b.txt""#);
    assert_eq!(engine.reload(&mut plugin).unwrap_err().kind(), ErrorKind::Io);
    assert!(!plugin.has_changed(), "a host that polls would report the error again and again");
    write("b.txt", "3");
    assert!(plugin.has_changed());
    engine.reload(&mut plugin).unwrap();
    assert_eq!(engine.get::<String>(&plugin, "text").unwrap(), "3");

    fs::remove_file(top.path().join("p.phi")).unwrap();
    assert!(plugin.has_changed() && engine.reload(&mut plugin).is_err() && !plugin.has_changed());
    assert_eq!(engine.get::<String>(&plugin, "text").unwrap(), "3");
}

#[test]
fn a_reload_that_fails_leaves_the_old_plugin_running() {
    let failures = [
        ("pub fn (", ErrorKind::Syntax),
        ("pub fn next() = unknown", ErrorKind::Name),
        ("extend Int { get stepped = 0 }; throw 1", ErrorKind::Thrown),
        ("while true {}", ErrorKind::Fuel),
        ("", ErrorKind::Missing),
        ("pub fn take_ovre(state) {}", ErrorKind::Missing),
        ("pub fn take_over() {}", ErrorKind::Argument),
        ("pub fn take_over(state) { state.seen.clear(); throw 1 }", ErrorKind::Thrown),
    ];
    on_engines(|engine| {
        engine.set_limits(Limits::default().fuel(5000));
        let mut plugin = engine.plugin().load_source("p.phi", &counter(1))?;
        for ((source, kind), count) in failures.into_iter().zip(1..) {
            let error = engine.reload_source(&mut plugin, source).unwrap_err();
            assert!(error.kind() == kind && error.to_string().starts_with("p.phi"), "{source}: {error}");
            assert_eq!(engine.call::<Vec<i64>>(&plugin, "next", ())?, Vec::from_iter(1..=count));
        }
        engine.reload(&mut plugin)
    });
}

#[test]
fn the_state_crosses_as_data() {
    let old = r#"pub fn hand_over() {
        let map = Map(); map[1] = [null, 2.5]
        { map, nested = { var n: 1, twice = 2, fn method() = 1, hidden secret: 3 } }
    }"#;
    on_engines(|engine| {
        let mut plugin = engine.plugin().load_source("p.phi", old)?;
        engine.reload_source(
            &mut plugin,
            "var got = null; pub fn take_over(s) { got = s }; pub fn see() = [got.map[1], got.nested]",
        )?;
        let seen: Value = engine.call(&plugin, "see", ())?;
        assert_eq!(engine.show(&seen)?, "[[null, 2.5], { n: 1, twice: 2 }]");
        for (state, why) in
            [("{ hooks: [x => x] }", "`hooks[0]`"), ("do { let a = []; a.push(a); a }", "cycle")]
        {
            let mut plugin =
                engine.plugin().load_source("p.phi", &format!("pub fn hand_over() = {state}"))?;
            let error = engine.reload_source(&mut plugin, "pub fn take_over(state) {}").unwrap_err();
            assert!(error.message().contains(why), "{error}");
        }
        Ok(())
    });
}

#[test]
fn a_paused_run_ends_with_the_code_that_it_began_with() {
    let version = |n| format!("pub fn slow() {{ for i in 0..100 {{}}; {n} }}");
    on_engines(|engine| {
        let mut plugin = engine.plugin().load_source("p.phi", &version(1))?;
        let mut run = engine.start::<i64>(&plugin, "slow", ())?;
        assert!(engine.resume(&mut run, 20).is_pending());
        engine.reload_source(&mut plugin, &version(2))?;
        assert_eq!(engine.call::<i64>(&plugin, "slow", ())?, 2);
        assert_eq!(engine.resume(&mut run, u64::MAX)?, Poll::Ready(1));
        Ok(())
    });
}

#[test]
fn another_engine_cannot_reload_it() {
    let mut plugin = Engine::new().plugin().load_source("p.phi", "1").unwrap();
    assert!(Engine::new().reload(&mut plugin).unwrap_err().message().contains("another engine"));
}

#[test]
fn ten_thousand_reloads_do_not_grow_memory() {
    // Each version keeps an object that the one before it made, and has names of its own.
    let version = |n| {
        format!(
            r#"var state = {{ count: 0 }}
               extend Int {{ get plus_{n} = self + (import "one.phi") }}
               pub fn count() = state.count
               pub fn hand_over() = {{ count: state.count.plus_{n}, fn method() = state }}
               pub fn take_over(old) {{ state = old }}"#
        )
    };
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.set_imports(Imports::memory([("one.phi", "1")])).unwrap();
    let mut plugin = engine.plugin().load_source("p.phi", &version(0)).unwrap();
    let mut used = Vec::new();
    for n in 1..=10_000 {
        engine.reload_source(&mut plugin, &version(n)).unwrap();
        if n % 1000 == 0 {
            engine.vm().collect();
            used.push(engine.vm().memory_used());
        }
    }
    assert_eq!(engine.call::<i64>(&plugin, "count", ()).unwrap(), 10_000);
    assert!(used.iter().all(|bytes| *bytes < 2 * used[0]), "{used:?}");
}
