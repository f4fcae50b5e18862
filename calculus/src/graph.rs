//! The graph of all reductions of a term.

use indexmap::IndexSet;

use crate::drawing::{Drawing, Edge, Node, Stroke};
use crate::{Limit, MAX_SIZE, Rule, Rules, Style, Term};

/// The terms that one term reduces to, and the steps between them.
pub struct Graph {
    /// In breadth-first order, so the first is the start.
    terms: IndexSet<Term>,
    /// From, to and by which rule. Steps at different redexes with the same result are one edge.
    edges: IndexSet<(usize, usize, Rule)>,
    /// How many of `terms` have all their steps in `edges`.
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
        self.drawing(style).to_dot()
    }

    /// The graph as a complete SVG image, with the borders of [`Graph::to_dot`].
    pub fn to_svg(&self, style: Style) -> String {
        self.drawing(style).to_svg()
    }

    fn drawing(&self, style: Style) -> Drawing {
        let node = |(index, term): (usize, &Term)| {
            let border = match term.is_normal(self.rules) {
                true => Stroke::Heavy,
                false if index >= self.explored => Stroke::Dashed,
                false => Stroke::Plain,
            };
            Node { lines: vec![term.show(style)], border }
        };
        let edge = |&(from, to, rule): &(usize, usize, Rule)| Edge {
            from,
            to,
            label: rule.name(style.ascii).to_string(),
            stroke: Stroke::Plain,
        };
        let nodes = self.terms.iter().enumerate().map(node).collect();
        Drawing { name: ("reductions", 't'), nodes, edges: self.edges.iter().map(edge).collect() }
    }
}
