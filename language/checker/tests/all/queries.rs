//! An editor's questions. `$` marks the cursor.

use phiscript_checker::{Analysis, Options, Symbol};

use crate::harness::analyse;

fn at_cursor<T>(text: &str, ask: impl FnOnce(&mut Analysis, u32) -> T) -> T {
    let offset = text.find('$').unwrap() as u32;
    analyse(&text.replace('$', ""), Options { strict: false, queries: true }, |analysis| {
        ask(analysis, offset)
    })
}

fn names(symbols: Vec<Symbol>) -> String {
    symbols.into_iter().map(|symbol| symbol.name).collect::<Vec<_>>().join(" ")
}

#[test]
fn attributes_after_a_dot() {
    for (text, expected) in [
        ("let o = { @: { a: 1 }, b: 2 } with { c: 3 }\no.$", "a b c"),
        ("(import \"shapes.phi\").Square(1).si$de", "side area"),
        ("pub fn on_hit(player, damage) {\n  player.pos.$\n", "x y"),
        ("extend Vec2 { get size = 1 }\nlet v = { @: spawn(\"\").pos, z: 0 }\nprint(v?.$)", "size z x y"),
        ("let T = { a?, fn f() = self.$ }", "a f"),
        ("{ a: 1, b: 2 } with { c = super.$ }", "a b"),
        ("let base = { a: 1, b: 2 }\nbase with { $ }", "a b"),
        ("fn unused() { if false { json.$ } }", "encode parse"),
        ("json.parse(\"\").$", ""),
    ] {
        assert_eq!(names(at_cursor(text, |analysis, at| analysis.attributes_at(at))), expected, "{text}");
    }
}

#[test]
fn type_doc_and_definition_of_a_name() {
    for (text, ty, doc, definition) in [
        ("/// The limit.\nlet max = 3\nm$ax", "Int", "The limit.", Some("main.phi:2:5")),
        (
            "let s = (import \"shapes.phi\").Square(1.5)\ns.side$",
            "Float",
            "The length of a side.",
            Some("shapes.phi:4:3"),
        ),
        ("(import \"shapes.phi\").Square($side: 1)", "Int", "The length of a side.", Some("shapes.phi:4:3")),
        (
            "let { Square } = import \"shapes.phi\"\n$Square",
            "{ side?, area: Any }",
            "A square.",
            Some("shapes.phi:2:9"),
        ),
        ("let o = { $a = 1 + 1 }", "Int", "", Some("main.phi:1:11")),
        ("fn f(x) = $x\nf(\"a\")\nlet broken = (", "String", "", Some("main.phi:1:6")),
        ("{ @: spawn(\"\") }.h$p", "Int", "Hit points.", None),
        ("$region", "String", "Where the server runs.", None),
        ("{ a: 1, b = se$lf.a }", "{ a: Int, b: Int }", "", None),
    ] {
        let (_, symbol) = at_cursor(text, |analysis, at| analysis.symbol_at(at)).expect(text);
        let found = symbol.definitions.first().map(ToString::to_string);
        assert_eq!((&*symbol.ty, &*symbol.doc, found.as_deref()), (ty, doc, definition), "{text}");
    }
}

#[test]
fn names_in_scope() {
    let text = "let a = 1\nfn f(p) { let b = 2; $; let c = 3 }\nfn g(q) = q";
    assert!(names(at_cursor(text, |analysis, at| analysis.names_at(at))).starts_with("b p a f g print "));
}

#[test]
fn the_call_around_the_cursor() {
    for (text, label) in [
        ("fn f(a, b = 1) = a\nprint(f(1, $))", "f(a, b?)"),
        ("let T = { a?, b?, c? = 1 }\nT(1)($", "T(b, c?)"),
        ("spawn(str(1)$)", "spawn(name, hp?)"),
    ] {
        assert_eq!(at_cursor(text, |analysis, at| analysis.call_at(at)).expect(text).label, label);
    }
}

#[test]
fn uses_of_attributes() {
    let text = "$let T = { n?, fn add(k) = n }\nT(n: 1).n; T(2) + 1";
    let (uses, operators) = at_cursor(text, |analysis, _| (analysis.ties("n"), analysis.ties("add")));
    assert_eq!(operators, []);
    let named: Vec<_> = uses.into_iter().map(|(at, to)| format!("{at} {}", to.unwrap())).collect();
    assert_eq!(
        named,
        ["main.phi:1:27 main.phi:1:11", "main.phi:2:3 main.phi:1:11", "main.phi:2:9 main.phi:1:11"]
    );
}
