//! Approximants: the part of a term that no further reduction can change, with `⊥` for the rest.

use crate::limit::deeper;
use crate::{Kind, Limit, Order, Rules, Term};

impl Term {
    /// Opens `depth` levels of objects and arguments, giving each part `fuel` head steps. A part
    /// that lies deeper, or needs more, becomes `⊥`.
    pub fn approximant(&self, depth: usize, fuel: usize, rules: Rules) -> Result<Term, Limit> {
        match self.normalize(Order::Head, rules, fuel) {
            Ok(head) => head.approximate_parts(depth, fuel, rules),
            Err(_) => Ok(Term::bottom()),
        }
    }

    fn approximate_parts(&self, depth: usize, fuel: usize, rules: Rules) -> Result<Term, Limit> {
        let (target, argument) = match self.kind() {
            Kind::Dot(target, label) => (target, (label, None)),
            Kind::Apply(target, label, argument) => (target, (label, Some(argument))),
            kind if depth == 0 && kind.children().next().is_some() => return Ok(Term::bottom()),
            _ => return self.map(|body| body.approximant(depth - 1, fuel, rules)),
        };
        let target = deeper(|| target.approximate_parts(depth, fuel, rules))?;
        match argument {
            // `⊥.a` is not an approximate normal form: the `⊥` might stand for an object with `a`.
            _ if matches!(target.kind(), Kind::Bottom) => Ok(target),
            (label, None) => target.dot(label.clone()),
            (_, Some(_)) if depth == 0 => Ok(Term::bottom()),
            (label, Some(argument)) => {
                target.apply(label.clone(), deeper(|| argument.approximant(depth - 1, fuel, rules))?)
            }
        }
    }

    /// `self ⊑ other`: whether `other` is this term with some `⊥`s replaced.
    pub fn approximates(&self, other: &Term) -> bool {
        deeper(|| match (self.kind(), other.kind()) {
            (Kind::Bottom, _) => true,
            (Kind::Dot(s, a), Kind::Dot(t, b)) => a == b && s.approximates(t),
            (Kind::Apply(s, a, u), Kind::Apply(t, b, v)) => a == b && s.approximates(t) && u.approximates(v),
            (Kind::Object(left), Kind::Object(right)) => {
                left.len() == right.len()
                    && left.iter().all(|(label, body)| match (body, other.attribute(label)) {
                        (Some(body), Some(Some(fuller))) => body.approximates(fuller),
                        (None, Some(None)) => true,
                        _ => false,
                    })
            }
            _ => self == other,
        })
    }
}
