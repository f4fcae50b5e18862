//! What `phi lsp` knows of a script that implements an interface.

use serde_json::json;

use crate::editor::Editor;

const API: &str = "\
phi-api 2
type Order { let total: Int  let country: String }
/// What things cost.
interface Pricing {
  /// With tax.
  fn price(order: Order) -> Int
  /// Whether nothing is charged.
  optional fn is_free(order: Order) -> Bool
}
let standard: Pricing
fn install(pricing: Pricing) -> Null
implement Pricing
";

fn editor() -> Editor {
    Editor::start(&[("shop.api", API)], &["--api", "shop.api"])
}

#[test]
fn hover_shows_the_interfaces_types_and_documentation() {
    let mut editor = editor();
    let price = "price: fn(order: Order) -> Int";
    for (text, heading, doc) in [
        ("install({ fn price(or‸der) = order.total })", "order: Order", ""),
        ("install({ fn pr‸ice(order) = order.total })", price, "\n\nWith tax."),
        ("pub fn pr‸ice(order) = order.total", price, "\n\nWith tax."),
        ("/// Mine.\npub fn pr‸ice(order) = order.total", price, "\n\nMine."),
        ("{ @: standard, fn is_free(or‸der) = true }", "order: Order", ""),
        ("standard.pr‸ice", price, "\n\nWith tax."),
        ("‸Pricing", "Pricing: interface Pricing", "\n\nWhat things cost."),
    ] {
        let hover = editor.edit("app.phi", text).ask("hover", json!({})).unwrap();
        assert_eq!(hover["contents"]["value"], format!("```phi\n{heading}\n```{doc}"), "{text}");
    }
}

#[test]
fn parameters_and_the_methods_that_are_left_are_completed() {
    let mut editor = editor();
    for (text, expected) in [
        ("install({ fn price(order) = order.‸ })", ["total", "country"].as_slice()),
        ("pub fn price(order) = order.‸", &["total", "country"]),
        ("{ @: standard, fn price(order) = super.‸ }", &["price", "is_free"]),
        ("install({ ‸ })", &["price", "is_free"]),
        ("install({ fn price(order) = 1, fn is‸ })", &["is_free"]),
        ("{\n  @: standard\n  fn ‸\n}", &["price", "is_free"]),
    ] {
        let items = editor.edit("app.phi", text).ask("completion", json!({})).unwrap();
        let labels: Vec<_> = items.as_array().unwrap().iter().map(|item| &item["label"]).collect();
        assert_eq!(labels, expected, "{text}");
    }
}

#[test]
fn a_method_that_the_host_calls_is_not_renamed() {
    let mut editor = editor();
    for text in ["install({ fn pr‸ice(order) = 1 })", "pub fn pr‸ice(order) = 1"] {
        let outcome = editor.edit("app.phi", text).ask("rename", json!({ "newName": "cost" }));
        assert!(outcome.as_ref().is_err_and(|it| it.1.contains("cannot be renamed")), "{text}: {outcome:?}");
    }
}
