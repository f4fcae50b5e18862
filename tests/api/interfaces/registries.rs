//! Implementations that Rust code moves and replaces while scripts hold them.

use std::collections::BTreeMap;
use std::sync::Arc;

use phiscript::Engine;

use super::{Boxed, Flat, Pricing};
use crate::support::{failure, on_engines};

type Shared = Arc<dyn Pricing + Send + Sync>;

#[derive(phiscript::Host)]
struct Registry {
    pub current: Boxed,
    pub list: Vec<Boxed>,
    pub shared: BTreeMap<String, Shared>,
}

#[phiscript::methods]
impl Registry {
    pub fn set_current(&mut self, pricing: Boxed) {
        self.current = pricing;
    }

    pub fn prepend(&mut self, pricing: Boxed) {
        self.list.insert(0, pricing);
    }

    pub fn register(&mut self, name: String, pricing: Shared) {
        self.shared.insert(name, pricing);
    }
}

fn registry() -> Registry {
    let shared = [("a".to_owned(), Arc::new(Flat(4)) as Shared)].into();
    Registry { current: Box::new(Flat(1)), list: vec![Box::new(Flat(2)), Box::new(Flat(3))], shared }
}

fn stock(engine: &mut Engine) -> Result<(), phiscript::Error> {
    let loud: phiscript::Value =
        engine.eval("inner => ({ @: inner, fn price(net) = super.price(net) * 10 })")?;
    engine.function("flat", |n: i64| Box::new(Flat(n)) as Boxed);
    engine.set("loud", loud)?;
    engine.set("r", registry())
}

#[test]
fn a_place_follows_its_box_through_a_list() {
    on_engines(|engine| {
        stock(engine)?;
        let source = "r.prepend(loud(r.list[1])); r.current = r.list[1]; r.prepend(flat(9))
            [r.current.price(0), [it.price(0) for it in r.list]]";
        assert_eq!(engine.eval::<(i64, Vec<i64>)>(source)?, (2, vec![9, 30, 2, 3]));
        Ok(())
    });
}

#[test]
fn a_box_that_rust_has_replaced_is_never_taken_for_the_new_one() {
    on_engines(|engine| {
        stock(engine)?;
        let message = failure(engine, "r.set_current(loud(r.current)); r.current.price(0)");
        assert!(message.ends_with("only an `Arc` of one lasts wherever Rust keeps it"), "{message}");

        let plugin = engine.load_source(
            "a.phi",
            "var kept = null\npub fn keep() { kept = r.current }\npub fn old() = kept.price(0)",
        )?;
        let registry: phiscript::Value = engine.eval("r")?;
        let replace = |engine: &mut Engine, n| {
            engine.borrow_mut(&registry, |it: &mut Registry| it.current = Box::new(Flat(n)))
        };
        for next in ["r.current.price(0)", "r.current = flat(6); 6"] {
            replace(engine, 5)?;
            engine.call::<()>(&plugin, "keep", ())?;
            replace(engine, 6)?;
            assert_eq!(engine.eval::<i64>(next)?, 6);
            assert!(engine.call::<i64>(&plugin, "old", ()).is_err());
        }
        Ok(())
    });
}

#[test]
fn an_arc_lasts_wherever_it_is_kept() {
    on_engines(|engine| {
        stock(engine)?;
        let set_up: phiscript::Value = engine.eval(
            r#"r => { r.shared["b"] = r.shared["a"]; r.register("a", loud(r.shared["a"])); r.shared["b"] == r.shared["b"] }"#,
        )?;
        let mut lent = registry();
        assert!(engine.invoke::<bool>(&set_up, (&mut lent,))?);
        assert_eq!(["a", "b"].map(|name| lent.shared[name].price(0).unwrap()), [40, 4]);
        Ok(())
    });
}
