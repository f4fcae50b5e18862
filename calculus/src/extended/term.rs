//! Extended terms.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::limit::deeper;
use crate::{Kind, Label};

/// A primitive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constant {
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// 64 bits.
    Int(i64),
    /// Unicode text.
    String(Rc<str>),
}

/// When the term of an attribute or argument runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// `a ↦ t`: at every read, as in the pure calculus.
    Name,
    /// `a ↦ need t`: at the first read.
    Need,
    /// `a ↦ now t`: at once, outside the object.
    Value,
}

/// What a literal says of an attribute.
#[derive(Clone)]
pub enum Definition {
    /// `a ↦ ∅`, or `a ↦ ∅ else t` with a default.
    Void(Option<Term>),
    /// `a ↦ t`
    Attached(Strategy, Term),
}

/// An attribute of a literal.
#[derive(Clone)]
pub struct Attribute {
    /// Whether it can be assigned.
    pub var: bool,
    /// Where its value comes from.
    pub definition: Definition,
}

/// `⟦…⟧` or `fn⟦…⟧`.
pub struct Literal {
    /// A function's voids are its parameters, and applying it reads its `φ`.
    pub function: bool,
    /// In the order of declaration.
    pub attributes: IndexMap<Label, Attribute>,
}

/// An argument of an application.
pub struct Argument {
    /// The void to fill, or else the first that is unfilled.
    pub label: Option<Label>,
    /// When it runs.
    pub strategy: Strategy,
    /// What runs.
    pub term: Term,
}

/// A native attribute of primitives, which an object may define as a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its attribute")]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    Eq,
    Cmp,
}

/// An operation on values, which run first, from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    /// `#add(t, u)`: the method of `t`, else the native attribute of the primitive that it decorates.
    Operator(Operator),
    /// `#negative(t)`, of an integer.
    Negative,
    /// `#positive(t)`, of an integer.
    Positive,
    /// `#not(t)`
    Not,
    /// `#same(t, u)`: identity.
    Same,
    /// `#has(t, name)`
    Has,
    /// `#copy(t)`
    Copy,
    /// `#str(t)`
    Str,
    /// `#print(t, …)`
    Print,
    /// `#throw(t)`
    Throw,
}

/// A way to leave a term early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its keyword")]
pub enum Exit {
    Return,
    Break,
    Continue,
}

/// The outermost construct of an extended term.
pub enum Form {
    /// `ρⁿ`: the holder.
    Locator(usize),
    /// `σⁿ`: the receiver.
    Receiver(usize),
    /// `superⁿ.a`
    Super(usize, Label),
    /// `t.a`
    Dot(Term, Label),
    /// `t(a ↦ u, …)`
    Apply(Term, Vec<Argument>),
    /// `⟦…⟧`
    Object(Rc<Literal>),
    /// A primitive.
    Constant(Constant),
    /// `#name(t, …)`
    Native(Native, Vec<Term>),
    /// `t ‖ u`
    Concat(Term, Term),
    /// `t ‖= u`: concatenation in place.
    Extend(Term, Term),
    /// `ref`: a new, empty reference.
    Reference,
    /// `!t`
    Read(Term),
    /// `t := u`
    Write(Term, Term),
    /// `t.a ← u`
    Assign(Term, Label, Term),
    /// `(t; u; …)`
    Sequence(Vec<Term>),
    /// `if t then u else v`
    If(Term, Term, Term),
    /// `while t do u`
    While(Term, Term),
    /// `try t else u`
    Try(Term, Term),
    /// `return t`, `break t` or `continue t`
    Exit(Exit, Term),
    /// `returning t`: where a `return` in `t` arrives.
    Returning(Term),
}

/// An immutable extended term, cheap to clone.
#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    form: Form,
    origin: Option<u32>,
}

impl Form {
    /// The term of this form. A [`Fault`](super::Fault) in it carries `origin`.
    pub fn at(self, origin: u32) -> Term {
        Term(Rc::new(Node { form: self, origin: Some(origin) }))
    }
}

impl From<Form> for Term {
    fn from(form: Form) -> Term {
        Term(Rc::new(Node { form, origin: None }))
    }
}

impl From<Constant> for Term {
    fn from(constant: Constant) -> Term {
        Form::Constant(constant).into()
    }
}

impl From<Definition> for Attribute {
    fn from(definition: Definition) -> Attribute {
        Attribute { var: false, definition }
    }
}

impl Term {
    /// The outermost construct.
    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub(super) fn origin(&self) -> Option<u32> {
        self.0.origin
    }

    /// A pure term with `strategy` for its arguments, or `None` if the term is not pure. Attributes
    /// see their own object, so under [`Strategy::Value`] they go by need.
    pub fn from_pure(term: &crate::Term, strategy: Strategy) -> Option<Term> {
        let embed = |part| deeper(|| Term::from_pure(part, strategy));
        let form = match term.kind() {
            Kind::Locator(n) => Form::Locator(*n),
            Kind::Dot(t, a) => Form::Dot(embed(t)?, a.clone()),
            Kind::Apply(t, a, u) => {
                Form::Apply(embed(t)?, vec![Argument { label: Some(a.clone()), strategy, term: embed(u)? }])
            }
            Kind::Object(pure) => {
                let strategy = if strategy == Strategy::Value { Strategy::Need } else { strategy };
                let mut attributes = IndexMap::new();
                for (a, body) in pure {
                    let definition = match body {
                        Some(t) => Definition::Attached(strategy, embed(t)?),
                        None => Definition::Void(None),
                    };
                    attributes.insert(a.clone(), definition.into());
                }
                Form::Object(Rc::new(Literal { function: false, attributes }))
            }
            Kind::Int(_) | Kind::Bottom => return None,
        };
        Some(form.into())
    }

    /// Whether this is `fn⟦…⟧`, which makes a by-name attribute a method.
    pub fn is_function(&self) -> bool {
        matches!(self.form(), Form::Object(literal) if literal.function)
    }
}

impl Operator {
    pub(super) const ALL: [Operator; 8] =
        [Self::Add, Self::Sub, Self::Mul, Self::Div, Self::Rem, Self::Neg, Self::Eq, Self::Cmp];

    pub(super) fn name(self) -> &'static str {
        ["add", "sub", "mul", "div", "rem", "neg", "eq", "cmp"][self as usize]
    }

    /// The name of the method that the right operand may have for it.
    pub(super) fn reflected_name(self) -> Option<&'static str> {
        ["radd", "rsub", "rmul", "rdiv", "rrem"].get(self as usize).copied()
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.form, Form::Reference);
        deeper(|| drop(form));
    }
}
