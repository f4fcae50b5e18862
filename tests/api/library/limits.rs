//! Each limit from both sides: `N` is small enough in one run, and too large in the next.

use std::sync::mpsc;
use std::time::Duration;

use phiscript::{Engine, ErrorKind, Limits};
use phiscript_bindings::Internals;

use super::shown;

fn check(limits: Limits, kind: ErrorKind, script: &str, [fits, exceeds]: [u64; 2]) {
    let mut engine = Engine::new();
    engine.set_limits(limits);
    let with = |n: u64| format!("try {{ {} }} catch e {{ e.message }}", script.replace('N', &n.to_string()));
    let error = shown(&mut engine, &with(exceeds)).expect_err(script);
    assert_eq!(error.kind(), kind, "{script}: {error}");
    let fitting = format!("{}; \"done\"", script.replace('N', &fits.to_string()));
    assert_eq!(
        shown(&mut engine, &fitting).map_err(|error| error.to_string()),
        Ok("done".into()),
        "{script}"
    );
}

/// A short call that asks for `N` bytes or items.
const LARGE_RESULTS: &[&str] = &[
    r#""x".repeat(N)"#,
    r#"b"x".repeat(N)"#,
    r#""x".pad_start(N)"#,
    r#""x".pad_end(N, "é")"#,
    r#""x".center(N)"#,
    r#""{:N}".format("x")"#,
    r#""{:0N}".format(1)"#,
    "[0].repeat(N)",
    "[].resize(N, 0)",
    "[].extend(0..N)",
    "(0..N).to_list()",
    "(0..N).rev()",
    "(0..N).step_by(1)",
];

/// Small inputs whose result has `N` squared bytes or items.
const PRODUCTS: &[&str] = &[
    r#"let s = "x".repeat(N); s.replace("x", s)"#,
    r#"let s = "x".repeat(N); [s].repeat(N).join()"#,
    r#"let s = "x".repeat(N); s.chars().join(s)"#,
    r#"let s = "x".repeat(N); "{0}".repeat(N).format(s)"#,
    r#"let s = "x".repeat(N); "x\n".repeat(N).indent(s)"#,
    r#"let s = "x".repeat(N); regex.replace_all("", s, s)"#,
    r#"let s = "x".repeat(N); regex.replace(".*", s, "$0".repeat(N))"#,
    r#"let s = b"x".repeat(N); s.replace(b"x", s)"#,
    r#"let s = b"x".repeat(N); Bytes.join([s].repeat(N))"#,
    r#"let s = b"x".repeat(N); Bytes.join([b""].repeat(N), s)"#,
    "[0].repeat(2 * N).windows(N)",
    "[[0].repeat(N)].repeat(N).flatten()",
    "[[0].repeat(N)].repeat(N).flat_map(x => x)",
];

#[test]
fn the_memory_cap_holds() {
    let limits = Limits::default().memory(2 << 20);
    for script in LARGE_RESULTS {
        check(limits, ErrorKind::Memory, script, [50_000, 3_000_000]);
        check(limits, ErrorKind::Memory, script, [0, i64::MAX as u64]);
    }
    PRODUCTS.iter().for_each(|script| check(limits, ErrorKind::Memory, script, [100, 3000]));
}

#[test]
fn absurd_sizes_are_errors_under_the_default_limits() {
    for script in LARGE_RESULTS {
        check(Limits::default(), ErrorKind::Memory, script, [1, 1 << 40]);
    }
}

#[test]
fn large_results_cost_fuel() {
    let limits = Limits::default().fuel(200_000);
    LARGE_RESULTS.iter().for_each(|script| check(limits, ErrorKind::Fuel, script, [10_000, 8_000_000]));
    PRODUCTS.iter().for_each(|script| check(limits, ErrorKind::Fuel, script, [20, 3000]));
}

/// Calls whose work grows with `text` or `list`, which cost little to make.
#[test]
fn work_costs_fuel_by_its_size() {
    const CALLS: &str = r#"text.find("x") text.rfind("x") text.split("x") text.rsplitn(2,"x") text.split_once("x")
        text.lines() text.split_whitespace() text.trim("é") text.is_alphabetic() text.to_uppercase() text.rev()
        text.to_lowercase() text.slice(0,step:2) same(text,text) text.match_indices("x") text.replace("x","y")
        text.starts_with(text) text.bytes() text.base64_encode() text.hex_encode() text.url_encode() text.format()
        text.url_decode() text.shell_quote() text.escape_html() text.sha256() text.md5() random.float(text)
        regex.is_match("x",text) regex.is_match("é*x",text) regex.escape(text) list.sorted() list.sort() list.rev()
        list.reverse() list.insert(list.len()/2,1) list.remove(list.len()/2) list.index_of(2) list.sum() list.join() list.unique()
        list.chunks(9) list.slice(1) list.clear() String.from_utf8(list) String.hex_of(list)"#;
    let mut engine = Engine::new();
    for call in CALLS.split_whitespace() {
        let mut fuel = |size: u64, call: &str| {
            let source = format!("let [text, list] = [\"é\".repeat({size}), [1].repeat({size})]; {call}");
            engine.load_source("work", &source).unwrap();
            engine.vm().fuel_used()
        };
        let [small, large] = [10, 10_010].map(|size| fuel(size, call) - fuel(size, "null"));
        assert!(large >= small + 1000, "{call}: {small} and {large}");
    }
}

