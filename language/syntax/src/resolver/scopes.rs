//! The resolver's state: the scopes, literals and pieces of code around the place it has reached.

use crate::ast::File;
use crate::limits::{Halt, MAX_ERRORS};
use crate::names::{BindingId, Names, Target};
use crate::{Diagnostic, DiagnosticKind, Span};
use std::collections::HashMap;

/// The kinds of code that run apart from the code around them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Code {
    File,
    /// A `fn` statement of the scope at this depth.
    Hoisted(usize),
    /// Any other function, a method or a getter.
    Function,
    Formula,
    LazyArgument,
    Assertion,
}

pub(super) struct OpenCode {
    pub code: Code,
    pub loops: u32,
}

pub(super) struct Scope {
    pub span: Span,
    /// Where its bindings start in [`Resolver::in_scope`].
    pub first: usize,
    pub literal: Option<Literal>,
}

#[derive(Clone, Copy)]
pub(super) struct Literal {
    /// False in the parts that run around the literal: `:` values and computed names.
    pub inside: bool,
    /// Whether the text shows that it has attributes besides its own, as the layer of a `with` or an `extend`
    /// does.
    pub has_base: bool,
    pub var_decoratee: bool,
    /// The name of the member being resolved.
    pub member: Option<BindingId>,
}

/// What is known of a binding while its scope is open.
#[derive(Clone, Copy)]
pub(super) struct OpenBinding {
    /// Its entry in [`Resolver::spellings`].
    pub spelling: usize,
    pub shadows: Option<BindingId>,
    pub scope: usize,
    pub frame: usize,
    /// Whether the statement that declares it is still to be finished.
    pub pending: bool,
    pub var: bool,
}

/// What one spelling of a name means here.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelling {
    pub innermost: Option<BindingId>,
    pub global: Option<u32>,
}

pub(super) struct Resolver<'a> {
    pub names: Names,
    pub errors: Vec<Diagnostic>,
    /// When given, uses of other globals are reported in `unknown`.
    pub known_globals: Option<&'a [&'a str]>,
    pub unknown: Vec<Diagnostic>,
    /// Parallel to `names.bindings`.
    pub states: Vec<OpenBinding>,
    pub spellings: Vec<Spelling>,
    spelling_index: HashMap<&'a str, usize>,
    pub in_scope: Vec<BindingId>,
    pub scopes: Vec<Scope>,
    /// Never empty.
    pub frames: Vec<OpenCode>,
    /// Once it says so, nothing more is declared or looked up.
    pub halt: Halt<'a>,
}

impl<'a> Resolver<'a> {
    pub fn new(file: &File, known_globals: Option<&'a [&'a str]>, halt: Halt<'a>) -> Self {
        Self {
            names: Names { targets: vec![Target::None; file.ident_count as usize], ..Names::default() },
            errors: Vec::new(),
            known_globals,
            unknown: Vec::new(),
            states: Vec::new(),
            spellings: Vec::new(),
            spelling_index: HashMap::new(),
            in_scope: Vec::new(),
            scopes: Vec::new(),
            frames: vec![OpenCode { code: Code::File, loops: 0 }],
            halt,
        }
    }

    #[cold]
    pub fn error(&mut self, span: Span, message: &str) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(Diagnostic::new(DiagnosticKind::Name, span, message));
        }
    }

    pub fn spelling(&mut self, name: &'a str) -> usize {
        *self.spelling_index.entry(name).or_insert_with(|| {
            self.spellings.push(Spelling::default());
            self.spellings.len() - 1
        })
    }

    pub fn state(&self, id: BindingId) -> OpenBinding {
        self.states[id.0 as usize]
    }

    pub fn open_scope(&mut self, span: Span, literal: Option<Literal>) {
        self.scopes.push(Scope { span, first: self.in_scope.len(), literal });
    }

    pub fn close_scope(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        for id in self.in_scope.drain(scope.first..) {
            let state = self.states[id.0 as usize];
            self.spellings[state.spelling].innermost = state.shadows;
        }
    }

    pub fn frame(&mut self) -> &mut OpenCode {
        let innermost = self.frames.len() - 1;
        &mut self.frames[innermost]
    }

    #[inline(always)]
    pub fn within(&mut self, code: Code, resolve: impl FnOnce(&mut Self)) {
        self.frames.push(OpenCode { code, loops: 0 });
        resolve(self);
        self.frames.pop();
    }

    /// The literals whose text holds this place, innermost first.
    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.scopes.iter().rev().filter_map(|scope| scope.literal)
    }
}
