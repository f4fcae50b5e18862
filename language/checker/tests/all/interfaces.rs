use phiscript_checker::Options;
use phiscript_checker::Severity::{Error, Unproven, Warning};

use crate::harness::{analyse, findings, passes, reports};

#[test]
fn whatever_has_the_methods_will_do() {
    passes(
        true,
        &[
            "install({ fn price(net) = net * 2 })",
            "install({ price = net => net + 1, is_free: (net) => net == 0 })",
            "install({ rate: 2, fn price(net, extra = 1) = net * self.rate + extra })",
            "install({ @: standard, fn price(net) = super.price(net) * 2 })",
            "install({ @: { fn price(net) = net }, fn is_free(net) = self.price(net) == 0 })",
            "install(seal({ fn price(net) = net } with { fn price(net) = super.price(net) + 1 }))",
            "install({ fn price(net) = net * 2.0 })",
            "install(standard); install(flat); install(rates); install(null)",
            "shop.pricing = { @: shop.pricing, fn price(net) = super.price(net) * 2 }; shop.pricing.price(1)",
            "shop.stages.push({ fn label() = \"a\", fn process(player) = player.hp })",
            "measure(\"text\") + measure([1])",
            "audit(shop.pricing)",
            "fn stage(n) = { fn label() = \"a\", fn process(_) = 1, fn successor() = stage(n + 1) }\n\
             shop.stages = [stage(0)]",
        ],
    );
    passes(
        false,
        &[
            "install(import \"data.json\")",
            "configure({ rate: 1 })",
            "pub fn arrange(names) = names.reorder([1, 0])",
            "shop.pricing = { fn price(net) = net, var calls = 0 }; shop.pricing.calls += 1",
            "if shop.pricing is Pricing { 1 } else { shop.pricing.own }",
            "extend shop.pricing { fn more() = 1 }",
        ],
    );
}

#[test]
fn a_missing_method_is_reported_with_the_nearest_name() {
    reports(
        Error,
        "missing-attribute",
        &[
            "install(«{}»)",
            "install(«shop»)",
            "shop.«pricing» = { fn is_free(net) = true }",
            "fn f(a) = cheaper(standard, «a»)\nf({})",
            "shop.stages.«push({ fn label() = \"a\" })»",
            "pub fn «make_pricing»() = {}",
        ],
    );
    assert_eq!(
        findings("let p = { fn prise(net) = net }; install(p)", false)[0].message,
        "`p` has no method `price`, which Pricing needs: did you mean `prise`?"
    );
}

#[test]
fn methods_are_run_on_the_interfaces_types() {
    reports(
        Error,
        "missing-attribute",
        &[
            "install({ fn price(net) = net.«nope» })",
            "install({ fn price(net) = 1, is_free: net => net.«nope» })",
            "install({ fn price(net) = self.«rate» })",
            "install({ @: flat, fn price(net) = super.«cost»(net) })",
            "install({ @: { fn price(net) = net.«nope» } })",
            "shop.stages = [{ fn label() = \"a\", fn process(player) = player.«hq» }]",
        ],
    );
    reports(Error, "argument-count", &["install({ fn «price»() = 1 })", "install({ «price»: (a, b) => a })"]);
    reports(
        Error,
        "type-mismatch",
        &[
            "install({ fn «price»(net) = \"cheap\" })",
            "install({ fn price(net) = net, fn «is_free»(net) = net })",
            "install({ «price»: 1 })",
            "install({ «price»: { net? } })",
            "install({ @: standard, fn price(net) = super.«price(\"1\")» })",
            "install(«tag»)",
            "«install(1)»",
            "standard.«price(\"1\")»",
        ],
    );
    let message = |text| findings(text, true).iter().map(|it| it.message.clone()).collect::<Vec<_>>();
    assert_eq!(message("install({ fn price(net) = \"a\" })"), ["Pricing needs Int from `price`, not String"]);
    assert_eq!(
        message("install({ fn price() = 1 })"),
        ["`price` takes 0 arguments, but is given 1: Pricing has `fn price(net: Int) -> Int`"]
    );
}

#[test]
fn a_files_value_is_held_to_the_interface_whose_methods_it_has() {
    passes(
        true,
        &[
            "pub fn price(net) = net * 2",
            "{ @: standard, fn price(net) = super.price(net) * 2 }",
            "pub fn label() = \"a\"\npub fn process(player) = player.hp",
            "pub fn label() = \"a\"\npub fn process(text, times) = text + str(times)",
            "pub let answer = 42",
            "{ price: 10, label: \"data\" }",
        ],
    );
    reports(
        Error,
        "missing-attribute",
        &[
            "pub fn price(net) = net.«nope»",
            "{ @: standard, fn is_free(net) = net.«nope» }",
            "{ @?, fn price(net) = super.price(net.«nope») }",
            "pub fn label() = \"a\"\npub fn process(_) = 1\npub fn price(net) = net.«nope»",
        ],
    );
    reports(Error, "type-mismatch", &["pub fn «price»(net) = \"cheap\"", "{ fn «price»(net) = null }"]);
}

#[test]
fn a_file_with_only_some_of_the_methods_may_be_a_helper() {
    reports(Warning, "missing-attribute", &["pub fn «label»() = \"a\"", "pub fn «prise»(net) = net"]);
}

#[test]
fn a_file_that_may_be_of_two_kinds_is_right_if_it_works_as_either() {
    passes(false, &["pub fn convert(text) = text.len()", "pub fn convert(player) = player.hp"]);
    reports(Warning, "missing-attribute", &["pub fn convert(it) = it.«nope»"]);
}

#[test]
fn near_misses_are_warned_of() {
    reports(Warning, "misspelt-entry", &["install({ fn price(net) = net, fn «is_fre»(net) = true })"]);
    reports(Warning, "missing-attribute", &["install({ @: standard, fn price(net) = super.«prise»(net) })"]);
}

#[test]
fn what_the_host_may_give_back_is_unproven() {
    reports(Unproven, "optional-method", &["standard.«is_free»(1)"]);
    reports(
        Unproven,
        "unknown-value",
        &[
            "standard.«extra»",
            "install(«import \"data.json\"»)",
            "install({ fn price(net) = if net > 0 { net } else { \"a\" } }); shop.pricing.«price(1)»",
            "install({ fn price(net) = net + 1 }); shop.pricing.«price(if region == \"\" { 1 } else { \"a\" })»",
            "install({ a: { b: 1 }, fn price(net) = self.a.b }); ({ @: shop.pricing, a: 1 }).«price»(1)",
            "install({ a: { b: 1 }, fn price(net) = a.b }); (shop.pricing «with» { a: 1 }).price(1)",
        ],
    );
    reports(Unproven, "missing-attribute", &["install(«if region == \"\" { standard } else { ({}) }»)"]);
}

#[test]
fn an_editor_knows_an_implementations_methods() {
    let options = Options { strict: false, queries: true };
    for text in ["install({ fn price(net) = net })", "pub fn price(net) = net"] {
        let at = text.find("price").unwrap() as u32;
        let symbol = analyse(text, options, |it| it.symbol_at(at)).unwrap().1;
        assert_eq!((&*symbol.ty, &*symbol.doc), ("fn(net: Int) -> Int", "With tax."));
    }
}
