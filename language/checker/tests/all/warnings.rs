//! Likely slips.

use phiscript_checker::Options;
use phiscript_checker::Severity::Warning;

use crate::harness::{analyse, marked, passes, reports};

#[test]
fn an_override_one_typo_away() {
    reports(
        Warning,
        "misspelt-override",
        &[
            "let base = { replicas: 1 }; base with { «replcas»: 2 }",
            "let base = { db = { port: 1 } }; base with { db with { «prot»: 2 } }",
            "{ @: { fn greet() = 1 }, fn «greer»() = 2 }",
            "let o = { größe: 1 }; extend o { «größte»: 2 }",
            "extend Player { fn «atack»(other) = null }",
            "spawn(\"a\") with { fn «hurtt»(n) = null }",
        ],
    );
    passes(
        false,
        &[
            "{ x: 1, dx: 1, row1: 1 } with { y: 2, dy: 2, row2: 2 }",
            "{ port: 1 } with { port: 2, ports: [2] }",
            "{ fn send() = 1 } with { seed: 1 }",
            "{ replicas: 1 } with { regions: 2 }",
        ],
    );
}

#[test]
fn a_formula_that_reads_what_changes() {
    reports(
        Warning,
        "stale-formula",
        &[
            "let o = { var hp = 3, alive = self.«hp» > 0 }; o.hp = 0; o.alive",
            "let p = spawn(\"a\"); { @: p, alive = p.«hp» > 0 }.alive",
            "let p = spawn(\"a\"); let view = { alive = p.«hp» > 0 }",
        ],
    );
    passes(
        false,
        &[
            "let p = spawn(\"a\"); { get alive = p.hp > 0, was: p.hp, id = p.id, var hp = p.hp }",
            "let o = { var hp = 3, alive = self.hp > 0 }; o.alive",
        ],
    );
}

#[test]
fn a_shared_list_that_is_changed() {
    reports(
        Warning,
        "shared-collection",
        &[
            "pub let T = { name?, items: [], fn add(x) { items.«push(x)» } }",
            "let T = { items: [] }; T().items.«push(1)»",
            "let T = { n?, seen: Map(), fn see(k) { seen[«k»] = n } }; T(1).see(2)",
        ],
    );
    passes(
        false,
        &[
            "let T = { items = [] }; T().items.push(1)",
            "let one = { items: [] }; one.items.push(1)",
            "let T = { items: [1] }; T().items.len()",
            "let log = []; let T = { log }; T().log.push(1)",
        ],
    );
}

#[test]
fn unused_names() {
    let text = "let «a» = 1; var «b» = 2; fn «f»(p) { let { «c» } = p }; let _d = 1; pub let e = { let «g» = 1, h: 2 }";
    let findings = analyse(&text.replace(['«', '»'], ""), Options::default(), |it| it.findings().to_vec());
    assert_eq!(marked(text, &findings), text);
    assert!(findings.iter().all(|it| (it.severity, it.code) == (Warning, "unused-name")));
}

#[test]
fn a_fault_that_this_program_survives_is_a_warning() {
    reports(
        Warning,
        "missing-attribute",
        &[
            "try { { a: 1 }.«b» } catch { }",
            "let debug = false; if debug { { a: 1 }.«b» }",
            "{ a = 1, b = \"\".«size» }.a",
            "let M = { fn hi() = self.«name» }; let o = { age: 1 } with M",
            "let M = { fn hi() = super.«hi»() }; let o = { age: 1 } with M",
        ],
    );
}
