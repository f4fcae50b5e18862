//! The promises of `phi eval --approx`, and of `print`.

use serde_json::{Value, json};

use crate::folder::Folder;

const PARTS: &str = "
fn spin() { while true {} }
fn dive() = 1 + dive()
fn count(n) { var sum = 0; for i in 0..n { sum += 1 }; sum }
fn from(n) = { n, cost = count(30 * n), rest = from(n + 1) }
fn tree() = { left = tree(), right = tree() }
fn wrapped() = { @ = wrapped() }
";

fn approximant(value: &str, depth: usize, fuel: u64) -> Value {
    let args = ["eval", "-", "--compact", "--approx", &depth.to_string(), "--approx-fuel", &fuel.to_string()];
    let (status, out, errors) = Folder::with(&[]).phi(&args, format!("{PARTS}{value}").as_bytes());
    assert_eq!(status, 0, "{value}: {errors}");
    serde_json::from_str(&out).unwrap()
}

fn printed(value: &str) -> String {
    let (status, out, errors) =
        Folder::with(&[]).phi(&["run", "-"], format!("{PARTS}print({value})").as_bytes());
    assert_eq!(status, 0, "{value}: {errors}");
    out
}

/// Whether `more` is `less` with some `⊥` replaced.
fn refines(more: &Value, less: &Value) -> bool {
    match (more, less) {
        _ if less == "⊥" => true,
        (Value::Array(more), Value::Array(less)) => {
            more.len() == less.len() && more.iter().zip(less).all(|(more, less)| refines(more, less))
        }
        (Value::Object(more), Value::Object(less)) => {
            more.len() == less.len() && less.iter().all(|(key, less)| refines(&more[key], less))
        }
        _ => more == less,
    }
}

#[test]
fn no_kind_of_failure_hides_a_neighbour() {
    let members = [
        "a = 1 / 0",
        "a = throw 1",
        "a = a",
        "a?",
        "a = self",
        "a = spin()",
        "a = dive()",
        "a = try { spin() } catch e { 0 }",
        "a = [1].map(x => spin())",
        "a = str({ b = spin() })",
        "a = \"x\".repeat(100_000_000)",
        "get a = spin()",
        "a: { assert(false) }",
        "a: { assert(spin()) }",
        "a: { @ = spin() }",
        "a: { @ = self }",
        "a: wrapped()",
        "a: { b? }(b = spin()), hidden h = spin()",
    ];
    for member in members {
        let mut shown = approximant(&format!("{{ {member}, z = 1 }}"), 9, 100_000);
        if shown["a"] == json!({ "b": "⊥" }) {
            shown["a"] = json!("⊥");
        }
        assert_eq!(shown, json!({ "a": "⊥", "z": 1 }), "{member}");
    }
}

#[test]
fn many_failures_do_not_hide_a_neighbour() {
    let shown = approximant("{ [\"k\\(i)\"] = spin() for i in 0..300 } with { z = 1 }", 1, 1000);
    assert_eq!(shown["z"], 1);
}

#[test]
fn more_depth_or_fuel_only_replaces_bottom() {
    let value = "{ wide = tree(), s = from(0), slow = count(2000), after = slow + 1, l: [[[1]], { x = spin() }], z = 1 }";
    let grid = [0, 1, 2, 5, 11].map(|depth| [0, 50, 400, 50_000].map(|fuel| approximant(value, depth, fuel)));
    for (depth, row) in grid.iter().enumerate() {
        for (fuel, less) in row.iter().enumerate() {
            let mut others = grid[depth..].iter().flat_map(|row| &row[fuel..]);
            assert!(others.all(|more| refines(more, less)), "depth {depth}, fuel {fuel}: {less}");
        }
    }
    assert_eq!(
        [&grid[0][3], &grid[1][1]["after"], &grid[1][3]["after"]],
        [&json!("⊥"), &json!("⊥"), &json!(2001)]
    );
}

#[test]
fn a_limit_of_the_whole_run_is_still_an_error() {
    let args = ["eval", "-e", "{ a = do { while true {} } }", "--approx", "1", "--fuel", "5000"];
    assert_eq!(Folder::with(&[]).phi(&args, b"").0, 3);
}

#[test]
fn print_ends_and_an_endless_attribute_hides_no_other() {
    assert!(printed("from(0)").contains("{ n: 32, cost: 960, rest: ⊥ }"));
    assert!(printed("{ a: { wide = tree() }, b = { c = 2 } }").ends_with(", b: { c: 2 } }\n"));
    assert_eq!(printed("{ a = dive(), b = 2 }"), "{ a: ⊥, b: 2 }\n");
}
