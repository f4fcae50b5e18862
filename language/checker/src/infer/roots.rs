//! Where inference starts: files, and what a host or the command does with the main one.

use phiscript_syntax::ast::{self, Definition, ExprKind, Ident, Key, StmtKind};
use phiscript_syntax::{Node, Span};

use super::solver::Solver;
use crate::api::{Entry, Type};
use crate::model::call::{Argument, Call};
use crate::model::check::{Fault, Role};
use crate::model::code::{Body, Code, Task, Visit};
use crate::model::library::TypeVariables;
use crate::model::row::{Member, MemberKind};
use crate::model::value::{Atom, Value};
use crate::program::{FileId, Imported};

impl<'a> Solver<'a> {
    pub(super) fn perform(&mut self, task: Task) -> Value {
        match task {
            Task::Main => self.use_main_file(),
            Task::Visit(atom, visit) => self.visit_parts(atom, visit),
            Task::Assertions(object) => self.run_assertions(object),
            Task::Implement(atom, interface) => self.call_methods(atom, interface),
            Task::Live => self.call_live_method(),
            Task::TryFunction(function) => self.try_function(function),
            Task::TryMember(membership, index, trial) => self.try_member(membership, index, trial),
            Task::Question => {}
        }
        Value::Never
    }

    pub(super) fn import(&mut self, path: &'a str, span: Span) -> Value {
        match self.program.file(self.frame.file).imports.get(path) {
            Some(&Imported::Script(file)) => {
                let mut value = self.run_file(file, span);
                if !self.program.file(file).errors.is_empty() {
                    value.add(Atom::Unknown);
                }
                value
            }
            Some(Imported::Text) => Value::STRING,
            Some(Imported::Failed(reason)) => {
                self.checked(span, Role::Read, |_, verdict| verdict.fail(Fault::Import { path, reason }));
                Value::UNKNOWN
            }
            Some(Imported::Data) | None => Value::UNKNOWN,
        }
    }

    fn run_file(&mut self, file: FileId, span: Span) -> Value {
        let activation = self.only_activation(Code { file, body: Body::File });
        let is_new = self.files.insert(file, activation).is_none();
        self.checked(span, Role::Read, |_, verdict| verdict.callees.push(activation));
        self.result_of(activation, is_new)
    }

    pub(super) fn file_value(&mut self) -> Value {
        let file = self.program.file(self.frame.file);
        let last = self.block(&file.tree.body);
        let mut public = Vec::new();
        for ident in file.public_names() {
            let member =
                Member::plain(self.name(&ident.text), MemberKind::Value, Some(self.here(ident.span)));
            public.push((member, self.read_name(ident)));
        }
        if public.is_empty() { last } else { self.record_object(file.tree.body.span, &public).into() }
    }

    fn use_main_file(&mut self) {
        let file = self.program.file(FileId::MAIN);
        let value = self.run_file(FileId::MAIN, Span::default());
        if let Some(first) = file.public_names().next() {
            let methods = self.use_as_plugin(&value, first.span);
            for ident in file.public_names() {
                self.use_public_name(&value, ident, methods.contains(&*ident.text));
            }
            return;
        }
        let Some(StmtKind::Expr(last)) = file.tree.body.statements.last().map(|it| &it.kind) else { return };
        self.call_blindly(&value, last.span);
        // A file that ends in a mixin, or in a literal with voids, is for others to complete.
        let is_template = matches!(&last.kind, ExprKind::Object(literal)
            if needs_base(literal) || value.iter().filter_map(Atom::object).any(|object| !self.is_complete(object)));
        if is_template {
            self.escape(&value, last.span);
            let completed =
                value.iter().filter_map(Atom::object).map(|it| Atom::Object(self.opened(it))).collect();
            self.use_as_plugin(&completed, last.span);
        } else if self.use_as_plugin(&value, last.span).is_empty() {
            self.visit(&value, Visit::Export, last.span);
        }
    }

    fn use_public_name(&mut self, module: &Value, ident: &'a Ident, is_method: bool) {
        let name = self.name(&ident.text);
        let value = self.quietly(|solver| solver.attribute(module, name, ident.span));
        match self.library.api.entries.iter().find(|entry| *entry.name == *ident.text) {
            Some(entry) => self.call_entry(entry, &value, ident.span),
            None if is_method => {}
            None => {
                self.call_blindly(&value, ident.span);
                self.escape(&value, ident.span);
            }
        }
    }

    fn call_entry(&mut self, entry: &'a Entry, function: &Value, span: Span) {
        let variables = TypeVariables { span, receiver: None, hosted: false, built_in: false };
        let arguments: Vec<Argument> = (entry.signature.parameters.iter())
            .map(|parameter| Argument::positional(self.instance(&parameter.ty, variables), span))
            .collect();
        let call = Call { span, arguments: &arguments };
        let result =
            self.for_each_atom(function, (span, Role::Call), |s, atom, verdict| s.call(atom, &call, verdict));
        let expected = &entry.signature.result;
        if *expected != Type::Null {
            self.checked(span, Role::Operand, |solver, verdict| match solver.misfit(&result, expected) {
                (Some(found), false) => verdict.fail(Fault::EntryResult { entry, found }),
                _ => verdict.passed = true,
            });
            self.hand_over_result(&result, expected, variables);
        }
    }
}

/// Whether a literal has no decoratee, and its own members use `super`.
fn needs_base(literal: &ast::Object) -> bool {
    let (mut pending, mut found) = (Vec::new(), false);
    for member in &literal.members {
        if let ast::Member::Attribute(attribute) = member {
            if matches!(attribute.key, Key::Decoratee(_)) {
                return false;
            }
            found |= matches!(attribute.definition, Definition::With(_) | Definition::Add(_));
        }
        pending.push(Node::Member(member));
    }
    while let Some(node) = pending.pop() {
        found |= matches!(node, Node::Expr(ast::Expr { kind: ExprKind::Super, .. }));
        pending.extend(node.children().into_iter().filter(|child| !matches!(child, Node::Member(_))));
    }
    found
}
