//! The nameless λ-calculus with records (Section 5), and the translations to and from it.

mod evaluation;
mod notation;
mod translation;

use std::rc::Rc;

use crate::limit::{Extent, deeper};
use crate::{Label, Limit};
pub use translation::Untranslatable;

/// The fields of a record, with distinct labels.
pub type Fields = Vec<(Label, Lambda)>;

/// The outermost construct of a λ-term.
#[derive(Debug, PartialEq, Eq)]
pub enum Form {
    /// A de Bruijn index.
    Var(usize),
    /// `λ e`
    Abs(Lambda),
    /// `e₁ e₂`
    App(Lambda, Lambda),
    /// `{a = e, …}`
    Record(Fields),
    /// `e.a`
    Field(Lambda, Label),
    /// `e with {a = e, …}`
    With(Lambda, Fields),
    /// `e₁ ‖ e₂`. Where both have a field, the right one wins.
    Concat(Lambda, Lambda),
    /// `fix e`
    Fix(Lambda),
}

/// An immutable λ-term, cheap to clone, within the same limits as a [`Term`](crate::Term).
#[derive(Clone)]
pub struct Lambda(Rc<Node>);

struct Node {
    form: Form,
    extent: Extent,
    /// How many binders the term needs around it.
    reach: usize,
}

impl Lambda {
    /// The term of this form.
    pub fn new(form: Form) -> Result<Lambda, Limit> {
        let mut extent = Extent::LEAF;
        form.children().try_for_each(|child| extent.add_child(child.0.extent))?;
        let inner_reach = form.children().map(|child| child.0.reach).max().unwrap_or(0);
        let reach = match form {
            Form::Var(n) => n.saturating_add(1),
            Form::Abs(_) => inner_reach.saturating_sub(1),
            _ => inner_reach,
        };
        Ok(Lambda(Rc::new(Node { form, extent, reach })))
    }

    /// The outermost construct.
    pub fn form(&self) -> &Form {
        &self.0.form
    }

    /// The same construct over new children.
    fn map(&self, mut change: impl FnMut(&Lambda) -> Result<Lambda, Limit>) -> Result<Lambda, Limit> {
        let mut extent = Extent::LEAF;
        let mut change = |child: &Lambda| {
            let child = deeper(|| change(child))?;
            extent.add_child(child.0.extent).map(|()| child)
        };
        fn each(
            fields: &Fields,
            mut change: impl FnMut(&Lambda) -> Result<Lambda, Limit>,
        ) -> Result<Fields, Limit> {
            fields.iter().map(|(label, value)| Ok((label.clone(), change(value)?))).collect()
        }
        Lambda::new(match self.form() {
            Form::Var(n) => Form::Var(*n),
            Form::Abs(body) => Form::Abs(change(body)?),
            Form::App(function, argument) => Form::App(change(function)?, change(argument)?),
            Form::Record(fields) => Form::Record(each(fields, change)?),
            Form::Field(record, label) => Form::Field(change(record)?, label.clone()),
            Form::With(record, fields) => Form::With(change(record)?, each(fields, change)?),
            Form::Concat(left, right) => Form::Concat(change(left)?, change(right)?),
            Form::Fix(function) => Form::Fix(change(function)?),
        })
    }

    /// Replaces each index that means `n` at the top of the term by `replace(n, inside)`, where
    /// `inside` counts the binders passed on the way to it.
    fn replace_free(
        &self,
        inside: usize,
        replace: &dyn Fn(usize, usize) -> Result<Lambda, Limit>,
    ) -> Result<Lambda, Limit> {
        match self.form() {
            _ if self.0.reach <= inside => Ok(self.clone()),
            Form::Var(n) => replace(n - inside, inside),
            Form::Abs(_) => self.map(|body| body.replace_free(inside + 1, replace)),
            _ => self.map(|child| child.replace_free(inside, replace)),
        }
    }

    /// The paper's `inc`, taken `by` times.
    fn shift(&self, by: usize) -> Result<Lambda, Limit> {
        self.replace_free(0, &|n, inside| Lambda::new(Form::Var(n + by + inside)))
    }
}

impl Form {
    fn children(&self) -> impl Iterator<Item = &Lambda> {
        let (operands, fields): (_, &[_]) = match self {
            Form::Var(_) => ([None, None], &[]),
            Form::Abs(e) | Form::Field(e, _) | Form::Fix(e) => ([Some(e), None], &[]),
            Form::App(left, right) | Form::Concat(left, right) => ([Some(left), Some(right)], &[]),
            Form::Record(fields) => ([None, None], fields),
            Form::With(e, fields) => ([Some(e), None], fields),
        };
        operands.into_iter().flatten().chain(fields.iter().map(|(_, value)| value))
    }
}

impl PartialEq for Lambda {
    fn eq(&self, other: &Lambda) -> bool {
        deeper(|| self.form() == other.form())
    }
}

impl Eq for Lambda {}

impl Drop for Node {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.form, Form::Var(0));
        deeper(|| drop(form));
    }
}
