//! Where a native was called from, and by which plugin.

use std::sync::{Arc, Mutex};

use phiscript::{Callback, Context, Engine, Imports, Value};

use super::in_slices;
use crate::support::on_engines;

fn add_natives(engine: &mut Engine) {
    engine.function("here", |cx: &mut Context, _: Option<Value>| cx.location().map(|at| at.to_string()));
    engine.function("who", |cx: &mut Context, _: Option<Value>| cx.plugin().map(|id| id.name().to_owned()));
    engine.function("through", |cx: &mut Context, f: Callback<fn() -> Value>| f.call(cx, ()));
}

#[test]
fn a_native_knows_the_place_of_its_call() {
    on_engines(|engine| {
        add_natives(engine);
        let source = "let all = []
for i in 0..3 { all.push(here())
  all.push(here()) }
all + [
  [1].map(here)[0],
  through(here),
  through(() => here()),
  { a = here() }.a,
]";
        let places =
            "2:26 3:12 2:26 3:12 2:26 3:12 5:7 6:3 7:17 8:9".split(' ').map(|at| format!("<eval>:{at}"));
        assert_eq!(engine.eval::<Vec<String>>(source)?, Vec::from_iter(places));
        let here: Value = engine.eval("here")?;
        assert_eq!(engine.invoke::<Option<String>>(&here, ())?, None);
        Ok(())
    });
}

#[test]
fn a_native_knows_the_plugin_whose_code_calls_it() {
    on_engines(|engine| {
        add_natives(engine);
        engine
            .set_imports(Imports::memory([("lib.phi", "pub let at_load = who(); pub fn ask() = who()")]))?;
        let source = r#"let lib = import "lib.phi"
            let at_load = who()
            pub fn all() = [at_load, who(), [1].map(who)[0], through(who), lib.at_load, lib.ask()]
            pub fn run(f) = f()
            pub fn own() = who()"#;
        let (a, b) = (engine.plugin().load_source("a", source)?, engine.plugin().load_source("b", source)?);
        let own = engine.load_source("own", source)?;
        for (script, name) in [(&*a, Some("a")), (&*b, Some("b")), (&own, None)] {
            let expected = vec![name.map(str::to_owned); 6];
            assert_eq!(engine.call::<Vec<Option<String>>>(script, "all", ())?, expected);
            let run = engine.start::<Vec<Option<String>>>(script, "all", ())?;
            assert_eq!(in_slices(engine, run)?, expected);
        }
        let of_b: Value = engine.get(&b, "own")?;
        assert_eq!(engine.call::<String>(&a, "run", (of_b,))?, "b");
        Ok(())
    });
}

#[test]
fn an_id_outlasts_reloads_and_is_no_other_plugins() {
    on_engines(|engine| {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = seen.clone();
        engine.function("note", move |cx: &mut Context| log.lock().unwrap().push(cx.plugin().unwrap()));
        let mut plugin = engine.plugin().load_source("p.phi", "note()")?;
        let id = plugin.id();
        engine.reload(&mut plugin)?;
        let run = engine.start_reload_source(&plugin, "note(); 2")?;
        plugin = in_slices(engine, run)?;
        let namesake = engine.plugin().load_source("p.phi", "note()")?;
        assert_eq!(*seen.lock().unwrap(), [id.clone(), id.clone(), plugin.id(), namesake.id()]);
        assert!(id == plugin.id() && id != namesake.id() && id.name() == "p.phi");
        assert_ne!(id, Engine::new().plugin().load_source("p.phi", "1")?.id());
        Ok(())
    });
}
