//! Instructions that take a row of registers: lists, strings, objects and closures.

use phiscript_syntax::Span;

use super::compiler::Compiler;
use super::function::register;
use super::storage::{Dest, FrameRegister};
use crate::{Instr, Ref, Reg};

/// How many operands gather in registers before they are joined. At the deepest nesting, a full row
/// at each level still fits in a frame.
const ROW: usize = 200;

/// What becomes of the operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Join {
    List,
    Text,
    Object(Ref),
    Closure(Ref),
}

/// Any number of operands, gathered in a bounded number of registers.
pub(super) struct Batch {
    join: Join,
    span: Span,
    first: Reg,
    /// How many registers from `first` hold operands.
    count: usize,
    /// Holds the earlier operands of a list or an object.
    list: Option<Reg>,
}

impl Batch {
    pub fn new(compiler: &mut Compiler, join: Join, dest: Dest, span: Span) -> Self {
        Self { join, span, first: compiler.scratch(dest), count: 0, list: None }
    }

    /// A batch whose operands go onto the end of `list`.
    pub fn appending(compiler: &mut Compiler, list: Reg, span: Span) -> Self {
        Self { join: Join::List, span, first: compiler.push(), count: 0, list: Some(list) }
    }

    /// The register for the next operand.
    #[inline(never)]
    pub fn next(&mut self, compiler: &mut Compiler) -> Reg {
        if self.count == ROW && !matches!(self.join, Join::Closure(_)) {
            self.flush(compiler);
        }
        self.count += 1;
        if self.count == 1 { self.first } else { compiler.push() }
    }

    #[inline(never)]
    pub fn add_captures(&mut self, compiler: &mut Compiler, slots: &[FrameRegister]) {
        for &slot in slots {
            let dst = self.next(compiler);
            let src = compiler.reach(slot, dst, self.span);
            compiler.deliver(src, Dest::Temp(dst), self.span);
        }
    }

    /// Frees the row of registers. The operands of a list or an object are appended to `list`. Those of a
    /// string are joined, and the result is the first operand of the next row.
    #[inline(never)]
    pub fn flush(&mut self, compiler: &mut Compiler) {
        let gathers = matches!(self.join, Join::List | Join::Object(_));
        self.join_row(compiler, if gathers { Join::List } else { self.join }, self.first);
        compiler.frame.top = self.first.index() + 1;
        self.count = usize::from(!gathers);
        if gathers && self.list.is_none() {
            self.list = Some(self.first);
            self.first = compiler.push();
        }
    }

    fn join_row(&self, compiler: &mut Compiler, join: Join, dst: Reg) {
        let (first, count) = compiler.row(self.first, self.count);
        let instr = match (self.list, join) {
            (Some(list), _) => Instr::Append { list, first, count },
            (None, Join::List) => Instr::NewList { dst, first, count },
            (None, Join::Text) => Instr::Concat { dst, first, count },
            (None, Join::Object(literal)) => Instr::NewObject { dst, first, count, literal },
            (None, Join::Closure(function)) => Instr::NewClosure { dst, first, count, function },
        };
        compiler.emit(instr, self.span);
    }

    #[inline(never)]
    pub fn finish(&self, compiler: &mut Compiler, dest: Dest) {
        let mut dst = dest.or(self.first);
        self.join_row(compiler, self.join, dst);
        match (self.list, self.join) {
            (Some(list), Join::Object(literal)) => {
                compiler.emit(Instr::NewObjectFrom { dst, list, literal }, self.span);
            }
            (Some(list), _) => dst = list,
            (None, _) => {}
        }
        compiler.deliver(dst, dest, self.span);
    }
}

impl Compiler<'_> {
    /// The operands of an instruction that reads `count` registers from `first`. If they were all just
    /// copied from another row, the copies are taken back and that row is read instead.
    fn row(&mut self, first: Reg, count: usize) -> (Reg, u16) {
        let frame = &mut self.frame;
        if let Some(start) = frame.code.len().checked_sub(count)
            && start >= frame.last_entry
            && let Some(&Instr::Move { src: source, .. }) = frame.code.get(start)
            && source.index() + count <= first.index()
            && frame.code[start..].iter().enumerate().all(|(i, instr)| {
                *instr == Instr::Move { dst: register(first.index() + i), src: register(source.index() + i) }
            })
        {
            frame.code.truncate(start);
            frame.spans.truncate(start);
            return (source, count as u16);
        }
        (first, count as u16)
    }
}
