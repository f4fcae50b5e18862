//! One parsed file, and the names written in it.

use std::rc::Rc;

use phiscript_syntax::ast::{Binder, Clause, ExprKind, File, StmtKind};
use phiscript_syntax::names::{Binding, BindingKind, Names, Target};
use phiscript_syntax::{Node, Span, idents, is_identifier, parse, quote, resolve};

use crate::text::Text;

pub struct Script {
    pub text: Rc<Text>,
    pub tree: File,
    pub names: Names,
    /// In source order. The short form `{ a }` is two words with one span: the key, and then the use.
    pub words: Vec<Word>,
    pub has_syntax_errors: bool,
}

/// One place where a name is written.
pub struct Word {
    pub name: Box<str>,
    pub span: Span,
    pub target: Target,
}

/// A name as it is written in a key.
pub fn spelling(name: &str) -> String {
    if is_identifier(name) { name.to_owned() } else { quote(name) }
}

fn holds(span: Span, offset: u32) -> bool {
    (span.start..span.end).contains(&offset)
}

impl Script {
    pub fn new(text: Rc<Text>) -> Self {
        let parsed = parse(text.as_str());
        let (names, _) = resolve(&parsed.file);
        let words = (idents(&parsed.file).into_iter())
            .map(|ident| Word { name: ident.text.clone(), span: ident.span, target: names.target(ident) })
            .collect();
        Self { text, tree: parsed.file, names, words, has_syntax_errors: !parsed.errors.is_empty() }
    }

    /// The word that a cursor touches. Of `{ a }` it is the use.
    pub fn word_at(&self, offset: u32) -> Option<usize> {
        let index = self.words.partition_point(|word| word.span.start <= offset).checked_sub(1)?;
        let word = &self.words[index];
        (offset <= word.span.end && !word.name.is_empty()).then_some(index)
    }

    /// The word that is written at `span`. Of `{ a }` it is the key.
    pub fn word_of(&self, span: Span) -> Option<usize> {
        let index = self.words.partition_point(|word| word.span < span);
        (self.words.get(index)?.span == span).then_some(index)
    }

    /// What a word declares or names.
    pub fn binding(&self, word: usize) -> Option<&Binding> {
        match self.words[word].target {
            Target::Binding(id) => Some(self.names.binding(id)),
            Target::Global(_) | Target::None => None,
        }
    }

    /// Whether a word declares an attribute or is the bare name of one.
    pub fn is_attribute(&self, word: usize) -> bool {
        self.binding(word).is_some_and(|binding| matches!(binding.kind, BindingKind::Attribute(_)))
    }

    /// The word that declares what `word` names, which may be `word` itself.
    pub fn declaration(&self, word: usize) -> Option<usize> {
        self.word_of(self.binding(word)?.span)
    }

    /// The nodes around `offset`, outermost first.
    pub fn path(&self, offset: u32) -> Vec<Node<'_>> {
        let is_around = |node: &Node| holds(node.span(), offset);
        let root = Node::Block(&self.tree.body);
        std::iter::successors(Some(root), |node| node.children().into_iter().find(is_around)).collect()
    }

    /// Whether a word stands in a pattern such as `let { a } = o`, where it is also an attribute's name.
    pub fn is_destructured(&self, word: usize) -> bool {
        let start = self.words[word].span.start;
        let (mut binders, mut clauses): (Vec<&Binder>, &[Clause]) = (Vec::new(), &[]);
        match self.path(start).last() {
            Some(Node::Stmt(statement)) => match &statement.kind {
                StmtKind::Let { binder, .. } => binders.push(binder),
                StmtKind::For { head, .. } => binders.extend([&head.first].into_iter().chain(&head.second)),
                StmtKind::Extend { layer, .. } => clauses = &layer.clauses,
                _ => {}
            },
            Some(Node::Expr(expr)) => match &expr.kind {
                ExprKind::ListComprehension(_, own) => clauses = own,
                ExprKind::Object(object) => clauses = &object.clauses,
                _ => {}
            },
            _ => {}
        }
        for clause in clauses {
            if let Clause::For(head) = clause {
                binders.extend([&head.first].into_iter().chain(&head.second));
            }
        }
        binders.iter().any(|binder| matches!(binder, Binder::Object(_, span) if holds(*span, start)))
    }
}
