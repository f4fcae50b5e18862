//! How inferred types are written.

use phiscript_checker::Options;

use crate::harness::analyse;

#[track_caller]
fn assert_types(text: &str, expected: &[&str]) {
    let symbols = analyse(text, Options::default(), |analysis| analysis.top_level());
    assert_eq!(symbols.iter().map(|it| format!("{}: {}", it.name, it.ty)).collect::<Vec<_>>(), expected);
}

#[test]
fn primitives_and_collections() {
    assert_types(
        "let a = 1 + 2.0; var b = null; b = \"\"; let c = [1, \"a\"].map(str); let d = Map(); d[1] = find(\"\"); let e = json.parse(\"\")",
        &["a: Float", "b: String?", "c: List<String>", "d: Map<Int, Player?>", "e: Any"],
    );
}

#[test]
fn rows() {
    assert_types(
        "let T = { name?, port? = 1, var hits = 0, url = \"\\(name)\" }
         let t = T(\"a\") with { \"x y\": true }
         let metres = seal({ @: 5, unit: \"m\" })
         let all = [T(\"b\")]",
        &[
            "T: { name?, port?: Int, var hits: Int, url: String }",
            "t: { name: String, port?: Int, var hits: Int, url: String, \"x y\": Bool }",
            "metres: sealed { @: Int, unit: String }",
            "all: List<T>",
        ],
    );
}

#[test]
fn polymorphic_functions_and_recursive_objects() {
    assert_types(
        "fn id(x) = x; id(1); id(\"a\")
         pub fn area(shape) = [shape.width, shape.height].len()
         fn from(n) = { head: n, tail = from(n + 1) }; from(1).tail
         let zeros = { head: 0, tail = zeros }",
        &[
            "id: (fn(x: Int) -> Int) & (fn(x: String) -> String)",
            "area: fn(shape: { width, height, .. }) -> Int",
            "from: fn(n: Int) -> { head: Int, tail: {…} }",
            "zeros: { head: Int, tail: zeros }",
        ],
    );
}

#[test]
fn caught_errors() {
    assert_types(
        "let kind = try { throw 1 } catch e { e.kind }; let trace = try { throw 1 } catch e { e.trace }",
        &["kind: String", "trace: List<String>"],
    );
}

#[test]
fn voids_over_a_base() {
    assert_types(
        "let a = (seal({ d: 1 }) with { d? = true } with { d? = \"\" }).d
         let b = (seal({ d: 1 }) with ({ d? = \"\" } with { d = super.d })).d
         let c = (seal({ d? = 1 }) with { d? = \"\" }).d
         let d = (seal({ d? }) with { d? })(true).d
         let e = (Player.new(\"\") with {} with { hp? = \"\" }).hp",
        &["a: Int", "b: Int", "c: String", "d: Bool", "e: Int"],
    );
}
