//! Where the value of a name is kept, and where the value of an expression goes.

use std::collections::HashMap;

use phiscript_syntax::names::BindingId;

use super::constant::Constant;
use crate::{Ref, Reg};

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dest {
    /// A register that nothing else reads meanwhile, so it may hold partial results.
    Temp(Reg),
    /// A variable's register. Only the last step may write it: the steps before may read it, or fail.
    Var(Reg),
    Discard,
    Return,
}

impl Dest {
    /// Where the last step puts its result, given a register that is free for it.
    pub fn or(self, spare: Reg) -> Reg {
        match self {
            Dest::Temp(reg) | Dest::Var(reg) => reg,
            Dest::Discard | Dest::Return => spare,
        }
    }
}

/// A register of the current function or of one around it. An inner function reads it through a capture.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FrameRegister {
    /// How many frames enclose its own.
    pub depth: u16,
    pub index: u16,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Constant(Constant),
    /// The slot holds the value, which never changes.
    Value(FrameRegister),
    /// A `var` that nothing captures.
    Var(BindingId, Reg),
    /// The slot holds a cell.
    Cell(FrameRegister),
    Top {
        cell: Ref,
        mutable: bool,
    },
    /// An attribute of the literal of `Compiler::members[_]`.
    Attribute(usize),
    /// A `let` member of the literal of `Compiler::members[member]`.
    Private {
        member: usize,
        index: u32,
    },
}

/// What a closure, or all the members of a literal, take from the code around them.
#[derive(Default)]
pub(super) struct Captures {
    pub slots: Vec<FrameRegister>,
    pub indexes: HashMap<FrameRegister, u16>,
}
