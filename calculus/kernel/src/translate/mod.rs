//! From Phi's syntax tree to an extended term. Blocks, functions and literals all become objects, so
//! every name becomes `ρⁿ.a`.

mod expressions;
mod objects;
mod statements;

use std::collections::HashMap;
use std::rc::Rc;

use phiscript_calculus::extended::{Attribute, Constant, Definition, Form, Literal, Strategy, Term};
use phiscript_calculus::{Label, MAX_DEPTH};
use phiscript_syntax::ast::Ident;
use phiscript_syntax::names::{BindingId, BindingKind, Names, Target};
use phiscript_syntax::{Diagnostic, DiagnosticKind, Span};

/// The term that a script stands for, or its first mistake, or the first thing in it that is
/// outside the kernel. The origin of each part is its offset in `text`.
pub fn translate(text: &str) -> Result<Term, Diagnostic> {
    let parsed = phiscript_syntax::parse(text);
    let (names, mistakes) = phiscript_syntax::resolve(&parsed.file);
    if let Some(mistake) = parsed.errors.into_iter().chain(mistakes).next() {
        return Err(mistake);
    }
    let mut translator =
        Translator { names, depth: 0, homes: HashMap::new(), holders: Vec::new(), returns: false };
    translator.block(&parsed.file.body)
}

type Translated<T = Term> = Result<T, Diagnostic>;

struct Translator {
    names: Names,
    /// How many objects of the term enclose this place.
    depth: usize,
    /// The depth of the object that holds each name.
    homes: HashMap<BindingId, usize>,
    /// The depths of the enclosing objects that are literals of the script.
    holders: Vec<usize>,
    /// Whether the function or getter being translated has a `return`.
    returns: bool,
}

impl Translator {
    /// Translates text that stands inside one more object, which holds `names`.
    fn inside<'a, T>(
        &mut self,
        names: impl IntoIterator<Item = &'a Ident>,
        translate: impl FnOnce(&mut Self) -> Translated<T>,
    ) -> Translated<T> {
        self.depth += 1;
        for name in names {
            if let Target::Binding(id) = self.names.target(name) {
                self.homes.insert(id, self.depth);
            }
        }
        let translated = translate(self);
        self.depth -= 1;
        translated
    }

    /// The locator of the object that holds `name`, and how it was declared.
    fn home(&self, name: &Ident) -> Translated<(Term, BindingKind)> {
        let home = match self.names.target(name) {
            Target::Binding(id) => self.homes.get(&id).map(|depth| (depth, self.names.binding(id).kind)),
            _ => None,
        };
        let (depth, kind) = home.ok_or_else(|| outside(name.span, &format!("the name `{}`", name.text)))?;
        Ok((Form::Locator(self.depth - depth).into(), kind))
    }

    /// The `n` of `ρⁿ` for `self` (0), `outer` (1) and so on. The resolver has checked that it exists.
    fn holder(&self, levels: u32) -> usize {
        self.depth - self.holders[self.holders.len() - 1 - levels as usize]
    }
}

fn outside(span: Span, what: &str) -> Diagnostic {
    let message = format!("{what} is outside the kernel that the reference machine runs");
    Diagnostic::new(DiagnosticKind::Syntax, span, message)
}

/// A chain is flat in the script and nested in the term.
fn check_chain(length: usize, span: Span) -> Translated<()> {
    if length <= MAX_DEPTH {
        return Ok(());
    }
    let message = format!("depth limit reached: this chain has more than {MAX_DEPTH} parts");
    Err(Diagnostic::new(DiagnosticKind::Limit, span, message))
}

fn label(name: &Ident) -> Label {
    Label::from(&*name.text)
}

fn attached(label: Label, strategy: Strategy, term: Term) -> (Label, Attribute) {
    (label, Definition::Attached(strategy, term).into())
}

fn literal(function: bool, attributes: Vec<(Label, Attribute)>) -> Term {
    Form::Object(Rc::new(Literal { function, attributes: attributes.into_iter().collect() })).into()
}

/// `⟦locals, φ ↦ body⟧.φ`
fn scope(mut locals: Vec<(Label, Attribute)>, body: Term) -> Term {
    locals.push(attached(Label::Phi, Strategy::Name, body));
    Form::Dot(literal(false, locals), Label::Phi).into()
}

fn null() -> Term {
    Constant::Null.into()
}
