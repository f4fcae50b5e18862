//! The state of code generation, and the tables of the program that it fills.

use std::cell::OnceCell;
use std::collections::HashMap;

use phiscript_syntax::ast::{File, LiteralId};
use phiscript_syntax::names::{BindingId, Names};
use phiscript_syntax::{Diagnostic, DiagnosticKind, Halt, Span};

use super::function::OpenFunction;
use super::storage::{FrameRegister, Storage};
use crate::{LeadsTo, Program, Ref, Reg, Site, SuperUse};

pub(super) struct Compiler<'a> {
    pub file: &'a File,
    pub names: &'a Names,
    pub interactive: bool,
    pub program: Program,
    pub string_indexes: HashMap<&'a str, Ref>,
    /// The storage of each binding, by `BindingId`. It is `None` until the declaration has been compiled.
    pub storages: Vec<Option<Storage>>,
    pub assignments: OnceCell<Assignments>,
    pub frame: OpenFunction,
    /// The frames around `frame`, outermost first.
    pub enclosing: Vec<OpenFunction>,
    /// The members that enclose the code being compiled, outermost first.
    pub members: Vec<OpenMember>,
    pub bytes_left: usize,
    pub failure: Option<Diagnostic>,
    pub halt: Halt<'a>,
}

impl<'a> Compiler<'a> {
    #[cold]
    pub fn fail(&mut self, kind: DiagnosticKind, message: &str) {
        self.failure.get_or_insert_with(|| Diagnostic::new(kind, self.frame.span, message));
    }

    /// Accounts for one more `T` in a growing list, which may have as much again in spare capacity.
    pub fn charge_for<T>(&mut self) {
        if (self.halt)() {
            self.fail(DiagnosticKind::Limit, HALTED);
        }
        match self.bytes_left.checked_sub(2 * size_of::<T>()) {
            Some(left) => self.bytes_left = left,
            None => _ = self.failure.get_or_insert_with(|| out_of_memory(self.frame.span)),
        }
    }

    pub fn string(&mut self, text: &'a str) -> Ref {
        let next = self.program.strings.len();
        let index = *self.string_indexes.entry(text).or_insert(next);
        if index == next {
            self.charge_for::<(Box<str>, &str, Ref)>();
            self.program.strings.push(text.into());
        }
        index
    }

    /// A new site for the attribute `name`, or for `@`.
    pub fn site(&mut self, name: Option<&'a str>, inside: bool, optional: bool) -> Ref {
        let name = name.map(|name| self.string(name));
        self.charge_for::<Site>();
        add(&mut self.program.sites, Site { name, inside, optional, leads_to: LeadsTo::Nothing })
    }
}

/// Each assignment to a name, as the variable and the place in the text, sorted.
pub(super) type Assignments = Vec<(BindingId, u32)>;

/// A member whose code is being written.
pub(super) struct OpenMember {
    pub literal: LiteralId,
    /// The depth of its frame.
    pub depth: u16,
    pub receiver_is_holder: bool,
    /// In the literal of an `extend`, the register for `LoadOwner`.
    pub owner: Option<Reg>,
    pub reads_owner: bool,
    pub super_use: SuperUse,
}

impl OpenMember {
    pub fn slot(&self, reg: Reg) -> FrameRegister {
        FrameRegister { depth: self.depth, index: reg.index() as u16 }
    }

    pub fn holder(&self) -> FrameRegister {
        self.slot(Reg::CALLEE)
    }

    pub fn receiver(&self) -> FrameRegister {
        self.slot(Reg::RECEIVER)
    }
}

pub(super) fn add<T>(table: &mut Vec<T>, item: T) -> Ref {
    table.push(item);
    table.len() - 1
}

/// The `later` span of an operand that is used at once, so that nothing can assign to it in between.
pub(super) const NO_LATER_CODE: Span = Span { start: 0, end: 0 };

pub(crate) const HALTED: &str = "compiling was halted";

pub(crate) fn out_of_memory(span: Span) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Limit, span, "the source is too large to compile within the memory limit")
}
