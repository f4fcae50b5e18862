//! The limits on nesting and size, from both sides.

use phiscript_syntax::{
    DiagnosticKind, MAX_NESTING, MAX_SOURCE_BYTES, NEVER, parse, parse_within, resolve, unknown_names,
};

/// What opens and closes one level of each construct that nests.
const LEVELS: &[(&str, &str)] = &[
    ("(", ")"),
    ("[", "]"),
    ("{ a: ", " }"),
    ("{ a = ", " }"),
    ("{ [", "]: 1 }"),
    ("{ \"\\(", ")\": 1 }"),
    ("{ fn m() { ", " } }"),
    ("{ assert(", ") }"),
    ("{ a with ", " }"),
    ("f(", ")"),
    ("f(a = ", ")"),
    ("a[", "]"),
    ("\"\\(", ")\""),
    ("x => ", ""),
    ("x => a = ", ""),
    ("x => { ", " }"),
    ("fn(a = ", ") = 1"),
    ("fn f() { ", " }"),
    ("do { let a = ", " }"),
    ("if a { ", " }"),
    ("if ", " {}"),
    ("while a { ", " }"),
    ("for x in a { ", " }"),
    ("try {} catch e { ", " }"),
    ("match a { 1 => ", " }"),
    ("match a { ", " => 1 }"),
    ("[1 for x in ", "]"),
    ("a + (", ")"),
    ("a ?? assert(", ")"),
    ("throw ", ""),
    ("!", ""),
];

fn nest((open, close): (&str, &str), depth: usize) -> String {
    format!("{}a{}", open.repeat(depth), close.repeat(depth))
}

/// The kinds of syntax error in `text`, which is also resolved and dropped, all on a small stack.
fn errors(text: String) -> Vec<DiagnosticKind> {
    // The promise is for optimised builds. Unoptimised frames are several times larger.
    let stack = if cfg!(debug_assertions) { 1024 << 10 } else { 256 << 10 };
    let work = move || {
        let parsed = parse(&text);
        resolve(&parsed.file);
        unknown_names(&parsed.file, &["a", "f"]);
        parsed.errors.iter().map(|error| error.kind).collect()
    };
    std::thread::Builder::new().stack_size(stack).spawn(work).unwrap().join().unwrap()
}

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    for &level in LEVELS {
        assert_eq!(errors(nest(level, MAX_NESTING)), [], "{level:?}");
        assert_eq!(errors(nest(level, MAX_NESTING + 1)), [DiagnosticKind::Limit], "{level:?}");
    }
}

#[test]
fn nesting_far_past_the_limit_is_refused() {
    let mixed = [
        ("extend a { a = do { ", " } }"),
        ("a ?? a || a && a == a..a | a ^ a & a << a + a * a with -(", ").a"),
        ("(", " with a * a + a << a & a ^ a | a..a == a && a || a ?? a)"),
    ];
    for &(open, close) in LEVELS.iter().chain(&mixed) {
        assert_eq!(errors(nest((open, close), 2_000)), [DiagnosticKind::Limit], "{open}");
        assert_eq!(errors(open.repeat(2_000)), [DiagnosticKind::Limit], "{open}");
    }
    assert_eq!(errors(format!("[1 {}]", "for x in a ".repeat(2_000))), [DiagnosticKind::Limit]);
}

#[test]
fn flat_chains_are_not_nesting() {
    let chains = [
        ("a", " && a", ""),
        ("a", " + a * 2", ""),
        ("a", " with {}", ""),
        ("a", ".f()", ""),
        ("if a {}", " else if a {}", ""),
        ("[", "1,", "]"),
        ("\"", "\\(a)", "\""),
        ("match a { 0", " | 1", " => 2 }"),
    ];
    for (first, link, last) in chains {
        assert_eq!(errors(format!("{first}{}{last}", link.repeat(100_000))), [], "{link}");
    }
}

#[test]
fn size_is_limited() {
    let past = parse(&" ".repeat(MAX_SOURCE_BYTES + 1));
    assert_eq!(past.errors[0].kind, DiagnosticKind::Limit);
    assert_eq!(parse_within("a + b // c", 4, NEVER).errors, []);
    assert_eq!(parse_within("a + b // c", 3, NEVER).errors[0].kind, DiagnosticKind::Limit);
}

#[test]
fn errors_do_not_flood() {
    assert_eq!(errors("let 1\n$\n".repeat(10_000)).len(), 100);
}
