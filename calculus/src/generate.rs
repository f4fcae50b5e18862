//! Seeded random terms, for testing claims about the calculus.

use fastrand::Rng;

use crate::{Attribute, Kind, Label, Limit, Order, Rules, Term};

/// Makes pure terms. The same seed gives the same terms.
pub struct Generator {
    random: Rng,
    /// The attributes of the enclosing objects, each with whether it is void. The nearest is last.
    scopes: Vec<Vec<(Label, bool)>>,
}

impl Generator {
    /// A generator that starts from `seed`.
    pub fn new(seed: u64) -> Generator {
        Generator { random: Rng::with_seed(seed), scopes: Vec::new() }
    }

    /// A term of roughly `size` constructs. Its locators reach up to `free` objects outside it.
    pub fn term(&mut self, size: usize, free: usize) -> Result<Term, Limit> {
        self.scopes = vec![Vec::new(); free];
        self.any(size)
    }

    fn any(&mut self, size: usize) -> Result<Term, Limit> {
        if size <= 1 {
            return if self.scopes.is_empty() || self.random.u8(..4) == 0 {
                self.object(0)
            } else {
                self.local()
            };
        }
        if self.random.u8(..4) == 0 {
            return self.object(size - 1);
        }
        let argument_size = self.random.usize(..=size / 3);
        let target = self.any(size - 1 - argument_size)?;
        // A random label nearly always gives a stuck term, so reduce the target and mostly pick a label that
        // it has.
        let head = target.normalize(Order::Head, Rules::default(), 20);
        let attribute = match head.as_ref().map(Term::kind) {
            Ok(Kind::Object(attributes)) if self.random.u8(..12) > 0 => {
                match self.random.choice(attributes) {
                    Some((Label::Phi, Some(_))) if self.random.bool() => Some((self.label(), false)),
                    Some((label, body)) => Some((label.clone(), body.is_none())),
                    None => return Ok(target),
                }
            }
            _ => None,
        };
        match attribute.unwrap_or_else(|| (self.label(), self.random.u8(..3) == 0)) {
            (label, true) => target.apply(label, self.any(argument_size)?),
            (label, false) => target.dot(label),
        }
    }

    /// A locator, most often with one of its object's attributes read.
    fn local(&mut self) -> Result<Term, Limit> {
        let n = self.random.usize(..self.scopes.len());
        match self.random.choice(&self.scopes[self.scopes.len() - 1 - n]) {
            Some((label, _)) if self.random.u8(..3) > 0 => Term::locator(n).dot(label.clone()),
            _ => Ok(Term::locator(n)),
        }
    }

    fn object(&mut self, size: usize) -> Result<Term, Limit> {
        let mut scope: Vec<(Label, bool)> = Vec::new();
        for _ in 0..self.random.usize(size.min(1)..=3) {
            let label = self.label();
            if scope.iter().all(|(taken, _)| *taken != label) {
                scope.push((label, size == 0 || self.random.u8(..4) == 0));
            }
        }
        let share = size / scope.iter().filter(|(_, void)| !void).count().max(1);
        self.scopes.push(scope.clone());
        let attribute =
            |(label, void): (Label, bool)| Ok((label, (!void).then(|| self.any(share)).transpose()?));
        let attributes: Result<Vec<Attribute>, Limit> = scope.into_iter().map(attribute).collect();
        self.scopes.pop();
        Term::object(attributes?)
    }

    fn label(&mut self) -> Label {
        ["a", "b", "c"].get(self.random.usize(..4)).map_or(Label::Phi, |&name| name.into())
    }
}
