//! Boxes of text and the arrows between them, as DOT or SVG.

mod svg;

use indexmap::IndexMap;

/// A directed graph to be drawn. Any text in it stays text in both formats.
pub struct Drawing {
    /// The name of the graph in DOT, and the letter that its nodes' names start with.
    pub name: (&'static str, char),
    /// In breadth-first order from the first.
    pub nodes: Vec<Node>,
    /// In the order of their sources.
    pub edges: Vec<Edge>,
}

/// A box.
pub struct Node {
    /// Its text.
    pub lines: Vec<String>,
    /// Its border.
    pub border: Stroke,
}

/// An arrow.
pub struct Edge {
    /// The index of its source.
    pub from: usize,
    /// The index of its target.
    pub to: usize,
    /// Its text.
    pub label: String,
    /// Its line.
    pub stroke: Stroke,
}

/// A kind of line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is what its name says")]
pub enum Stroke {
    Plain,
    Heavy,
    Dashed,
}

impl Drawing {
    /// The drawing in Graphviz's language.
    pub fn to_dot(&self) -> String {
        let escaped = |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let style = |stroke| match stroke {
            Stroke::Plain => "",
            Stroke::Heavy => ", penwidth=3",
            Stroke::Dashed => ", style=dashed",
        };
        let (name, letter) = self.name;
        let mut dot = format!("digraph {name} {{\n  node [shape=box];\n");
        for (index, node) in self.nodes.iter().enumerate() {
            let end = if node.lines.len() > 1 { "\\l" } else { "" };
            let label: String = node.lines.iter().map(|line| escaped(line) + end).collect();
            dot += &format!("  {letter}{index} [label=\"{label}\"{}];\n", style(node.border));
        }
        for Edge { from, to, label, stroke } in &self.edges {
            dot += &format!(
                "  {letter}{from} -> {letter}{to} [label=\"{}\"{}];\n",
                escaped(label),
                style(*stroke)
            );
        }
        dot + "}\n"
    }

    /// One edge for each pair of nodes and kind of line, with their labels joined.
    fn bundled_edges(&self) -> impl Iterator<Item = Edge> {
        let mut bundles = IndexMap::<_, Vec<&str>>::new();
        for edge in &self.edges {
            bundles.entry((edge.from, edge.to, edge.stroke)).or_default().push(&edge.label);
        }
        bundles.into_iter().map(|((from, to, stroke), mut labels)| {
            labels.dedup();
            if labels.len() > 4 {
                labels.truncate(3);
                labels.push("…");
            }
            Edge { from, to, label: labels.join(", "), stroke }
        })
    }
}
