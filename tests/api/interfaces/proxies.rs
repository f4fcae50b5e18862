//! A script's object as an implementation.

use phiscript::{Context, Engine, ErrorKind, Limits, Module, Value};

use super::{Boxed, Pricing, hooked, own, stock};
use crate::support::on_engines;

#[derive(phiscript::Host)]
struct Coupon;

#[phiscript::methods]
impl Coupon {
    pub fn price(&self, net: i64) -> i64 {
        net - 1
    }
}

#[test]
fn anything_that_has_the_methods_will_do() {
    on_engines(|engine| {
        stock(engine)?;
        engine.set("coupon", Coupon)?;
        engine.set("half", Module::new("half").function("price", |net: i64| net / 2))?;
        for (source, price) in [
            ("{ fn price(net) = net * 2 }", 20),
            ("{ rate: 3, fn price(net, more = 1) = net * self.rate + more }", 31),
            ("{ price: net => net + 1 }", 11),
            ("{ rate: 4, price = net => net * rate }", 40),
            ("{ get price = net => -net }", -10),
            ("pub fn price(net) = net + 2", 12),
            ("{ @: base, fn price(net) = super.price(net) * 2 }", 30),
            ("{ @: { fn price(net) = self.rate, rate: 1 }, rate: 7 }", 7),
            ("{ fn price(net) = 1 } with { fn price(net) = super.price(net) + 1 }", 2),
            ("seal({ rate: 6, fn price(net) = self.rate })", 6),
            ("base", 15),
            ("{ @: base }", 15),
            ("coupon", 9),
            ("half", 5),
        ] {
            let object = engine.load_source("a.phi", source)?;
            let proxy = engine.implement::<dyn Pricing>(&object)?;
            assert_eq!(
                (proxy.price(10).unwrap(), proxy.is_free(0), proxy.is_free(1)),
                (price, true, false),
                "{source}"
            );
        }
        Ok(())
    });
}

#[test]
fn what_does_not_fit_is_refused_at_once() {
    let mut engine = Engine::new();
    for (source, message) in [
        (
            "{ fn prize(net) = 1 }",
            "this Object is no Pricing: it has no method `price`; did you mean `prize`?",
        ),
        ("42", "this Int is no Pricing: it has no method `price`"),
        (
            "{ fn price() = 1 }",
            "a.phi:1:3: the method `price` of Pricing is called with 1 argument, but this one takes 0",
        ),
        ("{ price: 3 }", "a.phi:1:3: the method `price` of Pricing must be a function, not Int"),
        (
            "{ fn price(n) = 1, fn is_free(a, b) = true }",
            "a.phi:1:20: the method `is_free` of Pricing is called with 1 argument, but this one takes 2",
        ),
    ] {
        let object = engine.load_source("a.phi", source).unwrap();
        assert_eq!(engine.implement::<dyn Pricing>(&object).unwrap_err().to_string(), message);
    }
    let foreign: Value = Engine::new().eval("{ fn price(net) = 1 }").unwrap();
    assert_eq!(
        engine.implement::<dyn Pricing>(&foreign).unwrap_err().message(),
        "this handle belongs to another engine"
    );
}

#[test]
fn each_call_looks_the_method_up() {
    on_engines(|engine| {
        let plugin = engine.load_source(
            "a.phi",
            "pub let it = { var @: { fn price(net) = 1 } }
            pub fn swap() { it.@ = { fn price(net) = 2, fn is_free(net) = true } }
            pub fn patch() { extend it { fn price(net) = 3 } }",
        )?;
        let object: Value = engine.get(&plugin, "it")?;
        let proxy = engine.implement::<dyn Pricing>(&object)?;
        assert_eq!((proxy.price(9).unwrap(), proxy.is_free(9)), (1, false));
        engine.call::<()>(&plugin, "swap", ())?;
        assert_eq!((proxy.price(9).unwrap(), proxy.is_free(9)), (2, true));
        engine.call::<()>(&plugin, "patch", ())?;
        assert_eq!(proxy.price(9).unwrap(), 3);
        Ok(())
    });
}

#[test]
fn errors_and_limits_go_to_the_result_or_to_the_hook() {
    let mut engine = Engine::new();
    stock(&mut engine).unwrap();
    engine.set_limits(Limits::default().fuel(10_000));
    let errors = hooked(&mut engine);
    let source = "let table = Map(); table[2] = \"two\"
        { @: base,
        fn price(net) = match net { 0 => { while true { } }, 1 => { throw 7 }, 2 => table[net], _ => super.price(net) },
        fn is_free(net) { while net == 0 { }; table.get(net) } }";
    let object: Value = engine.eval(source).unwrap();
    let proxy = engine.implement::<dyn Pricing>(&object).unwrap();
    assert_eq!(own(proxy.price(0).unwrap_err()).kind(), ErrorKind::Fuel);
    assert_eq!(engine.thrown::<i64>(&own(proxy.price(1).unwrap_err())).unwrap(), Some(7));
    assert_eq!(proxy.price(2).unwrap_err().to_string(), "the result of `price`: expected Int, found String");
    assert_eq!(own(proxy.price(-1).unwrap_err()).message(), "a negative amount");
    assert!(errors.lock().unwrap().is_empty());
    assert!(!proxy.is_free(0) && !proxy.is_free(2));
    assert_eq!(
        *errors.lock().unwrap(),
        ["out of fuel: the limit is 10000", "the result of `is_free`: expected Bool, found String"]
    );
    assert_eq!(proxy.price(3).unwrap(), 8);
}

#[test]
fn a_proxy_follows_its_plugins_reload() {
    on_engines(|engine| {
        let mut plugin = engine.plugin().load_source("a.phi", "pub fn price(net) = 1")?;
        let (following, fixed) =
            (engine.implement::<dyn Pricing>(&plugin)?, engine.implement::<dyn Pricing>(&*plugin)?);
        engine.reload_source(&mut plugin, "pub fn price(net) = 2\npub fn is_free(net) = true")?;
        assert_eq!(
            (following.price(0).unwrap(), following.is_free(5), fixed.price(0).unwrap()),
            (2, true, 1)
        );

        let error = engine.reload_source(&mut plugin, "pub fn cost(net) = 3").unwrap_err();
        assert_eq!(error.to_string(), "a.phi: this Object is no Pricing: it has no method `price`");
        assert_eq!(following.price(0).unwrap(), 2);

        let run = engine.start_reload_source(&plugin, "pub fn price(net) = 4")?;
        plugin = super::block_on(engine.finish(run))?;
        assert_eq!(following.price(0).unwrap(), 4);

        drop(following);
        engine.reload_source(&mut plugin, "pub fn cost(net) = 3")
    });
}

#[test]
fn a_native_can_implement_too() {
    on_engines(|engine| {
        engine.function("quote", |cx: &mut Context, object: Value| {
            let pricing: Boxed = cx.convert(&object)?;
            let first = pricing.price(1)?;
            anyhow::Ok(first + cx.call::<i64>(&object, "price", (2,))? + pricing.price(3)?)
        });
        assert_eq!(engine.eval::<i64>("quote({ fn price(net) = net * 10 })")?, 60);
        Ok(())
    });
}

#[test]
fn a_proxy_that_rust_has_asked_for_keeps_its_engine_alive() {
    fn load(source: &str) -> Boxed {
        Engine::new().eval(source).unwrap()
    }
    assert_eq!(load("{ fn price(net) = net + 1 }").price(1).unwrap(), 2);
}
