//! A picture of a value.

use std::fmt;

use phiscript_calculus::drawing::{Drawing, Edge, Node, Stroke};
use phiscript_runtime::{GraphNode, Reference};

use crate::{Engine, Error, Value};

/// The objects that can be reached from a value, each once, as they were when it was made.
pub struct ObjectGraph(Drawing);

impl Engine {
    /// Draws the objects, lists, maps and host values that can be reached from `value`, up to 500 of
    /// them. No script code runs, so it shows which formulas have run. After [`Engine::keep_history`] it
    /// also shows the definitions that overrides have made unreachable.
    ///
    /// ```
    /// let mut engine = phiscript::Engine::new();
    /// let value = engine.load_source("a.phi", "{ port: 80, next = port + 1 }")?;
    /// assert!(engine.graph(&value)?.to_dot().contains("next = (not run)"));
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn graph(&mut self, value: &Value) -> Result<ObjectGraph, Error> {
        let found = self.vm.enter(|vm| value.open(vm).and_then(|root| vm.graph(root)))?;
        let mut drawing = Drawing { name: ("objects", 'n'), nodes: Vec::new(), edges: Vec::new() };
        for (from, GraphNode { lines, edges, is_host, is_partial }) in found.into_iter().enumerate() {
            let border = match (is_partial, is_host) {
                (true, _) => Stroke::Dashed,
                (_, true) => Stroke::Heavy,
                _ => Stroke::Plain,
            };
            drawing.nodes.push(Node { lines, border });
            drawing.edges.extend(edges.into_iter().map(|(to, label, reference)| {
                let stroke = match reference {
                    Reference::Part => Stroke::Plain,
                    Reference::Decoratee => Stroke::Heavy,
                    Reference::Hidden => Stroke::Dashed,
                };
                Edge { from, to, label, stroke }
            }));
        }
        Ok(ObjectGraph(drawing))
    }
}

impl ObjectGraph {
    /// The graph in Graphviz's language.
    pub fn to_dot(&self) -> String {
        self.0.to_dot()
    }

    /// The graph as a complete SVG image.
    pub fn to_svg(&self) -> String {
        self.0.to_svg()
    }
}

impl fmt::Debug for ObjectGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_dot())
    }
}
