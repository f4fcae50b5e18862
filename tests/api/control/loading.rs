//! Loading and reloading a plugin in a run that can pause.

use std::fs;
use std::sync::Arc;
use std::task::Poll;

use phiscript::{Engine, Error, ErrorKind, Function, Imports, Limits, Script};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use super::{in_slices, later};
use crate::support::on_engines;

fn add_fetch(engine: &mut Engine) {
    let fetch = Function::asynchronous(|n: i64| async move {
        later().await;
        n
    });
    engine.function("fetch", fetch);
}

/// It waits in every step of a load and of a reload.
fn counter(step: i64) -> String {
    format!(
        "let step = fetch({step})
         var total = 0
         pub fn add() {{ total += step; total }}
         pub fn hand_over() = {{ total: fetch(total), more = [fetch(100)] }}
         pub fn take_over(state) {{ total = fetch(state.total) + state.more[0] }}"
    )
}

#[test]
fn a_plugin_and_its_imports_wait_while_they_load() {
    let source = r#"pub let sum = fetch(1) + own + (import "lib.phi")"#;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.phi");
    fs::write(&path, source).unwrap();
    fs::write(folder.path().join("lib.phi"), "fetch(100)").unwrap();
    on_engines(|engine| {
        add_fetch(engine);
        engine.set_imports(Imports::folder(&folder)?)?;
        let runs = [
            engine.plugin().set("own", 10).start_load(&path)?,
            engine.plugin().set("own", 10).start_load_source("text.phi", source)?,
            engine.plugin().set("own", 10).start_script(&Script::compile("script.phi", source)?)?,
        ];
        for run in runs {
            let plugin = in_slices(engine, run)?;
            assert_eq!((engine.get::<i64>(&plugin, "sum")?, plugin.has_changed()), (111, false));
        }
        let error = engine.plugin().set("own", 10).load(&path).unwrap_err();
        assert!(error.message().contains("async function"), "{error}");
        Ok(())
    });
}

#[test]
fn it_is_a_future_that_can_move_between_threads() {
    fn on_tokio<T>(test: impl Future<Output = T> + Send) -> T {
        tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(test)
    }
    on_engines(|engine| {
        add_fetch(engine);
        on_tokio(async {
            let run = engine.plugin().start_load_source("p.phi", &counter(1))?;
            let mut plugin = engine.finish(run).await?;
            assert_eq!(engine.call::<i64>(&plugin, "add", ())?, 1);
            let run = engine.start_reload_source(&plugin, &counter(10))?;
            plugin = engine.finish(run).await?;
            assert_eq!(engine.call::<i64>(&plugin, "add", ())?, 111);
            let run = engine.start_reload(&plugin)?;
            plugin = engine.finish(run).await?;
            assert_eq!(engine.call::<i64>(&plugin, "add", ())?, 221);
            Ok::<(), Error>(())
        })
    });
}

#[test]
fn a_reload_that_is_dropped_at_any_point_leaves_the_plugin_as_it_was() {
    on_engines(|engine| {
        add_fetch(engine);
        let run = engine.plugin().start_load_source("p.phi", &counter(1))?;
        let plugin = in_slices(engine, run)?;
        for slices in 1.. {
            let mut run = engine.start_reload_source(&plugin, &counter(10))?;
            let ended = (0..slices).map(|_| engine.resume(&mut run, 3)).find(Poll::is_ready);
            drop(run);
            assert_eq!(engine.call::<i64>(&plugin, "add", ())?, slices);
            if let Some(Poll::Ready(new)) = ended {
                assert_eq!(engine.call::<i64>(&*new?, "add", ())?, slices - 1 + 110);
                assert!(slices > 4);
                break;
            }
        }
        Ok(())
    });
}

