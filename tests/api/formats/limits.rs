//! Parsers and writers keep to the limits, and off the Rust stack.

use std::time::Duration;

use phiscript::{Engine, Error, ErrorKind, Limits, Serde};

use super::with_text;

const WRITERS: [&str; 4] = ["json.encode", "json.pretty", "yaml.encode", "toml.encode"];

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    // Frames are several times as large without optimisation.
    let bytes = if cfg!(debug_assertions) { 1 << 20 } else { 256 << 10 };
    std::thread::Builder::new().stack_size(bytes).spawn(test).unwrap().join().unwrap();
}

/// The kind of error that `source` ends in. The engine must work afterwards.
fn stopped(limits: Limits, text: &str, source: &str) -> ErrorKind {
    let mut engine = Engine::new();
    engine.set("text", text).unwrap();
    engine.set_limits(limits);
    let kind = engine.eval::<()>(&format!("try {{ {source} }} catch e {{}}; null")).expect_err(source).kind();
    engine.set_limits(Limits::default());
    assert_eq!(engine.eval::<String>("json.encode([1])").unwrap(), "[1]");
    kind
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + core + close.repeat(depth).as_str()
}

#[test]
fn data_nested_100_000_deep_is_read_and_written_in_linear_space() {
    on_small_stack(|| {
        let (mut engine, text) = (Engine::new(), nested("{\"a\":[", "1", "]}", 50_000));
        let data = engine.load_source("deep.json", &text).unwrap();
        assert!(engine.to_json(&data).unwrap() == text);
        engine.set("data", &data).unwrap();
        for writer in WRITERS {
            let len: usize = engine.eval(&format!("{writer}(data).len()")).unwrap();
            assert!((text.len() / 2..2 * text.len()).contains(&len), "{writer}: {len}");
        }
        assert_eq!(engine.from_value::<serde_json::Value>(&data).unwrap_err().kind(), ErrorKind::Size);
    });
}

#[test]
fn each_limit_on_nesting_holds_from_both_sides() {
    fn parse(format: &str, text: String) -> Result<(), Error> {
        with_text(&text, &format!("json.encode({format}.parse(text))")).map(drop)
    }
    fn serde(depth: usize, into_script: bool) -> Result<(), Error> {
        if into_script {
            return Engine::new()
                .set("a", Serde((0..depth).fold(serde_json::json!(1), |inner, _| vec![inner].into())));
        }
        phiscript::from_str::<serde_json::Value>(&format!("var a = 1; for _ in 0..{depth} {{ a = [a] }}; a"))
            .map(drop)
    }
    type Attempt = fn(usize) -> Result<(), Error>;
    let cases: [(usize, Attempt); 7] = [
        (256, |depth| parse("yaml", nested("[", "", "]", depth))),
        (256, |depth| parse("yaml", "- ".repeat(depth) + "1")),
        (64, |depth| parse("toml", format!("a = {}", nested("[", "", "]", depth)))),
        (64, |depth| parse("toml", format!("a = {}", nested("{ a = ", "1", " }", depth)))),
        (64, |depth| parse("toml", format!("a{} = 1", ".a".repeat(depth)))),
        (128, |depth| serde(depth, true)),
        (128, |depth| serde(depth, false)),
    ];
    on_small_stack(move || {
        for (limit, attempt) in cases {
            attempt(limit).unwrap();
            assert_eq!(attempt(limit + 1).unwrap_err().kind(), ErrorKind::Size);
        }
        cases[..5]
            .iter()
            .for_each(|(_, attempt)| assert_eq!(attempt(100_000).unwrap_err().kind(), ErrorKind::Size));
    });
}

#[test]
fn aliases_that_multiply_are_refused_and_ordinary_ones_are_not() {
    let levels = |count: usize| {
        let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9));
        "a0: &a0 [lol]\n".to_owned() + (1..=count).map(level).collect::<String>().as_str()
    };
    assert_eq!(with_text(&levels(5), "yaml.parse(text).a5[8][8][8][8][8][0]").unwrap(), "lol");
    assert_eq!(stopped(Limits::default(), &levels(30), "yaml.parse(text)"), ErrorKind::Size);
}

fn tight_limits() -> [(Limits, ErrorKind); 3] {
    [
        (Limits::default().fuel(200_000), ErrorKind::Fuel),
        (Limits::default().memory(2 << 20), ErrorKind::Memory),
        (Limits::default().timeout(Duration::from_millis(1)), ErrorKind::Timeout),
    ]
}

#[test]
fn parsers_keep_to_the_limits() {
    let list = format!("[{}1]", "[],".repeat(300_000));
    for (format, text) in [("json", list.clone()), ("yaml", list.clone()), ("toml", format!("a = {list}"))] {
        for (limits, kind) in tight_limits() {
            assert_eq!(stopped(limits, &text, &format!("{format}.parse(text)")), kind, "{format}");
        }
    }
}

#[test]
fn writers_keep_to_the_limits_when_a_small_graph_unfolds() {
    for writer in WRITERS {
        let source = format!("var a = {{ text }}; for _ in 0..60 {{ a = {{ l: a, r: a }} }}; {writer}(a)");
        for (limits, kind) in tight_limits() {
            assert_eq!(stopped(limits, "\u{1}\n", &source), kind, "{writer}");
        }
        let endless = format!("fn from(n) = {{ n, next = from(n + 1) }}; {writer}(from(0))");
        assert_eq!(stopped(Limits::default().depth(500), "", &endless), ErrorKind::Depth);
    }
}
