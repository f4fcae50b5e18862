//! Terms (Definition 2.4).

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use crate::limit::{Extent, Limit, deeper};
use crate::reduction::{self, Rules};

/// The name of an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// `φ`, the decoratee.
    Phi,
    /// `πₙ`, a positional attribute, counted from 1.
    Position(usize),
    /// Any other name.
    Name(Rc<str>),
}

impl From<&str> for Label {
    fn from(name: &str) -> Self {
        Label::Name(name.into())
    }
}

/// An attribute of an object: void, or attached to a term.
pub type Attribute = (Label, Option<Term>);

/// The outermost construct of a term.
#[derive(Debug)]
pub enum Kind {
    /// `ρⁿ`
    Locator(usize),
    /// `t.a`
    Dot(Term, Label),
    /// `t(a ↦ u)`
    Apply(Term, Label, Term),
    /// `⟦a ↦ ∅, b ↦ t⟧`, with distinct labels.
    Object(Vec<Attribute>),
    /// An integer, as in the paper's examples. Not part of the pure calculus.
    Int(i64),
    /// `⊥`, the unknown part of an approximant. Not part of the pure calculus.
    Bottom,
}

/// An immutable term, cheap to clone. The order of attributes does not matter to equality.
///
/// No term exceeds [`MAX_DEPTH`](crate::MAX_DEPTH) or [`MAX_SIZE`](crate::MAX_SIZE), which is why
/// whatever builds one can fail.
#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    kind: Kind,
    extent: Extent,
    reach: usize,
    pure: bool,
    /// The number of redexes, without and with the rule APP^φ.
    redexes: [usize; 2],
    hash: u64,
}

impl Term {
    /// `ρⁿ`
    pub fn locator(n: usize) -> Term {
        Term::with_extent(Kind::Locator(n), Extent::LEAF)
    }

    /// An integer.
    pub fn int(n: i64) -> Term {
        Term::with_extent(Kind::Int(n), Extent::LEAF)
    }

    /// `⊥`
    pub fn bottom() -> Term {
        Term::with_extent(Kind::Bottom, Extent::LEAF)
    }

    /// `self.label`
    pub fn dot(&self, label: Label) -> Result<Term, Limit> {
        Term::new(Kind::Dot(self.clone(), label))
    }

    /// `self(label ↦ argument)`
    pub fn apply(&self, label: Label, argument: Term) -> Result<Term, Limit> {
        Term::new(Kind::Apply(self.clone(), label, argument))
    }

    /// An object. The labels must be distinct.
    pub fn object(attributes: Vec<Attribute>) -> Result<Term, Limit> {
        Term::new(Kind::Object(attributes))
    }

    fn new(kind: Kind) -> Result<Term, Limit> {
        let mut extent = Extent::LEAF;
        kind.children().try_for_each(|child| extent.add_child(child.0.extent))?;
        if let Kind::Object(attributes) = &kind {
            let mut voids = attributes.iter().filter(|(_, body)| body.is_none());
            voids.try_for_each(|_| extent.add_child(Extent::LEAF))?;
        }
        Ok(Term::with_extent(kind, extent))
    }

    fn with_extent(kind: Kind, extent: Extent) -> Term {
        let inner_reach = kind.children().map(Term::reach).max().unwrap_or(0);
        let reach = match kind {
            Kind::Locator(n) => n.saturating_add(1),
            Kind::Object(_) => inner_reach.saturating_sub(1),
            _ => inner_reach,
        };
        let pure = !matches!(kind, Kind::Int(_) | Kind::Bottom) && kind.children().all(Term::is_pure);
        let redexes = [false, true].map(|app_phi| {
            let rules = Rules { app_phi };
            let inner: usize = kind.children().map(|child| child.redex_count(rules)).sum();
            inner + usize::from(reduction::redex(&kind, rules).is_some())
        });
        Term(Rc::new(Node { hash: kind.unordered_hash(), kind, extent, reach, pure, redexes }))
    }

