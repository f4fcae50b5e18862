//! Writes instructions, and hands out the registers and labels of the open function.

use phiscript_syntax::{DiagnosticKind, Span};

use super::compiler::{Compiler, add};
use super::constant::Constant;
use super::function::{Label, LabelState, register};
use super::storage::Dest;
use crate::{Instr, Offset, Reg};

impl<'a> Compiler<'a> {
    pub(super) fn reachable(&self) -> bool {
        self.frame.reachable && self.failure.is_none()
    }

    #[inline(never)]
    pub(super) fn emit(&mut self, instr: Instr, span: Span) {
        if !self.reachable() {
            return;
        }
        self.frame.span = span;
        self.charge_for::<(Instr, Span)>();
        if let Some(label) = instr.jump() {
            self.frame.labels[label as usize].used = true;
        }
        self.frame.reachable = instr.falls_through();
        self.frame.code.push(instr);
        self.frame.spans.push(span);
    }

    /// Takes the next free register. Setting `frame.top` back frees it.
    pub(super) fn push(&mut self) -> Reg {
        self.push_many(1)
    }

    /// Takes `count` registers in a row, and gives the first.
    pub(super) fn push_many(&mut self, count: usize) -> Reg {
        let first = register(self.frame.top);
        self.frame.top += count;
        self.frame.size = self.frame.size.max(self.frame.top);
        if self.frame.top > Reg::LIMIT {
            self.too_many_values();
        }
        first
    }

    #[cold]
    #[inline(never)]
    pub(super) fn too_many_values(&mut self) {
        let message = format!(
            "too many variables and arguments at once: the limit is {} in one function or object",
            Reg::LIMIT
        );
        self.fail(DiagnosticKind::Limit, &message);
    }

    /// The topmost register, free for partial results on the way to `dest`.
    pub(super) fn scratch(&mut self, dest: Dest) -> Reg {
        match dest {
            Dest::Temp(reg) if reg.index() + 1 == self.frame.top => reg,
            _ => self.push(),
        }
    }

    /// The register in which a single instruction should put a value bound for `dest`.
    pub(super) fn target(&mut self, dest: Dest) -> Reg {
        match dest {
            Dest::Temp(reg) | Dest::Var(reg) => reg,
            Dest::Discard | Dest::Return => self.push(),
        }
    }

    /// Takes the value in `src` the rest of the way to `dest`.
    pub(super) fn deliver(&mut self, src: Reg, dest: Dest, span: Span) {
        match dest {
            Dest::Temp(dst) | Dest::Var(dst) if dst != src => self.emit(Instr::Move { dst, src }, span),
            Dest::Return => self.emit(Instr::Return { src }, span),
            _ => {}
        }
    }

    /// Gives `dest` the result of one instruction that has no effect and cannot fail.
    pub(super) fn produce(&mut self, dest: Dest, span: Span, instr: impl FnOnce(Reg) -> Instr) {
        if dest != Dest::Discard {
            let top = self.frame.top;
            let dst = self.target(dest);
            self.emit(instr(dst), span);
            self.deliver(dst, dest, span);
            self.frame.top = top;
        }
    }

    #[inline(never)]
    pub(super) fn load_constant(&mut self, value: Constant, dest: Dest, span: Span) {
        match value {
            Constant::Null if dest == Dest::Return => self.emit(Instr::ReturnNull, span),
            Constant::Null => self.produce(dest, span, |dst| Instr::LoadNull { dst }),
            Constant::Bool(value) => self.produce(dest, span, |dst| Instr::LoadBool { dst, value }),
            Constant::Int(value) => self.produce(dest, span, |dst| Instr::LoadInt { dst, value }),
            Constant::Float(value) => self.produce(dest, span, |dst| Instr::LoadFloat { dst, value }),
        }
    }

    pub(super) fn load_string(&mut self, text: &'a str, dest: Dest, span: Span) {
        let string = self.string(text);
        self.produce(dest, span, |dst| Instr::LoadString { dst, string });
    }

    pub(super) fn load_bytes(&mut self, bytes: &[u8], dest: Dest, span: Span) {
        self.charge_for::<Box<[u8]>>();
        let bytes = super::compiler::add(&mut self.program.bytes, bytes.into());
        self.produce(dest, span, |dst| Instr::LoadBytes { dst, bytes });
    }

    pub(super) fn label(&mut self) -> Label {
        self.charge_for::<LabelState>();
        Label(add(&mut self.frame.labels, LabelState::default()) as Offset)
    }

    /// Puts `label` before the next instruction.
    pub(super) fn bind(&mut self, label: Label) {
        let position = self.position();
        let state = &mut self.frame.labels[label.0 as usize];
        state.position = position;
        self.frame.reachable |= state.used;
    }

    /// The index of the next instruction, as a place that code can be entered at.
    pub(super) fn position(&mut self) -> u32 {
        self.frame.last_entry = self.frame.code.len();
        self.frame.code.len() as u32
    }

    pub(super) fn jump(&mut self, label: Label, span: Span) {
        self.emit(Instr::Jump { to: label.0 }, span);
    }
}
