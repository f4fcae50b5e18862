//! Runs one method of a running program, and gives values to what it names outside itself.

use ahash::AHashMap;
use phiscript_syntax::ast::{self, Binder, Definition, Expr, ExprKind, Function, Member, StmtKind};
use phiscript_syntax::names::{Binding, BindingKind};
use phiscript_syntax::{Node, Span};

use super::solver::Solver;
use crate::live::{Attribute, Attributes, Method, Rest};
use crate::model::cell::CellKey;
use crate::model::check::{Fault, Role};
use crate::model::code::{Body, Closure, Code, Environment, Membership, Task};
use crate::model::library::host_type_name;
use crate::model::table::{ByAddress, Name};
use crate::model::value::{Atom, Value};
use crate::program::FileId;
use crate::walk::{descendants, text_of};

pub(crate) struct Live<'a> {
    method: &'a Method,
    /// The literal in which the method is written with `fn`.
    literal: Option<&'a ast::Object>,
    /// Every function of the file, by where its name or else its text starts.
    functions: AHashMap<u32, &'a Function>,
    /// What the file's top level declares and cannot change, by the span of the name.
    constants: AHashMap<Span, Constant<'a>>,
}

#[derive(Clone, Copy)]
enum Constant<'a> {
    Function(&'a Function),
    Scalar(&'a Expr),
}

impl<'a> Solver<'a> {
    pub fn go_live(&mut self, method: &'a Method) {
        let body = &self.program.file(FileId::MAIN).tree.body;
        let start = if let Attribute::Script(span) = method.function { Some(span.start) } else { None };
        let mut live = Live { method, literal: None, functions: AHashMap::new(), constants: AHashMap::new() };
        for node in descendants([Node::Block(body)]) {
            match node {
                Node::Stmt(ast::Stmt { kind: StmtKind::Fn { name, function, .. }, .. }) => {
                    live.functions.insert(name.span.start, function);
                }
                Node::Expr(Expr { kind: ExprKind::Function(function), .. }) => {
                    live.functions.insert(function.span.start, function);
                }
                Node::Stmt(ast::Stmt {
                    kind: StmtKind::Let { binder: Binder::Name(name), value, .. },
                    ..
                })
                | Node::Member(Member::Private { name, value, .. }) => {
                    live.functions.extend(as_function(value).map(|it| (name.span.start, it)));
                }
                Node::Member(member @ Member::Attribute(attribute)) => {
                    let held = text_of(&attribute.definition).and_then(as_function);
                    live.functions
                        .extend(as_method(member).or(held.map(|it| (attribute.key.span().start, it))));
                }
                Node::Expr(Expr { kind: ExprKind::Object(literal), .. })
                    if literal.members.iter().filter_map(as_method).any(|it| Some(it.0) == start) =>
                {
                    live.literal = Some(literal);
                }
                _ => {}
            }
        }
        for statement in &body.statements {
            let (name, constant) = match &statement.kind {
                StmtKind::Fn { name, function, .. } => (name, Constant::Function(function)),
                StmtKind::Let { binder: Binder::Name(name), value, .. } => match &value.kind {
                    ExprKind::Function(function) => (name, Constant::Function(function)),
                    ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_) => {
                        (name, Constant::Scalar(value))
                    }
                    _ => continue,
                },
                _ => continue,
            };
            // A run of the function around the method would make a second one, whose captures would be taken for
            // those of the first.
            if start.is_none_or(|start| !statement.span.range().contains(&(start as usize))) {
                live.constants.insert(name.span, constant);
            }
        }
        self.live = Some(live);
    }

    pub(super) fn call_live_method(&mut self) {
        let Some(method) = self.live.as_ref().map(|live| live.method) else { return };
        // Any `extend` of the file may run before the method does, and on anything.
        self.write_keyed(CellKey::StrayExtensions, &Value::UNKNOWN);
        self.write_keyed(CellKey::Thrown, &Value::UNKNOWN);
        let interface = self.name(host_type_name(&method.interface));
        let required = self.requirements(interface).into_iter().find(|it| it.1.method.name == method.name);
        let Some((_, required)) = required else { return };
        let at = if let Attribute::Script(span) = method.function { Some(self.here(span)) } else { None };
        let function = self.live_value(&method.function, Span::default());
        self.call_method(&function, required, at);
    }

    /// What code starts from that looks for `self`, `outer` or `@` among `found`: unknown if the object was made
    /// outside the method that is tried.
    pub(super) fn unknown_if_outside(&self, found: &[Membership]) -> Value {
        if found.is_empty() && self.live.is_some() { Value::UNKNOWN } else { Value::Never }
    }

    /// A local that is declared outside the code that has run.
    pub(super) fn live_capture(&mut self, binding: &Binding) -> Value {
        let constant = self.live.as_ref().and_then(|live| live.constants.get(&binding.span).copied());
        match constant.filter(|_| binding.kind != BindingKind::Var) {
            Some(Constant::Function(function)) => self.detached_closure(function),
            Some(Constant::Scalar(text)) => self.evaluate(text),
            None => Value::UNKNOWN,
        }
    }

    /// The bare name of an attribute of an object that was made outside the code that has run.
    pub(super) fn live_bare_attribute(&mut self, binding: &'a Binding, span: Span) -> Value {
        let literal = self.live.as_ref().and_then(|live| live.literal);
        if literal.is_none_or(|literal| binding.kind != BindingKind::Attribute(literal.id)) {
            return Value::UNKNOWN;
        }
        let name = self.name(&binding.name);
        self.live_attribute(|method| &method.holder, name, span)
    }

    /// Reads an attribute of the method's `self`, holder or `super`.
    pub(super) fn live_attribute(&mut self, of: fn(&Method) -> &Attributes, name: Name, span: Span) -> Value {
        let Some(Live { method, literal: Some(_), .. }) = self.live else { return Value::UNKNOWN };
        let (among, text) = (of(method), self.text(name));
        self.frame.changeable_reads += 1;
        self.budget.spend(among.listed.len() / 8);
        if self.may_be_extension(name) || text == "@" {
            return Value::UNKNOWN;
        }
        if let Some((_, attribute)) = among.listed.iter().find(|it| it.0 == text) {
            return self.live_value(attribute, span);
        }
        match &among.rest {
            Rest::Unknown => return Value::UNKNOWN,
            Rest::Nothing => {}
            Rest::Host(ty) => {
                let ty = self.name(host_type_name(ty));
                if let Some(item) = self.library.member(Atom::Host(ty), name) {
                    return self.item_value(item, Some(Atom::Host(ty)), span);
                }
                if self.library.type_named(ty).is_none_or(|ty| ty.dynamic) {
                    return Value::UNKNOWN;
                }
            }
        }
        let below = std::ptr::eq(among, &method.below);
        self.checked(span, Role::Read, |_, verdict| verdict.refuse(Fault::MissingLive { among, name, below }))
    }

    fn live_value(&mut self, attribute: &'a Attribute, span: Span) -> Value {
        match attribute {
            Attribute::Described(item) => self.item_value(item, None, span),
            Attribute::Script(at) => {
                let function = self.live.as_ref().and_then(|live| live.functions.get(&at.start).copied());
                function.map_or(Value::UNKNOWN, |function| self.detached_closure(function))
            }
        }
    }

    /// A function whose surroundings have not been run.
    fn detached_closure(&mut self, function: &'a Function) -> Value {
        let code = self.codes.intern(Code { file: FileId::MAIN, body: Body::Function(ByAddress(function)) });
        let scope = self.task(Task::Live);
        let environment = self.environments.intern(Environment { scope, membership: None });
        Atom::Function(self.closures.intern(Closure { code, environment, receiver: None })).into()
    }
}

fn as_function(expr: &Expr) -> Option<&Function> {
    match &expr.kind {
        ExprKind::Paren(inner) => as_function(inner),
        ExprKind::Function(function) => Some(function),
        _ => None,
    }
}

/// A method, and where its name starts.
fn as_method(member: &Member) -> Option<(u32, &Function)> {
    let Member::Attribute(ast::Attribute { key, definition: Definition::Method(function), .. }) = member
    else {
        return None;
    };
    Some((key.span().start, function))
}
