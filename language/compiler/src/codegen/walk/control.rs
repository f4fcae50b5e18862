//! `if`, `match` and `try`. Each branch is compiled for the destination of the whole.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Arm, BinaryOp, Expr, If, Pattern, Try};

use crate::codegen::compiler::{Compiler, NO_LATER_CODE};
use crate::codegen::constant::Constant;
use crate::codegen::function::Label;
use crate::codegen::storage::Dest;
use crate::codegen::tree::plain_text;
use crate::{Handler, Instr, Reg};

impl<'a> Compiler<'a> {
    /// With `skippable`, the chain is the whole text of a conditional attribute.
    #[inline(never)]
    pub(super) fn if_chain(&mut self, chain: &'a If, skippable: bool, dest: Dest, span: Span) {
        let end = self.label();
        let has_last_resort = chain.otherwise.is_some() || dest != Dest::Discard;
        for (index, (condition, body)) in chain.branches.iter().enumerate() {
            if let Some(exit) = self.lone_exit(body) {
                self.branch(condition, true, exit);
                continue;
            }
            let next = self.label();
            self.branch(condition, false, next);
            self.block(body, dest);
            if has_last_resort || index + 1 < chain.branches.len() {
                self.jump(end, span);
            }
            self.bind(next);
        }
        match &chain.otherwise {
            Some(body) => self.block(body, dest),
            None if skippable => self.produce(dest, span, |dst| Instr::LoadSkipped { dst }),
            None => self.load_constant(Constant::Null, dest, span),
        }
        self.bind(end);
    }

    #[inline(never)]
    pub(super) fn match_arms(&mut self, subject: &'a Expr, arms: &'a [Arm], dest: Dest, span: Span) {
        let a = self.operand(subject, span);
        let end = self.label();
        for arm in arms {
            let (body, next) = (self.label(), self.label());
            for (index, pattern) in arm.patterns.iter().enumerate() {
                let last = index + 1 == arm.patterns.len();
                self.pattern(pattern, a, !last, if last { next } else { body });
            }
            self.bind(body);
            self.expr(&arm.body, dest);
            // If nothing jumps to `next`, this arm always matches, as `_` does, and the later arms are left
            // out.
            if self.frame.labels[next.0 as usize].used {
                self.jump(end, arm.span);
                self.bind(next);
            } else {
                return self.bind(end);
            }
        }
        self.emit(Instr::FailMatch { a }, span.to(subject.span));
        self.bind(end);
    }

    /// Tests `a` against `pattern`, and jumps to `label` if the outcome is `when`.
    #[inline(never)]
    fn pattern(&mut self, pattern: &'a Pattern, a: Reg, when: bool, label: Label) {
        let top = self.frame.top;
        match pattern {
            Pattern::Any(span) if when => self.jump(label, *span),
            Pattern::Any(_) => {}
            Pattern::Value(value) if self.constant(value).is_some() || plain_text(value).is_some() => {
                self.compare(BinaryOp::Eq, a, value, when, label, value.span)
            }
            Pattern::Value(value) => {
                let b = self.operand(value, NO_LATER_CODE);
                self.emit(Instr::JumpFits { a, b, when, to: label.0 }, value.span);
            }
            Pattern::Is(kind) => self.compare(BinaryOp::Is, a, kind, when, label, kind.span),
            Pattern::Range { low, high, inclusive } => {
                let (bounds, span) = (self.temporary(low), low.span.to(high.span));
                self.temporary(high);
                let (inclusive, to) = (*inclusive, label.0);
                self.emit(Instr::JumpBetween { a, bounds, inclusive, of_range: false, when, to }, span);
            }
        }
        self.frame.top = top;
    }

    #[inline(never)]
    pub(super) fn attempt(&mut self, attempt: &'a Try, dest: Dest) {
        let first = self.position();
        self.block(&attempt.body, dest);
        let guards = first..self.position();
        if guards.is_empty() {
            return;
        }
        let end = self.label();
        self.jump(end, attempt.body.span);
        let (start, error) = (self.position(), self.push());
        self.charge_for::<Handler>();
        self.frame.handlers.push(Handler { guards, start, error });
        self.frame.reachable = true;
        if let Some(name) = &attempt.error {
            self.initialize(name, error);
        }
        self.block(&attempt.handler, dest);
        self.bind(end);
    }
}
