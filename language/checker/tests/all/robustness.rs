//! No text makes the checker panic, hang or overflow its stack.

use phiscript_checker::{Options, Severity};

use crate::harness::{analyse, findings};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn every_question_at_every_cut_of_a_script() {
    let script = "let T = { a?, var b = [a], fn f(x = 1) = super.f(x)?.y }\nextend T { get é = self.b[0] }\n\
                  for k, v in T(1) with { c += 1 } { match v { is Int | 1..2 => try { k.len() } catch e { e } } }";
    for (cut, _) in script.char_indices() {
        let broken = analyse(&script[..cut], Options { strict: true, queries: true }, |analysis| {
            for at in [0, cut as u32 / 2, cut as u32, cut as u32 + 9] {
                _ = (analysis.symbol_at(at), analysis.attributes_at(at), analysis.call_at(at));
            }
            _ = (analysis.names_at(cut as u32), analysis.ties("a"));
            analysis.findings().iter().any(|finding| finding.code == "syntax")
        });
        assert!(broken || !(9..55).contains(&cut), "{}", &script[..cut]);
    }
}

#[test]
fn programs_that_never_end_are_checked_to_the_end() {
    for text in [
        "fn f(x) = f({ x }); f(1)",
        "fn w(f) = f(f); w(w)",
        "var o = { n: 1 }; while region == \"\" { o = { @: o } with { n += 1 } with o }",
        "let o = { @ = o, fn iter() = self }; for x in o { }; o + 1",
        "pub let V = { n?, fn a() = V(n + 1), fn b() = self with { n: self }, get c = V(self) }",
        "let xs = []; xs.push(xs); xs.push(xs.map); xs.map(xs[0])",
        "(import \"main.phi\").a",
        "fn p(n) = { fn price(x) { install(p({ n })); install({ @: self }); x } }; install(p(1))",
        "var p = standard; while region == \"\" { p = { @: p, fn price(n) = super.price(n) }; install(p) }",
        "let o = { @ = o, fn price(n) = n }; install(o)",
        "shop.stages = [{ fn label() = \"\", fn process(_) = 1, fn successor() = self with { fn label() = super.label() } }]",
    ] {
        let found = findings(&format!("{text}\n\"\".oops"), false);
        assert!(found.iter().any(|it| it.message.contains("oops")), "{text}\n{found:#?}");
    }
}

#[test]
fn long_and_deep_programs_fit_a_small_stack() {
    let (open, close) = ("[if true { ".repeat(30), " }][0]".repeat(30));
    let texts = [
        format!("fn f0(x) = x\n{}\nf2000(1).oops", lines(2000, |n| format!("fn f{n}(x) = f{}(x)", n - 1))),
        format!(
            "fn f0(x) = x\n{}\nf9(1).oops",
            lines(9, |n| format!("fn f{n}(x) = {open}f{}(x){close}", n - 1))
        ),
        format!("fn f0(x) = x\n{}\nf40(1).oops", lines(40, |n| format!("fn f{n}(x) = f{0}(f{0}(x))", n - 1))),
        format!("let o0 = {{}}\n{}\no200.oops", lines(200, |n| format!("let o{n} = {{ @ = o{} }}", n - 1))),
        format!(
            "let p0 = {{ fn price(n) = n.oops }}\n{}\ninstall(p300)",
            lines(300, |n| format!("let p{n} = {{ fn price(n) {{ install(p{}); n }} }}", n - 1))
        ),
        format!("({}).oops", ["1"; 5000].join(" + ")),
        format!("{}1{}.oops", "{ a: ".repeat(120), " }".repeat(120)),
    ];
    let check = move || {
        for text in texts {
            let found = findings(&text, false);
            assert!(
                matches!(&found[..], [it] if it.severity == Severity::Error && it.message.contains("oops")),
                "{found:?}"
            );
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}
