//! Lists, comprehensions and interpolated strings.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Clause, Expr, StringPart};

use crate::codegen::batches::{Batch, Join};
use crate::codegen::compiler::Compiler;
use crate::codegen::storage::Dest;
use crate::{Instr, Reg};

impl<'a> Compiler<'a> {
    /// Gathers in a list the operands that `round` gives in each round of a comprehension.
    pub(super) fn comprehension(
        &mut self,
        clauses: &'a [Clause],
        list: Reg,
        span: Span,
        round: impl FnOnce(&mut Self, &mut Batch),
    ) {
        self.emit(Instr::NewList { dst: list, first: list, count: 0 }, span);
        let loops = self.open_clauses(clauses, list);
        let mut batch = Batch::appending(self, list, span);
        round(self, &mut batch);
        batch.flush(self);
        self.close_clauses(&loops);
    }

    #[inline(never)]
    pub(super) fn list(&mut self, items: &'a [Expr], dest: Dest, span: Span) {
        let mut batch = Batch::new(self, Join::List, dest, span);
        for item in items {
            let reg = batch.next(self);
            self.expr(item, Dest::Temp(reg));
        }
        batch.finish(self, dest);
    }

    #[inline(never)]
    pub(super) fn list_comprehension(
        &mut self,
        item: &'a Expr,
        clauses: &'a [Clause],
        dest: Dest,
        span: Span,
    ) {
        let list = self.scratch(dest);
        self.comprehension(clauses, list, span, |compiler, batch| {
            let reg = batch.next(compiler);
            compiler.expr(item, Dest::Temp(reg));
        });
        self.deliver(list, dest, span);
    }

    #[inline(never)]
    pub(super) fn interpolation(&mut self, parts: &'a [StringPart], dest: Dest, span: Span) {
        let mut batch = Batch::new(self, Join::Text, dest, span);
        for part in parts {
            let reg = batch.next(self);
            match part {
                StringPart::Text(text) => self.load_string(text, Dest::Temp(reg), span),
                StringPart::Expr(hole) => {
                    self.expr(hole, Dest::Temp(reg));
                    self.emit(Instr::Show { a: reg }, hole.span);
                }
            }
        }
        batch.finish(self, dest);
    }
}
