//! The function being written: its registers and its code.

use phiscript_syntax::{DiagnosticKind, Span};

use super::jumps::LabelState;
use super::loops::Exits;
use super::places::Captures;
use super::{Compiler, Dest};
use crate::{Handler, Instr, Param, Reg};

pub(super) struct Frame {
    pub params: Vec<Param>,
    /// Until the function is finished, a jump holds the number of its label.
    pub code: Vec<Instr>,
    pub spans: Vec<Span>,
    pub handlers: Vec<Handler>,
    pub labels: Vec<LabelState>,
    /// The last position that something other than the instruction before it leads to.
    pub last_entry: usize,
    pub reachable: bool,
    /// The first free register.
    pub top: usize,
    pub size: usize,
    pub loops: Vec<Exits>,
    pub captures: Captures,
    pub captures_register: Reg,
    pub reads_captures: bool,
    /// The latest place in the text, for a limit's message.
    pub span: Span,
}

impl Default for Frame {
    fn default() -> Self {
        Self {
            params: Vec::new(),
            code: Vec::new(),
            spans: Vec::new(),
            handlers: Vec::new(),
            labels: Vec::new(),
            last_entry: 0,
            reachable: true,
            top: 2,
            size: 2,
            loops: Vec::new(),
            captures: Captures::default(),
            captures_register: Reg::CALLEE,
            reads_captures: false,
            span: Span::default(),
        }
    }
}

/// The register with this index. Past the limit compiling has failed, and any register will do.
pub(super) fn register(index: usize) -> Reg {
    Reg::new(index.min(Reg::LIMIT - 1))
}

impl Compiler<'_> {
    pub(super) fn reachable(&self) -> bool {
        self.frame.reachable && self.failure.is_none()
    }

    #[inline(never)]
    pub(super) fn emit(&mut self, instr: Instr, span: Span) {
        if !self.reachable() {
            return;
        }
        self.frame.span = span;
        self.spend::<(Instr, Span)>();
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
}
