//! Code that runs in a frame of its own.

use std::mem;

use phiscript_syntax::Span;
use phiscript_syntax::ast::{self, Arg, Expr, ExprKind, Ident};
use phiscript_syntax::names::BindingKind;

use crate::codegen::batches::{Batch, Join};
use crate::codegen::compiler::{Compiler, add};
use crate::codegen::function::{OpenFunction, TraceName, register};
use crate::codegen::storage::{Captures, Dest, Storage};
use crate::codegen::tree::{is_public, without_parens};
use crate::{Function, FunctionKind, Instr, Param, Ref, Reg};

impl<'a> Compiler<'a> {
    pub(in crate::codegen) fn file_block(&mut self) {
        let block = &self.file.body;
        let title = TraceName { kind: FunctionKind::File, name: "", span: Span::default() };
        // The file's function must have index 0 but is finished last, so a placeholder keeps that index for
        // it.
        self.program.functions.push(OpenFunction::default().into_function(title));
        self.hoist(block);
        if block.statements.iter().any(is_public) {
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
        let inner =
            OpenFunction { captures: mem::take(captures), span: self.frame.span, ..OpenFunction::default() };
        self.enclosing.push(mem::replace(&mut self.frame, inner));
        self.frame.params = (params.iter())
            .map(|param| Param { name: param.name.text.clone(), has_default: param.default.is_some() })
            .collect();
        self.push_many(params.len());
    }

    /// Ends the frame, with `prologue` before its code, and hands `captures` back.
    #[inline(never)]
    pub(super) fn close_frame(
        &mut self,
        title: TraceName,
        prologue: &[Instr],
        captures: &mut Captures,
    ) -> Ref {
        self.charge_for::<Function>();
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
        // A local `fn` that calls itself reads its own closure from `Reg::CALLEE`, and need not capture its
        // cell.
        let own_cell =
            name.and_then(|name| Some((self.binding(name)?, self.storage(name)))).filter(|(id, storage)| {
                self.names.binding(*id).kind == BindingKind::Function && matches!(storage, Storage::Cell(_))
            });
        if let Some((id, _)) = own_cell {
            self.set_storage(id, Storage::Value(self.slot(Reg::CALLEE)));
        }
        self.function_body(function);
        if let Some((id, cell)) = own_cell {
            self.set_storage(id, cell);
        }
        let (name, span) = name.map_or(("", function.span), |name| (&name.text, name.span));
        self.close_closure(TraceName { kind: FunctionKind::Function, name, span }, &mut captures, dest);
    }

    #[inline(never)]
    pub(super) fn lazy_argument(&mut self, arg: &'a Arg, dest: Dest) {
        let Some(key) = &arg.name else { return };
        let mut captures = Box::default();
        self.open_frame(&[], &mut captures);
        self.expr(&arg.value, Dest::Return);
        self.close_closure(TraceName::of(FunctionKind::Argument, key), &mut captures, dest);
    }

    #[inline(never)]
    fn close_closure(&mut self, title: TraceName, captures: &mut Captures, dest: Dest) {
        let function = self.close_frame(title, &[], captures);
        let top = self.frame.top;
        let mut batch = Batch::new(self, Join::Closure(function), dest, title.span);
        batch.add_captures(self, &captures.slots);
        batch.finish(self, dest);
        self.frame.top = top;
    }
}
