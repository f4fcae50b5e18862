//! Where each name lives, and how code in any frame reaches it.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Expr, ExprKind, Ident};
use phiscript_syntax::names::{BindingId, BindingKind, Target};

use super::compiler::{Compiler, add};
use super::constant::Constant;
use super::storage::{Captures, Dest, FrameRegister, Storage};
use crate::{Instr, Ref, Reg};

impl<'a> Compiler<'a> {
    /// The index in `members` of the one that is `levels` literals out.
    pub(super) fn member_at(&self, levels: u32) -> usize {
        self.members.len() - 1 - levels as usize
    }

    /// The object on which the bare names of a member's literal are read.
    pub(super) fn owner(&mut self, member: usize) -> FrameRegister {
        let member = &mut self.members[member];
        member.reads_owner = true;
        member.slot(member.owner.unwrap_or(Reg::CALLEE))
    }

    pub(super) fn depth(&self) -> u16 {
        self.enclosing.len() as u16
    }

    pub(super) fn slot(&self, reg: Reg) -> FrameRegister {
        FrameRegister { depth: self.depth(), index: reg.index() as u16 }
    }

    /// The slot's register, if it is in the current frame.
    pub(super) fn local(&self, slot: FrameRegister) -> Option<Reg> {
        (slot.depth == self.depth()).then(|| Reg::new(slot.index.into()))
    }

    pub(super) fn binding(&self, name: &Ident) -> Option<BindingId> {
        if let Target::Binding(id) = self.names.target(name) { Some(id) } else { None }
    }

    pub(super) fn set_storage(&mut self, id: BindingId, storage: Storage) {
        self.storages[id.0 as usize] = Some(storage);
    }

    pub(super) fn storage(&self, name: &Ident) -> Storage {
        let storage = match self.names.target(name) {
            Target::Global(index) => {
                let mutable = self.names.globals[index as usize].assigned.is_some();
                Some(Storage::Top { cell: index as Ref, mutable })
            }
            Target::Binding(id) => match self.names.binding(id).kind {
                BindingKind::Attribute(literal) => {
                    self.members.iter().rposition(|member| member.literal == literal).map(Storage::Attribute)
                }
                _ => self.storages[id.0 as usize],
            },
            Target::None => None,
        };
        // A declaration is left out only if it is unreachable. So are its uses then, and any storage will do.
        storage.unwrap_or(Storage::Constant(Constant::Null))
    }

    /// The storage of `expr`, if it is just a name, `self` or `outer`.
    pub(super) fn storage_of(&mut self, expr: &Expr) -> Option<Storage> {
        match &expr.kind {
            ExprKind::Name(name) => Some(self.storage(name)),
            ExprKind::SelfRef => Some(Storage::Value(self.members[self.member_at(0)].receiver())),
            ExprKind::Outer(levels) => Some(Storage::Value(self.owner(self.member_at(*levels)))),
            _ => None,
        }
    }

    /// The register of the current frame's captures, and the index of `slot` among them.
    #[inline(never)]
    fn capture(&mut self, slot: FrameRegister) -> (Reg, u16) {
        let Captures { slots, indexes } = &mut self.frame.captures;
        let index = *indexes.entry(slot).or_insert_with(|| add(slots, slot) as u16);
        if slots.len() > Reg::LIMIT {
            self.too_many_values();
        }
        self.frame.reads_captures = true;
        (self.frame.captures_register, index)
    }

    /// A register with the content of `slot`: its own, or else `spare`.
    pub(super) fn reach(&mut self, slot: FrameRegister, spare: Reg, span: Span) -> Reg {
        self.local(slot).unwrap_or_else(|| {
            let (captures, index) = self.capture(slot);
            self.emit(Instr::GetCapture { dst: spare, captures, index }, span);
            spare
        })
    }

    /// A register with the content of `slot`: its own, or else a new one.
    pub(super) fn reach_anywhere(&mut self, slot: FrameRegister, span: Span) -> Reg {
        self.local(slot).unwrap_or_else(|| {
            let spare = self.push();
            self.reach(slot, spare, span)
        })
    }

    /// Reads `storage`. If that is an attribute, `name` is its name, or `None` for `@`.
    #[inline(never)]
    pub(super) fn read(&mut self, storage: Storage, name: Option<&'a str>, dest: Dest, span: Span) {
        let dst = self.target(dest);
        let mut result = dst;
        match storage {
            Storage::Constant(value) => return self.load_constant(value, dest, span),
            Storage::Var(_, reg) => result = reg,
            Storage::Value(slot) => result = self.reach(slot, dst, span),
            Storage::Cell(slot) => match self.local(slot) {
                Some(cell) => self.emit(Instr::GetCell { dst, cell }, span),
                None => {
                    let (captures, index) = self.capture(slot);
                    self.emit(Instr::GetCaptureCell { dst, captures, index }, span);
                }
            },
            Storage::Top { cell, .. } => self.emit(Instr::GetTop { dst, cell }, span),
            Storage::Attribute(member) => {
                let owner = self.owner(member);
                let object = self.reach_anywhere(owner, span);
                let site = self.site(name, true, false);
                self.emit(Instr::GetAttr { dst, object, site }, span);
            }
            Storage::Private { member, index } => {
                let holder = self.reach_anywhere(self.members[member].holder(), span);
                self.emit(Instr::GetPrivate { dst, holder, index }, span);
            }
        }
        self.deliver(result, dest, span);
    }

    /// Assigns to `name`, or initialises its cell.
    #[inline(never)]
    pub(super) fn write(&mut self, name: &'a Ident, src: Reg) {
        let instr = match self.storage(name) {
            Storage::Var(_, dst) => Instr::Move { dst, src },
            Storage::Top { cell, .. } => Instr::SetTop { src, cell },
            Storage::Cell(slot) => match self.local(slot) {
                Some(cell) => Instr::SetCell { src, cell },
                None => {
                    let (captures, index) = self.capture(slot);
                    Instr::SetCaptureCell { src, captures, index }
                }
            },
            Storage::Attribute(member) => {
                let owner = self.owner(member);
                let object = self.reach_anywhere(owner, name.span);
                Instr::SetAttr { src, object, site: self.site(Some(&name.text), true, false) }
            }
            // The resolver refuses assignments to these.
            Storage::Constant(_) | Storage::Value(_) | Storage::Private { .. } => return,
        };
        self.emit(instr, name.span);
    }
}
