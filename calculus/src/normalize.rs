//! Reduction to normal form. It takes the same steps as [`Term::step`], but continues from where the last one
//! happened. Rebuilding the whole term for each step would be quadratic for a term that grows.

use crate::limit::deeper;
use crate::reduction::arithmetic;
use crate::{Kind, Limit, MAX_DEPTH, MAX_SIZE, Order, Rules, Term};

impl Term {
    /// Takes steps in `order` until none is left.
    pub fn normalize(&self, order: Order, rules: Rules, max_steps: usize) -> Result<Term, Limit> {
        let mut run = Run { rules, taken: 0, max_steps, size: self.size() };
        match order {
            Order::Head => run.head(self, 0),
            Order::Normal => run.normal(self, 0),
            Order::Innermost => {
                let mut term = self.clone();
                while let Some(step) = term.step(order, rules)? {
                    run.count(&term, &step.term, 0)?;
                    term = step.term;
                }
                Ok(term)
            }
        }
    }
}

/// In each method, `above` is how far below the root of the whole term the part lies.
struct Run {
    rules: Rules,
    taken: usize,
    max_steps: usize,
    /// The size of the whole term, kept up to date so that its limit can be checked at each step.
    size: usize,
}

impl Run {
    fn head(&mut self, term: &Term, above: usize) -> Result<Term, Limit> {
        let mut term = term.clone();
        while !term.is_normal(self.rules) {
            let mut head = |part| deeper(|| self.head(part, above + 1));
            term = match term.kind() {
                Kind::Dot(target, label) => head(target)?.dot(label.clone())?,
                Kind::Apply(target, label, argument) => {
                    let target = head(target)?;
                    let strict = arithmetic(&target, label).is_some();
                    target.apply(label.clone(), if strict { head(argument)? } else { argument.clone() })?
                }
                _ => break,
            };
            let Some(step) = term.contract(self.rules)? else { break };
            self.count(&term, &step.term, above)?;
            term = step.term;
        }
        Ok(term)
    }

    fn normal(&mut self, term: &Term, above: usize) -> Result<Term, Limit> {
        let head = self.head(term, above)?;
        self.parts(&head, above)
    }

    /// The normal form of a term in weak head normal form.
    fn parts(&mut self, term: &Term, above: usize) -> Result<Term, Limit> {
        // The first child of a dot or an application is in weak head normal form too.
        let mut in_head = !matches!(term.kind(), Kind::Object(_));
        term.map(|child| match std::mem::take(&mut in_head) {
            _ if child.is_normal(self.rules) => Ok(child.clone()),
            true => self.parts(child, above + 1),
            false => self.normal(child, above + 1),
        })
    }

    fn count(&mut self, before: &Term, after: &Term, above: usize) -> Result<(), Limit> {
        self.taken += 1;
        self.size = self.size - before.size() + after.size();
        match () {
            _ if self.taken > self.max_steps => Err(Limit::Steps(self.max_steps)),
            _ if above + after.depth() > MAX_DEPTH => Err(Limit::Depth),
            _ if self.size > MAX_SIZE => Err(Limit::Size),
            _ => Ok(()),
        }
    }
}
