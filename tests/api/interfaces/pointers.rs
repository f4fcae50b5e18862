//! Rust implementations as host values, fields and parameters.

use std::rc::Rc;
use std::sync::{Arc, Mutex};

use phiscript::{Engine, ErrorKind, State, Value};

use super::{Boxed, Flat, Pricing, Taxed, own, stock};
use crate::support::{failure, on_engines};

#[phiscript::interface]
trait Counter {
    fn bump(&mut self, by: i64) -> Result<i64, String>;
}

struct Tally(i64);

impl Counter for Tally {
    fn bump(&mut self, by: i64) -> Result<i64, String> {
        self.0 += by;
        Ok(self.0)
    }
}

#[derive(phiscript::Host)]
struct Shop {
    pub pricing: Box<dyn Pricing + Send>,
    pub shared: Arc<dyn Pricing + Send + Sync>,
    pub rules: Vec<Box<dyn Pricing + Send>>,
    pub sale: Option<Box<dyn Pricing + Send>>,
    pub alive: Witness,
}

#[derive(phiscript::Host, Clone, Default)]
struct Witness(Arc<()>);

#[phiscript::methods]
impl Shop {
    pub fn total(&self, net: i64) -> anyhow::Result<i64> {
        self.rules.iter().try_fold(self.pricing.price(net)?, |net, rule| rule.price(net))
    }
}

fn shop() -> Shop {
    let (pricing, shared) = (Box::new(Flat(1)), Arc::new(Flat(2)));
    Shop { pricing, shared, rules: vec![Box::new(Flat(10))], sale: None, alive: Witness::default() }
}

#[test]
fn rust_and_script_implementations_stack_in_any_order() {
    on_engines(|engine| {
        stock(engine)?;
        let source = "fn doubled(inner) = { @: inner, fn price(net) = super.price(net) * 2 }
            [taxed(base), doubled(taxed(doubled(base))), taxed(taxed(doubled(taxed(base))))]";
        let stacks: Vec<Boxed> = engine.eval(source)?;
        let prices: Vec<_> = stacks.iter().map(|stack| stack.price(0).unwrap()).collect();
        assert_eq!(prices, [105, 220, 410]);
        assert_eq!(Taxed(engine.eval("base")?).price(0).unwrap(), 105);
        Ok(())
    });
}

#[test]
fn a_script_decorates_the_fields_of_a_lent_struct() {
    on_engines(|engine| {
        let plugin = engine.load_source(
            "a.phi",
            "fn doubled(inner) = { @: inner, var calls: 0, fn price(net) { self.calls += 1; super.price(net) * 2 } }
            pub fn set_up(shop) {
              for _ in 0..3 { shop.pricing = doubled(shop.pricing) }
              shop.shared = doubled(shop.shared)
              shop.rules[0] = doubled(shop.rules[0])
              shop.rules.push({ fn price(net) = net - 1 })
              shop.sale = shop.pricing
              shop.total(0)
            }
            pub fn calls(shop) = [shop.pricing.calls, shop.sale.calls, shop.rules.pop().price(5)]",
        )?;
        let mut shop = shop();
        assert_eq!(engine.call::<i64>(&plugin, "set_up", (&mut shop,))?, 35);
        assert_eq!((shop.total(0).unwrap(), shop.shared.price(0).unwrap()), (35, 4));
        assert_eq!(engine.call::<Vec<i64>>(&plugin, "calls", (&mut shop,))?, [6, 6, 4]);
        Ok(())
    });
}

#[test]
fn a_field_refuses_what_does_not_fit_and_keeps_its_value() {
    on_engines(|engine| {
        engine.set("shop", shop())?;
        assert_eq!(
            failure(engine, "shop.pricing = { fn cost(net) = 1 }"),
            "field `pricing` of Shop: this Object is no Pricing: it has no method `price`"
        );
        assert_eq!(engine.eval::<i64>("shop.total(0)")?, 11);
        Ok(())
    });
}

#[test]
fn the_host_calls_a_field_while_it_borrows_the_struct() {
    on_engines(|engine| {
        let shop = engine.value(shop())?;
        let object: Value = engine.eval("{ fn price(net) = 7 }")?;
        engine.assign(&shop, "pricing", &object)?;
        assert_eq!(engine.borrow(&shop, |shop: &Shop| shop.total(0).unwrap())?, 17);

        let pricing = engine.implement::<dyn Pricing>(&object)?;
        engine.set_state(3_i64);
        assert_eq!(engine.with_state(|net: &mut i64| pricing.price(*net).unwrap())?, 7);
        Ok(())
    });
}

#[test]
fn a_cycle_through_a_field_is_collected_and_the_engine_is_freed() {
    let (mut engine, witness) = (Engine::new(), Witness::default());
    let tie: Value = engine.eval("shop => { shop.pricing = { fn price(net) = shop.rules.len() } }").unwrap();
    engine.invoke::<()>(&tie, (Shop { alive: witness.clone(), ..shop() },)).unwrap();
    engine.collect_garbage();
    assert_eq!(Arc::strong_count(&witness.0), 1);

    let mut lent = shop();
    engine.invoke::<()>(&tie, (&mut lent,)).unwrap();
    stock(&mut engine).unwrap();
    engine.set("kept", Shop { alive: witness.clone(), ..shop() }).unwrap();
    engine.eval::<()>("kept.pricing = taxed(kept.pricing); kept.shared = base").unwrap();
    drop(engine);
    assert_eq!(Arc::strong_count(&witness.0), 1);
    assert_eq!(lent.total(0).unwrap_err().to_string(), "the engine of this script object has been dropped");
}

