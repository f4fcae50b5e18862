//! What each writer writes, and that it reads back.

use phiscript::Engine;

use super::with_text;
use crate::support::{failure, on_engines};

#[track_caller]
fn writes(source: &str, expected: &str) {
    on_engines(|engine| engine.eval(source).map(|text: String| assert_eq!(text, expected)));
}

#[test]
fn json_is_indented() {
    writes(
        "json.pretty({ a: [], b = { c: [1, {}] }, d: 2.0 })",
        "{\n  \"a\": [],\n  \"b\": {\n    \"c\": [\n      1,\n      {}\n    ]\n  },\n  \"d\": 2.0\n}",
    );
}

#[test]
fn yaml_is_in_blocks() {
    writes(
        r#"yaml.encode({ a: [[1, 2], { b: {}, c = [null] }], d: "x\n\n y\n", e: [1e21, 1.5e-7, -math.inf] })"#,
        "a:\n  - - 1\n    - 2\n  - b: {}\n    c:\n      - null\nd: |\n  x\n\n   y\ne:\n  - 1.0e+21\n  - 1.5e-7\n  - -.inf\n",
    );
    writes(r#"yaml.encode_all([1, [], "a\nb"])"#, "---\n1\n---\n[]\n---\n|-\n  a\n  b\n");
    writes("let m = Map(); m[1] = 2; m[\"1\"] = 3; yaml.encode(m)", "1: 2\n\"1\": 3\n");
}

#[test]
fn yaml_quotes_what_some_reader_takes_for_something_else() {
    let others =
        "no on Off y N 12:30 1e3 e3 0o7 017 0x1 1_0 2024-01-01 ~ null .inf .5 << = - *a &a !a a: #a ---";
    for text in others.split(' ').chain(["", " a", "a ", "a: b", "a #b"]) {
        assert_eq!(
            with_text(text, "yaml.encode({ [text]: text })").unwrap(),
            format!("\"{text}\": \"{text}\"\n")
        );
    }
    for text in ["nginx:1.27", "/healthz", "two words", "é", "a#b"] {
        assert_eq!(with_text(text, "yaml.encode({ [text]: text })").unwrap(), format!("{text}: {text}\n"));
    }
}

#[test]
fn toml_keeps_the_order_of_declaration() {
    writes(
        r#"toml.encode({ a: { b: 1, c: [{ d: 2 }] }, "e f": [], g: { h: { i: 3 } }, j: [{ k: {} }, { l: 4.0 }] })"#,
        "a.b = 1\na.c = [{ d = 2 }]\n\"e f\" = []\n\n[g.h]\ni = 3\n\n[[j]]\n\n[j.k]\n\n[[j]]\nl = 4.0\n",
    );
}

#[test]
fn what_a_format_cannot_hold_is_refused_with_its_path() {
    for (source, message) in [
        ("json.encode({ a: [math.nan] })", "cannot export `a[0]`: JSON cannot hold NaN"),
        (
            "let m = Map(); m[null] = 2; json.encode({ m })",
            "cannot export `m[null]`: a key in JSON must be a String, a number or a Bool, not null",
        ),
        (
            "let m = Map(); m[1] = 2; toml.encode(m)",
            "cannot export `[1]`: a key in TOML must be a String, not Int",
        ),
        ("toml.encode({ a: { \"b c\": null } })", "cannot export `a[\"b c\"]`: TOML cannot hold null"),
        ("toml.encode([1])", "cannot export the value: TOML needs an object at the top"),
        (
            "yaml.encode_all({})",
            "cannot export the value: a YAML stream needs a List, with one item for each document",
        ),
    ] {
        assert_eq!(failure(&mut Engine::new(), source), message);
    }
}

/// Builds values from awkward pieces, with a seeded generator, and sends each through every format.
const ROUND_TRIPS: &str = r##"
    var seed = 1
    fn below(n) {
      seed = (seed * 1103515245 + 12345) % 2147483648
      seed / 65536 % n
    }
    fn pick(choices) = choices[below(choices.len())]
    let pieces = ["a", "no", "1", " ", "\n", "\n", "\t", "\r", ":", "#", "-", "\"", "'", "\\", ".", "é", "😀", "[", "|",
      "\u0000", "\u0085", "\u2028", "\ufeff", "<<", "---", "k".repeat(1100)]
    fn text() = [pick(pieces) for _ in 0..below(5)].join("")
    fn object(depth) = { [text() + str(i).repeat(i)]: value(depth + 1) for i in 0..below(4) }
    fn value(depth) = match below(if depth > 3 { 2 } else { 5 }) {
      0 => text()
      1 => pick([0, -1, true, 2.0, 1e300, 5e-324, 9223372036854775807])
      2 => [value(depth + 1) for _ in 0..below(3)]
      _ => object(depth)
    }
    for round in 0..300 {
      var data = object(0)
      if round % 30 == 0 {
        for level in 0..70 { data = if level % 3 == 1 { [data, 1] } else { ({ a: data }) } }
      }
      let expected = json.encode(data)
      assert(json.encode(json.parse(json.pretty(data))) == expected, expected)
      assert(json.encode(yaml.parse(yaml.encode(data))) == expected, yaml.encode(data))
      if round % 30 != 0 { assert(json.encode(toml.parse(toml.encode(data))) == expected, toml.encode(data)) }
    }
"##;

#[test]
fn whatever_is_written_reads_back_the_same_and_in_order() {
    Engine::new().eval::<()>(ROUND_TRIPS).unwrap();
}
