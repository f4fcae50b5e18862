//! Traits that scripts implement, as the checker sees them.

use std::collections::HashMap;

use phiscript::{Engine, ErrorKind};

/// What things cost.
#[phiscript::interface]
pub trait Pricing {
    /// With tax.
    fn price(&self, net: i64) -> Result<i64, phiscript::Error>;

    fn label(&self) -> Result<String, phiscript::Error> {
        Ok("plain".to_owned())
    }
}

struct Flat(i64);

impl Pricing for Flat {
    fn price(&self, net: i64) -> Result<i64, phiscript::Error> {
        Ok(net + self.0)
    }
}

#[derive(phiscript::Host)]
struct Shop {
    pub pricing: Box<dyn Pricing + Send>,
}

#[derive(phiscript::Host)]
struct Request {
    pub path: String,
    pub tags: Vec<String>,
}

#[phiscript::interface]
trait Filter {
    #[phi(fallback = false)]
    fn admit(&mut self, request: &mut Request, reason: Option<String>) -> bool;
}

/// An engine with `standard`, `shop`, and `quote`, which calls both methods of what it is given.
pub fn engine() -> Engine {
    let mut engine = super::engine();
    engine.register::<dyn Pricing>();
    engine.set("standard", Box::new(Flat(5)) as Box<dyn Pricing + Send>).unwrap();
    engine.set("shop", Shop { pricing: Box::new(Flat(1)) }).unwrap();
    engine.function("quote", |pricing: &dyn Pricing| pricing.label().and_then(|_| pricing.price(3)));
    engine
}

fn messages(engine: &mut Engine, source: &str) -> Vec<String> {
    engine.check("p.phi", source).unwrap().iter().map(ToString::to_string).collect()
}

#[test]
fn an_engine_writes_its_interfaces() {
    assert!(Engine::new().api().unwrap().starts_with("phi-api 1\n"));
    let mut engine = engine();
    engine.declare_interface::<dyn Pricing>().unwrap();
    engine.declare_interface::<dyn Pricing + Send>().unwrap();
    let api = engine.api().unwrap();
    let written = "/// What things cost.\ninterface Pricing {\n  /// With tax.\n  fn price(net: Int) -> Int\n  \
                   optional fn label() -> String\n}\n";
    assert!(api.starts_with("phi-api 2\n") && api.contains(written), "{api}");
    assert!(api.ends_with("}\n\nimplement Pricing\n"), "{api}");
    assert_eq!(
        engine.declare_interface::<Shop>().unwrap_err().to_string(),
        "Shop is a type, not an interface"
    );
}

#[test]
fn what_a_native_or_a_field_is_given_is_checked() {
    let mut engine = engine();
    assert_eq!(
        messages(&mut engine, "quote({ fn prise(net) = net })"),
        ["p.phi:1:7: error: the object has no method `price`, which Pricing needs: did you mean `prise`?"]
    );
    assert_eq!(
        messages(&mut engine, "shop.pricing = { @: standard, fn label() = 1 }"),
        ["p.phi:1:34: error: Pricing needs String from `label`, not Int"]
    );
    let works = "shop.pricing = { fn price(net) = net * rate, rate: 2 }\n\
                 assert(shop.pricing.rate == 2 && !(shop.pricing is Pricing))\n\
                 assert(quote({ @: standard, fn price(net) = super.price(net) * 2 }) == 16)";
    assert_eq!(messages(&mut engine, works), [""; 0]);
    engine.load_source("p.phi", works).unwrap();
}

#[test]
fn each_plugin_is_held_to_its_own_kind() {
    let mut engine = engine();
    engine.declare_interface::<dyn Pricing>().unwrap();
    engine.declare_interface::<dyn Filter>().unwrap();
    for plugin in [
        "pub fn price(net) = net * 2",
        "pub fn admit(request, reason) { request.tags.push(reason ?? \"\"); request.path.is_empty() }",
        "pub let rate = 2",
    ] {
        assert!(engine.check_strictly("p.phi", plugin).unwrap().is_empty(), "{plugin}");
    }
    let error =
        engine.plugin().checked().load_source("p.phi", "pub fn admit(r, _) = r.paht == 1").unwrap_err();
    assert_eq!(error.to_string(), "p.phi:1:24: Request has no attribute `paht`: did you mean `path`?");
}

#[test]
fn implement_checks_the_types_of_a_live_value() {
    let mut engine = engine();
    let mut refusal = |source| {
        let value = engine.load_source("p.phi", source).unwrap();
        engine.implement::<dyn Pricing>(&value).err().map(|error| (error.kind(), error.to_string()))
    };
    assert_eq!(refusal("{ @: standard, fn price(net) = super.price(net) * 2 }"), None);
    assert_eq!(refusal("standard"), None);
    assert_eq!(
        refusal("{ fn price(net) = \"cheap\" }"),
        Some((ErrorKind::Type, "p.phi:1:6: Pricing needs Int from `price`, not String".to_owned()))
    );
    assert_eq!(
        refusal("{ @: standard, fn price(net) = super.prise(net) }"),
        Some((
            ErrorKind::Missing,
            "p.phi:1:38: `super` has no attribute `prise`: did you mean `price`?".to_owned()
        ))
    );
}

#[derive(phiscript::Host, Clone, Copy)]
enum Speed {
    Slow,
    Fast,
}

#[phiscript::interface]
trait Shipping {
    #[phi(fallback = 0)]
    fn cost(&self, speed: Speed, weights: HashMap<String, i64>, seal: &[u8], note: Option<&str>) -> i64;
}

#[test]
fn a_methods_parameters_have_the_types_that_rust_passes() {
    let mut engine = engine();
    engine.declare_interface::<dyn Shipping>().unwrap();
    let plugin = "pub fn cost(speed, weights, seal, note) =\n\
                  speed.variant.len() + weights.len() + seal.len() + (note ?? \"\").len()";
    assert_eq!(engine.check_strictly("p.phi", plugin).unwrap().len(), 0, "{}", engine.api().unwrap());
    let value = engine.load_source("p.phi", plugin).unwrap();
    let shipping = engine.implement::<dyn Shipping>(&value).unwrap();
    assert_eq!(
        [Speed::Slow, Speed::Fast].map(|speed| shipping.cost(speed, HashMap::new(), b"ab", None)),
        [6, 6]
    );
}
