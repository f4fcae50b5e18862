//! Code that runs in a frame of its own.

use std::mem;

use phiscript_syntax::Span;
use phiscript_syntax::ast::{self, Arg, Expr, ExprKind, Ident, Key};
use phiscript_syntax::names::BindingKind;

use super::batches::{Batch, Join};
use super::expressions::without_parens;
use super::frame::{Frame, register};
use super::places::{Captures, Place};
use super::{Compiler, Dest, add};
use crate::{Function, FunctionKind, Instr, Param, Ref, Reg};

/// What traces call a piece of code.
#[derive(Clone, Copy)]
pub(super) struct Title<'a> {
    pub kind: FunctionKind,
    pub name: &'a str,
    pub span: Span,
}

impl<'a> Title<'a> {
    /// The code of the attribute or argument that has this key.
    pub fn of(kind: FunctionKind, key: &'a Key) -> Self {
        let name = match key {
            Key::Name(name) => &name.text,
            Key::Decoratee(_) => "@",
            Key::Computed(_) => "",
        };
        Self { kind, name, span: key.span() }
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn file_block(&mut self) {
        let block = &self.file.body;
        let title = Title { kind: FunctionKind::File, name: "", span: Span::default() };
        // The file's block is finished last, and must come first.
        self.program.functions.push(Frame::default().into_function(title));
        self.hoist(block);
        if block.statements.iter().any(super::objects::is_public) {
            self.statements(block, Dest::Discard);
            self.public_object(block);
        } else {
            self.statements(block, Dest::Return);
        }
        if self.failure.is_none() {
            self.frame.resolve_jumps();
            self.program.functions[0] = mem::take(&mut self.frame).into_function(title);
        }
    }

    /// Starts a frame that has `params` and adds to `captures`.
    #[inline(never)]
    pub(super) fn open_frame(&mut self, params: &'a [ast::Param], captures: &mut Captures) {
        let inner = Frame { captures: mem::take(captures), span: self.frame.span, ..Frame::default() };
        self.enclosing.push(mem::replace(&mut self.frame, inner));
        self.frame.params = (params.iter())
            .map(|param| Param { name: param.name.text.clone(), has_default: param.default.is_some() })
            .collect();
        self.push_many(params.len());
    }

    /// Ends the frame, with `prologue` before its code, and hands `captures` back.
    #[inline(never)]
    pub(super) fn close_frame(&mut self, title: Title, prologue: &[Instr], captures: &mut Captures) -> Ref {
        self.spend::<Function>();
        let mut frame = mem::replace(&mut self.frame, self.enclosing.pop().unwrap_or_default());
        *captures = mem::take(&mut frame.captures);
        if self.failure.is_some() {
            return 0;
        }
        frame.resolve_jumps();
        frame.prepend(prologue, title.span);
        add(&mut self.program.functions, frame.into_function(title))
    }

    /// The defaults and the body, in the frame that is open.
    pub(super) fn function_body(&mut self, function: &'a ast::Function) {
        for (index, param) in function.params.iter().enumerate() {
            let a = register(2 + index);
            if let Some(default) = &param.default {
                let given = self.label();
                self.emit(Instr::JumpGiven { a, to: given.0 }, param.name.span);
                self.expr(default, Dest::Var(a));
                self.bind(given);
            }
            self.initialize(&param.name, a);
        }
        self.expr(&function.body, Dest::Return);
    }

    /// Compiles `value`. If it is a function, traces call it `name`.
    pub(super) fn named_value(&mut self, value: &'a Expr, name: Option<&'a Ident>, dest: Dest) {
        match &without_parens(value).kind {
            ExprKind::Function(function) => self.closure(function, name, dest),
            _ => self.expr(value, dest),
        }
    }

    #[inline(never)]
    pub(super) fn closure(&mut self, function: &'a ast::Function, name: Option<&'a Ident>, dest: Dest) {
        let mut captures = Box::default();
        self.open_frame(&function.params, &mut captures);
        // A local `fn` finds itself in its frame, without its cell.
        let own_cell =
            name.and_then(|name| Some((self.binding(name)?, self.place(name)))).filter(|(id, place)| {
                self.names.binding(*id).kind == BindingKind::Function && matches!(place, Place::Cell(_))
            });
        if let Some((id, _)) = own_cell {
            self.set_place(id, Place::Value(self.slot(Reg::CALLEE)));
        }
        self.function_body(function);
        if let Some((id, cell)) = own_cell {
            self.set_place(id, cell);
        }
        let (name, span) = name.map_or(("", function.span), |name| (&name.text, name.span));
        self.close_closure(Title { kind: FunctionKind::Function, name, span }, &mut captures, dest);
    }

    #[inline(never)]
    pub(super) fn lazy_argument(&mut self, arg: &'a Arg, dest: Dest) {
        let Some(key) = &arg.name else { return };
        let mut captures = Box::default();
        self.open_frame(&[], &mut captures);
        self.expr(&arg.value, Dest::Return);
        self.close_closure(Title::of(FunctionKind::Argument, key), &mut captures, dest);
    }

    #[inline(never)]
    fn close_closure(&mut self, title: Title, captures: &mut Captures, dest: Dest) {
        let function = self.close_frame(title, &[], captures);
        let top = self.frame.top;
        let mut batch = Batch::new(self, Join::Closure(function), dest, title.span);
        batch.add_captures(self, &captures.slots);
        batch.finish(self, dest);
        self.frame.top = top;
    }
}

impl Frame {
    fn prepend(&mut self, prologue: &[Instr], span: Span) {
        self.code.splice(..0, prologue.iter().copied());
        self.spans.splice(..0, prologue.iter().map(|_| span));
        let shift = prologue.len() as u32;
        for handler in &mut self.handlers {
            handler.guards = handler.guards.start + shift..handler.guards.end + shift;
            handler.start += shift;
        }
    }

    fn into_function(self, Title { kind, name, span }: Title) -> Function {
        let Frame { params, mut code, mut spans, mut handlers, size, .. } = self;
        code.shrink_to_fit();
        spans.shrink_to_fit();
        handlers.shrink_to_fit();
        Function { name: name.into(), kind, span, params, registers: size as u16, code, spans, handlers }
    }
}
