//! What each parser makes of a text, and what it says of a bad one.

use phiscript::{Engine, ErrorKind};

use super::with_text;
use crate::support::on_engines;

#[track_caller]
fn reads(format: &str, cases: &[(&str, &str)]) {
    on_engines(|engine| {
        for (text, expected) in cases {
            engine.set("text", *text)?;
            assert_eq!(engine.eval::<String>(&format!("str({format}.parse(text))"))?, *expected, "{text}");
        }
        Ok(())
    });
}

#[track_caller]
fn refuses(format: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let error = with_text(text, &format!("str({format}.parse(text))")).expect_err(text);
        assert!(error.kind() == ErrorKind::Data && error.message().contains(expected), "{text}: {error}");
    }
}

#[test]
fn json_values() {
    reads(
        "json",
        &[
            (" [ ] ", "[]"),
            ("\u{feff}\r\n\t{}", "{}"),
            ("[null,true,false,-0,-0.0,1E+2,2e-1]", "[null, true, false, 0, -0.0, 100.0, 0.2]"),
            ("[-9223372036854775808,10000000000000000000]", "[-9223372036854775808, 1e19]"),
            (r#"{"b":1,"a":{"":[[]]},"b":2,"@":3}"#, r#"{ b: 2, a: { "": [[]] }, "@": 3 }"#),
            (r#""a\"\\\/\u00e9\uD83D\ude00é""#, "a\"\\/é😀é"),
            (r#"["\b\f\n\r\t\u0000", ""]"#, r#"["\u0008\u000c\n\r\t\u0000", ""]"#),
        ],
    );
}

#[test]
fn json_mistakes() {
    refuses(
        "json",
        &[
            ("", "line 1, column 1: expected a value, found the end"),
            ("[1,\n é]", "line 2, column 2: expected a value, found \"é\""),
            ("[1,]", "allows no comma"),
            ("{\"a\":1,}", "allows no comma"),
            ("{a:1}", "a key in double quotes"),
            ("{\"a\" 1}", "expected `:`"),
            ("[1 2]", "expected `,` or `]`"),
            ("{\"a\":1]", "expected `,` or `}`"),
            ("1 2", "expected the end"),
            ("// note\n1", "a comment"),
            ("NaN", "found \"NaN\""),
            ("truex", "found \"truex\""),
            ("01", "start with a zero"),
            ("1.", "a digit"),
            ("-", "a digit"),
            ("1e999", "too large"),
            ("12345678901234567891", "does not fit 64 bits"),
            ("\"a", "not closed"),
            ("\"a\tb\"", "needs an escape"),
            ("\"\\é\"", "unknown escape"),
            ("\"\\u12é\"", "four hex digits"),
            ("\"\\u+123\"", "four hex digits"),
            ("\"\\ud83d\\u0041\"", "lone surrogate"),
        ],
    );
}

#[test]
fn yaml_values() {
    reads(
        "yaml",
        &[
            ("# nothing", "null"),
            (
                "[~, null, True, no, on, '1', 12:30, 2024-01-01]",
                r#"[null, null, true, "no", "on", "1", "12:30", "2024-01-01"]"#,
            ),
            (
                "[0, +1, 0x1f, 0o17, 0644, 089, 1_000, 1.2.3]",
                r#"[0, 1, 31, 15, 420, "089", "1_000", "1.2.3"]"#,
            ),
            ("[1e3, .5, 1., -.inf, .nan, inf, -inf]", r#"[1000.0, 0.5, 1.0, -inf, NaN, "inf", "-inf"]"#),
            ("[!!str 1, !!float 1, !!int '2', ! 3, !!binary YQ==]", r#"["1", 1.0, 2, "3", "YQ=="]"#),
            ("200: a\ntrue: b\n1.10: c\nd:", r#"{ "200": "a", "true": "b", "1.10": "c", d: null }"#),
            ("a: |\r\n  x\r\n\r\n  y\r\nb: >-\r\n  x\r\n  y", r#"{ a: "x\n\ny\n", b: "x y" }"#),
            ("a: &n 7\n*n : *n\n&k b: *k", r#"{ a: 7, "7": 7, b: "b" }"#),
            ("---\na: 1\n---\n", "{ a: 1 }"),
            ("'<<': 1", r#"{ "<<": 1 }"#),
            (
                "[&a {p: 1, q: 1}, &b {q: 2, r: 2, s: 2}, {p: 3, <<: [*a, *b], r: 3}]",
                "[{ p: 1, q: 1 }, { q: 2, r: 2, s: 2 }, { p: 3, q: 1, r: 3, s: 2 }]",
            ),
            ("<<: {<<: {a: 1}, b: 2}\nc: 3", "{ a: 1, b: 2, c: 3 }"),
        ],
    );
}

#[test]
fn yaml_mistakes() {
    refuses(
        "yaml",
        &[
            ("é: 1\né: 2", "line 2, column 1: duplicate key \"é\""),
            ("a: 1\n---\nb: 2", "yaml.parse_all"),
            ("a: *missing", "anchor"),
            ("&a [*a]", "inside the value"),
            ("a: !Ref b", "unknown tag \"!Ref\""),
            ("a: !!int b", "\"b\" is no !!int"),
            ("a: {{ name }}", "put it in quotes"),
            ("<<: 1", "needs a mapping"),
            ("a:\n\tb: 1", "tab"),
            ("a: [1", "line 1"),
            ("a: 0xffffffffffffffff", "does not fit"),
        ],
    );
}

#[test]
fn toml_values() {
    reads(
        "toml",
        &[
            ("", "{}"),
            ("z = 1_000\na = [0xff, 0o7, 0b1, -1.5e1, -inf]", "{ z: 1000, a: [255, 7, 1, -15.0, -inf] }"),
            ("d = 1979-05-27 07:32:00Z\nt = 07:32:00", r#"{ d: "1979-05-27 07:32:00Z", t: "07:32:00" }"#),
            ("[[b]]\nx.y = 'c:\\'\n[[b]]\n[a]", r#"{ b: [{ x: { y: "c:\\" } }, {}], a: {} }"#),
            ("[p.q]\n[r]\n[p]\ns = 1\n[r.t]", "{ p: { q: {}, s: 1 }, r: { t: {} } }"),
            ("a = \"\"\"\r\nx\r\n\r\ny\"\"\"\r\nb = '''x\r\ny'''\r\n", r#"{ a: "x\n\ny", b: "x\ny" }"#),
        ],
    );
}

#[test]
fn toml_mistakes() {
    refuses(
        "toml",
        &[
            ("a = 1\na = 2", "line 2, column 1: duplicate key"),
            ("a = b", "column 5"),
            ("a = 9223372036854775809", "does not fit"),
        ],
    );
}

#[test]
fn a_mistake_in_a_file_has_its_place() {
    for (name, text, place) in [
        ("a.json", "{\n  \"é\": tru\n}", "a.json:2:8: invalid JSON"),
        ("a.YML", "a: 1\nb: !x 1", "a.YML:2:7: invalid YAML"),
        ("a.toml", "a = 1\n[a]", "a.toml:2:2: invalid TOML"),
        ("a.yaml", " \n", "a.yaml: the file is empty"),
    ] {
        let error = Engine::new().load_source(name, text).unwrap_err().to_string();
        assert!(error.starts_with(place), "{error}");
    }
}

/// Phi puts TOML's tables together by itself, so it is held against the `toml` crate.
#[test]
fn toml_tables_are_those_of_the_crate() {
    const LINES: &[&str] = &[
        "[K]",
        "[K]",
        "[[K]]",
        "[[K]]",
        "K = 1",
        "K = 'x'",
        "K = [1, [{ K = 2 }]]",
        "K = {}",
        "K = { K = 1, K = {} }",
        "K = { K = [], K = { K = true } }",
        "K = [\n# note\n1.5,\n]",
        "K = 1979-13-01",
        "K =",
        "[K",
    ];
    let (mut random, mut engine, mut valid) = (fastrand::Rng::with_seed(3), Engine::new(), 0);
    for round in 0..2000 {
        let lines = &LINES[..if round % 4 == 0 { LINES.len() } else { LINES.len() - 3 }];
        let shape: Vec<_> = (0..random.usize(1..6)).map(|_| *random.choice(lines).unwrap()).collect();
        // A long text is parsed in batches.
        let mut text = "\n".repeat(if round % 50 == 0 { 4090 } else { 0 });
        for c in shape.join("\n").chars() {
            let parts = if c == 'K' { random.usize(1..4) } else { 0 };
            let key: Vec<_> = (0..parts).map(|_| random.choice(["a", "b", "\"a\""]).unwrap()).collect();
            text += &if c == 'K' { key.join(".") } else { c.to_string() };
        }
        engine.set("text", text.as_str()).unwrap();
        let found = engine.eval::<String>("json.encode(toml.parse(text))");
        assert!(found.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Data), "{text}");
        let found = found.ok().map(|json| serde_json::from_str::<serde_json::Value>(&json).unwrap());
        assert_eq!(found, toml::from_str(&text).ok(), "{text}");
        valid += usize::from(found.is_some());
    }
    assert!(valid > 500, "{valid}");
}

/// The parser gets a long text in another way than a short one.
#[test]
fn a_long_yaml_text_has_the_same_values_and_places() {
    let padding = format!("# {}\n", "é".repeat(140_000));
    for text in ["é: [ü, 'x', &a {b: 1}, *a]\nc: |\n  é\n", "é: 1\nü: [1, !x 2]", "é: 1\né: 2", "é: [1\nb: }"]
    {
        let outcome = |before: &str| {
            with_text(&format!("{before}{text}"), "str(yaml.parse(text))")
                .map_err(|error| error.message().to_owned())
        };
        assert_eq!(outcome(&padding), outcome("#\n"));
    }
}
