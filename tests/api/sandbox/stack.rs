//! Nothing overflows the host's stack.

use phiscript::{ErrorKind, Limits};
use phiscript_bindings::Internals;

use super::{assert_works, engine, failure};

/// The promise is for a release build. Frames that are not optimised are several times larger.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 2 << 20 } else { 256 << 10 };
const LONG: usize = 100_000;

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

fn gives(source: String, expected: i64) {
    on_small_stack(move || {
        let mut engine = engine(Limits::default());
        assert_eq!(engine.eval::<i64>(&source).map_err(|error| error.to_string()), Ok(expected));
        engine.vm().collect();
    });
}

#[test]
fn deep_data_is_built_compared_printed_exported_and_dropped() {
    for (wrap, text, json) in
        [("[inner]", 2, 2), ("{ a: inner }", 7, 6), ("do { let m = Map(); m[\"a\"] = inner; m }", 11, 6)]
    {
        let source = format!(
            "fn deep() {{ var inner = 0; for _ in 0..{LONG} {{ inner = {wrap} }}; inner }}
             let a = deep()
             print(a)
             assert(a == deep())
             str(a).len() + json.encode(a).len()"
        );
        gives(source, 2 + (text + json) * LONG as i64);
    }
}

#[test]
fn long_chains_are_followed() {
    for (link, read) in [
        ("{ below: chain, n = below.n + 1 }", "chain.n"),
        ("chain with { n = super.n + 1 }", "chain.n"),
        ("{ @: chain, n = super.n + 1 }", "chain.n"),
        ("{ @: chain }", "chain.n + keys(chain).len() * 100000"),
        ("do { let below = chain; { @ = below } }", "chain.n + 100000"),
        ("do { let below = chain; { n? }(n = below.n + 1) }", "chain.n"),
    ] {
        gives(
            format!("var chain = {{ n: 0 }}\nfor _ in 0..{LONG} {{ chain = {link} }}\n{read}"),
            LONG as i64,
        );
    }
}

#[test]
fn long_flat_sources_compile() {
    gives(format!("let x = 1\n0{}", " + x".repeat(LONG)), LONG as i64);
    gives(format!("let t = true\nif t{} {{ 1 }} else {{ 0 }}", " && t".repeat(LONG)), 1);
    gives(format!("let f = false\n{}{{ 2 }}", "if f { 1 } else ".repeat(LONG)), 2);
    gives(format!("[{}].len()", "1, ".repeat(1_000_000)), 1_000_000);
}

#[test]
fn source_nesting_has_a_limit() {
    on_small_stack(|| {
        let mut engine = engine(Limits::default());
        for (open, close) in [
            ("[", "]"),
            ("(", ")"),
            ("{ a = ", " }"),
            ("do { ", " }"),
            ("x => ", ""),
            ("-(", ")"),
            ("\"\\(", ")\""),
        ] {
            let nested = |depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
            let deepest =
                (1..1000).take_while(|depth| failure(&mut engine, &nested(*depth)).is_none()).last().unwrap();
            assert!((60..=128).contains(&deepest), "{open} nests {deepest} deep");
            for depth in [deepest + 1, LONG] {
                assert_eq!(failure(&mut engine, &nested(depth)), Some(ErrorKind::Size), "{open}");
            }
        }
    });
}

#[test]
fn source_size_has_a_limit() {
    let padded = |bytes: usize| format!("1 //{}", "x".repeat(bytes - 4));
    let mut engine = engine(Limits::default());
    assert_eq!(failure(&mut engine, &padded(64 << 20)), None);
    assert_eq!(failure(&mut engine, &padded((64 << 20) + 1)), Some(ErrorKind::Size));
}

#[test]
fn a_decorator_of_itself_is_an_error() {
    for read in ["o.a", "o + 1", "keys(o)", "json.encode(o)", "o == 1", "o is Int", "str(o)"] {
        let source = format!("let o = {{ var @: null }}\no.@ = {{ @: o }}\n{read}");
        assert_eq!(failure(&mut engine(Limits::default()), &source), Some(ErrorKind::Cycle), "{read}");
    }
}

#[test]
fn scripts_and_natives_call_each_other_to_a_limit() {
    on_small_stack(|| {
        let mut engine = engine(Limits::default());
        engine.function("back", |context: &mut phiscript::Context, f: phiscript::Value, n: i64| {
            context.invoke::<i64>(&f, (n,))
        });
        let source =
            |rounds: i64| format!("fn f(n) = if n == 0 {{ 0 }} else {{ back(f, n - 1) }}\nf({rounds})");
        assert_eq!(failure(&mut engine, &source(48)), None);
        assert_eq!(failure(&mut engine, &source(49)), Some(ErrorKind::Depth));
        assert_eq!(failure(&mut engine, &source(-1)), Some(ErrorKind::Depth));
        assert_works(&mut engine, "endless re-entry");
    });
}
