//! Where a value came from.

use phiscript::{Engine, ErrorKind, Limits, OriginKind};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use crate::scripts;

/// The explanation's text, with runs of spaces made one. It must not depend on the collector.
fn explained(source: &str, path: &str) -> String {
    let [plain, others @ ..] = [Stress::Off, Stress::Always, Stress::Stepwise].map(|stress| {
        let (mut engine, _) = scripts::engine();
        engine.vm().set_stress(stress);
        engine.keep_history();
        let value = engine.load_source("a", source).unwrap();
        engine.explain(&value, path).map_or_else(|error| format!("error: {error}"), |found| found.to_string())
    });
    others.iter().for_each(|other| assert_eq!(*other, plain));
    let lines: Vec<_> =
        plain.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    lines.join("\n")
}

#[test]
fn lists_every_override_latest_first() {
    assert_eq!(
        explained("{ a: 1 }\nwith { a = 2 * 2 }\nwith { b: 0 }\nwith { a: 1 + 2 }", "a"),
        "a = 3\ndefined a:4 a: 1 + 2 → 3\noverrides a:2 a = 2 * 2\noverrides a:1 a: 1"
    );
}

#[test]
fn follows_decoratees() {
    assert_eq!(
        explained("let inner = { a: 1 }\nlet middle = { @: inner, a = super.a + 1 }\n{ @: middle }", "a"),
        "a = 2\ndefined in @ a:2 a = super.a + 1 → 2\nshadows in @.@ a:1 a: 1\nreads a:1 super.a = 1"
    );
}

#[test]
fn points_at_the_argument_that_filled_a_void() {
    let source = "let T = { a?\nb? = 2 }\n{ x = T(0, b: 1), y = T(3,\nb: 4) }";
    assert_eq!(explained(source, "y.b"), "y.b = 4\nfilled a:4 b: 4) }\nfills a:2 b? = 2");
    assert!(explained(source, "y.a").starts_with("y.a = 3\nfilled a:3 "));
    let overridden = explained("let T = { a? }\nT(1)\nwith { a: 2 }", "a");
    assert_eq!(overridden, "a = 2\ndefined a:3 a: 2\noverrides a:2 T(1)\nfills a:1 a?");
}

#[test]
fn gives_the_reads_of_a_lazy_argument_that_has_run() {
    let source = "let T = { a? }\nlet o = { n: 5, t = T(a = n + 1) }\nprint(o.t.a)\no";
    assert!(explained(source, "t.a").ends_with("fills a:1 a?\nreads a:2 n = 5"));
}

#[test]
fn gives_what_a_formula_read_when_it_ran_and_does_not_run_it_again() {
    let (mut engine, printed) = scripts::engine();
    engine.keep_history();
    let source = "let o = { var n: 1, a = do { print(\"ran\"); self.n } }\no.a\no.n = 2\no";
    let value = engine.load_source("a", source).unwrap();
    let explanation = engine.explain(&value, "a").unwrap();
    let read = &explanation.reads().unwrap()[0];
    assert_eq!((read.name(), read.value()), ("self.n", "1"));
    assert_eq!(*printed.lock().unwrap(), ["ran"]);
}

#[test]
fn sees_reads_at_sites_that_have_run_before() {
    let source = "let T = { n?, let twice = 2 * n, fn m() = n, get g = n, a = twice, b = twice + m() + g }
        for i in 0..5 { T(i).b }
        let t = T(7); t.a; t";
    assert!(explained(source, "b").ends_with("\nreads a:1 twice = 14\nreads a:3 n = 7\nreads a:1 g = 7"));
    assert!(explained(source, "g").ends_with("\nreads a:3 n = 7"));
}

#[test]
fn leaves_out_what_other_formulas_and_untaken_branches_read() {
    let source = "{ x: 1, y: 2, b = x, db: { host: \"h\" }, a = if b == 1 { db.host } else { y } }";
    assert!(explained(source, "a").ends_with("→ \"h\"\nreads a:1 b = 1\nreads a:1 db.host = \"h\""));
}

