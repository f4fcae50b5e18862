use std::any::TypeId;
use std::sync::Weak;

use phiscript_runtime::{ClassKind, Docs, Requirement};
use phiscript_syntax::Source;

use super::{MOST_REMEMBERED, Passed, verify_types};
use crate::{Engine, Value};

struct Pricing;

/// An engine with the interface `Pricing`, and natives that fit it or do not.
fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.set_up(|vm| {
        let class = vm.new_class("Pricing", "", ClassKind::Host, Some(TypeId::of::<Pricing>()))?;
        let required = |name, is_optional, signature: &'static str| Requirement {
            name,
            arguments: 1,
            is_optional,
            docs: Docs { signature: signature.into(), ..Docs::default() },
        };
        let all =
            [required("price", false, "(net: Int) -> Int"), required("is_free", true, "(net: Int) -> Bool")];
        class.requirements.get_or_init(|| all.into());
        Ok(())
    });
    engine.function("double", |net: i64| net * 2);
    engine.function("count", |text: String| text.len());
    engine.function("spell", |net: i64| net.to_string());
    engine.set("mode", 1).unwrap();
    engine
}

fn verify(engine: &mut Engine, source: &str) -> Result<(), String> {
    let value: Value = engine.load_source("p.phi", source).unwrap();
    engine.set("subject", &value).unwrap();
    verify_again(engine)
}

fn verify_again(engine: &mut Engine) -> Result<(), String> {
    let outcome = engine.vm.enter(|vm| {
        let realm = vm.main_realm()?;
        let subject = vm.global(realm, "subject")?.unwrap();
        verify_types(vm, subject, vm.host_class(TypeId::of::<Pricing>()).unwrap())
    });
    outcome.map_err(|error| error.to_string())
}

fn remembered(engine: &mut Engine) -> Vec<Weak<Source>> {
    engine.vm.enter(|vm| Ok(vm.state::<Passed>().0.values().flatten().cloned().collect())).unwrap()
}

