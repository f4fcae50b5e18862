//! Literals and functions.

use phiscript_calculus::Label;
use phiscript_calculus::extended::{self as core, Form, Native, Operator, Strategy};
use phiscript_syntax::ast::{Attribute, Definition, Expr, Function, Key, Member, Object};

use super::{Translated, Translator, attached, label, literal, outside};

impl Translator {
    pub(super) fn object(&mut self, object: &Object) -> Translated {
        let mut written = Vec::new();
        for member in &object.members {
            written.push(match member {
                Member::Attribute(attribute) => attribute,
                Member::Private { span, .. } => return Err(outside(*span, "a `let` member")),
                Member::Assert(assertion) => return Err(outside(assertion.span, "`assert`")),
            });
        }
        let names = written.iter().filter_map(|attribute| match &attribute.key {
            Key::Name(name) => Some(name),
            _ => None,
        });
        self.inside(names, |_| Ok(()))?;
        let mut attributes = Vec::new();
        for attribute in written {
            let name = key(&attribute.key)?;
            let definition = match &attribute.definition {
                Definition::Value(value) => core::Definition::Attached(Strategy::Value, self.body(value)?),
                _ => self.inside([], |translator| {
                    translator.holders.push(translator.depth);
                    let definition = translator.definition(attribute, &name);
                    translator.holders.pop();
                    definition
                })?,
            };
            attributes.push((name, core::Attribute { var: attribute.var, definition }));
        }
        Ok(literal(false, attributes))
    }

    fn definition(&mut self, attribute: &Attribute, name: &Label) -> Translated<core::Definition> {
        let at = attribute.span.start;
        let inherited = Form::Super(0, name.clone()).at(at);
        let (strategy, term) = match &attribute.definition {
            Definition::Void(default) => {
                return Ok(core::Definition::Void(default.as_ref().map(|t| self.body(t)).transpose()?));
            }
            Definition::Formula(t) | Definition::Value(t) => (Strategy::Need, self.body(t)?),
            Definition::With(t) => (Strategy::Need, Form::Concat(inherited, self.expr(t)?).at(at)),
            Definition::Add(t) => {
                let sum = Form::Native(Native::Operator(Operator::Add), vec![inherited, self.expr(t)?]);
                (Strategy::Need, sum.at(at))
            }
            Definition::Method(function) => (Strategy::Name, self.function(function)?),
            Definition::Getter(t) => match self.returning(t)? {
                // The parentheses keep it from being a method.
                term if term.is_function() => (Strategy::Name, Form::Sequence(vec![term]).into()),
                term => (Strategy::Name, term),
            },
        };
        Ok(core::Definition::Attached(strategy, term))
    }

    /// The whole text of a formula or value.
    fn body(&mut self, expr: &Expr) -> Translated {
        if expr.is_conditional() {
            Err(outside(expr.span, "a conditional attribute"))
        } else {
            self.expr(expr)
        }
    }

    /// `fn⟦x ↦ ∅, φ ↦ t⟧`
    pub(super) fn function(&mut self, function: &Function) -> Translated {
        self.inside(function.params.iter().map(|param| &param.name), |translator| {
            let mut attributes = Vec::new();
            for (position, param) in (1..).zip(&function.params) {
                let name =
                    if &*param.name.text == "_" { Label::Position(position) } else { label(&param.name) };
                let default = param.default.as_ref().map(|t| translator.expr(t)).transpose()?;
                attributes.push((name, core::Definition::Void(default).into()));
            }
            attributes.push(attached(Label::Phi, Strategy::Name, translator.returning(&function.body)?));
            Ok(literal(true, attributes))
        })
    }

    fn returning(&mut self, body: &Expr) -> Translated {
        let around = std::mem::take(&mut self.returns);
        let term = self.expr(body)?;
        Ok(if std::mem::replace(&mut self.returns, around) { Form::Returning(term).into() } else { term })
    }
}

pub(super) fn key(key: &Key) -> Translated<Label> {
    match key {
        Key::Name(name) => Ok(label(name)),
        Key::Decoratee(_) => Ok(Label::Phi),
        Key::Computed(expr) => Err(outside(expr.span, "a computed name")),
    }
}
