//! Locator increment and substitution (Definitions 2.5 and 2.6).

use crate::{Kind, Limit, Term};

impl Term {
    /// `t↑ⁿ`: adds one to each locator that reaches past `n` enclosing objects.
    pub fn increment(&self, n: usize) -> Result<Term, Limit> {
        self.replace_locators(n, 0, &mut |m, inside| Ok(Term::locator(m + 1 + inside)))
    }

    /// `t[ρᵐ ↦ u]`
    pub fn substitute(&self, m: usize, u: &Term) -> Result<Term, Limit> {
        self.replace_locators(m, 0, &mut |n, inside| {
            if n == m { u.moved_inside(inside) } else { Ok(Term::locator(n - 1 + inside)) }
        })
    }

    /// `t↑` taken `objects` times.
    pub(crate) fn moved_inside(&self, objects: usize) -> Result<Term, Limit> {
        if objects == 0 {
            return Ok(self.clone());
        }
        self.replace_locators(0, 0, &mut |n, inside| Ok(Term::locator(n + objects + inside)))
    }

    /// Replaces each locator that means `ρⁿ` at the top of the term, for n ≥ `from`, by
    /// `replace(n, inside)`, where `inside` counts the objects entered on the way to it.
    pub(crate) fn replace_locators(
        &self,
        from: usize,
        inside: usize,
        replace: &mut dyn FnMut(usize, usize) -> Result<Term, Limit>,
    ) -> Result<Term, Limit> {
        match self.kind() {
            _ if self.reach() <= from + inside => Ok(self.clone()),
            Kind::Locator(n) => replace(n - inside, inside),
            Kind::Object(_) => self.map(|body| body.replace_locators(from, inside + 1, replace)),
            _ => self.map(|operand| operand.replace_locators(from, inside, replace)),
        }
    }
}
