//! Where each name lives, and how code in any frame reaches it.

use std::collections::HashMap;

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Expr, ExprKind, Ident};
use phiscript_syntax::names::{BindingId, BindingKind, Target};

use super::constants::Constant;
use super::{Compiler, Dest};
use crate::{Instr, Ref, Reg};

/// A register of one of the open frames. Code in a frame further in captures its content.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    /// How many frames enclose its own.
    pub depth: u16,
    pub index: u16,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Constant(Constant),
    /// The slot holds the value, which never changes.
    Value(Slot),
    /// A `var` that nothing captures.
    Var(BindingId, Reg),
    /// The slot holds a cell.
    Cell(Slot),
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
    pub slots: Vec<Slot>,
    indexes: HashMap<Slot, u16>,
}

impl<'a> Compiler<'a> {
    pub(super) fn depth(&self) -> u16 {
        self.enclosing.len() as u16
    }

    pub(super) fn slot(&self, reg: Reg) -> Slot {
        Slot { depth: self.depth(), index: reg.index() as u16 }
    }

    /// The slot's register, if it is in the current frame.
    pub(super) fn local(&self, slot: Slot) -> Option<Reg> {
        (slot.depth == self.depth()).then(|| Reg::new(slot.index.into()))
    }

    pub(super) fn binding(&self, name: &Ident) -> Option<BindingId> {
        if let Target::Binding(id) = self.names.target(name) { Some(id) } else { None }
    }

    pub(super) fn set_place(&mut self, id: BindingId, place: Place) {
        self.places[id.0 as usize] = Some(place);
    }

    pub(super) fn place(&self, name: &Ident) -> Place {
        let place = match self.names.target(name) {
            Target::Global(index) => {
                let mutable = self.names.globals[index as usize].assigned.is_some();
                Some(Place::Top { cell: index as Ref, mutable })
            }
            Target::Binding(id) => match self.names.binding(id).kind {
                BindingKind::Attribute(literal) => {
                    self.members.iter().rposition(|member| member.literal == literal).map(Place::Attribute)
                }
                _ => self.places[id.0 as usize],
            },
            Target::None => None,
        };
        // Only code that cannot be reached names something whose declaration was left out.
        place.unwrap_or(Place::Constant(Constant::Null))
    }

    /// The place that `expr` does no more than name.
    pub(super) fn place_of(&mut self, expr: &Expr) -> Option<Place> {
        match &expr.kind {
            ExprKind::Name(name) => Some(self.place(name)),
            ExprKind::SelfRef => Some(Place::Value(self.members[self.member_at(0)].receiver())),
            ExprKind::Outer(levels) => Some(Place::Value(self.owner(self.member_at(*levels)))),
            _ => None,
        }
    }

    /// The register of the current frame's captures, and the index of `slot` among them.
    #[inline(never)]
    fn capture(&mut self, slot: Slot) -> (Reg, u16) {
        let Captures { slots, indexes } = &mut self.frame.captures;
        let index = *indexes.entry(slot).or_insert_with(|| super::add(slots, slot) as u16);
        if slots.len() > Reg::LIMIT {
            self.too_many_values();
        }
        self.frame.reads_captures = true;
        (self.frame.captures_register, index)
    }

    /// A register with the content of `slot`: its own, or else `spare`.
    pub(super) fn reach(&mut self, slot: Slot, spare: Reg, span: Span) -> Reg {
        self.local(slot).unwrap_or_else(|| {
            let (captures, index) = self.capture(slot);
            self.emit(Instr::GetCapture { dst: spare, captures, index }, span);
            spare
        })
    }

    /// A register with the content of `slot`: its own, or else a new one.
    pub(super) fn reach_anywhere(&mut self, slot: Slot, span: Span) -> Reg {
        self.local(slot).unwrap_or_else(|| {
            let spare = self.push();
            self.reach(slot, spare, span)
        })
    }

    /// Reads `place`, which is called `name` if it is an attribute. `None` is `@`.
    #[inline(never)]
    pub(super) fn read(&mut self, place: Place, name: Option<&'a str>, dest: Dest, span: Span) {
        let dst = self.target(dest);
        let mut result = dst;
        match place {
            Place::Constant(value) => return self.load_constant(value, dest, span),
            Place::Var(_, reg) => result = reg,
            Place::Value(slot) => result = self.reach(slot, dst, span),
            Place::Cell(slot) => match self.local(slot) {
                Some(cell) => self.emit(Instr::GetCell { dst, cell }, span),
                None => {
                    let (captures, index) = self.capture(slot);
                    self.emit(Instr::GetCaptureCell { dst, captures, index }, span);
                }
            },
            Place::Top { cell, .. } => self.emit(Instr::GetTop { dst, cell }, span),
            Place::Attribute(member) => {
                let owner = self.owner(member);
                let object = self.reach_anywhere(owner, span);
                let site = self.site(name, true, false);
                self.emit(Instr::GetAttr { dst, object, site }, span);
            }
            Place::Private { member, index } => {
                let holder = self.reach_anywhere(self.members[member].holder(), span);
                self.emit(Instr::GetPrivate { dst, holder, index }, span);
            }
        }
        self.deliver(result, dest, span);
    }

    /// Assigns to `name`, or initialises its cell.
    #[inline(never)]
    pub(super) fn write(&mut self, name: &'a Ident, src: Reg) {
        let instr = match self.place(name) {
            Place::Var(_, dst) => Instr::Move { dst, src },
            Place::Top { cell, .. } => Instr::SetTop { src, cell },
            Place::Cell(slot) => match self.local(slot) {
                Some(cell) => Instr::SetCell { src, cell },
                None => {
                    let (captures, index) = self.capture(slot);
                    Instr::SetCaptureCell { src, captures, index }
                }
            },
            Place::Attribute(member) => {
                let owner = self.owner(member);
                let object = self.reach_anywhere(owner, name.span);
                Instr::SetAttr { src, object, site: self.site(Some(&name.text), true, false) }
            }
            // The resolver refuses assignments to these.
            Place::Constant(_) | Place::Value(_) | Place::Private { .. } => return,
        };
        self.emit(instr, name.span);
    }
}
