//! Labels, and their change into offsets.

use phiscript_syntax::Span;

use super::Compiler;
use super::frame::Frame;
use crate::{Instr, Offset};

/// A place in the current function. A jump holds its number until the function is finished.
#[derive(Clone, Copy)]
pub(super) struct Label(pub Offset);

#[derive(Clone, Copy, Default)]
pub(super) struct LabelState {
    position: u32,
    pub used: bool,
}

impl Compiler<'_> {
    pub(super) fn label(&mut self) -> Label {
        self.spend::<LabelState>();
        Label(super::add(&mut self.frame.labels, LabelState::default()) as Offset)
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

impl Frame {
    /// Turns labels into offsets, and takes the short cut wherever a jump leads to a jump or a return.
    pub(super) fn resolve_jumps(&mut self) {
        // From the end, so that what a forward jump leads to is final already.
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
}
