//! Call-by-name evaluation of λ-terms.

use super::{Fields, Form, Lambda};
use crate::limit::deeper;
use crate::{Label, Limit};

impl Lambda {
    /// The weak head normal form. `e with {…}` is one, whatever `e` is (Section 5.1).
    pub fn weak_head_normal_form(&self, max_steps: usize) -> Result<Lambda, Limit> {
        Evaluator { taken: 0, max_steps }.head(self)
    }

    /// The normal form, by normal order.
    pub fn normal_form(&self, max_steps: usize) -> Result<Lambda, Limit> {
        Evaluator { taken: 0, max_steps }.normalize(self, 0)
    }

    fn head_step(&self) -> Result<Option<Lambda>, Limit> {
        let inside = |part: &Lambda, rebuild: &dyn Fn(Lambda) -> Form| {
            deeper(|| part.head_step())?.map(|part| Lambda::new(rebuild(part))).transpose()
        };
        let form = match self.form() {
            Form::Var(_) | Form::Abs(_) | Form::Record(_) | Form::With(..) => return Ok(None),
            Form::Fix(function) => Form::App(function.clone(), self.clone()),
            Form::App(function, argument) => match function.form() {
                Form::Abs(body) => return body.instantiate(argument).map(Some),
                _ => return inside(function, &|function| Form::App(function, argument.clone())),
            },
            Form::Field(record, label) => match record.form() {
                Form::Record(fields) => return Ok(field(fields, label)),
                Form::With(base, fields) => match field(fields, label) {
                    Some(value) => return Ok(Some(value)),
                    None => Form::Field(base.clone(), label.clone()),
                },
                _ => return inside(record, &|record| Form::Field(record, label.clone())),
            },
            Form::Concat(left, right) => match right.form() {
                Form::Record(fields) if fields.is_empty() => return Ok(Some(left.clone())),
                Form::Record(fields) => Form::With(left.clone(), fields.clone()),
                Form::With(base, fields) => {
                    Form::With(Lambda::new(Form::Concat(left.clone(), base.clone()))?, fields.clone())
                }
                _ => return inside(right, &|right| Form::Concat(left.clone(), right)),
            },
        };
        Lambda::new(form).map(Some)
    }

    /// The body of an abstraction with `argument` for its variable.
    fn instantiate(&self, argument: &Lambda) -> Result<Lambda, Limit> {
        self.replace_free(0, &|n, inside| match n {
            0 => argument.shift(inside),
            _ => Lambda::new(Form::Var(n - 1 + inside)),
        })
    }
}

fn field(fields: &Fields, label: &Label) -> Option<Lambda> {
    fields.iter().find(|(name, _)| name == label).map(|(_, value)| value.clone())
}

struct Evaluator {
    taken: usize,
    max_steps: usize,
}

impl Evaluator {
    fn head(&mut self, term: &Lambda) -> Result<Lambda, Limit> {
        let mut term = term.clone();
        while let Some(next) = term.head_step()? {
            if self.taken == self.max_steps {
                return Err(Limit::Steps(self.max_steps));
            }
            self.taken += 1;
            term = next;
        }
        Ok(term)
    }

    fn normalize(&mut self, term: &Lambda, depth: usize) -> Result<Lambda, Limit> {
        if depth > crate::MAX_DEPTH {
            return Err(Limit::Depth);
        }
        self.head(term)?.map(|child| self.normalize(child, depth + 1))
    }
}
