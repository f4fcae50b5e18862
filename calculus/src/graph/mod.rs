//! The graph of all reductions of a term.

mod svg;

use indexmap::IndexSet;

use crate::{Limit, MAX_SIZE, Rule, Rules, Style, Term};

/// The terms that one term reduces to, and the steps between them.
pub struct Graph {
    /// In breadth-first order, so the first is the start.
    terms: IndexSet<Term>,
    /// From, to and by which rule. Steps at different redexes with the same result are one edge.
    edges: IndexSet<(usize, usize, Rule)>,
    /// All steps of the terms before this one are drawn.
    explored: usize,
    rules: Rules,
    limit: Option<Limit>,
}

impl Graph {
    /// Explores breadth first, and stops early after `max_steps` steps or at another limit.
    pub fn new(start: Term, rules: Rules, max_steps: usize) -> Graph {
        let mut graph =
            Graph { terms: [start].into(), edges: IndexSet::new(), explored: 0, rules, limit: None };
        graph.limit = graph.explore(max_steps).err();
        graph
    }

    fn explore(&mut self, max_steps: usize) -> Result<(), Limit> {
        let (mut taken, mut size) = (0, 0);
        while let Some(term) = self.terms.get_index(self.explored).cloned() {
            for step in term.steps(self.rules) {
                if taken == max_steps {
                    return Err(Limit::Steps(max_steps));
                }
                let step = step?;
                taken += 1;
                size += if self.terms.contains(&step.term) { 0 } else { step.term.size() };
                if size > MAX_SIZE {
                    return Err(Limit::Size);
                }
                let (target, _) = self.terms.insert_full(step.term);
                self.edges.insert((self.explored, target, step.rule));
            }
            self.explored += 1;
        }
        Ok(())
    }

    /// The terms found, beginning with the start.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter()
    }

    /// What cut the exploration short, if anything did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The graph in Graphviz's language. A normal form has a heavy border, and a term whose steps
    /// are not all drawn has a dashed one.
    pub fn to_dot(&self, style: Style) -> String {
        let mut dot = String::from("digraph reductions {\n  node [shape=box];\n");
        for (index, term) in self.terms.iter().enumerate() {
            let label = term.show(style).replace('\\', "\\\\").replace('"', "\\\"");
            let border = match self.border(index) {
                Border::Plain => "",
                Border::Heavy => ", penwidth=3",
                Border::Dashed => ", style=dashed",
            };
            dot += &format!("  t{index} [label=\"{label}\"{border}];\n");
        }
        for (from, to, rule) in &self.edges {
            dot += &format!("  t{from} -> t{to} [label=\"{}\"];\n", rule.name(style.ascii));
        }
        dot + "}\n"
    }

    fn border(&self, index: usize) -> Border {
        match self.terms[index].is_normal(self.rules) {
            true => Border::Heavy,
            false if index >= self.explored => Border::Dashed,
            false => Border::Plain,
        }
    }
}

enum Border {
    Plain,
    Heavy,
    Dashed,
}
