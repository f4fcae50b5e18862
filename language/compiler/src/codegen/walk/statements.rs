//! Blocks and their statements.

use phiscript_syntax::ast::{Assertion, Block, Expr, Object, Stmt, StmtKind};

use crate::Instr;
use crate::codegen::compiler::Compiler;
use crate::codegen::constant::Constant;
use crate::codegen::storage::Dest;

impl<'a> Compiler<'a> {
    #[inline(never)]
    pub(super) fn block(&mut self, block: &'a Block, dest: Dest) {
        if self.reachable() {
            let top = self.frame.top;
            self.hoist(block);
            self.statements(block, dest);
            self.frame.top = top;
        }
    }

    /// Compiles the statements of a block whose declarations have been hoisted.
    #[inline(always)]
    pub(super) fn statements(&mut self, block: &'a Block, dest: Dest) {
        match block.statements.split_last() {
            Some((Stmt { kind: StmtKind::Expr(value), .. }, before)) => {
                before.iter().for_each(|statement| self.statement(statement));
                self.expr(value, dest);
            }
            _ => {
                block.statements.iter().for_each(|statement| self.statement(statement));
                self.load_constant(Constant::Null, dest, block.span);
            }
        }
    }

    #[inline(never)]
    fn statement(&mut self, statement: &'a Stmt) {
        if !self.reachable() {
            return;
        }
        let top = self.frame.top;
        self.frame.span = statement.span;
        match &statement.kind {
            // The new variables keep their registers.
            StmtKind::Let { binder, value, .. } => return self.declaration(binder, value),
            StmtKind::Fn { .. } => {}
            StmtKind::Assign { target, op, value } => self.assign(target, *op, value),
            StmtKind::Extend { target, layer } => self.extension(target, layer),
            StmtKind::Assert(assertion) => self.assertion(assertion),
            StmtKind::While { condition, body } => self.while_loop(condition, body),
            StmtKind::For { head, body } => self.for_loop(head, body),
            StmtKind::Expr(expr) => self.expr(expr, Dest::Discard),
        }
        self.frame.top = top;
    }

    #[inline(never)]
    fn extension(&mut self, extended: &'a Expr, object: &'a Object) {
        let target = self.operand(extended, object.span);
        let layer = self.push();
        self.object(object, true, Dest::Temp(layer));
        self.emit(Instr::Extend { target, layer }, extended.span);
    }

    #[inline(never)]
    pub(super) fn assertion(&mut self, assertion: &'a Assertion) {
        let passed = self.label();
        self.branch(&assertion.condition, true, passed);
        let message = self.push();
        match &assertion.message {
            Some(text) => {
                self.expr(text, Dest::Temp(message));
                self.emit(Instr::Show { a: message }, text.span);
            }
            None => self.emit(Instr::LoadNull { dst: message }, assertion.span),
        }
        self.emit(Instr::FailAssert { message }, assertion.span);
        self.bind(passed);
    }
}
