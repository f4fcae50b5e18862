//! What a strict check lists, and what it proves.

use phiscript_checker::Severity::Unproven;

use crate::harness::{passes, reports};

#[test]
fn lists_what_is_not_known() {
    reports(Unproven, "unknown-value", &["json.parse(\"{}\").«a»", "pub fn f(o) = o.«a» «+» 1", "table.«a»"]);
    reports(Unproven, "computed-name", &["{ a: 1 }«[region]»", "{ [region]: 1 }.«a»"]);
    reports(
        Unproven,
        "late-extension",
        &[
            "let o = {}; o.«a»; extend o { a: 1 }",
            "let o = {}; extend o { a = super.«b» }; extend o { b: 1 }; o.a",
            "let o = { a = super.«b» }; extend o { b: 1 }; o.a",
            "let o = {}; extend o { a? }; o.«a»",
            "let o = {}; if region == \"\" { extend o { a: 1 } }; o.«a»",
            "fn f() = 1.«twice»; f(); extend Int { get twice = self * 2 }",
        ],
    );
}

#[test]
fn lists_what_only_some_values_have() {
    reports(
        Unproven,
        "missing-attribute",
        &[
            "let os = [{ a: 1 }]; os.push({ b: 2 }); for o in os { o.«a» }",
            "find(\"ada\").«hp»",
            "var o = { a: 1 }; while region == \"\" { o.«a»; o = {} }",
            "var o = { a: 1 }; try { o = {}; throw 1 } catch { o.«a» }",
            "let box = { var o = find(\"\") }; if box.o != null { box.o = null; box.o.«hp» }",
        ],
    );
}

#[test]
fn proves_ordinary_programs() {
    passes(
        true,
        &[
            "let T = { name?, url = name + \"/\" }; { a = T(\"a\"), b = a with { name: \"b\" } }",
            "fn id(x) = x; id({ a: 1 }).a + id({ b: 2 }).b",
            "let p = find(\"ada\"); if p != null { p.hp }; p?.hp ?? 0",
            "for o in [{ a: 1 }, { b: 2 }] { if has(o, \"a\") { o.a } else { o.b } }",
            "let [A, B] = [{ a: 1 }, { b: 2 }]; for o in [A, B] { match o { is A => o.a, _ => o.b } }",
            "for s in [{ kind: \"a\", a: 1 }, { kind: \"b\", b: 2 }] { if s.kind == \"a\" { s.a } else { s.b } }",
            "var n = null; for i in 0..3 { n = { i, next: n } }; while n != null { n.i; n = n.next }",
            "fn from(n) = { head: n, tail = from(n + 1) }; from(0).tail.tail.head + 1",
            "let o = {}; extend o { a: 1 }; o.a; extend Int { get twice = self * 2 }; 1.twice",
            "let o = {}; extend o { b: 1 }; extend o { a = super.b }; o.a",
            "pub fn on_hit(player, damage) { player.hurt(damage); player.hp > 0 }",
        ],
    );
}
