//! Programs that work, and programs of which nothing can be known, get no report.

use crate::harness::passes;

#[test]
fn what_cannot_be_known() {
    passes(
        false,
        &[
            "json.parse(\"{}\").a.b(1) + 2",
            "(import \"data.yaml\").a; (import \"note.txt\").len()",
            "let o = { [k]: 1 for k in [\"a\", \"b\"] }; o.a",
            "let o = { a: { x: 1 }, b: { y: 2 } }; for k in o { o[k].z }",
            "(json.parse(\"{}\") with { b = self.a + super.c }).b",
            "pub fn area(shape) = shape.width * shape.height",
            "let o = { var a = null }; later(() => { o.a = { b: 1 } }); o.a.b",
            "let xs = [1]; json.parse(\"\")(xs); xs[0].anything",
        ],
    );
}

#[test]
fn guards() {
    passes(
        false,
        &[
            "fn f(o) = if has(o, \"a\") { o.a } else { 0 }; f({})",
            "fn f(o) = if \"a\" in o { o.a } else { 0 }; f({})",
            "fn f(o) = o?.a?.b ?? 0; f({}); f(null)",
            "fn f(x) = if x is String { x.len() } else { x + 1 }; f(1)",
            "fn f(o) { if o == null { return 0 }; o.a }; f(null)",
            "fn f(o) = o != null && o.a; f(null)",
            "fn f(s) = match s.kind { \"circle\" => s.radius, _ => s.side }; f({ kind: \"square\", side: 1 })",
            "fn f(s) = if s.round { s.radius } else { s.side }; f({ round: false, side: 1 })",
            "let o = { var hook = null, fn fire() { if hook != null { hook() } } }; o.fire()",
            "fn fail() = throw 1; fn f(o) { if o == null { fail() }; o.a }; if region == \"\" { f(null) }",
        ],
    );
}

#[test]
fn templates_and_mixins_wait_for_what_they_need() {
    passes(
        false,
        &[
            "let Named = { fn hi() = self.name, tags += [1], fn size() = super.size() + 1 }",
            "let Base = { fn g() = self.h() }; { @: Base, fn h() = 1 }.g()",
            "{ tags += [1], size = super.size + self.extra }",
            "pub let Service = { name?, url = name + \"/\" }",
            "{ name?, url = name + \"/\" }",
            "let T = { a?, b: 1 }; print(T, T.b); json.encode({ hidden t: T })",
            "let T = { var a? }; let t = T(); t.a = 1; t.a",
        ],
    );
}

#[test]
fn values_that_change() {
    passes(
        false,
        &[
            "var x = 1; x = { a: 1 }; x.a",
            "for o in [{ a: true }, {}] { if o.a { break } }",
            "for i, o in [{}, { a: 1 }] { if i > 0 { o.a } }",
            "var x = null; for i in 0..3 { if i > 0 { x.a }; x = { a: i } }",
            "var x = null; fn set() { x = { a: 1 } }; set(); x.a",
            "let xs = [1, { a: 1 }]; xs.pop(); xs.push({ b: 1 }); xs[1].b",
            "var o = {}; for i in 0..3 { o = o with { n: i } }; o.n",
            "let o = { fn grow() { extend self { n: 1 } } }; o.grow(); o.n",
        ],
    );
}
