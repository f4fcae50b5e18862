//! From φ to λ (Figure 5), and from the pure λ-calculus to φ (Section 5.5).

use std::fmt;

use super::{Form, Lambda};
use crate::limit::deeper;
use crate::{Kind, Label, Limit, Term};

/// Why a term has no translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Untranslatable {
    /// The φ-term holds an integer or `⊥`.
    ImpureTerm,
    /// The λ-term uses records or `fix`.
    ImpureLambda,
    /// The translation would be too large.
    Limit(Limit),
}

impl From<Limit> for Untranslatable {
    fn from(limit: Limit) -> Self {
        Untranslatable::Limit(limit)
    }
}

impl fmt::Display for Untranslatable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::ImpureTerm => f.write_str("only a pure term, without integers or `⊥`, translates to λ"),
            Self::ImpureLambda => {
                f.write_str("only a pure λ-term, without records or `fix`, translates to φ")
            }
            Self::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Untranslatable {}

impl Lambda {
    /// Translates an object into a function from the record of its arguments to that of its attributes.
    pub fn from_term(term: &Term) -> Result<Lambda, Untranslatable> {
        use Form::{Abs, App, Concat, Field, Fix, Record, Var, With};
        let e = Lambda::new;
        let translate = |term| deeper(|| Lambda::from_term(term));
        let without_arguments = |object| e(App(object, e(Record(Vec::new()))?));
        let form = match term.kind() {
            Kind::Locator(n) => Abs(e(App(e(Var(2 * n + 2))?, e(Concat(e(Var(2 * n + 1))?, e(Var(0))?))?))?),
            Kind::Dot(t, a) => Field(without_arguments(translate(t)?)?, a.clone()),
            Kind::Apply(t, a, u) => {
                let arguments = With(e(Var(0))?, vec![(a.clone(), translate(u)?.shift(1)?)]);
                Abs(e(App(translate(t)?.shift(1)?, e(arguments)?))?)
            }
            Kind::Object(attributes) => {
                let mut fields = Vec::new();
                for (a, body) in attributes {
                    fields.push(match body {
                        Some(t) => (a.clone(), translate(t)?),
                        None => (a.clone(), e(Field(e(Var(0))?, a.clone()))?),
                    });
                }
                let record = if term.attribute(&Label::Phi).is_some() {
                    let decoratee = Field(e(App(e(Var(1))?, e(Var(0))?))?, Label::Phi);
                    With(without_arguments(e(decoratee)?)?, fields)
                } else {
                    Record(fields)
                };
                Fix(e(Abs(e(Abs(e(record)?))?))?)
            }
            Kind::Int(_) | Kind::Bottom => return Err(Untranslatable::ImpureTerm),
        };
        Ok(e(form)?)
    }

    /// Translates an abstraction into an object with a void `arg` and a `body`.
    pub fn to_term(&self) -> Result<Term, Untranslatable> {
        deeper(|| {
            Ok(match self.form() {
                Form::Var(n) => Term::locator(*n).dot("arg".into())?,
                Form::Abs(t) => {
                    Term::object(vec![("arg".into(), None), ("body".into(), Some(t.to_term()?))])?
                }
                Form::App(t, u) => t.to_term()?.apply("arg".into(), u.to_term()?)?.dot("body".into())?,
                _ => return Err(Untranslatable::ImpureLambda),
            })
        })
    }
}