#[test]
fn a_method_that_always_fails_is_refused_with_its_position() {
    for (source, error) in [
        (r#"{ fn price(net) = "cheap" }"#, "p.phi:1:6: Pricing needs Int from `price`, not String"),
        ("{ fn price(net) = net.nope }", "p.phi:1:23: Int has no attribute `nope`"),
        ("pub fn price(net) = net.nope", "p.phi:1:25: Int has no attribute `nope`"),
        ("{ price: net => net.nope }", "p.phi:1:21: Int has no attribute `nope`"),
        ("let f = (net => net.nope)\n{ price: f }", "p.phi:1:21: Int has no attribute `nope`"),
        ("{ price: [net => net.nope][0] }", "p.phi:1:22: Int has no attribute `nope`"),
        ("{ price: { fn f(n) = n.nope }.f }", "p.phi:1:24: Int has no attribute `nope`"),
        ("{ @: seal({ fn price(n) = n.nope }) }", "p.phi:1:29: Int has no attribute `nope`"),
        ("{ price: double, fn is_free(n) = n }", "p.phi:1:21: Pricing needs Bool from `is_free`, not Int"),
        ("fn f(n) = n.nope\npub fn price(net) = f(net)", "p.phi:1:13: Int has no attribute `nope`"),
        ("let unit = \"c\"\npub fn price(n) = n * 2 - unit", "p.phi:2:25: `-` does not take Int and String"),
        ("{ fn f(n) = n.nope, fn price(n) = f(n) }", "p.phi:1:15: Int has no attribute `nope`"),
        ("{ rate: \"2\", fn price(n) = rate }", "p.phi:1:17: Pricing needs Int from `price`, not String"),
        (
            "{ rate: 2, fn price(n) = self.rates }",
            "p.phi:1:31: the object has no attribute `rates`: did you mean `rate`?",
        ),
        (
            "{ @: { price: double }, fn price(n) = super.prise(n) }",
            "p.phi:1:45: `super` has no attribute `prise`: did you mean `price`?",
        ),
        ("{ price: spell }", "Pricing needs Int from `price`, not String"),
    ] {
        assert_eq!(verify(&mut engine(), source), Err(error.to_owned()), "{source}");
    }
    assert!(verify(&mut engine(), "{ price: count }").unwrap_err().starts_with("`price` needs String for"));
}

#[test]
fn a_method_that_could_work_is_not_refused() {
    for source in [
        "{ price: double }",
        "{ fn price(net) = double(net * 2.0) * 1.0 }",
        "fn other() = 1.nope\npub fn price(net) = net",
        "{ fn price(net) = if net < 0 { net.nope } else { net } }",
        "{ fn price(net) = try { net.nope } catch { 0 } }",
        "{ fn price(net) = throw \"not yet\" }",
        "{ fn price(net) = mode.len() }",
        "var rate = \"unset\"\npub fn price(net) = net * rate",
        "fn make(rate) = { fn price(net) = net * rate }\nmake(\"a\"); make(2)",
        "fn make(k) = { fn price(n) = make(\"a\").other() + k, fn other() = 1 }\nmake(2)",
        "{ var rate = \"unset\", fn price(net) = net * rate }",
        "{ var price = net => \"unset\" }",
        "{ fn f() = \"a\", fn price(n) = f() } with { fn f() = 1 }",
        "{ @: { fn f() = \"a\", fn price(n) = self.f() }, fn f() = 1 }",
        "{ @: { fn f() = 1, fn price(n) = f() }, fn f() = \"a\" }",
        "{ @: { fn price(n) = self.rate }, rate: 2 }",
        "{ fn price(n) = n } with { fn price(n) = super.price(n) }",
        "{ @: 5, fn price(n) = super.abs() + @ + self.abs() }",
        "{ rate: 1, inner: { fn price(n) = n } }.inner",
        "{ rate: 1, inner = { rates: \"a\", fn price(n) = rate + outer.rate } }.inner",
        "{ let rate = 2, fn price(n) = n * rate }",
        "{ fn price(n) = { a: n, fn f() = self.a }.f() }",
        "{ fn price(n) = self?.rate ?? super?.rate ?? 1 }",
        "{ fn price(n) { extend self { rate: 1 }; self.rate } }",
        "pub fn start() { extend Int { get gross = self } }\npub fn price(net) = net.gross",
        "pub fn price(net) { import \"more.phi\"; net.gross }",
        "var kept = null\nfn fill() = kept.push(1)\npub fn price(n) { let l = [\"a\"]; kept = l; fill(); l[1] }",
    ] {
        assert_eq!(verify(&mut engine(), source), Ok(()), "{source}");
    }
}

#[test]
fn an_extension_cures_a_refusal() {
    let mut engine = engine();
    assert!(verify(&mut engine, "{ fn price(net) = net.gross }").is_err());
    engine.load_source("more.phi", "extend Int { get gross = self }").unwrap();
    assert_eq!(verify_again(&mut engine), Ok(()));
}

#[test]
fn a_pass_is_remembered_for_its_surroundings_and_keeps_no_source_alive() {
    let mut engine = engine();
    let make = engine.load_source("p.phi", "rate => ({ rate, fn price(net) = net * self.rate })").unwrap();
    engine.set("make", &make).unwrap();
    for rate in 0..2 * MOST_REMEMBERED {
        assert_eq!(verify(&mut engine, &format!("make({rate})")), Ok(()));
    }
    assert_eq!(remembered(&mut engine).len(), 1);
    assert!(verify(&mut engine, "make(\"2\")").is_err());
    drop(make);
    engine.set("make", ()).unwrap();
    engine.set("subject", ()).unwrap();
    engine.collect_garbage();
    assert!(remembered(&mut engine).iter().all(|source| source.strong_count() == 0));
}
