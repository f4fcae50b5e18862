//! `#[phi(convert)]`.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use phiscript::{Callback, Engine, Error, ErrorKind, FromPhi, Host, IntoPhi, Limits, Value};
use phiscript_bindings::Internals;

use super::{expect, refuse};
use crate::support::on_engines;

#[derive(Host, Clone, Default)]
struct Spot {
    pub x: i64,
}

#[derive(FromPhi, IntoPhi, Clone)]
struct Binding {
    key: String,
    action: Callback<fn() -> i64>,
    spot: Option<Spot>,
    extra: Option<Value>,
}

#[derive(Host, Clone, Default)]
struct Keymap {
    #[phi(convert)]
    pub bindings: Vec<Binding>,
    #[phi(convert)]
    pub counts: HashMap<String, u8>,
    #[phi(convert, frozen)]
    pub locks: Vec<Arc<Mutex<Spot>>>,
    alive: Arc<()>,
}

fn prepare(engine: &mut Engine) -> Result<(), Error> {
    engine.set("spot", Spot { x: 1 })?;
    engine.set("map", Keymap { locks: vec![Arc::default()], ..Keymap::default() })?;
    engine.eval(r#"map.bindings = [{ key: "q", fn action() = 1, spot: spot }]"#)
}

#[test]
fn writes_go_back_with_their_functions() {
    on_engines(|engine| {
        prepare(engine)?;
        let source = r#"
            let own = [1]
            let first = map.bindings[0]
            map.bindings.insert(0, { key = "a" + "b", action: () => 2, extra: own })
            first.key = "z"
            first.action = () => 3
            map.bindings[0].extra.push(2)
            map.bindings.push(first)
            map.bindings[2] = first with { key: "y" }
            map.counts["n"] = 1
            map.counts["n"] += 1
            [own, first.action(), first.spot.x]"#;
        expect(engine, &[(source, "[[1, 2], 3, 1]")]);
        let map: Keymap = engine.eval("map")?;
        assert_eq!(map.counts["n"], 2);
        let seen = map.bindings.iter().map(|it| (it.key.as_str(), it.action.call(engine, ()).unwrap()));
        assert_eq!(seen.collect::<Vec<_>>(), [("ab", 2), ("z", 3), ("y", 3)]);
        Ok(())
    });
}

#[test]
fn objects_with_host_values_in_them_can_be_sorted() {
    on_engines(|engine| {
        prepare(engine)?;
        let source = r#"
            map.bindings.push({ key: "a", action: () => 2 })
            map.bindings.sort_by_key(binding => binding.key)
            map.bindings.map(binding => binding.key)"#;
        expect(engine, &[(source, r#"["a", "q"]"#)]);
        Ok(())
    });
}

#[test]
fn a_write_that_cannot_go_back_is_an_error() {
    on_engines(|engine| {
        prepare(engine)?;
        refuse(
            engine,
            &[
                ("map.bindings[0].action = 1", "item 0: `action`: expected Function, found Int"),
                ("map.bindings[0].kye = \"a\"", "would drop `kye`"),
                ("map.bindings.push({ key: \"a\", fn action() = 1, typo = 2 })", "would drop `typo`"),
                ("map.bindings[0].spot.x = 2", "read-only"),
                ("map.counts[\"n\"] = 300", "does not fit in u8"),
                ("map.locks[0].x = 1", "frozen"),
                ("copy(map.locks)", "frozen"),
                (
                    "map.bindings.push({ key = do { map.bindings[0].key = \"w\"; \"a\" }, action: () => 1 })",
                    "changed meanwhile",
                ),
            ],
        );
        expect(engine, &[("[map.bindings.map(it => it.key), map.bindings[0].spot.x]", r#"[["w"], 1]"#)]);
        Ok(())
    });
}

#[test]
fn a_cycle_through_a_function_in_it_is_collected() {
    on_engines(|engine| {
        let alive = Arc::new(());
        let tie: Value =
            engine.eval(r#"map => map.bindings.push({ key: "q", action: () => map.counts.len() })"#)?;
        engine.invoke::<()>(&tie, (Keymap { alive: alive.clone(), ..Keymap::default() },))?;
        engine.eval::<()>("[n for n in 0..9]")?;
        engine.vm().collect();
        engine.vm().collect();
        assert_eq!(Arc::strong_count(&alive), 1);
        Ok(())
    });
}

#[test]
fn what_scripts_put_in_counts_against_the_cap() {
    for write in ["map.counts[text] = 1", "map.bindings.push({ key: text, action: () => 1 })"] {
        let mut engine = Engine::new();
        engine.set_limits(Limits::default().memory(4 << 20));
        let fill = format!(r#"let text = "x".repeat(100000); (maps, i) => {{ let map = maps[i]; {write} }}"#);
        let (fill, mut maps): (Value, _) = (engine.eval(&fill).unwrap(), vec![Keymap::default(); 100]);
        let error = (0..100).find_map(|index| engine.invoke::<()>(&fill, (&mut maps, index)).err());
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Memory), "{write}");
    }
}

#[test]
fn host_values_cannot_be_nested_without_end_through_it() {
    #[derive(Host, Clone)]
    struct Link {
        #[phi(convert)]
        pub next: Vec<Link>,
    }

    on_engines(|engine| {
        engine.function("link", || Link { next: vec![] });
        let source =
            "var last = link(); for _ in 0..1000 { let new = link(); new.next = [last]; last = new }";
        refuse(engine, &[(source, "nested more than 128 deep")]);
        Ok(())
    });
}
