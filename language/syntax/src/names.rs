//! What each name in a file refers to.

use crate::Span;
use crate::ast::{Ident, LiteralId};

/// Indexes [`Names::bindings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BindingId(pub u32);

/// How a name was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    /// By `let`.
    Let,
    /// By `var`.
    Var,
    /// By a `fn` statement.
    Function,
    /// As a parameter, a loop variable or the error of a `catch`.
    Parameter,
    /// As an attribute of this literal: the name is read on the literal's holder.
    Attribute(LiteralId),
    /// As a `let` member of this literal.
    Private(LiteralId),
}

/// One declaration.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The name declared.
    pub name: Box<str>,
    /// How it was declared.
    pub kind: BindingKind,
    /// The name in the declaration.
    pub span: Span,
    /// The block, function or literal in which it can be seen.
    pub scope: Span,
    /// Whether anything names it.
    pub used: bool,
    /// Whether a function, lazy argument or member inside the declaring code names it.
    pub captured: bool,
    /// Whether code that captures it can be created before the declaration has run: that code stands before
    /// the end of the declaration, or inside a `fn` statement of the same block, since those are hoisted.
    pub captured_early: bool,
}

/// What an [`Ident`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// It declares or names this binding.
    Binding(BindingId),
    /// It names `Names::globals[_]`, which the engine supplies at load.
    Global(u32),
    /// Nothing static: the name after a dot, an argument's name, or `_`.
    None,
}

/// A name that the file uses and does not declare.
#[derive(Clone, Debug)]
pub struct Global {
    /// The name.
    pub name: Box<str>,
    /// Its first use.
    pub span: Span,
    /// Its first assignment. Only a `var` of an earlier interactive line can take one.
    pub assigned: Option<Span>,
}

/// The names of one file.
#[derive(Debug, Default)]
pub struct Names {
    /// Every declaration.
    pub bindings: Vec<Binding>,
    /// Every distinct global, in order of first use.
    pub globals: Vec<Global>,
    /// Indexed by `IdentId`.
    pub targets: Vec<Target>,
}

impl Names {
    /// What `ident` stands for.
    pub fn target(&self, ident: &Ident) -> Target {
        self.targets[ident.id.0 as usize]
    }

    /// The declaration with this id.
    pub fn binding(&self, id: BindingId) -> &Binding {
        &self.bindings[id.0 as usize]
    }
}
