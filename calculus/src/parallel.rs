//! Parallel reduction (Figures 2 and 3) and the complete development (Definition 3.6).
//!
//! Every rule of `⇒` has one shape: reduce the children in parallel, then contract the root or not.

use indexmap::IndexSet;

use crate::limit::deeper;
use crate::{Kind, Limit, MAX_SIZE, Rules, Term};

impl Term {
    /// `t⁺`: the parallel step that contracts wherever it can.
    pub fn develop(&self, rules: Rules) -> Result<Term, Limit> {
        if self.is_normal(rules) {
            return Ok(self.clone());
        }
        let term = self.map(|child| child.develop(rules))?;
        Ok(term.contract(rules)?.map_or(term, |step| step.term))
    }

    /// Every `t'` with `t ⇒ t'`, beginning with `t`. More than `most` of them is [`Limit::Steps`].
    pub fn parallel_reducts(&self, rules: Rules, most: usize) -> Result<Vec<Term>, Limit> {
        if self.is_normal(rules) {
            return Ok(vec![self.clone()]);
        }
        let mut reducts = self.combine(most, |_, child| child.parallel_reducts(rules, most))?;
        for index in 0..reducts.terms.len() {
            if let Some(step) = reducts.terms[index].contract(rules)? {
                reducts.add(step.term)?;
            }
        }
        Ok(reducts.terms.into_iter().collect())
    }

    /// The parallel reducts that leave the head alone: the relation `⇒ⁱ`.
    pub fn internal_reducts(&self, rules: Rules, most: usize) -> Result<Vec<Term>, Limit> {
        let reducts = self.combine(most, |index, child| match self.kind() {
            Kind::Dot(..) | Kind::Apply(..) if index == 0 => child.internal_reducts(rules, most),
            _ => child.parallel_reducts(rules, most),
        })?;
        Ok(reducts.terms.into_iter().collect())
    }

    /// This construct over every combination of the choices for its children.
    fn combine(
        &self,
        most: usize,
        choices: impl Fn(usize, &Term) -> Result<Vec<Term>, Limit>,
    ) -> Result<Reducts, Limit> {
        let mut columns = Vec::new();
        let mut combinations = 1usize;
        for (index, child) in self.kind().children().enumerate() {
            let column = deeper(|| choices(index, child))?;
            combinations =
                combinations.checked_mul(column.len()).filter(|&n| n <= most).ok_or(Limit::Steps(most))?;
            columns.push(column);
        }
        let mut reducts = Reducts { terms: IndexSet::new(), size: 0, most };
        for mut digits in 0..combinations {
            let mut index = 0;
            reducts.add(self.map(|_| {
                let column = &columns[index];
                let choice = column[digits % column.len()].clone();
                (index, digits) = (index + 1, digits / column.len());
                Ok(choice)
            })?)?;
        }
        Ok(reducts)
    }
}

struct Reducts {
    terms: IndexSet<Term>,
    size: usize,
    most: usize,
}

impl Reducts {
    fn add(&mut self, term: Term) -> Result<(), Limit> {
        self.size += term.size();
        self.terms.insert(term);
        if self.terms.len() > self.most {
            return Err(Limit::Steps(self.most));
        }
        if self.size > MAX_SIZE { Err(Limit::Size) } else { Ok(()) }
    }
}
