//! Long, wide and deep sources compile on a small stack, or are refused.

use phiscript_compiler::{Options, Reg};
use phiscript_syntax::{DiagnosticKind, MAX_NESTING};

use crate::compile_with;

/// The kind of the first error in `text`.
fn outcome(text: &str, max_bytes: usize) -> Option<DiagnosticKind> {
    // The promise is for optimised builds. Unoptimised frames are several times larger.
    let stack = if cfg!(debug_assertions) { 1024 << 10 } else { 256 << 10 };
    let work = || match compile_with(text, Options { max_bytes, ..Options::default() }) {
        Ok(_) => None,
        Err(errors) => Some(errors[0].kind),
    };
    let thread = std::thread::Builder::new().stack_size(stack);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn numbered(count: usize, item: &str) -> String {
    (0..count).map(|i| item.replace('#', &i.to_string())).collect()
}

#[test]
fn the_deepest_nesting_compiles() {
    let levels = [
        ("[", "]"),
        ("{ a: ", " }"),
        ("{ a = ", " }"),
        ("{ a: if a { ", " } }"),
        ("{ [", "]: 1 }"),
        ("{ [k] = ", " for k in a }"),
        ("{ fn m() { ", " } }"),
        ("{ let p = ", " }"),
        ("{ assert(", ") }"),
        ("{ a with ", " }"),
        ("{ [a] += ", " }"),
        ("{ a = super.m(", ") }"),
        ("f(", ")"),
        ("f(a = ", ")"),
        ("a.m(", ")"),
        ("a[", "]"),
        ("\"\\(", ")\""),
        ("x => ", ""),
        ("x => a.b += ", ""),
        ("fn(a = ", ") = 1"),
        ("fn f() { ", " }"),
        ("do { let a = ", " }"),
        ("if a { ", " }"),
        ("if ", " {}"),
        ("while a { ", " }"),
        ("for x in a { ", " }"),
        ("try { a } catch e { ", " }"),
        ("match a { 1 => ", " }"),
        ("match a { ", " => 1 }"),
        ("[1 for x in ", "]"),
        ("a + (", ")"),
        ("a < (", ") == a"),
        ("a with [", "]"),
        ("a && a < a + a.m(", ")"),
        ("a ?? assert(", ")"),
        ("extend a { a = do { ", " } }"),
        ("a ?? a || a && a == a..a | a ^ a & a << a + a * a with -(", ").a"),
        ("throw ", ""),
        ("-", ""),
    ];
    for (open, close) in levels {
        let nested = |depth| format!("{}a{}", open.repeat(depth), close.repeat(depth));
        let deepest =
            (1..=MAX_NESTING).rev().map(nested).find(|text| phiscript_syntax::parse(text).errors.is_empty());
        assert_eq!(outcome(&deepest.unwrap(), usize::MAX), None, "{open}");
    }
}

#[test]
fn flat_chains_compile() {
    let chains = [
        ("a", " && a", ""),
        ("a", " ?? a", ""),
        ("var v = 1; v", " + v", ""),
        ("a", " == a", ""),
        ("a", " with a", ""),
        ("a", ".a", ""),
        ("a", "?.a()", ""),
        ("if a {}", " else if a {}", ""),
        ("match a {", "1 => 2,", "}"),
        ("\"", "\\(a)", "\""),
        ("[", "1,", "]"),
        ("{", "a#: 1,", "}"),
        ("", "pub let a# = f();", ""),
    ];
    for (start, item, end) in chains {
        // More than a frame has registers.
        let text = format!("{start}{}{end}", numbered(Reg::LIMIT + 1, item));
        assert_eq!(outcome(&text, usize::MAX), None, "{item}");
    }
}

#[test]
fn a_frame_holds_values_up_to_its_limit() {
    let rows = [
        ("fn g() {", "var a# = 1;", "}"),
        ("fn g(", "a#,", ") = 1"),
        ("f(", "1,", ")"),
        ("do { let [", "a#,", "] = f }"),
    ];
    for (start, item, end) in rows {
        let text = |count| format!("{start}{}{end}", numbered(count, item));
        assert_eq!(outcome(&text(Reg::LIMIT - 5), usize::MAX), None, "{item}");
        assert_eq!(outcome(&text(Reg::LIMIT), usize::MAX), Some(DiagnosticKind::Limit), "{item}");
    }
}

#[test]
fn too_many_captures_are_refused() {
    let (a, b) = (numbered(17_000, "a#,"), numbered(17_000, "b#,"));
    for inner in [format!("() => [{a}{b}]"), format!("({{ x = [{a}{b}] }})")] {
        assert_eq!(outcome(&format!("({a}) => ({b}) => {inner}"), usize::MAX), Some(DiagnosticKind::Limit));
    }
}

#[test]
fn every_memory_bound_gives_a_program_or_a_limit() {
    // Each level passes the captures on, so the code is far larger than the tree.
    let (names, levels) = (numbered(20, "a#,"), "() => ".repeat(60));
    let text = format!("({names}) => {levels}({{ v: 1, x = try {{ [{names}] }} catch {{ 1 }} }})");
    let outcomes: Vec<_> = (0..200).map(|step| outcome(&text, step * 2048)).collect();
    let refused = outcomes.iter().take_while(|&&outcome| outcome == Some(DiagnosticKind::Limit)).count();
    assert!((100..200).contains(&refused), "{refused}");
    assert!(outcomes[refused..].iter().all(Option::is_none));
}

#[test]
fn compiling_can_be_halted_at_any_step() {
    let text = r#"
        pub fn area(w, h, x = [0, 0]) { var n = w; n += h; for i, j in x { if i { break } }; n }
        let [a, b] = [{ p?, q = p + 1, let r = 2, ["s"]: -3, fn m(k) = super.m(k), assert(q > r) }, x => x]
        let c = match a.q { 1 | 2 => "one \(b(1))", _ => try { a with { q += 1 } } catch e { throw e } }
        extend a { t: { [k] = 1 for k in c if k }, u: [k for k in 0..3] }
        while a?.p ?? area(1, h: 2) < 3 { a.q[0] = do { b(c = 1) } }"#;
    let source = std::sync::Arc::new(phiscript_syntax::Source::new("test.phi", text));
    for allowed in 0.. {
        let steps = std::cell::Cell::new(0);
        let halt = || steps.replace(steps.get() + 1) >= allowed;
        match phiscript_compiler::compile_until(source.clone(), &Options::default(), &halt) {
            Ok(_) => return assert!(steps.get() <= allowed && allowed > 500, "{allowed}"),
            Err(errors) => assert_eq!(errors[0].kind, DiagnosticKind::Limit, "{errors:?}"),
        }
        assert!(steps.get() < allowed + 100, "{} steps after {allowed}", steps.get());
    }
}
