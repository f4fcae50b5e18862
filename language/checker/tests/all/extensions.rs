//! An extension of a built-in type wins over the library from the moment that it runs.

use phiscript_checker::Options;
use phiscript_checker::Severity::{Error, Unproven};

use crate::harness::{analyse, passes, reports};

/// Makes `len` give an object, so that a script shows which `len` it expects.
const LEN: &str = "extend String { fn len() = ({ size: super.len() }) }";

fn with_len(text: &str) -> String {
    text.replace("LEN", LEN)
}

#[track_caller]
fn assert_type(text: &str, expected: &str) {
    let symbols = analyse(&with_len(text), Options::default(), |analysis| analysis.top_level());
    assert_eq!(symbols.iter().find(|it| it.name == "n").unwrap().ty, expected, "{text}");
}

#[test]
fn only_the_operator_methods_of_the_type_cannot_be_overridden() {
    reports(
        Error,
        "sealed",
        &[
            "extend «Number» { fn neg() = 0 }",
            "extend «Float» { fn cmp(other) = 0 }",
            "extend «List» { fn put(index, item) = 0 }",
            "extend «Range» { get at = 0 }",
        ],
    );
    passes(
        true,
        &["extend Map { fn len() = 0, fn add(other) = 1 }; Map() + 1", "extend Range { fn cmp(x) = 0 }"],
    );
}

#[test]
fn a_call_has_the_result_of_the_method_that_is_in_force() {
    assert_type("let n = \"a\".len(); LEN", "Int");
    assert_type("LEN; let n = \"a\".len()", "{ size: Int }");
    assert_type("fn f(s) = s.len(); LEN; let n = f(\"a\")", "{ size: Int }");
    assert_type("LEN; let n = { @: \"a\" }.len()", "{ size: Int }");
    assert_type("LEN; extend String { fn len() = [super.len().size] }; let n = \"a\".len()", "List<Int>");
    assert_type("LEN; let n = \"a\".len(); extend String { fn len() = 1.5 }", "{ size: Int }");
    assert_type(
        "extend Number { fn to_float() = \"\" }; let n = [1.to_float(), 1.5.to_float()]",
        "List<String>",
    );
    assert_type("extend List { get len = \"\" }; let n = spawn(\"a\").items.len", "String");
    assert_type("if region == \"\" { extend String { fn len() = 1.5 } }; let n = \"a\".len()", "Int | Float");
}

#[test]
fn uses_that_fit_their_moment_are_proved() {
    for text in [
        "\"a\".len() + 1; LEN; \"a\".len().size + 1",
        "LEN; pub fn on_hit(player, damage) = region.len().size > damage",
        "LEN; [\"a\"].map(s => s.len().size); { a = \"a\".len().size }",
        "extend String { fn len(unit) = super.len() * unit }; \"a\".len(2)",
        "extend List { fn push(item) = super.push({ item }) }; let xs = []; xs.push(1); xs[0].item",
    ] {
        passes(true, &[&with_len(text)]);
    }
}

#[test]
fn uses_that_do_not_fit_their_moment_are_errors() {
    for text in [
        "\"a\".len().«size»; LEN",
        "LEN; \"a\".len().«to_float»",
        "LEN; later(() => \"a\".len().«to_float»)",
        "fn f() = \"a\".len().«to_float»; f(); LEN; f()",
    ] {
        reports(Error, "missing-attribute", &[&with_len(text)]);
    }
    reports(Error, "argument-count", &["extend String { fn len(unit) = unit }; \"a\".«len()»"]);
}

#[test]
fn a_call_that_may_run_on_either_side_is_not_proved() {
    for text in [
        "fn f() = \"a\".len().«size»; f(); LEN; f()",
        "let o = { a = \"a\".len().«size» }; if region == \"\" { o.a }; LEN; o.a",
        "let o = { a = \"a\".len().«size» }; print(o); LEN; o.a",
        "later(() => \"a\".len().«size»); LEN",
        "later(() => \"a\".len().«to_float»); LEN",
        "fn f() = \"a\".len().«to_float»; later(() => f()); LEN",
        "let o = { fn m() = \"a\".len().«to_float» }; later(() => o); LEN",
        "if region == \"\" { extend String { fn len() = ({ size: 1 }) } }; \"a\".len().«size»",
        "for _ in 0..2 { \"a\".len().«to_float»; extend String { fn len() = \"\" } }",
        "fn f() { extend String { fn len() = 1 } }; LEN; f(); \"a\".len().«size»",
    ] {
        passes(false, &[&with_len(text)]);
        reports(Unproven, "missing-attribute", &[&with_len(text)]);
    }
}