#[test]
fn natives_take_references_to_anything_that_fits() {
    on_engines(|engine| {
        stock(engine)?;
        engine.set("tally", Box::new(Tally(0)) as Box<dyn Counter>)?;
        engine.set("locked_up", Arc::new(Mutex::new(Box::new(Tally(0)) as Box<dyn Counter + Send>)))?;
        engine.function("quote", |_: &mut phiscript::Context, pricing: &dyn Pricing, net: i64| {
            pricing.price(net)
        });
        engine.function("maybe", |pricing: Option<&(dyn Pricing + Sync)>| pricing.map(|it| it.is_free(0)));
        engine.function("twice", |counter: &mut dyn Counter| counter.bump(1).and_then(|_| counter.bump(1)));
        let source = "let own = { var n: 10, fn bump(by) { self.n += by; self.n } }
            [quote(base, 1), quote({ @: base, fn price(n) = super.price(n) * quote(base, 0) }, 1), twice(tally), twice(own),
             twice({ @: tally, fn bump(by) = super.bump(by * 10) }), tally.bump(0), twice(locked_up)]";
        assert_eq!(engine.eval::<Vec<i64>>(source)?, [6, 30, 2, 12, 22, 22, 2]);
        assert_eq!(engine.eval::<Vec<Option<bool>>>("[maybe(base), maybe()]")?, [Some(true), None]);
        assert_eq!(
            failure(engine, "quote(tally, 1)"),
            "argument 1 of `quote`: this Counter is no Pricing: it has no method `price`"
        );
        Ok(())
    });
}

#[test]
fn a_dyn_reference_is_lent_for_a_call() {
    on_engines(|engine| {
        let plugin = engine.load_source(
            "a.phi",
            "var kept = null\npub fn bump(counter) { kept = counter; counter.bump(3) }\npub fn later() = kept.bump(1)",
        )?;
        let mut tally = Tally(1);
        assert_eq!(engine.call::<i64>(&plugin, "bump", (&mut tally as &mut dyn Counter,))?, 4);
        assert_eq!(engine.call::<i64>(&plugin, "later", ()).unwrap_err().kind(), ErrorKind::Borrow);
        assert_eq!(
            engine.call::<i64>(&plugin, "bump", (&tally as &dyn Counter,)).unwrap_err().kind(),
            ErrorKind::Access
        );
        assert_eq!(tally.0, 4);
        Ok(())
    });
}

#[test]
fn an_arc_stays_shared_and_cannot_be_changed() {
    on_engines(|engine| {
        let shared: Arc<dyn Pricing + Send + Sync> = Arc::new(Flat(2));
        engine.set("shared", shared.clone())?;
        assert!(Arc::ptr_eq(&engine.eval("shared")?, &shared));
        engine.set("tally", Arc::new(Tally(0)) as Arc<dyn Counter + Send + Sync>)?;
        assert_eq!(
            failure(engine, "tally.bump(1)"),
            "cannot change the Counter for `self` of `bump`: it is shared in an `Arc`"
        );
        Ok(())
    });
}

#[test]
fn an_interface_is_a_type_that_scripts_test_for_and_extend() {
    on_engines(|engine| {
        stock(engine)?;
        engine.register::<dyn Pricing>();
        let source =
            "extend Pricing { get entry = self.price(0) }\n[base is Pricing, 1 is Pricing, base.entry == 5]";
        assert_eq!(engine.eval::<Vec<bool>>(source)?, [true, false, true]);
        Ok(())
    });
}

#[test]
fn a_long_stack_ends_in_an_error_and_is_freed_flatly() {
    let mut engine = Engine::new();
    stock(&mut engine).unwrap();
    let stack: Boxed =
        engine.eval("var stack = base; for _ in 0..20_000 { stack = taxed(stack) }; stack").unwrap();
    assert_eq!(own(stack.price(0).unwrap_err()).kind(), ErrorKind::Depth);
}

#[test]
fn a_script_cannot_reach_what_the_calling_native_has_borrowed() {
    on_engines(|engine| {
        engine.set("shop", shop())?;
        engine.set_state(0_i64);
        engine.function("count", |mut count: State<i64>, pricing: &dyn Pricing| {
            *count += 1;
            pricing.price(0)
        });
        for source in [
            "shop.pricing = { fn price(net) { shop.rules.clear(); 1 } }; shop.total(0)",
            "count({ fn price(net) = count({ fn price(net) = 0 }) })",
        ] {
            assert!(failure(engine, source).contains("already borrowed"), "{source}");
        }
        // A method may run twice at once.
        assert_eq!(
            engine.eval::<i64>(
                "shop.pricing = { fn price(n) = if n > 0 { shop.total(n - 1) } else { 0 } }; shop.total(2)"
            )?,
            30
        );
        Ok(())
    });
}

#[test]
fn a_box_that_is_not_send_stays_with_its_thread() {
    struct Local(Rc<i64>);

    impl Pricing for Local {
        fn price(&self, _: i64) -> anyhow::Result<i64> {
            Ok(*self.0)
        }
    }

    let mut engine = Engine::new();
    engine.set("local", Box::new(Local(Rc::new(3))) as Box<dyn Pricing>).unwrap();
    let proxy: Boxed = engine.eval("local").unwrap();
    assert_eq!(proxy.price(0).unwrap(), 3);
    let elsewhere = std::thread::scope(|scope| scope.spawn(|| proxy.price(0)).join().unwrap());
    assert!(elsewhere.unwrap_err().to_string().contains("is not `Send`"));
}
