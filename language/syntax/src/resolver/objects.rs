//! Object literals: which of their parts see their attributes, and where `self`, `outer`, `super` and `@` may
//! stand.

use super::scopes::{Code, Literal, Resolver};
use crate::Span;
use crate::ast::{Attribute, Definition, Expr, ExprKind, Key, Member, Object};
use crate::names::{BindingKind, Target};

impl<'a> Resolver<'a> {
    /// `has_base` says that the literal is a layer on top of something.
    #[inline(never)]
    pub fn object(&mut self, object: &'a Object, has_base: bool) {
        self.open_clauses(&object.clauses, object.span);
        self.open_literal(object, has_base);
        for member in &object.members {
            match member {
                Member::Attribute(attribute) => self.attribute(attribute),
                Member::Private { value, .. } => {
                    self.move_inside(true);
                    self.within(Code::Formula, |resolver| resolver.expr(value));
                }
                Member::Assert(assertion) => {
                    self.move_inside(true);
                    self.within(Code::Assertion, |resolver| resolver.assertion(assertion));
                }
            }
        }
        self.close_scope();
        self.close_clauses(&object.clauses);
    }

    #[inline(never)]
    fn open_literal(&mut self, object: &'a Object, has_base: bool) {
        let mut literal = Literal { inside: false, has_base, var_decoratee: false, member: None };
        let decoratees = object.members.iter().filter_map(|member| match member {
            Member::Attribute(Attribute { key: Key::Decoratee(span), var, .. }) => Some((*span, *var)),
            _ => None,
        });
        for (earlier, (span, var)) in decoratees.enumerate() {
            literal.has_base = true;
            literal.var_decoratee = var;
            if earlier > 0 {
                self.error(span, "duplicate name: `@` is declared twice in this object");
            }
        }
        self.open_scope(object.span, Some(literal));
        for member in &object.members {
            match member {
                Member::Attribute(Attribute { key: Key::Name(name), var, .. }) => {
                    self.declare(name, BindingKind::Attribute(object.id), *var);
                }
                Member::Private { name, .. } => self.declare(name, BindingKind::Private(object.id), false),
                _ => {}
            }
        }
    }

    fn open_literal_mut(&mut self) -> Option<&mut Literal> {
        self.scopes.last_mut()?.literal.as_mut()
    }

    fn move_inside(&mut self, inside: bool) {
        if let Some(literal) = self.open_literal_mut() {
            literal.inside = inside;
        }
    }

    fn attribute(&mut self, attribute: &'a Attribute) {
        let target =
            if let Key::Name(name) = &attribute.key { self.names.target(name) } else { Target::None };
        if let Some(literal) = self.open_literal_mut() {
            literal.inside = false;
            literal.member = if let Target::Binding(id) = target { Some(id) } else { None };
        }
        if let Key::Computed(key) = &attribute.key {
            self.expr(key);
        }
        self.move_inside(!matches!(attribute.definition, Definition::Value(_)));
        match &attribute.definition {
            Definition::Void(None) => {}
            Definition::Value(value) => self.expr(value),
            Definition::Void(Some(formula)) | Definition::Formula(formula) | Definition::Add(formula) => {
                self.within(Code::Formula, |resolver| resolver.expr(formula));
            }
            Definition::With(layer) => self.within(Code::Formula, |resolver| resolver.layer(layer)),
            Definition::Getter(body) => self.within(Code::Function, |resolver| resolver.expr(body)),
            Definition::Method(function) => self.function(function, Code::Function),
        }
    }

    /// The right side of `with`.
    pub fn layer(&mut self, layer: &'a Expr) {
        match &layer.kind {
            ExprKind::Object(object) => self.object(object, true),
            _ => self.expr(layer),
        }
    }

    /// Checks that `word` stands inside more than `levels` literals.
    #[inline(never)]
    pub fn holder(&mut self, word: &str, levels: u32, span: Span) {
        let levels = levels as usize;
        if self.literals().filter(|literal| literal.inside).nth(levels).is_some() {
            return;
        }
        let problem = match levels {
            0 => "is only available inside an object",
            _ => "goes further out than the objects around it",
        };
        let cure = match self.literals().nth(levels) {
            Some(_) => {
                ": a `:` value or computed name runs outside its own object, so write `=` for a formula"
            }
            None => "",
        };
        self.error(span, &format!("`{word}` {problem}{cure}"));
    }

    /// A bare `@`.
    #[inline(never)]
    pub fn decoratee(&mut self, span: Span) {
        self.holder("@", 0, span);
        if self.literals().find(|literal| literal.inside).is_some_and(|literal| literal.var_decoratee) {
            self.check_var_capture("@", span);
        }
    }
}