#[test]
fn a_sort_pays_for_its_comparisons() {
    let script = "(0..N).rev().sort()";
    check(Limits::default().fuel(100_000), ErrorKind::Fuel, script, [1000, 20_000]);
}

#[test]
fn a_pattern_pays_for_each_path() {
    let script = r#"regex.is_match("(a?){N}[^a]", "a".repeat(1000))"#;
    check(Limits::default().fuel(1_000_000), ErrorKind::Fuel, script, [10, 500]);
}

#[test]
fn a_pattern_costs_the_same_in_each_run_and_less_when_it_is_used_again() {
    let mut engine = Engine::new();
    let mut fuel = |times: u32| {
        engine
            .load_source("again", &format!(r#"for _ in 0..{times} {{ regex.is_match(r"\w+", "a") }}"#))
            .unwrap();
        engine.vm().fuel_used()
    };
    let first = fuel(1);
    assert_eq!(fuel(1), first);
    assert!(fuel(10) < 2 * first);
}

#[test]
fn patterns_have_stated_sizes() {
    let size = |script, sizes| check(Limits::default(), ErrorKind::Size, script, sizes);
    size(r#"regex.is_match("a".repeat(N), "")"#, [8192, 8193]);
    size(r#"regex.is_match("a{N}", "")"#, [10_000, 1_000_000_000]);
    size(r#"regex.is_match("(?i)" + r"\pL".repeat(N), "")"#, [10, 200]);
    size(r#"regex.is_match("[" + r"\pL".repeat(N) + "]", "")"#, [20, 1000]);
    size(r#"regex.is_match(r"(?i)\p{L}\p{Greek}\w{1,N}", "")"#, [63, 255]);
    size(r#"regex.replace("a", "a", "$0".pad_end(N))"#, [8192, 8193]);
    let nested =
        |n| shown(&mut Engine::new(), &format!(r#"regex.is_match("(".repeat({n}) + ")".repeat({n}), "")"#));
    assert_eq!(nested(64).unwrap(), "true");
    assert!(nested(65).unwrap_err().message().contains("nested"));
}

#[test]
fn deep_values_meet_the_depth_limit_and_not_the_stack() {
    for call in [
        "Object.merge(deep, deep)",
        "Object.merge_patch({}, deep)",
        "Object.prune(deep)",
        "list.flatten(Int.MAX)",
    ] {
        let script = format!(
            "var deep = 1; var list = 1; for _ in 0..N {{ deep = {{ a: deep }}; list = [list] }}; {call}"
        );
        check(Limits::default().depth(20_000), ErrorKind::Depth, &script, [3000, 30_000]);
    }
}

/// Each takes minutes unless it is stopped from within.
const ENDLESS: &[&str] = &[
    r#"regex.is_match(r"(é?){2000}\b[^é]", "é".repeat(5_000_000))"#,
    r#"regex.find_all("a*b|a", "a".repeat(1_000_000))"#,
    r#"["a".repeat(4_000_000)].repeat(200_000).sort()"#,
    r#""a".repeat(4_000_000).trim("b".repeat(4_000_000) + "a")"#,
];

#[test]
fn a_timeout_ends_one_long_call() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().timeout(Duration::from_millis(100)));
    for script in ENDLESS {
        assert_eq!(shown(&mut engine, script).unwrap_err().kind(), ErrorKind::Timeout, "{script}");
    }
}

#[test]
fn an_interrupt_ends_one_long_call() {
    let (mut engine, (started, start)) = (Engine::new(), mpsc::channel());
    let handle = engine.interrupt_handle();
    engine.on_print(move |_| started.send(()).unwrap());
    std::thread::spawn(move || {
        for () in start {
            std::thread::sleep(Duration::from_millis(50));
            handle.interrupt();
        }
    });
    for script in ENDLESS {
        let error = engine.load_source("endless", &format!("print(); {script}")).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Interrupted, "{script}");
    }
}

#[test]
fn garbage_leaves_room_to_compile() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    let filled = shown(&mut engine, "var chain = null; while true { chain = [chain] }");
    assert_eq!(filled.unwrap_err().kind(), ErrorKind::Memory);
    assert_eq!(shown(&mut engine, &format!("[{}].len()", "0, ".repeat(1000))).unwrap(), "1000");
}
