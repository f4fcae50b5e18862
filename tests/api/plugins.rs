//! Plugins are kept apart.

use std::sync::{Arc, Mutex};

use phiscript::{Engine, ErrorKind, Imports, Limits, Script};
use phiscript_bindings::Internals;

use crate::support::{failure, on_engines};

#[test]
fn each_has_its_own_globals_above_the_engines() {
    let script = Script::compile("p.phi", r#"pub fn who() = "\(name) in \(region), \(power())""#).unwrap();
    on_engines(|engine| {
        engine.set("region", "eu")?;
        engine.function("power", || 0);
        let a = engine.plugin().set("name", "a").function("power", || 9).run(&script)?;
        let b = engine.plugin().set("name", "b").set("region", "us").run(&script)?;
        engine.set("region", "asia")?;
        assert_eq!(engine.call::<String>(&a, "who", ())?, "a in asia, 9");
        assert_eq!(engine.call::<String>(&b, "who", ())?, "b in us, 0");
        assert_eq!(engine.plugin().run(&script).unwrap_err().kind(), ErrorKind::Name);
        assert!(failure(engine, "name").contains("`name`"));
        Ok(())
    });
}

#[test]
fn an_extension_of_a_type_stays_in_its_plugin() {
    let extending = |factor| {
        format!(
            "extend Int {{ fn scaled() = self * {factor} }}
             pub fn all(xs) = xs.map(x => x.scaled())
             pub fn through(f) = f(1)
             pub fn sees() = has(1, \"scaled\")"
        )
    };
    on_engines(|engine| {
        let a = engine.plugin().load_source("a.phi", &extending(2))?;
        let b = engine.plugin().load_source("b.phi", &extending(3))?;
        let c = engine
            .plugin()
            .load_source("c.phi", r#"pub fn f(x) = x.scaled(); pub fn sees() = has(1, "scaled")"#)?;
        for _ in 0..3 {
            assert_eq!(engine.call::<Vec<i64>>(&a, "all", (vec![1, 2],))?, [2, 4]);
            assert_eq!(engine.call::<Vec<i64>>(&b, "all", (vec![1, 2],))?, [3, 6]);
        }
        assert!(engine.call::<bool>(&a, "sees", ())? && !engine.call::<bool>(&c, "sees", ())?);
        let foreign: phiscript::Value = engine.get(&c, "f")?;
        assert_eq!(engine.call::<i64>(&a, "through", (foreign,)).unwrap_err().kind(), ErrorKind::Missing);
        assert!(failure(engine, "1.scaled()").contains("no attribute"));
        Ok(())
    });
}

#[test]
fn the_engines_extensions_reach_every_plugin() {
    on_engines(|engine| {
        engine.eval::<()>("extend Int { fn next() = self + 1 }")?;
        let a = engine
            .plugin()
            .load_source("a.phi", "extend Int { fn next() = super.next() * 10 }; pub fn f() = 1.next()")?;
        let b = engine.plugin().load_source("b.phi", "pub fn f() = 1.next()")?;
        assert_eq!((engine.call(&a, "f", ())?, engine.call(&b, "f", ())?), (20, 2));
        Ok(())
    });
}

#[test]
fn each_has_its_own_imports_and_its_own_copies_of_them() {
    let source = r#"pub fn next() = (import "counter.phi").next()"#;
    let counter = |step| [("counter.phi", format!("var n = 0; pub fn next() {{ n += {step}; n }}"))];
    on_engines(|engine| {
        engine.set_imports(Imports::memory(counter(1)))?;
        let a = engine.plugin().load_source("a.phi", source)?;
        let b = engine.plugin().load_source("b.phi", source)?;
        let own = engine.plugin().imports(Imports::memory(counter(10))).load_source("c.phi", source)?;
        let none = engine.plugin().imports(Imports::none()).load_source("d.phi", source)?;
        let counts = [&a, &a, &b, &own].map(|plugin| engine.call::<i64>(plugin, "next", ()).unwrap());
        assert_eq!(counts, [1, 2, 1, 10]);
        assert!(engine.call::<i64>(&none, "next", ()).unwrap_err().message().contains("no imports"));
        Ok(())
    });
}

#[test]
fn print_goes_where_the_host_says() {
    let (mut engine, shared) = crate::scripts::engine();
    let own = Arc::new(Mutex::new(Vec::new()));
    let lines = own.clone();
    let loud = engine.plugin().on_print(move |line| lines.lock().unwrap().push(line.to_owned()));
    let loud = loud.imports(Imports::memory([("lib.phi", "print({ a = 1 + 1 })")]));
    loud.load_source("a.phi", r#"print("own", 1); import "lib.phi""#).unwrap();
    engine.plugin().load_source("b.phi", r#"print("shared")"#).unwrap();
    assert_eq!(*own.lock().unwrap(), ["own 1", "{ a: 2 }"]);
    assert_eq!(*shared.lock().unwrap(), ["shared"]);
}

#[test]
fn a_global_that_does_not_convert_fails_the_load() {
    let error =
        Engine::new().plugin().set("big", u64::MAX).set("fine", 1).load_source("a.phi", "1").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Range);
}

#[test]
fn a_dropped_plugin_is_freed() {
    let (mut engine, token) = (Engine::new(), Arc::new(()));
    engine.set_limits(Limits::default().memory(300_000));
    for _ in 0..2000 {
        let held = token.clone();
        let plugin = engine.plugin().function("count", move || Arc::strong_count(&held));
        plugin.load_source("a.phi", "extend Int { get count = count() }; pub fn f() = 1.count").unwrap();
    }
    engine.vm().collect();
    assert_eq!(Arc::strong_count(&token), 1);
}

#[derive(phiscript::Host)]
struct Player {
    pub hp: i64,
}

#[phiscript::methods]
impl Player {
    pub fn hurt(&mut self, damage: i64) {
        self.hp -= damage;
    }
}

#[test]
fn an_override_of_a_host_method_stays_in_its_plugin() {
    on_engines(|engine| {
        engine.register::<Player>();
        let hit = "pub fn hit(player) = player.hurt(10)";
        let kind = engine
            .plugin()
            .load_source("a.phi", &format!("extend Player {{ fn hurt(n) = super.hurt(1) }}; {hit}"))?;
        let plain = engine.plugin().load_source("b.phi", hit)?;
        let mut player = Player { hp: 100 };
        for plugin in [&kind, &plain, &kind, &plain] {
            engine.call::<()>(plugin, "hit", (&mut player,))?;
        }
        assert_eq!(player.hp, 78);
        Ok(())
    });
}

#[test]
fn a_host_value_crosses_a_reload_as_itself_and_is_unlocked_in_a_pause() {
    let source = "var held = null
                  pub fn hold(player) { held = player }
                  pub fn bleed() { while true { held.hurt(1) } }
                  pub fn hand_over() = [held]
                  pub fn take_over(state) { held = state[0] }";
    on_engines(|engine| {
        let player = Arc::new(Mutex::new(Player { hp: 100 }));
        let mut plugin = engine.plugin().load_source("a.phi", source)?;
        engine.call::<()>(&plugin, "hold", (player.clone(),))?;
        engine.reload(&mut plugin)?;
        let mut run = engine.start::<()>(&plugin, "bleed", ())?;
        assert!(engine.resume(&mut run, 100).is_pending());
        assert!(player.try_lock().unwrap().hp < 100);
        Ok(())
    });
}
