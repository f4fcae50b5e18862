//! Terms with attribute-variables and `Φ`, and the restoring of their locators (Sections 6.1, 6.2).

use std::collections::HashMap;

use indexmap::IndexMap;

use super::ParseError;
use super::lexer::LineColumn;
use crate::limit::deeper;
use crate::{Label, Term};

/// An atom and the actions on it, in order.
pub struct Sugared {
    pub place: LineColumn,
    pub atom: Atom,
    pub actions: Vec<Action>,
}

pub type Members = IndexMap<Label, Option<Sugared>>;

pub enum Atom {
    Plain(Term),
    Name(Label),
    Global,
    Group(Box<Sugared>),
    Object(Members),
}

pub enum Action {
    Dot(Label),
    Apply(Label, Sugared),
}

/// The context Γ: which enclosing objects have each attribute.
#[derive(Default)]
pub struct EnclosingObjects {
    owners: HashMap<Label, Vec<usize>>,
    depth: usize,
}

impl EnclosingObjects {
    pub fn enter<'a>(&mut self, labels: impl Iterator<Item = &'a Label>) {
        self.depth += 1;
        labels.for_each(|label| self.owners.entry(label.clone()).or_default().push(self.depth));
    }

    pub fn leave<'a>(&mut self, labels: impl Iterator<Item = &'a Label>) {
        self.depth -= 1;
        for label in labels {
            self.owners.get_mut(label).and_then(Vec::pop);
        }
    }

    /// The locator of the nearest object that has `label`.
    pub fn locator_of(&self, label: &Label) -> Option<usize> {
        Some(self.depth - self.owners.get(label)?.last()?)
    }

    /// The locator of the outermost object.
    pub fn global(&self) -> Option<usize> {
        self.depth.checked_sub(1)
    }
}

impl Sugared {
    /// The plain term. A name that no enclosing object has is looked up in `definitions`.
    pub fn restore(&self, definitions: &HashMap<Label, Term>) -> Result<Term, ParseError> {
        self.restore_in(&mut EnclosingObjects::default(), definitions)
    }

    fn restore_in(
        &self,
        context: &mut EnclosingObjects,
        definitions: &HashMap<Label, Term>,
    ) -> Result<Term, ParseError> {
        let limit = |limit| self.place.limit(limit);
        let restore =
            |part: &Sugared, context: &mut EnclosingObjects| deeper(|| part.restore_in(context, definitions));
        let mut term = match &self.atom {
            Atom::Plain(term) => term.clone(),
            Atom::Group(inner) => restore(inner, context)?,
            Atom::Name(name) => match (context.locator_of(name), definitions.get(name)) {
                (Some(n), _) => Term::locator(n).dot(name.clone()).map_err(limit)?,
                (None, Some(term)) => term.clone(),
                (None, None) => return Err(self.place.error(format!("no enclosing object has `{name}`"))),
            },
            Atom::Global => Term::locator(
                context.global().ok_or_else(|| self.place.error("`Φ` stands outside every object"))?,
            ),
            Atom::Object(members) => {
                context.enter(members.keys());
                let mut attributes = Vec::new();
                for (label, body) in members {
                    attributes
                        .push((label.clone(), body.as_ref().map(|body| restore(body, context)).transpose()?));
                }
                context.leave(members.keys());
                Term::object(attributes).map_err(limit)?
            }
        };
        for action in &self.actions {
            term = match action {
                Action::Dot(label) => term.dot(label.clone()),
                Action::Apply(label, argument) => term.apply(label.clone(), restore(argument, context)?),
            }
            .map_err(limit)?;
        }
        Ok(term)
    }
}

impl Drop for Sugared {
    fn drop(&mut self) {
        let parts = (std::mem::replace(&mut self.atom, Atom::Global), std::mem::take(&mut self.actions));
        deeper(|| drop(parts));
    }
}
