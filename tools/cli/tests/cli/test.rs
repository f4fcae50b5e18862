//! `phi test`

use crate::folder::Folder;

/// The lines of the report that follow the assertion's own.
fn differences(script: &str) -> Vec<String> {
    let (status, out, _) = Folder::with(&[]).phi(&["test", "-"], script.as_bytes());
    assert_eq!(status, 1, "{out}");
    let lines = out.lines().skip_while(|line| !line.contains("^^")).skip(1);
    lines
        .filter(|line| !line.contains("<stdin>:"))
        .filter_map(|line| line.strip_prefix("  "))
        .map(str::to_owned)
        .collect()
}

#[test]
fn finds_tests_and_keeps_them_apart() {
    let folder = Folder::with(&[
        ("a_test.phi", b"let l = []\nfn test_a() { l.push(1); print(l) }\npub fn test_b() { assert(l == []) }\nfn other() = 1 / 0"),
        ("deep/b_test.phi", b"assert((import \"../lib.phi\") == 2)"),
        ("lib.phi", b"2"),
    ]);
    let all =
        "ok      a_test.phi test_a\nok      a_test.phi test_b\nok      deep/b_test.phi\n3 passed, 0 failed\n";
    assert_eq!(folder.phi(&["test"], b""), (0, all.to_owned(), String::new()));
    assert!(folder.phi(&["test", "--filter", "test_b"], b"").1.ends_with("test_b\n1 passed, 0 failed\n"));
    assert_eq!(folder.phi(&["test", "--filter", "nothing"], b"").0, 1);
}

#[test]
fn one_bad_file_or_test_does_not_hide_the_others() {
    let folder = Folder::with(&[
        ("a_test.phi", b"fn test_a() = ("),
        ("b_test.phi", b"\xff"),
        (
            "c_test.phi",
            b"fn test_loop() { while true {} }\nfn test_false() = 1 == 2\nfn test_good() = 1 == 1",
        ),
    ]);
    let (status, out, _) = folder.phi(&["test", "--fuel", "100000"], b"");
    assert_eq!(status, 1);
    assert!(out.ends_with("ok      c_test.phi test_good\n1 passed, 4 failed\n"), "{out}");
    assert_eq!(folder.phi(&["test", "--fuel", "100000", "--filter", "loop"], b"").0, 3);
}

#[test]
fn a_failed_comparison_is_a_difference_by_path() {
    let script = r#"let m = Map(); m[1] = 1; let n = Map(); n[1] = 2; n["k"] = 3
        assert({ a: [1, { "b c": 2 }], m, x: 0 } == { a: [1, { "b c": "2" }, 3], m: n }, "why")"#;
    let expected = [
        r#"a[1]["b c"]: 2 != "2""#,
        "a[2]: only on the right: 3",
        "m[1]: 1 != 2",
        r#"m["k"]: only on the right: 3"#,
        "x: only on the left: 0",
    ];
    assert_eq!(differences(script), expected);
    assert_eq!(differences("fn check(n) { assert(n == 2) }\ncheck(2); check(3)"), ["3 != 2"]);
    assert_eq!(differences("let a = 1\nassert(a == null)"), ["1 != null"]);
    assert_eq!(differences("{ a: \"x\", assert(a == \"y\") }.a"), [r#""x" != "y""#]);
}

#[test]
fn long_cyclic_and_alike_values_get_a_short_answer() {
    let long = differences("let s = \"x\".repeat(500)\nassert(s + \"a\" == s + \"b\")");
    assert_eq!(long, [format!("…\"{0}a\" != …\"{0}b\"", "x".repeat(20))]);
    assert_eq!(differences("assert({ me = self, n: 1 } == { me = self, n: 2 })"), ["n: 1 != 2"]);
    assert!(differences("assert({ var a: 1 } == { var a: 1 })")[0].starts_with("the data is the same"));
    assert_eq!(differences("assert([i for i in 0..99] == [])").len(), 21);
}

#[test]
fn only_the_failed_assertion_is_shown_with_what_was_printed() {
    let script = "let a = 1\ntry { assert(a == 2) } catch e {}\nprint(\"\\u{1b}[2J\")\nassert(a > 2)";
    assert_eq!(differences(script), ["printed: \u{fffd}[2J"]);
}