#[test]
fn explains_a_formula_that_fails() {
    assert_eq!(
        explained("{ n: 0, a = 1 / n }", "a"),
        "a fails: division by zero\ndefined a:1 a = 1 / n\nreads a:1 n = 0"
    );
    assert!(explained("{ a? }", "a").ends_with("defined a:1 a?"));
    assert!(explained("{ a = 1 / 0 }", "a.b").starts_with("error: a:1:9: in `a`: division"));
}

#[test]
fn paths_go_through_lists_maps_and_odd_names() {
    let source =
        "let m = Map(); m[\"k\"] = { z: 1 }\n{ l: [0, { \"a.b\": { \"my-é\": 2 } }], m, @: { w: 3 } }";
    assert!(explained(source, "l[1][\"a.b\"].my-é").contains(" = 2\ndefined a:2"));
    assert!(explained(source, ".l[1].\"a.b\".my-é").contains(" = 2\ndefined a:2"));
    assert!(explained(source, "m.k.z").contains(" = 1\ndefined a:1"));
    assert!(explained(source, "@.w").contains(" = 3\ndefined a:2"));
    assert!(explained(source, "l[0]").starts_with("l[0] = 0\nit is part of l\ndefined a:2"));
    for path in ["", "l[", "l[0", "l..m", "l[x]", "l[0]m", "l[\"", "l.", "l[\"\\(1)\"]"] {
        assert!(explained(source, path).contains("is no path"), "{path}");
    }
    assert!(explained(source, "l[2]").starts_with("error: in `l`:"));
    assert!(explained("{ web: { port: 1 } }", "web.prot").contains("did you mean `port`?"));
}

#[test]
fn says_what_it_lacks_without_history() {
    let mut engine = Engine::new();
    let value = engine.load_source("a", "let o = { n?, a = n, b = n }(1)\no.a\no").unwrap();
    assert!(engine.explain(&value, "a").unwrap().reads().is_none());
    assert_eq!(engine.explain(&value, "b").unwrap().reads().unwrap()[0].value(), "1");
    let filled = engine.explain(&value, "n").unwrap();
    let origins: Vec<_> = filled.origins().iter().map(|at| (at.kind(), at.location().is_some())).collect();
    assert_eq!(origins, [(OriginKind::Argument, false), (OriginKind::Void, true)]);
}

#[test]
fn ends_on_long_and_endless_values() {
    let many = explained("var o = { a: 0 }\nfor i in 0..250 { o = o with { a: i } }\no", "a");
    assert!(many.ends_with("(there may be more definitions than these)"));
    let busy = "{ a = do { var s = 0; for i in 0..150 { s += { i }.i }; s } }";
    assert!(explained(busy, "a").ends_with("i = 99\n(it read more than these)"));
    assert!(explained("fn f() = { a: 1, @ = f() }\nf()", "a").ends_with("more definitions than these)"));

    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(10_000));
    let value = engine.load_source("a", "{ a = do { while true {} } }").unwrap();
    assert_eq!(engine.explain(&value, "a").unwrap_err().kind(), ErrorKind::Fuel);
}

#[test]
fn history_of_dead_objects_is_let_go() {
    let mut engine = Engine::new();
    engine.keep_history();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.load_source("a", "for i in 0..20000 { { n: i, a = n }.a }").unwrap();
}

#[test]
fn a_scripts_text_cannot_steer_a_terminal() {
    assert!(!explained("{ a: /* \u{1b}[2J */ 1 }", "a").contains('\u{1b}'));
}

#[test]
fn keeping_history_changes_no_scripts_meaning() {
    for path in scripts::all() {
        let [plain, kept] = [false, true].map(|keeps| {
            let (mut engine, printed) = scripts::engine();
            if keeps {
                engine.keep_history();
                engine.vm().set_stress(Stress::Stepwise);
            }
            let error = engine.load(&path).err().map(|error| error.to_string());
            (printed.lock().unwrap().clone(), error)
        });
        assert_eq!(plain, kept, "{}", path.display());
    }
}