    /// The outermost construct.
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.0.extent.size
    }

    /// Whether every locator refers to an object inside the term (Definition 2.7).
    pub fn is_closed(&self) -> bool {
        self.reach() == 0
    }

    /// Whether the term is free of integers and `⊥`.
    pub fn is_pure(&self) -> bool {
        self.0.pure
    }

    /// The number of places where a step can happen.
    pub fn redex_count(&self, rules: Rules) -> usize {
        self.0.redexes[usize::from(rules.app_phi)]
    }

    /// If this is an object that has `label`: `Some(None)` when it is void, else its body.
    pub fn attribute(&self, label: &Label) -> Option<Option<&Term>> {
        let Kind::Object(attributes) = self.kind() else { return None };
        attributes.iter().find(|(name, _)| name == label).map(|(_, body)| body.as_ref())
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.extent.depth
    }

    /// How many enclosing objects the term needs around it.
    pub(crate) fn reach(&self) -> usize {
        self.0.reach
    }

    /// The same construct over new children, which `change` is given from left to right.
    pub(crate) fn map(&self, mut change: impl FnMut(&Term) -> Result<Term, Limit>) -> Result<Term, Limit> {
        deeper(|| match self.kind() {
            Kind::Locator(_) | Kind::Int(_) | Kind::Bottom => Ok(self.clone()),
            Kind::Dot(target, label) => change(target)?.dot(label.clone()),
            Kind::Apply(target, label, argument) => change(target)?.apply(label.clone(), change(argument)?),
            Kind::Object(attributes) => {
                // The size is checked after each child: many children of the largest size would exhaust
                // memory before a check at the end.
                let mut extent = Extent::LEAF;
                let mut changed = Vec::with_capacity(attributes.len());
                for (label, body) in attributes {
                    let body = body.as_ref().map(&mut change).transpose()?;
                    body.iter().try_for_each(|body| extent.add_child(body.0.extent))?;
                    changed.push((label.clone(), body));
                }
                Term::object(changed)
            }
        })
    }

    /// This object with `label` attached to `body`.
    pub(crate) fn attach(&self, label: &Label, body: Term) -> Result<Term, Limit> {
        let Kind::Object(attributes) = self.kind() else { return Ok(self.clone()) };
        let pick = |name, old: &Option<Term>| if name == label { Some(body.clone()) } else { old.clone() };
        Term::object(attributes.iter().map(|(name, old)| (name.clone(), pick(name, old))).collect())
    }
}

impl Kind {
    /// The immediate subterms, from left to right.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        let (operands, attributes): (_, &[Attribute]) = match self {
            Kind::Locator(_) | Kind::Int(_) | Kind::Bottom => ([None, None], &[]),
            Kind::Dot(target, _) => ([Some(target), None], &[]),
            Kind::Apply(target, _, argument) => ([Some(target), Some(argument)], &[]),
            Kind::Object(attributes) => ([None, None], attributes),
        };
        operands.into_iter().flatten().chain(attributes.iter().filter_map(|(_, body)| body.as_ref()))
    }

    fn unordered_hash(&self) -> u64 {
        fn hash(value: impl Hash) -> u64 {
            let mut hasher = DefaultHasher::new();
            value.hash(&mut hasher);
            hasher.finish()
        }
        match self {
            Kind::Locator(n) => *n as u64,
            Kind::Int(n) => !(*n as u64),
            Kind::Bottom => 1 << 63,
            Kind::Dot(target, label) => hash((target, label)),
            Kind::Apply(target, label, argument) => hash((target, label, argument)),
            Kind::Object(attributes) => attributes.iter().map(hash).fold(1 << 62, u64::wrapping_add),
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let same_parts = || match (self.kind(), other.kind()) {
            (Kind::Locator(m), Kind::Locator(n)) => m == n,
            (Kind::Int(m), Kind::Int(n)) => m == n,
            (Kind::Bottom, Kind::Bottom) => true,
            (Kind::Dot(s, a), Kind::Dot(t, b)) => a == b && s == t,
            (Kind::Apply(s, a, u), Kind::Apply(t, b, v)) => a == b && s == t && u == v,
            (Kind::Object(left), Kind::Object(right)) => {
                let right: HashMap<_, _> = right.iter().map(|(label, body)| (label, body)).collect();
                left.len() == right.len() && left.iter().all(|(label, body)| right.get(label) == Some(&body))
            }
            _ => false,
        };
        Rc::ptr_eq(&self.0, &other.0) || (self.0.hash == other.0.hash && deeper(same_parts))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, Kind::Bottom);
        deeper(|| drop(kind));
    }
}
