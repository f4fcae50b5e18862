//! The function being written: its registers and its code.

use phiscript_syntax::Span;
use phiscript_syntax::ast::Key;

use super::storage::Captures;
use crate::{Function, FunctionKind, Handler, Instr, Offset, Param, Reg};

pub(super) struct OpenFunction {
    pub params: Vec<Param>,
    /// Until the function is finished, a jump holds the number of its label.
    pub code: Vec<Instr>,
    pub spans: Vec<Span>,
    pub handlers: Vec<Handler>,
    pub labels: Vec<LabelState>,
    /// The last position that a jump or a handler leads to. Instructions before it must not be taken back.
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

impl Default for OpenFunction {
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

/// The register with this index. An index past the limit is clamped: compiling has failed by then, and the
/// code is thrown away.
pub(super) fn register(index: usize) -> Reg {
    Reg::new(index.min(Reg::LIMIT - 1))
}

/// A place in the current function. A jump holds its number until the function is finished.
#[derive(Clone, Copy)]
pub(super) struct Label(pub Offset);

#[derive(Clone, Copy, Default)]
pub(super) struct LabelState {
    pub position: u32,
    pub used: bool,
}

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
pub(super) struct Exits {
    /// Where `continue` goes: just before the instruction that jumps back.
    pub next: Label,
    pub end: Label,
}

/// What traces call a piece of code.
#[derive(Clone, Copy)]
pub(super) struct TraceName<'a> {
    pub kind: FunctionKind,
    pub name: &'a str,
    pub span: Span,
}

impl<'a> TraceName<'a> {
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

impl OpenFunction {
    /// Turns labels into offsets, and takes the short cut wherever a jump leads to a jump or a return.
    pub fn resolve_jumps(&mut self) {
        // Goes backwards, so that the target of a forward jump has been resolved already.
        for at in (0..self.code.len()).rev() {
            let mut instr = self.code[at];
            let Some(label) = instr.jump() else { continue };
            let next = at as Offset + 1;
            let mut target = self.labels[label as usize].position as Offset;
            if target >= next {
                let unconditional = matches!(instr, Instr::Jump { .. });
                match self.code[target as usize] {
                    Instr::Jump { to } => target += 1 + to,
                    Instr::Loop { to } if unconditional && target + 1 + to < next => {
                        self.spans[at] = self.spans[target as usize];
                        instr = Instr::Loop { to };
                        target += 1 + to;
                    }
                    exit @ (Instr::Return { .. } | Instr::ReturnNull) if unconditional => instr = exit,
                    _ => {}
                }
            }
            if let Some(to) = instr.jump_mut() {
                *to = target - next;
            }
            self.code[at] = instr;
        }
    }

    pub fn prepend(&mut self, prologue: &[Instr], span: Span) {
        self.code.splice(..0, prologue.iter().copied());
        self.spans.splice(..0, prologue.iter().map(|_| span));
        let shift = prologue.len() as u32;
        for handler in &mut self.handlers {
            handler.guards = handler.guards.start + shift..handler.guards.end + shift;
            handler.start += shift;
        }
    }

    pub fn into_function(self, TraceName { kind, name, span }: TraceName) -> Function {
        let OpenFunction { params, mut code, mut spans, mut handlers, size, .. } = self;
        code.shrink_to_fit();
        spans.shrink_to_fit();
        handlers.shrink_to_fit();
        Function { name: name.into(), kind, span, params, registers: size as u16, code, spans, handlers }
    }
}