#[test]
fn a_reload_that_fails_leaves_the_plugin_as_it_was() {
    let failures = [
        ("pub fn (", ErrorKind::Syntax),
        ("throw fetch(1)", ErrorKind::Thrown),
        ("while true { fetch(1) }", ErrorKind::Fuel),
        ("fetch(1)", ErrorKind::Missing),
        ("pub fn take_over() {}", ErrorKind::Argument),
        ("pub fn take_over(state) { throw fetch(1) }", ErrorKind::Thrown),
    ];
    on_engines(|engine| {
        add_fetch(engine);
        engine.set_limits(Limits::default().fuel(5000));
        let run = engine.plugin().start_load_source("p.phi", &counter(1))?;
        let plugin = in_slices(engine, run)?;
        for ((source, kind), count) in failures.into_iter().zip(1..) {
            let error = engine
                .start_reload_source(&plugin, source)
                .and_then(|run| in_slices(engine, run))
                .unwrap_err();
            assert!(error.kind() == kind && error.to_string().starts_with("p.phi"), "{source}: {error}");
            assert_eq!(engine.call::<i64>(&plugin, "add", ())?, count);
        }
        Ok(())
    });
}

#[test]
fn a_reload_survives_the_failure_of_any_allocation() {
    for allocations in 0.. {
        let mut engine = Engine::new();
        add_fetch(&mut engine);
        let run = engine.plugin().start_load_source("p.phi", &counter(1)).unwrap();
        let plugin = in_slices(&mut engine, run).unwrap();
        engine.vm().set_stress(Stress::FailAllocation(allocations));
        let new =
            engine.start_reload_source(&plugin, &counter(10)).and_then(|run| in_slices(&mut engine, run));
        let has_failed = engine.vm().stress() == Stress::Off;
        engine.vm().set_stress(Stress::Off);
        engine.collect_garbage();
        assert_eq!(engine.call::<i64>(&plugin, "add", ()).unwrap(), 1);
        assert_eq!(new.err().map(|error| error.kind()), has_failed.then_some(ErrorKind::Memory));
        if !has_failed {
            break;
        }
    }
}

#[test]
fn a_change_counts_as_seen_once_a_reload_has_ended() {
    on_engines(|engine| {
        add_fetch(engine);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("p.phi");
        fs::write(&path, "1").unwrap();
        let plugin = engine.plugin().load(&path)?;
        fs::write(&path, "throw fetch(1)").unwrap();
        drop(engine.start_reload(&plugin)?);
        assert!(plugin.has_changed());
        let run = engine.start_reload(&plugin)?;
        assert!(in_slices(engine, run).is_err() && !plugin.has_changed());
        fs::write(&path, "fetch(2)").unwrap();
        assert!(plugin.has_changed());
        let run = engine.start_reload(&plugin)?;
        assert!(!in_slices(engine, run)?.has_changed());
        Ok(())
    });
}

#[test]
fn dropping_a_load_drops_its_future_and_frees_the_plugins_globals() {
    on_engines(|engine| {
        let census = Arc::new(());
        let given = census.clone();
        let forever = Function::asynchronous(move || {
            let held = given.clone();
            async move {
                std::future::pending::<()>().await;
                drop(held);
            }
        });
        let mut run = engine.plugin().function("forever", forever).start_load_source("p.phi", "forever()")?;
        assert!(engine.resume(&mut run, 1000).is_pending());
        assert_eq!(Arc::strong_count(&census), 3);
        drop(run);
        assert_eq!(Arc::strong_count(&census), 2);
        engine.collect_garbage();
        assert_eq!(Arc::strong_count(&census), 1);
        Ok(())
    });
}

#[cfg(feature = "check")]
#[test]
fn a_checked_plugin_is_checked_before_it_starts() {
    on_engines(|engine| {
        add_fetch(engine);
        let wrong = "pub fn f() = fetch(1).lenght";
        assert!(engine.plugin().start_load_source("p.phi", wrong).is_ok());
        assert!(engine.plugin().checked().start_load_source("p.phi", wrong).is_err());
        let run = engine.plugin().checked().start_load_source("p.phi", "fetch(1)")?;
        let plugin = in_slices(engine, run)?;
        assert!(engine.start_reload_source(&plugin, wrong).unwrap_err().message().contains("lenght"));
        Ok(())
    });
}
