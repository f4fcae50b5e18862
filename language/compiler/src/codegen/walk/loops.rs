//! `while`, `for` and the clauses of comprehensions.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Block, Clause, Expr, ExprKind, ForHead, Operand, Stmt, StmtKind};

use crate::codegen::compiler::Compiler;
use crate::codegen::function::{Exits, Label, register};
use crate::codegen::storage::Dest;
use crate::codegen::tree::range;
use crate::{Instr, Reg};

/// A loop whose body is being written.
pub(super) struct OpenLoop {
    exits: Exits,
    back: Instr,
    span: Span,
    top: usize,
}

impl<'a> Compiler<'a> {
    #[inline(never)]
    pub(super) fn while_loop(&mut self, condition: &'a Expr, body: &'a Block) {
        let (start, exits) = (self.label(), self.exits());
        self.bind(start);
        self.branch(condition, false, exits.end);
        let back = Instr::Loop { to: start.0 };
        self.loop_body(&OpenLoop { exits, back, span: condition.span, top: self.frame.top }, body);
    }

    #[inline(never)]
    pub(super) fn for_loop(&mut self, head: &'a ForHead, body: &'a Block) {
        let open = self.open_for(head, None);
        self.loop_body(&open, body);
    }

    fn exits(&mut self) -> Exits {
        Exits { next: self.label(), end: self.label() }
    }

    fn loop_body(&mut self, open: &OpenLoop, body: &'a Block) {
        self.frame.loops.push(open.exits);
        self.block(body, Dest::Discard);
        self.frame.loops.pop();
        self.close_loop(open);
    }

    /// `filled` is a list that gets an item in each round.
    #[inline(never)]
    fn open_for(&mut self, head: &'a ForHead, filled: Option<Reg>) -> OpenLoop {
        let (top, exits, body) = (self.frame.top, self.exits(), self.label());
        let (span, pair) = (head.iterable.span, head.second.is_some());
        let (back, first) = match range(&head.iterable) {
            Some((low, Operand { op, op_span, value: high })) if !pair => {
                let state = self.temporary(low);
                self.temporary(high);
                let inclusive = *op == BinaryOp::RangeInclusive;
                if let Some(list) = filled {
                    self.emit(Instr::Reserve { list, source: state, is_range: true }, span);
                }
                self.emit(Instr::RangeStart { state, inclusive, to: exits.end.0 }, *op_span);
                (Instr::RangeNext { state, to: body.0 }, state)
            }
            _ => {
                let state = self.temporary(&head.iterable);
                self.push_many(3 + usize::from(pair));
                if let Some(list) = filled {
                    self.emit(Instr::Reserve { list, source: state, is_range: false }, span);
                }
                let reachable = self.frame.reachable;
                self.emit(Instr::IterStart { state, pair, to: exits.next.0 }, span);
                self.frame.reachable = reachable;
                (Instr::IterNext { state, pair, to: body.0 }, register(state.index() + 3))
            }
        };
        self.bind(body);
        self.bind_loop_variable(&head.first, first);
        if let Some(second) = &head.second {
            self.bind_loop_variable(second, register(first.index() + 1));
        }
        OpenLoop { exits, back, span, top }
    }

    #[inline(never)]
    fn close_loop(&mut self, open: &OpenLoop) {
        self.bind(open.exits.next);
        self.emit(open.back, open.span);
        self.bind(open.exits.end);
        self.frame.top = open.top;
    }

    /// Starts the loops of a comprehension that fills `list`. The code that follows runs once for each round.
    #[inline(never)]
    pub(super) fn open_clauses(&mut self, clauses: &'a [Clause], list: Reg) -> Vec<OpenLoop> {
        let mut loops = Vec::new();
        for clause in clauses {
            match (clause, loops.last()) {
                (Clause::For(head), _) => {
                    loops.push(self.open_for(head, (clauses.len() == 1).then_some(list)))
                }
                (Clause::If(condition), Some(open)) => self.branch(condition, false, open.exits.next),
                (Clause::If(_), None) => unreachable!("a comprehension starts with `for`"),
            }
        }
        loops
    }

    #[inline(never)]
    pub(super) fn close_clauses(&mut self, loops: &[OpenLoop]) {
        loops.iter().rev().for_each(|open| self.close_loop(open));
    }

    /// Where `expr` jumps, if it is `break` or `continue`.
    fn exit(&self, expr: &Expr) -> Option<Label> {
        let exits = self.frame.loops.last()?;
        match expr.kind {
            ExprKind::Break => Some(exits.end),
            ExprKind::Continue => Some(exits.next),
            _ => None,
        }
    }

    /// Where `block` jumps, if it is no more than `break` or `continue`.
    pub(super) fn lone_exit(&self, block: &Block) -> Option<Label> {
        match &block.statements[..] {
            [Stmt { kind: StmtKind::Expr(expr), .. }] => self.exit(expr),
            _ => None,
        }
    }

    pub(super) fn leave_round(&mut self, expr: &Expr) {
        if let Some(label) = self.exit(expr) {
            self.jump(label, expr.span);
        }
    }
}
