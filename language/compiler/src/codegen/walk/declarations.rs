//! Declarations: decides where each declared name is stored.

use phiscript_syntax::ast::{Binder, Block, Expr, Ident, StmtKind};
use phiscript_syntax::names::{BindingId, BindingKind};

use crate::codegen::compiler::{Compiler, NO_LATER_CODE, add};
use crate::codegen::constant::Constant;
use crate::codegen::function::register;
use crate::codegen::storage::{Dest, Storage};
use crate::codegen::tree::{declared, without_parens};
use crate::{Cell, Instr, Reg};

/// How many declarations of the file's block can have registers. Cells have no such limit.
const FILE_REGISTERS: usize = 1000;

impl<'a> Compiler<'a> {
    /// Readies what can be named before its statement runs: the block's cells and functions.
    #[inline(never)]
    pub(super) fn hoist(&mut self, block: &'a Block) {
        self.make_cells(block);
        for statement in &block.statements {
            let StmtKind::Fn { name, function, .. } = &statement.kind else { continue };
            let top = self.frame.top;
            let reg = self.push();
            self.closure(function, Some(name), Dest::Temp(reg));
            self.frame.top = top + usize::from(self.initialize(name, reg));
        }
    }

    #[inline(never)]
    fn make_cells(&mut self, block: &'a Block) {
        let in_file = std::ptr::eq(block, &self.file.body);
        let interactive = in_file && self.interactive;
        if !interactive {
            self.find_leading_constants(block);
        }
        for (count, name) in block.statements.iter().flat_map(declared).enumerate() {
            let Some(id) = self.without_storage(name) else { continue };
            let binding = self.names.binding(id);
            let mutable = binding.kind == BindingKind::Var;
            self.frame.span = name.span;
            if in_file && (interactive || binding.captured || count >= FILE_REGISTERS) {
                self.charge_for::<Cell>();
                let cell = add(&mut self.program.cells, Cell::Top { name: name.text.clone(), mutable });
                self.set_storage(id, Storage::Top { cell, mutable });
            } else if binding.captured_early || (binding.captured && mutable) {
                let dst = self.push();
                self.emit(Instr::NewCell { dst }, name.span);
                self.set_storage(id, Storage::Cell(self.slot(dst)));
            }
        }
    }

    /// Finds the constant `let`s at the start of a block. No code runs before them, so even the block's
    /// hoisted functions cannot read them too early, and can have their values built in.
    fn find_leading_constants(&mut self, block: &'a Block) {
        for statement in &block.statements {
            match &statement.kind {
                StmtKind::Fn { .. } => {}
                StmtKind::Let { binder: Binder::Name(name), value, .. } => {
                    if self.constant(value).is_none() {
                        return;
                    }
                    self.propagate(name, value);
                }
                _ => return,
            }
        }
    }

    /// Lets `name` stand for `value` from now on, if that is a constant which is cheaper than a variable.
    fn propagate(&mut self, name: &Ident, value: &Expr) {
        let Some((id, value)) = self.binding(name).zip(self.constant(value)) else { return };
        let binding = self.names.binding(id);
        // A constant saves a capture, and an integer also fits in the instruction that uses it. Any other is
        // cheaper to keep in a register.
        if binding.kind == BindingKind::Let && (binding.captured || matches!(value, Constant::Int(_))) {
            self.set_storage(id, Storage::Constant(value));
        }
    }

    /// The binding that `name` declares, unless it has storage already.
    fn without_storage(&self, name: &Ident) -> Option<BindingId> {
        self.binding(name).filter(|id| self.storages[id.0 as usize].is_none())
    }

    /// `let` or `var`. Leaves the registers of the new variables taken.
    #[inline(never)]
    pub(super) fn declaration(&mut self, binder: &'a Binder, value: &'a Expr) {
        let top = self.frame.top;
        let Binder::Name(name) = binder else {
            let first = self.push_many(binder.names().len());
            let source = self.operand(value, NO_LATER_CODE);
            let kept = self.destructure(binder, source, first);
            self.frame.top = top + kept;
            return;
        };
        if self.binding(name).is_none() {
            self.expr(value, Dest::Discard);
        } else if !self.declare_without_code(name, value) {
            let reg = self.push();
            self.named_value(value, Some(name), Dest::Temp(reg));
            self.frame.top = top + usize::from(self.initialize(name, reg));
            self.propagate_into_cell(name, value);
        }
    }

    /// Makes a `let` another name for a constant or an immutable variable, and says whether it could.
    #[inline(never)]
    fn declare_without_code(&mut self, name: &Ident, value: &Expr) -> bool {
        if let Some(id) = self.without_storage(name) {
            match self.storage_of(without_parens(value)) {
                Some(storage @ Storage::Value(slot))
                    if self.names.binding(id).kind == BindingKind::Let && self.local(slot).is_some() =>
                {
                    self.set_storage(id, storage);
                }
                _ => self.propagate(name, value),
            }
        }
        self.without_storage(name).is_none()
            && matches!(self.storage(name), Storage::Constant(_) | Storage::Value(_))
    }

    /// The code after a declaration cannot run before it, so it need not read a constant from its cell.
    #[inline(never)]
    fn propagate_into_cell(&mut self, name: &Ident, value: &Expr) {
        if matches!(self.storage(name), Storage::Top { .. } | Storage::Cell(_)) {
            self.propagate(name, value);
        }
    }

    /// Gives `name` the value in `reg`, and says whether that register is now its home.
    #[inline(never)]
    pub(super) fn initialize(&mut self, name: &'a Ident, reg: Reg) -> bool {
        match self.without_storage(name) {
            Some(id) if self.names.binding(id).kind == BindingKind::Var => {
                self.set_storage(id, Storage::Var(id, reg))
            }
            Some(id) => self.set_storage(id, Storage::Value(self.slot(reg))),
            None => {
                self.write(name, reg);
                return false;
            }
        }
        true
    }

    #[inline(never)]
    pub(super) fn bind_loop_variable(&mut self, binder: &'a Binder, value: Reg) {
        match binder {
            Binder::Name(name) => _ = self.initialize(name, value),
            _ => {
                let first = self.push_many(binder.names().len());
                self.destructure(binder, value, first);
            }
        }
    }

    /// Takes `source` apart into the registers from `first`. Says how many of them must stay taken.
    #[inline(never)]
    fn destructure(&mut self, binder: &'a Binder, source: Reg, first: Reg) -> usize {
        if let Binder::List(names, span) = binder {
            self.emit(Instr::Unpack { first, list: source, count: names.len() as u16 }, *span);
        }
        let mut kept = 0;
        for (index, name) in binder.names().iter().enumerate() {
            let dst = register(first.index() + index);
            if matches!(binder, Binder::Object(..)) && self.binding(name).is_some() {
                let site = self.site(Some(&name.text), false, false);
                self.emit(Instr::GetAttr { dst, object: source, site }, name.span);
            }
            if self.initialize(name, dst) {
                kept = index + 1;
            }
        }
        kept
    }
}
