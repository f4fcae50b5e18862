//! Pictures of values.

use phiscript::ObjectGraph;
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use crate::scripts;

fn graph(source: &str) -> ObjectGraph {
    let (mut engine, printed) = scripts::engine();
    engine.vm().set_stress(Stress::Stepwise);
    engine.keep_history();
    let value = engine.load_source("a", source).unwrap();
    let graph = engine.graph(&value).unwrap();
    assert!(printed.lock().unwrap().is_empty());
    graph
}

/// The text of each node, with its rows joined by `|`, and the edges.
fn parts(source: &str) -> (Vec<String>, Vec<String>) {
    let dot = graph(source).to_dot();
    let lines = dot.lines().filter(|line| line.contains("label=")).map(|line| line.trim().to_owned());
    let (edges, nodes): (Vec<_>, Vec<_>) = lines.partition(|line| line.contains(" -> n"));
    let text = |node: &String| {
        let label = node.split_once('"').unwrap().1.rsplit_once('"').unwrap().0;
        label.trim_end_matches("\\l").replace("\\l", "|")
    };
    (nodes.iter().map(text).collect(), edges)
}

#[test]
fn a_shared_value_is_drawn_once_and_an_equal_one_again() {
    let (nodes, edges) = parts("let l = [1]\n{ a: l, b: l, c: [1] }");
    assert_eq!(nodes, ["#1 a:2|a: #2|b: #2|c: #3", "#2 List|[0]: 1", "#3 List|[0]: 1"]);
    assert_eq!(edges.len(), 3);
}

#[test]
fn a_cycle_is_an_edge_back() {
    let (nodes, edges) = parts("let m = Map()\nm[1] = [m]\nm");
    assert_eq!(nodes, ["#1 Map|[1]: #2", "#2 List|[0]: #1"]);
    assert_eq!(edges[1], "n1 -> n0 [label=\"[0]\"];");
}

#[test]
fn shows_each_kind_of_member_and_runs_none() {
    let source = "let o = { v?, d? = 1, z?, let p = 2, ran = p, idle = print(0), get g = print(0), fn m() = 0
        hidden var n: 1, c = if false { 1 }, @ = print(0) }(z = print(0))\no.ran; o.c; o";
    assert_eq!(
        parts(source).0,
        ["#1 a:1|v?|d? = (not run)|z = (not run)|ran = 2|idle = (not run)|get g|fn m|hidden var n: 1\
          |c = (skipped)|@ = (not run)|let p = 2"]
    );
}

#[test]
fn shows_layers_decoratees_and_seals() {
    let (nodes, edges) = parts("{ a: [], @: seal({}) }\nwith { a: 2 }");
    assert_eq!(nodes[0], "#1 a:1 + a:2|a: 2|  over a:1 a: #2|@: #3 sealed");
    assert_eq!(edges, ["n0 -> n1 [label=\"a\", style=dashed];", "n0 -> n2 [label=\"@\", penwidth=3];"]);
}

#[test]
fn follows_what_code_has_captured() {
    let nodes = parts("fn make(l) { var m = [2]; { f: () => m, a = l } }\nmake([1])").0;
    assert_eq!(nodes[0], "#1 a:1|f: #2|a = (not run)|captures #3");
    assert_eq!(nodes[3], "#4 List|[0]: 2");
}

#[test]
fn a_large_value_is_cut_short_and_says_so() {
    let nodes = parts("var l = []\nfor i in 0..2000 { l = [l] }\nl").0;
    assert_eq!((nodes.len(), nodes[499].as_str()), (500, "#500 List|[0]: …"));
    assert!(parts("[i for i in 0..100]").0[0].ends_with("[11]: 11|… 88 more"));
    assert_eq!(parts("7").0, ["7"]);
}

#[test]
fn a_scripts_text_stays_text() {
    let graph = graph(r#"{ "<b>&\"\\": ["</text>\u{1b}\u{ffff}"] }"#);
    assert!(graph.to_dot().contains(r#"[label="\"<b>&amp;\\\"\\\\\""]"#), "{graph:?}");
    let svg = graph.to_svg();
    assert!(svg.contains("&lt;/text&gt;") && !svg.contains("<b>") && !svg.contains(['\u{1b}', '\u{ffff}']));
}
