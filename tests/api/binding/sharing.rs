//! `Arc<T>`, atomics, and parking_lot's locks.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use phiscript::Host;

use crate::support::{failure, on_engines, shown};

#[derive(Host, Default)]
struct Settings {
    pub name: String,
    pub hits: AtomicU8,
    pub total: Arc<AtomicU64>,
    pub log: Arc<Mutex<Vec<String>>>,
    #[phi(readonly)]
    pub is_on: AtomicBool,
}

#[derive(Host, Default)]
struct App {
    pub settings: Arc<Settings>,
    #[phi(frozen)]
    pub defaults: Arc<Settings>,
}

#[test]
fn an_arc_is_read_only_but_for_its_locks_and_atomics() {
    on_engines(|engine| {
        let settings = Arc::new(Settings::default());
        engine.set("settings", settings.clone())?;
        engine.eval::<()>(r#"settings.hits += 2; settings.total = { @: 3 }; settings.log.push("a")"#)?;
        assert_eq!(
            (settings.hits.load(SeqCst), settings.total.load(SeqCst), settings.log.lock().unwrap().len()),
            (2, 3, 1)
        );
        assert!(failure(engine, r#"settings.name = "x""#).ends_with("it is read-only"));
        assert!(failure(engine, "settings.is_on = true").ends_with("it is read-only"));
        assert_eq!(
            failure(engine, "settings.hits = 256"),
            "field `hits` of Settings: 256 does not fit in u8"
        );
        Ok(())
    });
}

#[test]
fn rust_gets_the_same_arc_back() {
    on_engines(|engine| {
        let settings = Arc::new(Settings::default());
        engine.set("settings", settings.clone())?;
        engine.set("app", App::default())?;
        engine.function("fresh", Settings::default);
        assert!(Arc::ptr_eq(&engine.eval("settings")?, &settings));
        assert!(Arc::ptr_eq(&engine.eval("app.settings = settings; app.settings")?, &settings));
        assert_eq!(engine.eval::<Arc<Settings>>(r#"fresh() with { name: "new" }"#)?.name, "new");
        assert!(
            failure(engine, "app.settings = fresh()")
                .ends_with("a script cannot make an `Arc` that has no lock")
        );
        assert_eq!(shown(engine, "app.defaults.hits"), "0");
        for source in ["app.defaults.hits = 1", "app.defaults.total = 1", "app.settings = app.defaults"] {
            assert!(failure(engine, source).contains("it is frozen"), "{source}");
        }
        Ok(())
    });
}

#[cfg(feature = "parking_lot")]
#[test]
fn parking_lots_locks_are_shared_as_the_standard_ones_are() {
    #[derive(Host)]
    struct Both {
        pub numbers: Arc<parking_lot::Mutex<Vec<i64>>>,
        pub settings: Arc<parking_lot::RwLock<Settings>>,
    }

    on_engines(|engine| {
        let (numbers, settings) =
            (Arc::<parking_lot::Mutex<_>>::default(), Arc::<parking_lot::RwLock<_>>::default());
        engine.set("both", Both { numbers: numbers.clone(), settings: settings.clone() })?;
        engine.eval::<()>(
            r#"both.numbers.push(1); locked(both.settings, () => { both.settings.name += "a" })"#,
        )?;
        assert_eq!((&numbers.lock()[..], &*settings.read().name), (&[1][..], "a"));
        assert!(Arc::ptr_eq(&engine.eval("both.numbers")?, &numbers));
        Ok(())
    });
}

#[test]
fn a_cell_is_assigned_through_a_shared_reference() {
    #[derive(Host, Default)]
    struct Counter(pub std::cell::Cell<f32>);

    on_engines(|engine| {
        let (counter, add): (_, phiscript::Value) =
            (Counter::default(), engine.eval("it => { it._0 += 2 }")?);
        engine.invoke::<()>(&add, (&counter,))?;
        assert_eq!(counter.0.get(), 2.0);
        Ok(())
    });
}

#[test]
fn a_write_beside_a_serde_field_does_not_serialize_it_again() {
    #[derive(Host, Default)]
    struct Order {
        #[phi(serde)]
        pub items: Vec<Vec<i64>>,
        pub total: i64,
        pub seen: Vec<i64>,
    }

    let mut engine = phiscript::Engine::new();
    let sum: phiscript::Value =
        engine.eval("it => { for item in it.items { it.total += item[0]; it.seen.push(1) } }").unwrap();
    let mut fuel = |count: usize| {
        let mut order = Order { items: vec![vec![2]; count], ..Order::default() };
        engine.invoke::<()>(&sum, (&mut order,)).unwrap();
        assert_eq!(order.total, 2 * count as i64);
        engine.fuel_used()
    };
    assert!(fuel(1000) < 12 * fuel(100));
}
