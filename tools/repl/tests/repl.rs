//! A prompt on a host's engine.

use phiscript::{Engine, ErrorKind, Imports, Limits};
use phiscript_repl::Repl;

/// Each entry must give that text, or an error that ends with it.
fn talk(engine: &mut Engine, exchanges: &[(&str, &str)]) {
    phiscript::tools::collect_constantly(engine);
    let mut repl = Repl::new(engine).unwrap();
    for (entry, expected) in exchanges {
        let answer = repl.enter(entry).unwrap_or_else(|error| format!("error: {}", error.message()));
        assert_eq!(answer, *expected, "{entry}");
    }
}

#[test]
fn a_name_can_be_declared_again_and_earlier_code_keeps_the_old_one() {
    talk(
        &mut Engine::new(),
        &[
            ("let a = 1; fn old() = a; var n = 0", ""),
            ("let a = a + 1", ""),
            ("n += 5; [a, old(), n, \"s\"]", "[2, 1, 5, \"s\"]"),
            ("\"\\u{1b}\"", "\"\\u001b\""),
        ],
    );
}

#[test]
fn a_declaration_that_fails_leaves_the_old_one() {
    talk(
        &mut Engine::new(),
        &[
            ("var a = [1]", ""),
            ("let b = 2; let a = 1 / 0; let c = 3", "error: division by zero"),
            ("a = a + [b]; a", "[1, 2]"),
            ("c", "error: unknown name `c`"),
        ],
    );
}

#[test]
fn endless_failing_and_cyclic_values_are_shown() {
    let mut engine = Engine::new();
    let mut repl = Repl::new(&mut engine).unwrap();
    let shown = repl.enter("{ bad = 1 / 0, slow = do { while true {} }, me = self, good = 1 }").unwrap();
    assert_eq!(shown, "{ bad: ⊥, slow: ⊥, me: <cycle ↑1>, good: 1 }");
    assert!(
        repl.enter("fn from(n) = { n, rest = from(n + 1) }; from(0)").unwrap().contains("{ n: 8, rest: ⊥ }")
    );
}

#[test]
fn sees_and_changes_live_objects_but_not_the_hosts_names() {
    let mut engine = Engine::new();
    let state = engine.load_source("game.phi", "{ var hits: 1 }").unwrap();
    engine.set("state", state).unwrap();
    talk(&mut engine, &[("state.hits += 1", ""), ("let state = 0; state", "0")]);
    assert_eq!(engine.eval::<i64>("state.hits").unwrap(), 2);
}

#[test]
fn keeps_to_the_engines_limits_and_imports() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(100_000));
    let mut repl = Repl::new(&mut engine).unwrap();
    assert_eq!(repl.enter("var n = 0; while true { n = 1 }").unwrap_err().kind(), ErrorKind::Fuel);
    assert_eq!(repl.enter("n").unwrap(), "1");
    assert!(repl.enter(":load Cargo.toml").unwrap_err().message().contains("allows no imports"));
}

#[test]
fn load_keeps_a_files_declarations() {
    let mut engine = Engine::new();
    let files = [("lib/a.phi", "let n = import \"b.json\"\npub fn f() = n + 1"), ("lib/b.json", "4")];
    engine.set_imports(Imports::memory(files)).unwrap();
    let exchanges = [(":load lib/a.phi", "{ f: <fn f> }"), ("[n, f()]", "[4, 5]"), (":load lib/b.json", "4")];
    talk(&mut engine, &exchanges);
}

#[test]
fn type_follows_redefinition_and_runs_nothing() {
    let mut engine = Engine::new();
    engine.function("twice", |n: i64| 2 * n);
    talk(
        &mut engine,
        &[
            (":type 1", "Int"),
            ("let a = 1; let l = []; pub let b = a", "{ b: 1 }"),
            ("let a = \"s\"", ""),
            (":t { a, b }", "{ a: String, b: Int }"),
            (":type l.push(twice(b))", "Null"),
            ("l", "[]"),
            (":type a.nope", "error: String has no attribute `nope`"),
            (":tpye 1", "error: unknown command; did you mean :type?"),
        ],
    );
}

#[test]
fn type_works_after_many_redefinitions() {
    let mut engine = Engine::new();
    let mut repl = Repl::new(&mut engine).unwrap();
    repl.enter("let first = true").unwrap();
    (0..300).for_each(|_| drop(repl.enter("let a = 1.5").unwrap()));
    assert_eq!(repl.enter(":type a").unwrap(), "Float");
    assert_eq!(repl.enter(":type first").unwrap(), "Any");
}

#[test]
fn completes_globals_attributes_and_commands() {
    let mut engine = Engine::new();
    let mut repl = Repl::new(&mut engine).unwrap();
    repl.enter("let größe = { in: { aa: 1, \"a b\": 2, @: { ab: 3 } }, lazy = print(0) }").unwrap();
    let mut offered = |text: &str| {
        let (start, names) = repl.completions(text);
        names.iter().map(|name| format!("{}{name}", &text[..start])).collect::<Vec<_>>()
    };
    assert_eq!(offered("1 + grö"), ["1 + größe"]);
    assert_eq!(offered("f(größe?.in.a"), ["f(größe?.in.aa", "f(größe?.in.ab"]);
    assert_eq!(offered("math.sq"), ["math.sqrt"]);
    assert_eq!(offered(":l"), [":load"]);
    assert_eq!(offered("größe.lazy."), [""; 0]);
}
