//! One-step reduction (Figure 1), head reduction and normal order (Figure 3).

use std::fmt;

use crate::limit::deeper;
use crate::{Kind, Label, Limit, Term};

/// Which optional rules are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// APP^φ: an application reaches into the decoratee (Section 2.3.1).
    pub app_phi: bool,
}

/// A rule of reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// `t.c ⇝ t_c[ρ⁰ ↦ t]`
    Dot,
    /// `t.c ⇝ t.φ.c`
    DotPhi,
    /// `t(c ↦ u) ⇝ t` with `c ↦ u↑`
    App,
    /// `t(c ↦ u) ⇝ t` with `φ ↦ t_φ(c ↦ u↑)`
    AppPhi,
    /// `2.add(n ↦ 5) ⇝ 7`, and likewise `sub` and `mul`.
    Prim,
}

impl Rule {
    /// The rule's name, with `@` for `φ` if `ascii`.
    pub fn name(self, ascii: bool) -> &'static str {
        match (self, ascii) {
            (Rule::Dot, _) => "DOT",
            (Rule::DotPhi, false) => "DOT^φ",
            (Rule::DotPhi, true) => "DOT^@",
            (Rule::App, _) => "APP",
            (Rule::AppPhi, false) => "APP^φ",
            (Rule::AppPhi, true) => "APP^@",
            (Rule::Prim, _) => "PRIM",
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name(false))
    }
}

/// How the next redex is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Never inside an object or an argument. Ends in weak head normal form.
    Head,
    /// The head redex, else the leftmost. Ends in normal form if there is one (Theorem 3.21).
    Normal,
    /// The rightmost of the innermost redexes.
    Innermost,
}

/// A step that was taken.
#[derive(Clone, Debug)]
pub struct Step {
    /// The rule at the redex.
    pub rule: Rule,
    /// The whole term afterwards.
    pub term: Term,
}

/// A term that matches the left side of a rule, taken apart.
pub(crate) enum Redex<'a> {
    Dot { object: &'a Term, body: &'a Term },
    DotPhi { object: &'a Term, label: &'a Label },
    App { object: &'a Term, label: &'a Label, argument: &'a Term },
    AppPhi { object: &'a Term, decoratee: &'a Term, label: &'a Label, argument: &'a Term },
    Prim(i64),
}

pub(crate) fn redex(kind: &Kind, rules: Rules) -> Option<Redex<'_>> {
    match kind {
        Kind::Dot(object, label) => match object.attribute(label) {
            Some(body) => Some(Redex::Dot { object, body: body? }),
            None => object.attribute(&Label::Phi).map(|_| Redex::DotPhi { object, label }),
        },
        Kind::Apply(object, label, argument) => match object.attribute(label) {
            Some(None) => Some(Redex::App { object, label, argument }),
            Some(Some(_)) => None,
            None => match (object.attribute(&Label::Phi), argument.kind()) {
                (Some(Some(decoratee)), _) if rules.app_phi => {
                    Some(Redex::AppPhi { object, decoratee, label, argument })
                }
                (_, Kind::Int(n)) => arithmetic(object, label)?(*n).map(Redex::Prim),
                _ => None,
            },
        },
        _ => None,
    }
}

/// What `target(label ↦ _)` computes, if it is `m.add(n ↦ _)` or the like. Overflow is stuck.
pub(crate) fn arithmetic(target: &Term, label: &Label) -> Option<impl Fn(i64) -> Option<i64>> {
    let Kind::Dot(number, Label::Name(name)) = target.kind() else { return None };
    let &Kind::Int(m) = number.kind() else { return None };
    let operation = match &**name {
        "add" => i64::checked_add,
        "sub" => i64::checked_sub,
        "mul" => i64::checked_mul,
        _ => return None,
    };
    matches!(label, Label::Name(name) if &**name == "n").then_some(move |n| operation(m, n))
}

impl Term {
    /// The step at the root, if the term itself is a redex.
    pub fn contract(&self, rules: Rules) -> Result<Option<Step>, Limit> {
        let Some(redex) = redex(self.kind(), rules) else { return Ok(None) };
        let (rule, term) = match redex {
            Redex::Dot { object, body } => (Rule::Dot, body.substitute(0, object)?),
            Redex::DotPhi { object, label } => (Rule::DotPhi, object.dot(Label::Phi)?.dot(label.clone())?),
            Redex::App { object, label, argument } => {
                (Rule::App, object.attach(label, argument.increment(0)?)?)
            }
            Redex::AppPhi { object, decoratee, label, argument } => {
                let applied = decoratee.apply(label.clone(), argument.increment(0)?)?;
                (Rule::AppPhi, object.attach(&Label::Phi, applied)?)
            }
            Redex::Prim(n) => (Rule::Prim, Term::int(n)),
        };
        Ok(Some(Step { rule, term }))
    }

    /// The step at redex number `index`. Redexes count from 0, outside in and left to right, up to
    /// [`Term::redex_count`].
    pub fn step_at(&self, index: usize, rules: Rules) -> Result<Option<Step>, Limit> {
        let at_root = redex(self.kind(), rules).is_some();
        if at_root && index == 0 {
            return self.contract(rules);
        }
        let mut ahead = Some(index - usize::from(at_root));
        let mut rule = None;
        let term = self.map(|child| {
            let here = ahead.filter(|&index| index < child.redex_count(rules));
            ahead = ahead.and_then(|index| index.checked_sub(child.redex_count(rules)));
            let step = here.map(|index| child.step_at(index, rules)).transpose()?.flatten();
            Ok(step.map_or_else(
                || child.clone(),
                |step| {
                    rule = Some(step.rule);
                    step.term
                },
            ))
        })?;
        Ok(rule.map(|rule| Step { rule, term }))
    }

    /// Every step that the term can take.
    pub fn steps(&self, rules: Rules) -> impl Iterator<Item = Result<Step, Limit>> {
        (0..self.redex_count(rules)).filter_map(move |index| self.step_at(index, rules).transpose())
    }

    /// The step that `order` takes.
    pub fn step(&self, order: Order, rules: Rules) -> Result<Option<Step>, Limit> {
        match order {
            _ if self.is_normal(rules) => Ok(None),
            Order::Head if self.is_weak_head_normal(rules) => Ok(None),
            // A head redex, where there is one, is the first in the numbering.
            Order::Head | Order::Normal => self.step_at(0, rules),
            Order::Innermost => self.step_at(self.redex_count(rules) - 1, rules),
        }
    }

    /// Whether there is no redex (Definition 3.12).
    pub fn is_normal(&self, rules: Rules) -> bool {
        self.redex_count(rules) == 0
    }

    /// Whether there is no head redex (Definition 3.14). Arithmetic needs its argument, so that
    /// counts as part of the head.
    pub fn is_weak_head_normal(&self, rules: Rules) -> bool {
        let head = match self.kind() {
            Kind::Apply(target, label, argument) if arithmetic(target, label).is_some() => argument,
            Kind::Dot(target, _) | Kind::Apply(target, ..) => target,
            _ => return true,
        };
        redex(self.kind(), rules).is_none() && deeper(|| head.is_weak_head_normal(rules))
    }
}
