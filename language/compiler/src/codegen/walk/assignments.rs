//! Assignments. An operand is read straight from its variable's register only if no later operand assigns to
//! it.

use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Ident, Link, LinkKind, Stmt, StmtKind};
use phiscript_syntax::names::BindingId;
use phiscript_syntax::{DiagnosticKind, Node, Span};

use crate::codegen::compiler::{Assignments, Compiler, NO_LATER_CODE};
use crate::codegen::storage::{Dest, Storage};
use crate::{Instr, Reg};

/// What an assignment has on its right.
#[derive(Clone, Copy)]
struct Update<'a> {
    op: Option<BinaryOp>,
    value: &'a Expr,
    /// The `=` or `+=`.
    span: Span,
}

impl<'a> Compiler<'a> {
    /// Whether the code in `span` assigns to the `var` `id`. Nothing captures that `var`, so no call can
    /// assign to it, and looking at the text is enough.
    pub(super) fn is_assigned_in(&self, id: BindingId, span: Span) -> bool {
        if span == NO_LATER_CODE {
            return false;
        }
        let assignments = self.assignments.get_or_init(|| self.find_assignments());
        let first = assignments.partition_point(|&assignment| assignment < (id, span.start));
        assignments.get(first).is_some_and(|&assignment| assignment < (id, span.end))
    }

    fn find_assignments(&self) -> Assignments {
        let mut found = Vec::new();
        let mut pending = vec![Node::Block(&self.file.body)];
        while let Some(node) = pending.pop() {
            if let Node::Stmt(Stmt { kind: StmtKind::Assign { target, .. }, .. }) = node
                && let ExprKind::Name(name) = &target.kind
            {
                found.extend(self.binding(name).map(|id| (id, name.span.start)));
            }
            pending.extend(node.children());
        }
        found.sort_unstable();
        found
    }

    #[inline(never)]
    pub(super) fn assign(&mut self, target: &'a Expr, op: Option<BinaryOp>, value: &'a Expr) {
        let update = Update { op, value, span: self.operator_between(target.span, value.span) };
        match &target.kind {
            ExprKind::Name(name) => self.assign_name(target, name, update),
            ExprKind::Chain(start, links) => self.assign_link(start, links, update),
            _ => unreachable!("the resolver refuses other targets"),
        }
    }

    fn operator_between(&self, left: Span, right: Span) -> Span {
        let gap = &self.program.source.text()[left.end as usize..right.start as usize];
        let start = right.start - gap.trim_start().len() as u32;
        Span { start, end: start + gap.trim_start().find('=').map_or(0, |at| at as u32 + 1) }
    }

    #[inline(never)]
    fn assign_name(&mut self, target: &'a Expr, name: &'a Ident, update: Update<'a>) {
        match (self.storage(name), update.op) {
            (Storage::Var(_, reg), None) => self.expr(update.value, Dest::Var(reg)),
            (Storage::Var(_, reg), Some(op)) => {
                let old = self.operand(target, update.value.span);
                self.operator(op, reg, old, update.value, update.span);
            }
            _ => {
                let src = self.new_value(update, |compiler, old| compiler.expr(target, Dest::Temp(old)));
                self.write(name, src);
            }
        }
    }

    #[inline(never)]
    fn assign_link(&mut self, start: &'a Expr, links: &'a [Link], update: Update<'a>) {
        let Some((last, before)) = links.split_last() else { return };
        let object = if !before.is_empty() {
            let object = self.push();
            self.chain_to(start, before, Dest::Temp(object), crate::LeadsTo::Assignment);
            object
        } else if matches!(start.kind, ExprKind::Paren(_)) {
            let object = self.push();
            self.object_of_write(start, Dest::Temp(object), crate::LeadsTo::Assignment);
            object
        } else if matches!(start.kind, ExprKind::Super) {
            self.frame.span = start.span.to(last.span);
            return self.fail(DiagnosticKind::Name, "cannot assign through `super`: write `self.a = t`");
        } else {
            self.operand(start, last.span.to(update.value.span))
        };
        match &last.kind {
            kind @ (LinkKind::Attr { .. } | LinkKind::Decoratee { .. }) => {
                let (name, span) = match kind {
                    LinkKind::Attr { name, .. } => (Some(&*name.text), name.span),
                    _ => (None, last.span),
                };
                let inside = before.is_empty() && self.is_inside(start);
                let src = self.new_value(update, |compiler, dst| {
                    let site = compiler.site(name, inside, false);
                    compiler.emit(Instr::GetAttr { dst, object, site }, span);
                });
                let site = self.site(name, inside, false);
                self.emit(Instr::SetAttr { src, object, site }, span);
            }
            LinkKind::Index(index) => {
                let index = self.operand(index, update.value.span);
                let src = self.new_value(update, |compiler, dst| {
                    compiler.emit(
                        Instr::GetIndex { dst, object, index, leads_to: crate::LeadsTo::Nothing },
                        last.span,
                    );
                });
                self.emit(Instr::SetIndex { src, object, index }, last.span);
            }
            LinkKind::Call(_) => unreachable!("the resolver refuses this"),
        }
    }

    /// Computes what is to be stored. `read` puts the old value in a register, if that is needed.
    fn new_value(&mut self, update: Update<'a>, read: impl FnOnce(&mut Self, Reg)) -> Reg {
        let Some(op) = update.op else { return self.operand(update.value, NO_LATER_CODE) };
        let reg = self.push();
        read(self, reg);
        self.operator(op, reg, reg, update.value, update.span);
        reg
    }
}
