//! The names that a program gives to its literals and functions.

use std::cell::OnceCell;

use ahash::AHashMap;
use phiscript_syntax::Node;
use phiscript_syntax::ast::{
    self, BinaryOp, Binder, Definition, Expr, ExprKind, Function, Ident, Key, Member, StmtKind,
};

use crate::Program;
use crate::infer::Solver;
use crate::model::table::{ByAddress, ObjectId};
use crate::model::value::Atom;
use crate::walk::descendants;

/// Finds the names of literals and functions for messages. It is filled at its first use, so a check without
/// findings never pays for it.
pub(crate) struct Catalogue<'a> {
    program: &'a Program,
    names: OnceCell<Names<'a>>,
}

#[derive(Default)]
struct Names<'a> {
    literals: AHashMap<ByAddress<'a, ast::Object>, &'a Ident>,
    functions: AHashMap<ByAddress<'a, Function>, &'a Ident>,
}

impl<'a> Catalogue<'a> {
    pub fn new(program: &'a Program) -> Self {
        Catalogue { program, names: OnceCell::new() }
    }

    fn names(&self) -> &Names<'a> {
        self.names.get_or_init(|| {
            let mut names = Names::default();
            descendants(self.program.files.iter().map(|file| Node::Block(&file.tree.body)))
                .for_each(|node| names.note(node));
            names
        })
    }

    /// The name of the topmost literal of an object.
    pub fn object_name(&self, solver: &Solver<'a>, object: ObjectId) -> Option<&'a str> {
        let top = solver.recipe(object).layers.iter().rev().find_map(|&layer| solver.row(layer).literal)?;
        self.names().literals.get(&top.0).map(|name| &*name.text)
    }

    pub fn function_name(&self, function: &'a Function) -> Option<&'a Ident> {
        self.names().functions.get(&ByAddress(function)).copied()
    }

    /// The type of a value in a word or two.
    pub fn kind_of(&self, solver: &Solver<'a>, atom: Atom) -> String {
        match atom {
            Atom::Null => "null".to_owned(),
            Atom::Sealed(_) => "a sealed object".to_owned(),
            Atom::Object(_) => "an object".to_owned(),
            Atom::Type(name) => format!("the type {}", solver.text(name)),
            Atom::Module(module) => format!("the module `{}`", solver.library.natives[module].name()),
            _ => solver.library.types_of(atom)[0].map_or("Any", |name| solver.text(name)).to_owned(),
        }
    }
}

impl<'a> Names<'a> {
    fn note(&mut self, node: Node<'a>) {
        match node {
            Node::Stmt(statement) => match &statement.kind {
                StmtKind::Fn { name, function, .. } => _ = self.functions.insert(ByAddress(function), name),
                StmtKind::Let { binder: Binder::Name(name), value, .. } => self.note_value(name, value),
                _ => {}
            },
            Node::Member(Member::Attribute(ast::Attribute { key: Key::Name(name), definition, .. })) => {
                match definition {
                    Definition::Method(function) => _ = self.functions.insert(ByAddress(function), name),
                    Definition::Formula(value) | Definition::Value(value) => self.note_value(name, value),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn note_value(&mut self, name: &'a Ident, value: &'a Expr) {
        match &value.kind {
            ExprKind::Object(literal) => _ = self.literals.insert(ByAddress(literal), name),
            ExprKind::Function(function) => _ = self.functions.insert(ByAddress(function), name),
            ExprKind::Binary(_, rest) => {
                rest.last()
                    .filter(|last| last.op == BinaryOp::With)
                    .into_iter()
                    .for_each(|last| self.note_value(name, &last.value));
            }
            _ => {}
        }
    }
}
